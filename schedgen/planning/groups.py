"""Identical aircraft, planned as one group so that the search never tells them apart."""

from collections import defaultdict
from dataclasses import dataclass

from schedgen.domain.fleet import AircraftType
from schedgen.domain.instance import Instance


@dataclass(frozen=True)
class Group:
    """The tails of one type, base and rent that are available on a day."""

    type: AircraftType
    base: str
    rent: float
    tails: tuple[str, ...]


def group_aircraft(instance: Instance, day: int) -> list[Group]:
    """The day's groups, own aircraft first."""
    tails = defaultdict(list)
    for aircraft in instance.fleet.values():
        if day in aircraft.days and aircraft.base is not None:
            tails[aircraft.rent, aircraft.type, aircraft.base].append(aircraft.tail)
    return [
        Group(instance.types[name], base, rent, tuple(sorted(members)))
        for (rent, name, base), members in sorted(tails.items())
    ]
