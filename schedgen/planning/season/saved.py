"""The finished parts of a season's search, as plain values that a killed run can take up again."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import numpy as np

from schedgen.domain.schedule import Flight
from schedgen.planning.model.solution import PlannedRotation
from schedgen.planning.season.consensus import Consensus
from schedgen.planning.season.days import Day, Days


class Saved(Protocol):
    """Values by name, such as JSON can hold."""

    def get(self, name: str) -> Any:
        """None if there is none."""

    def update(self, values: Mapping[str, Any], /) -> None:
        """Keep all of them, or none."""


class Unsaved(dict[str, Any]):
    """For parts that are not worth saving."""


def serialised_days(days: Mapping[int, Day], name: str) -> dict[str, Any]:
    """Each under the name and its number."""
    return {
        f"{name} {number}": [
            day.short,
            [[f.tail, f.origin, f.destination, f.departure, f.arrival, f.is_ferry] for f in day.flights],
        ]
        for number, day in days.items()
    }


def serialised_consensus(state: Consensus) -> list[Any]:
    """Without its prices, which are soon found again."""
    rotations = [[day, [[rotation.tails, rotation.stops] for rotation in own]] for day, own in state.rotations.items()]
    return [state.multipliers.tolist(), state.carried.tolist(), rotations]


def saved_consensus(stored: list[Any]) -> Consensus:
    """The reverse."""
    multipliers, carried, by_day = stored
    rotations = {
        day: tuple(PlannedRotation(day % 7, tuple(tails), tuple(stops)) for tails, stops in own) for day, own in by_day
    }
    return Consensus(np.array(multipliers), np.array(carried), rotations)


def saved_days(saved: Saved, days: Days, name: str) -> dict[int, Day]:
    """Those that were saved."""
    found = {}
    for day in days.all:
        if stored := saved.get(f"{name} {day}"):
            short, rows = stored
            flights = (
                Flight("", day % 7, tail, origin, destination, departure, arrival, is_ferry=is_ferry)
                for tail, origin, destination, departure, arrival, is_ferry in rows
            )
            found[day] = days.flown(day, flights, short)
    return found


def serialised_flights(flights: Iterable[Flight]) -> list[list[Any]]:
    """Without their passengers."""
    return [[f.number, f.day, f.tail, f.origin, f.destination, f.departure, f.arrival, f.is_ferry] for f in flights]


def saved_flights(rows: Iterable[list[Any]]) -> list[Flight]:
    """The reverse."""
    return [Flight(*row[:-1], is_ferry=row[-1]) for row in rows]  # type: ignore[misc]
