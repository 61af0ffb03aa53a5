"""The week as the planner has it at one moment."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Self

from schedgen.domain.calendar import in_planning_week
from schedgen.domain.clock import local_clock
from schedgen.domain.errors import InputError
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.steering import Steer
from schedgen.rules.changes import changes_between

STORED_OF_FLIGHT = ("number", "day", "tail", "origin", "destination", "departure", "arrival", "passengers", "is_ferry")
STORED_OF_AIRCRAFT = ("tail", "type", "base", "rent", "baseless")


@dataclass(frozen=True)
class WeekDraft:
    """Each flight has a key, by which the page names it from one edit to the next."""

    flights: Mapping[int, Flight] = field(default_factory=dict)
    locked: frozenset[int] = frozenset()
    missing: tuple[Aircraft, ...] = ()
    """Aircraft that the schedule came with, and that the fleet does not have."""

    def whole(self, instance: Instance) -> Instance:
        """The instance with every aircraft that a flight may be on."""
        return instance.with_aircraft(self.missing)

    def schedule(self, instance: Instance) -> Schedule:
        """As an ordinary schedule."""
        tails = {flight.tail for flight in self.flights.values()}
        missing = tuple(aircraft for aircraft in self.missing if aircraft.tail in tails)
        return Schedule(tuple(self.flights.values()), instance.checks, missing=missing)

    def pins(self, instance: Instance, keys: Iterable[int]) -> tuple[Steer, ...]:
        """The steering that holds those flights on their times and types. No pin can hold a ferry."""
        whole, flights = self.whole(instance), (self.flights[key] for key in sorted(keys))
        alike = Counter(_pin(whole, flight) for flight in flights if not flight.is_ferry)
        return tuple(replace(pin, flights=number) for pin, number in alike.items())

    def with_locks(self, instance: Instance, pins: Iterable[Steer]) -> Self:
        """With those flights locked that meet the pins, and no others. Those that are locked now come first."""
        wanted = Counter({replace(pin, flights=1): pin.flights for pin in pins})
        whole, locked = self.whole(instance), set()
        for key in sorted(self.flights, key=lambda key: key not in self.locked):
            pin = _pin(whole, self.flights[key])
            if wanted[pin] and not self.flights[key].is_ferry:
                wanted[pin] -= 1
                locked.add(key)
        return replace(self, locked=frozenset(locked))

    def replaced_by(self, instance: Instance, schedule: Schedule, pins: Iterable[Steer]) -> "WeekDraft":
        """Another schedule, locked where it meets the pins. The flights that it keeps of this one keep their keys."""
        flights = _editable(instance.with_aircraft(schedule.missing), schedule)
        changes = changes_between(self.schedule(instance), Schedule(tuple(flights)))
        key_of = {id(flight): key for key, flight in self.flights.items()}
        keyed = {key_of[id(kept.before)]: kept.after for kept in changes.kept}
        keyed |= dict(zip(self.free_keys(), changes.added, strict=False))
        return WeekDraft(keyed, self.locked, schedule.missing).with_locks(instance, pins)

    def free_keys(self) -> "count[int]":
        """For new flights."""
        return count(max(self.flights, default=0) + 1)

    def as_json(self, instance: Instance) -> str:
        """With its aircraft, so that it still opens if one of them is taken out of the fleet."""
        fleet, tails = self.whole(instance).fleet, sorted({flight.tail for flight in self.flights.values()})
        stored = {
            "flights": {key: _values(flight, STORED_OF_FLIGHT) for key, flight in self.flights.items()},
            "locked": sorted(self.locked),
            "aircraft": [_values(fleet[tail], STORED_OF_AIRCRAFT) for tail in tails],
        }
        return json.dumps(stored)

    @classmethod
    def from_json(cls, text: str, instance: Instance) -> Self:
        """Raises InputError if it has an airport or a type that the instance no longer has."""
        stored = json.loads(text)
        flights = [Flight(**dict(zip(STORED_OF_FLIGHT, row, strict=True))) for row in stored["flights"].values()]
        aircraft = [Aircraft(**dict(zip(STORED_OF_AIRCRAFT, row, strict=True))) for row in stored["aircraft"]]
        missing = tuple(own for own in aircraft if own.tail not in instance.fleet)
        airports = {code for flight in flights for code in (flight.origin, flight.destination)}
        airports |= {own.base for own in missing if own.base}
        gone = (airports - set(instance.airports)) | ({own.type for own in missing} - set(instance.types))
        if gone:
            raise InputError(
                f"the saved work uses {', '.join(sorted(gone))}, which the instance no longer has; "
                "put that back, or start afresh with another --folder"
            )
        in_week = _editable(instance.with_aircraft(missing), Schedule(tuple(flights)))
        if len(in_week) == len(flights):  # the instance may be of another week by now
            flights = in_week
        return cls(dict(zip(map(int, stored["flights"]), flights, strict=True)), frozenset(stored["locked"]), missing)


def _editable(instance: Instance, schedule: Schedule) -> list[Flight]:
    """The planning week's flights, with no loads, since passengers are routed anew after each edit.

    An instance with no demand has no such week, and the loads are all that is known of its passengers.
    """
    flights = [replace(flight, bookings=(), planned=None, place="") for flight in schedule.flights]
    if not instance.markets:
        return flights
    return [replace(flight, passengers=0) for flight in in_planning_week(instance, flights)[0].values()]


def _pin(instance: Instance, flight: Flight) -> Steer:
    clock = local_clock(flight.departure, instance.airports[flight.origin].timezone)
    return Steer("pin", flight.day, flight.origin, flight.destination, instance.fleet[flight.tail].type, 1, clock)


def _values(item: object, names: Iterable[str]) -> list[object]:
    return [getattr(item, name) for name in names]
