"""What a planner can do to a draft. An edit may break any rule; it is refused only if it makes no sense."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Literal, NamedTuple, TypeAlias

from pydantic import Field

from schedgen.domain.calendar import in_planning_week, with_days
from schedgen.domain.clock import DAY, HOUR, WEEK, at_local, to_local
from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance
from schedgen.domain.lines import moved
from schedgen.domain.schedule import UNKNOWN, Flight
from schedgen.domain.situation import home_zone
from schedgen.planning.timetable.numbers import with_new_numbers
from schedgen.views.findings import counted, some_of
from schedgen.workbench.draft import WeekDraft

Keys: TypeAlias = Annotated[list[int], Field(min_length=1)]
Instant: TypeAlias = Annotated[int, Field(ge=0, lt=10**8)]
"""Minutes since 1970, within the dates that Python has."""
MOST_NAMED = 3


class Edited(NamedTuple):
    """The draft after an edit, what was done in words, and the flights to point at."""

    draft: WeekDraft
    label: str
    keys: list[int]


@dataclass(frozen=True)
class MoveEdit:
    """Move flights by some minutes, and to another tail if one is given."""

    edit: Literal["move"]
    keys: Keys
    minutes: Annotated[int, Field(gt=-2 * WEEK, lt=2 * WEEK)] = 0
    tail: str | None = None

    def apply(self, instance: Instance, draft: WeekDraft) -> Edited:
        """A flight that changes type gets that type's block time, unless its own is allowed."""
        chosen = _unlocked(draft, self.keys)
        if not self.minutes and all(self.tail in (None, flight.tail) for flight in chosen.values()):
            raise InputError("That is where it is already.")
        changed = {key: _on(instance, moved(f, self.minutes), self.tail or f.tail) for key, f in chosen.items()}
        label = f"Move {_named(chosen.values())}"
        if self.minutes:
            label += f" {'later' if self.minutes > 0 else 'earlier'} by {_length(abs(self.minutes))}"
        if any(changed[key].tail != flight.tail for key, flight in chosen.items()):
            label += f"{',' if self.minutes else ''} to {self.tail}"
        return Edited(_with(instance, draft, changed), label, self.keys)


@dataclass(frozen=True)
class SwapEdit:
    """Exchange flights between two tails."""

    edit: Literal["swap"]
    keys: Keys

    def apply(self, instance: Instance, draft: WeekDraft) -> Edited:
        """They keep their times."""
        chosen = _unlocked(draft, self.keys)
        tails = list(dict.fromkeys(flight.tail for flight in chosen.values()))
        if len(tails) != 2:
            raise InputError("To swap, select flights of exactly two aircraft.")
        other = {tails[0]: tails[1], tails[1]: tails[0]}
        changed = {key: _on(instance, flight, other[flight.tail]) for key, flight in chosen.items()}
        label = f"Swap {counted(len(chosen), 'flight')} between {tails[0]} and {tails[1]}"
        return Edited(_with(instance, draft, changed), label, self.keys)


@dataclass(frozen=True)
class AddEdit:
    """Add a flight. With `and_back`, the aircraft returns as soon as it is turned round."""

    edit: Literal["add"]
    tail: str
    origin: str
    destination: str
    departure: Instant
    and_back: bool = True
    ferry: bool = False

    def flights(self, instance: Instance) -> list[Flight]:
        """With their legs' block times, and as yet no numbers or days."""
        kind = _type_of(instance, self.tail)
        legs = [(self.origin, self.destination)]
        if self.and_back:
            legs.append((self.destination, self.origin))
        flights, departure = [], self.departure
        for origin, destination in legs:
            if unknown := [code for code in (origin, destination) if code not in instance.airports]:
                raise InputError(f"{unknown[0]} is not among the airports.")
            if (leg := instance.leg(origin, destination, kind)) is None:
                raise InputError(f"{origin}-{destination} is not a leg that the {kind} flies.")
            arrival = departure + leg.block_minutes
            flights.append(Flight("", UNKNOWN, self.tail, origin, destination, departure, arrival, is_ferry=self.ferry))
            departure = arrival + instance.turnaround(destination, kind)
        return flights

    def apply(self, instance: Instance, draft: WeekDraft) -> Edited:
        """The flights get numbers that are not yet in use."""
        taken = {flight.number for flight in draft.flights.values()}
        flights = with_new_numbers(instance, [(0, flight) for flight in self.flights(instance)], taken)
        added = dict(zip(draft.free_keys(), flights, strict=False))
        route = "-".join([self.origin, *(flight.destination for flight in flights)])
        return Edited(_with(instance, draft, added), f"Add {_named(flights)} {route} on {self.tail}", list(added))


@dataclass(frozen=True)
class DropEdit:
    """Take flights out."""

    edit: Literal["drop"]
    keys: Keys

    def apply(self, instance: Instance, draft: WeekDraft) -> Edited:
        """The others stay as they are."""
        chosen = _unlocked(draft, self.keys)
        left = {key: flight for key, flight in draft.flights.items() if key not in chosen}
        return Edited(replace(draft, flights=left), f"Drop {_named(chosen.values())}", [])


@dataclass(frozen=True)
class LockEdit:
    """Hold flights on their times and types, or let them go."""

    edit: Literal["lock", "unlock"]
    keys: Keys

    def apply(self, instance: Instance, draft: WeekDraft) -> Edited:
        """Ferries are passed over, since no pin can hold one."""
        chosen = {key: flight for key, flight in chosen_flights(draft, self.keys).items() if not flight.is_ferry}
        if not chosen:
            raise InputError("A ferry cannot be locked. Lock the flights that it serves.")
        locked = draft.locked.union(chosen) if self.edit == "lock" else draft.locked.difference(chosen)
        return Edited(replace(draft, locked=locked), f"{self.edit.title()} {_named(chosen.values())}", self.keys)


Edit: TypeAlias = Annotated[MoveEdit | SwapEdit | AddEdit | DropEdit | LockEdit, Field(discriminator="edit")]


def chosen_flights(draft: WeekDraft, keys: Iterable[int]) -> dict[int, Flight]:
    """Raises InputError if the draft lacks one."""
    if not draft.flights.keys() >= set(keys):
        raise InputError("One of those flights is no longer in the plan.")
    return {key: draft.flights[key] for key in keys}


def _unlocked(draft: WeekDraft, keys: Iterable[int]) -> dict[int, Flight]:
    chosen = chosen_flights(draft, keys)
    if locked := [flight for key, flight in chosen.items() if key in draft.locked]:
        raise InputError(f"Unlock {_named(locked)} first.")
    return chosen


def _type_of(instance: Instance, tail: str) -> str:
    if tail not in instance.fleet:
        raise InputError(f"{tail} is not in the fleet.")
    return instance.fleet[tail].type


def _on(instance: Instance, flight: Flight, tail: str) -> Flight:
    kind, block = _type_of(instance, tail), flight.arrival - flight.departure
    leg = instance.leg(flight.origin, flight.destination, kind)
    if leg and kind != instance.fleet[flight.tail].type and not instance.allows_block(leg, block):
        block = leg.block_minutes
    return replace(flight, tail=tail, arrival=flight.departure + block)


def _with(instance: Instance, draft: WeekDraft, changed: Mapping[int, Flight]) -> WeekDraft:
    """The draft with those flights in place of its own, or beside them."""
    flights = {**draft.flights, **changed}
    open_keys = _keys_with_open_days(instance, draft, changed)
    listed = with_days(instance, [replace(f, day=UNKNOWN) if key in open_keys else f for key, f in flights.items()])
    if instance.markets:
        listed = list(in_planning_week(instance, listed)[0].values())
        monday = at_local(instance.settings.week_of, 0, home_zone(instance, draft.schedule(instance)))
        is_near = all(monday - DAY <= flight.departure < monday + WEEK + 3 * DAY for flight in changed.values())
        if len(listed) < len(flights) or not is_near:
            raise InputError(f"That would put a flight outside the week of {instance.settings.week_of}.")
    return replace(draft, flights=dict(zip(flights, listed, strict=True)))


def _keys_with_open_days(instance: Instance, draft: WeekDraft, changed: Mapping[int, Flight]) -> set[int]:
    """On the tails that change, a day is worked out again if it follows from the times, or the date changes.

    Any other day was given on purpose, as that of a round trip whose flights are on two tails.
    """
    tails = {flight.tail for flight in changed.values()}
    tails |= {draft.flights[key].tail for key in changed.keys() & draft.flights.keys()}
    on_tails = {key: flight for key, flight in draft.flights.items() if flight.tail in tails}
    implied = with_days(instance, [replace(flight, day=UNKNOWN) for flight in on_tails.values()])
    keys = {key for (key, flight), own in zip(on_tails.items(), implied, strict=True) if flight.day == own.day}
    for key, flight in changed.items():
        if key not in draft.flights or _date(instance, flight) != _date(instance, draft.flights[key]):
            keys.add(key)
    return keys


def _date(instance: Instance, flight: Flight) -> dt.date:
    return to_local(flight.departure, instance.airports[flight.origin].timezone).date()


def _named(flights: Iterable[Flight]) -> str:
    return some_of([flight.number for flight in flights], MOST_NAMED)


def _length(minutes: int) -> str:
    hours, rest = divmod(minutes, HOUR)
    if not hours:
        return f"{rest} min"
    return f"{hours} h {rest:02d}" if rest else f"{hours} h"
