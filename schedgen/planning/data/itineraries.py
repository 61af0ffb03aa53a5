"""The round trips that rotations are made of, and who can travel on them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from schedgen.planning.data.arrays import NONE, Ints, padded
from schedgen.planning.data.demand import Itinerary, Route, stopovers
from schedgen.planning.data.request import Request


class Level(IntEnum):
    """How freely passengers travel. Each level holds all the plans of those below it."""

    DIRECT = 0
    THROUGH = 1
    """With via flights, on one aircraft out and back."""
    CHANGES = 2
    """On any flight, or two that meet, each way. The model ignores times, so with via flights it is a relaxation."""


class AircraftTrip(NamedTuple):
    """From home to abroad and back: direct, through another home airport each way, or as a triangle. Or one leg."""

    day: int
    home: str
    abroad: str
    stop_out: str | None = None
    stop_back: str | None = None
    one_way: Literal["out", "back"] | None = None

    @property
    def legs(self) -> list[tuple[str, str]]:
        """Its legs, from home."""
        legs = list(pairwise(a for a in (self.home, self.stop_out, self.abroad, self.stop_back, self.home) if a))
        if self.one_way:
            return legs[:1] if self.one_way == "out" else legs[1:]
        return legs

    @property
    def markets(self) -> list[tuple[tuple[int, str, str], int]]:
        """The routes whose passengers can stay on board, each with the flights that they take out and back."""
        own = (self.day, self.home, self.abroad), len(self.legs)
        if self.stop_out is None:
            return [own]
        other = (self.stop_out, self.abroad) if self.stop_back else (self.home, self.stop_out)
        return [own, ((self.day, *other), 2 if self.stop_back else 3)]


@dataclass(frozen=True)
class Travel:
    """A trip provides *services*, and a service puts seats in cabins. Service r is route r flown direct."""

    level: Level
    routes: Sequence[Route]
    trips: Sequence[AircraftTrip]
    services_of: Ints
    """By trip."""
    cabins_of: Sequence[tuple[int, ...]]
    """By service."""
    itineraries: Sequence[Itinerary]

    @cached_property
    def routes_on(self) -> Ints:
        """By trip, the routes whose passengers can stay on board."""
        numbers = {(route.day, route.home, route.abroad): number for number, route in enumerate(self.routes)}
        return padded([[numbers[key] for key, _ in trip.markets if key in numbers] for trip in self.trips] + [[]])

    @cached_property
    def users(self) -> list[list[int]]:
        """By service, the routes whose passengers can use it."""
        by_cabin: dict[int, set[int]] = {}
        for itinerary in self.itineraries:
            for cabin in itinerary.cabins:
                by_cabin.setdefault(cabin, set()).add(itinerary.route)
        return [sorted({r for cabin in cabins for r in by_cabin.get(cabin, ())}) for cabins in self.cabins_of]

    @cached_property
    def has_changes(self) -> bool:
        """Whether some itinerary needs two flights that may not connect."""
        return any(len(itinerary.cabins) > 1 for itinerary in self.itineraries)

    def most(self, service: int, seats: int, passenger_cost: float, bonus: float = 0.0) -> float:
        """The most that those seats can add to any plan, if each passenger is worth `bonus` more."""
        cabins, users = len(self.cabins_of[service]), self.users[service]
        round_trip = self.level < Level.CHANGES
        if service < len(self.routes) and len(users) == 1 and round_trip and not bonus:
            return float(self.routes[service].earnings(passenger_cost)[: seats + 1][-1])
        # Seats on one leg can complete round trips whose other half is flown elsewhere, at another passenger cost.
        each, cost = seats * ((cabins + 1) // 2), passenger_cost if round_trip else 0.0
        worths = np.concatenate([[], *(self.routes[route].worths[:each] for route in users)])
        return float(np.maximum(np.sort(worths)[-seats * cabins :] + bonus - cost, 0).sum())

    def usable(self, services: Collection[int]) -> list[Itinerary]:
        """The itineraries that need no other services."""
        cabins = {cabin for service in services for cabin in self.cabins_of[service]}
        return [itinerary for itinerary in self.itineraries if cabins.issuperset(itinerary.cabins)]

    def linked(self, services: Collection[int]) -> set[int]:
        """With only those services, the routes that are not just filled by their own direct flights, day by day."""
        owner = {cabin: route for route in range(len(self.routes)) for cabin in self.cabins_of[route]}
        shared = {cabin for service in services if service >= len(self.routes) for cabin in self.cabins_of[service]}
        linked = {number for number, route in enumerate(self.routes) if route.is_shared}
        itineraries = self.usable(services) if self.level > Level.DIRECT else []
        for itinerary in itineraries:
            if any(owner.get(cabin) != itinerary.route for cabin in itinerary.cabins):
                linked.add(itinerary.route)
                shared.update(itinerary.cabins)
        return linked | {owner[cabin] for cabin in shared if cabin in owner}


def build_travel(request: Request, days: Collection[int], routes: Sequence[Route], level: Level) -> Travel:
    """All trips of those days, and the itineraries of that level."""
    numbers = {(route.day, route.home, route.abroad): number for number, route in enumerate(routes)}
    trips = [trip for day in days for trip in trips_of(request, day, numbers, level)]
    services = {AircraftTrip(*key): number for key, number in numbers.items()}
    if level < Level.CHANGES:
        served = [trip for trip in trips if any(key in numbers for key, _ in trip.markets)]
        services |= {trip: len(numbers) + n for n, trip in enumerate(t for t in served if t not in services)}
        itineraries = [
            Itinerary(numbers[key], (service,), flights)
            for trip, service in services.items()
            for key, flights in trip.markets
            if key in numbers
        ]
        provided = [[services.get(trip, NONE)] for trip in trips]
        return Travel(level, routes, trips, padded([*provided, []]), [(s,) for s in services.values()], itineraries)

    provided = [[services.setdefault(part, len(services)) for part in _parts(trip)] for trip in trips]
    legs: dict[tuple[int, str, str], int] = {}
    cabins_of = [tuple(legs.setdefault((part.day, *leg), len(legs)) for leg in part.legs) for part in services]
    itineraries = [
        Itinerary(number, tuple(legs[route.day, *leg] for leg in pairwise(path)), 1, homeward)
        for number, route in enumerate(routes)
        for stop in ((), *((airport,) for airport in stopovers(request, route)))
        for homeward, path in ((False, (route.home, *stop, route.abroad)), (True, (route.abroad, *stop, route.home)))
        if all((route.day, *leg) in legs for leg in pairwise(path))
    ]
    return Travel(level, routes, trips, padded([*provided, []]), cabins_of, itineraries)


def _parts(trip: AircraftTrip) -> list[AircraftTrip]:
    """Where passengers may change aircraft, a feeder's legs are a service of their own."""
    if trip.stop_back is None:
        return [trip]
    return [AircraftTrip(trip.day, trip.home, trip.stop_back), AircraftTrip(trip.day, trip.stop_back, trip.abroad)]


def trips_of(
    request: Request, day: int, wanted: Collection[tuple[int, str, str]], level: Level
) -> Iterator[AircraftTrip]:
    """A day's trips on that level. `wanted` has the day, home and resort of each route."""
    instance, empty_legs = request.instance, request.instance.settings.empty_legs
    homes = sorted(code for code, airport in instance.airports.items() if airport.is_home)
    pinned = {frozenset((pin.origin, pin.destination)) for pin in request.asked_for if pin.day == day}
    for home in homes:
        for abroad in sorted(set(instance.airports) - set(homes)):
            has_demand = (day, home, abroad) in wanted
            if has_demand or empty_legs or frozenset((home, abroad)) in pinned:
                yield AircraftTrip(day, home, abroad)
                if level == Level.CHANGES and not instance.settings.symmetric:
                    yield from (
                        AircraftTrip(day, home, abroad, one_way="out"),
                        AircraftTrip(day, home, abroad, one_way="back"),
                    )
            if level == Level.DIRECT:
                continue
            for stop in stopovers(request, Route(day, home, abroad, ())):
                if stop in homes and (has_demand or (empty_legs and (day, stop, abroad) in wanted)):
                    yield AircraftTrip(day, home, abroad, stop, stop)
                elif has_demand and (day, home, stop) in wanted:
                    yield AircraftTrip(day, home, abroad, stop)
