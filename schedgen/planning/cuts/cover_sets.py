"""Which min-cover polyhedra are worth separating.

Take any routes, a direction, and any cabins. The seats in those cabins, the passengers on itineraries that avoid them,
and the spill together cover the routes' demand. A route flown direct has one such polyhedron for its dearest fare, one
for its dearest two, and so on. With via flights, the LP solution suggests the routes and the cabins. Passengers
who may move between days have polyhedra over those days together.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

from facets.cover import Cover
from schedgen.planning.data.demand import Fare, Itinerary
from schedgen.planning.model.path_mip import PathModel

IN_USE = 1e-4


class Polyhedron(NamedTuple):
    """A cover, with the offers that add up to each of its units and the variables that add up to its spill."""

    cover: Cover
    units: list[list[int]]
    spills: list[Any]
    shared: bool


class _Point(NamedTuple):
    """The LP solution, by cabin."""

    seats: dict[int, float]
    fractional: set[int]
    on_board: dict[int, set[int]]


class Covers:
    """The polyhedra of one model, for sets of up to `largest` routes."""

    def __init__(self, paths: PathModel, largest: int) -> None:
        self._largest = largest
        self._problem, self._flows, self._spills = paths.problem, paths.passengers.flows, paths.passengers.spills
        self._ways = defaultdict[int, dict[bool, list[Itinerary]]](dict)
        for way in self._flows:
            self._ways[way.route].setdefault(way.homeward, []).append(way)
        self._offers_in = defaultdict[int, list[int]](list)
        for offer in paths.used:
            for cabin in self._problem.travel.cabins_of[self._problem.offers[offer].service]:
                self._offers_in[cabin].append(offer)
        self._known: dict[tuple[tuple[int, ...], bool, frozenset[int]], list[Polyhedron]] = {}
        self._over_days = [
            (cabins, list(self._covering(fares, cabins, [], shared=True, nested=True)))
            for routes, fares in paths.passengers.confined()
            for homeward in (False, True)
            if (cabins := frozenset(way.cabins[0] for way in self._ways_of(tuple(routes), homeward)))
        ]
        """For the days between which passengers can move. Each of their itineraries has its first cabin among these."""

    def near(self, used: dict[int, float]) -> Iterator[Polyhedron]:
        """Those that the LP solution, which uses each offer that often, may lie outside."""
        point = _Point({}, set(), defaultdict(set))
        for cabin, offers in self._offers_in.items():
            point.seats[cabin] = sum(self._problem.offers[offer].seats * used[offer] for offer in offers)
            if any(IN_USE < used[offer] % 1 < 1 - IN_USE for offer in offers):
                point.fractional.add(cabin)
        for way, flow in self._flows.items():
            if flow.getLPSol() > IN_USE:
                for cabin in way.cabins:
                    point.on_board[cabin].add(way.route)
        for routes in [(route,) for route in self._ways] + sorted(_sharing(point, self._largest)):
            for homeward in self._ways[routes[0]]:
                for cabins in dict.fromkeys(self._cabin_sets(routes, homeward, point)):
                    if not cabins.isdisjoint(point.fractional):
                        if (key := (routes, homeward, cabins)) not in self._known:
                            self._known[key] = list(self._polyhedra(*key))
                        yield from self._known[key]
        for cabins, polyhedra in self._over_days:
            if not cabins.isdisjoint(point.fractional):
                yield from polyhedra

    def _cabin_sets(self, routes: tuple[int, ...], homeward: bool, point: _Point) -> Iterator[frozenset[int]]:
        """Each itinerary's smallest cabin: of all, of those that no others use, or of the fractional ones."""
        ways = sorted(self._ways_of(routes, homeward), key=lambda way: len(way.cabins))

        def is_exclusive(cabin: int) -> bool:
            return point.on_board[cabin].issubset(routes)

        def is_fractional_or_empty(cabin: int) -> bool:
            is_fractional = cabin in point.fractional and not point.on_board[cabin].isdisjoint(routes)
            return is_fractional or point.seats[cabin] < IN_USE

        for allowed in lambda _: True, is_exclusive, is_fractional_or_empty:
            cabins: set[int] = set()
            for way in ways:
                if cabins.isdisjoint(way.cabins) and (choice := list(filter(allowed, way.cabins))):
                    cabins.add(min(choice, key=point.seats.__getitem__))
            yield frozenset(cabins)

    def _ways_of(self, routes: tuple[int, ...], homeward: bool) -> list[Itinerary]:
        return [way for route in routes for way in self._ways.get(route, {}).get(homeward, ())]

    def _polyhedra(self, routes: tuple[int, ...], homeward: bool, cabins: frozenset[int]) -> Iterator[Polyhedron]:
        around = [self._flows[way] for way in self._ways_of(routes, homeward) if cabins.isdisjoint(way.cabins)]
        fares = [
            (fare, spill)
            for route in routes
            for fare, spill in zip(self._problem.routes[route].fares, self._spills[route], strict=True)
        ]
        shared = bool(around) or len(cabins) > 1 or len(routes) > 1
        return self._covering(fares, cabins, around, shared=shared, nested=len(routes) == 1)

    def _covering(
        self, fares: list[tuple[Fare, Any]], cabins: frozenset[int], around: list[Any], *, shared: bool, nested: bool
    ) -> Iterator[Polyhedron]:
        """That of all the fares, each with its spill. If `nested`, also those of the dearest one, two, and so on."""
        times = Counter(offer for cabin in sorted(cabins) for offer in self._offers_in[cabin])
        fares = sorted(fares, key=lambda entry: -entry[0].worth) if nested else fares
        for dearest in range(1 if nested else len(fares), len(fares) + 1):
            demand, by_size = sum(fare.passengers for fare, _ in fares[:dearest]), defaultdict(list)
            for offer, count in times.items():
                by_size[min(count * self._problem.offers[offer].seats, demand)].append(offer)
            cover = Cover(tuple(sorted(by_size)), demand)
            spills = [*(spill for _, spill in fares[:dearest]), *around]
            yield Polyhedron(cover, [by_size[size] for size in cover.sizes], spills, shared)


def _sharing(point: _Point, largest: int) -> set[tuple[int, ...]]:
    """Routes whose passengers share a cabin: in pairs, all together, and in small connected sets."""
    sets: set[tuple[int, ...]] = set()
    joined: dict[int, frozenset[int]] = {}
    for routes in point.on_board.values():
        if 1 < len(routes) <= largest:
            sets.update(combinations(sorted(routes), 2), [tuple(sorted(routes))])
        together = frozenset(routes).union(*(joined.get(route, ()) for route in routes))
        joined |= dict.fromkeys(together, together)
    return sets | {tuple(sorted(routes)) for routes in joined.values() if 1 < len(routes) <= largest}
