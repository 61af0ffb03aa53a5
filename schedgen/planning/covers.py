"""Which min-cover polyhedra are worth separating.

Take any routes, and any cabins such that each of their itineraries in one direction needs one of those cabins. Then the
seats in those cabins and the routes' spill cover their demand. A route flown direct has one such polyhedron for its
dearest fare, one for its dearest two, and so on. With via flights, routes that share a cabin have more.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

from facets.cover import Cover
from schedgen.planning.itineraries import Itinerary
from schedgen.planning.model import PathModel

IN_USE = 1e-4
LARGEST_SET = 4


class Polyhedron(NamedTuple):
    """A cover, with the offers that add up to each of its units and the variables that add up to its spill."""

    cover: Cover
    units: list[list[int]]
    spills: list[Any]
    shared: bool


class Covers:
    """The polyhedra of one model."""

    def __init__(self, paths: PathModel) -> None:
        self._paths, self._problem = paths, paths.problem
        live = paths.scip.model.getTransformedVar
        self._flows = {way: live(flow) for way, flow in paths.passengers.flows.items() if len(self._problem.linked)}
        self._spills = {route: list(map(live, spills)) for route, spills in paths.passengers.spills.items()}
        self._ways = defaultdict[int, dict[bool, list[Itinerary]]](dict)
        for way in paths.passengers.flows:
            self._ways[way.route].setdefault(way.homeward, []).append(way)
        self._offers_in = defaultdict[int, list[int]](list)
        for offer in paths.used:
            for cabin in self._problem.travel.cabins_of[self._problem.offers[offer].service]:
                self._offers_in[cabin].append(offer)
        self._known: dict[tuple[tuple[int, ...], frozenset[int]], list[Polyhedron]] = {}

    def near(self, used: dict[int, float]) -> Iterator[Polyhedron]:
        """Those that the LP solution, which uses each offer that often, may lie outside."""
        offers = self._problem.offers
        seats = {cabin: sum(offers[o].seats * used[o] for o in among) for cabin, among in self._offers_in.items()}
        for routes in [(route,) for route in self._ways] + sorted(self._sharing()):
            cuts = (self._narrowest(routes, homeward, seats) for homeward in self._ways[routes[0]])
            distinct = {frozenset(o for cabin in cut for o in self._offers_in[cabin]): cut for cut in cuts}
            for cabins in distinct.values():
                if (routes, cabins) not in self._known:
                    self._known[routes, cabins] = list(self._polyhedra(routes, cabins))
                yield from self._known[routes, cabins]

    def _sharing(self) -> set[tuple[int, ...]]:
        """Routes whose passengers share a cabin: in pairs, and in small connected sets."""
        on_board = defaultdict(set)
        for way, flow in self._flows.items():
            for cabin in way.cabins if flow.getLPSol() > IN_USE else ():
                on_board[cabin].add(way.route)
        sets: set[tuple[int, ...]] = set()
        joined: dict[int, frozenset[int]] = {}
        for routes in on_board.values():
            if 1 < len(routes) <= LARGEST_SET:
                sets.update(combinations(sorted(routes), 2), [tuple(sorted(routes))])
            together = frozenset(routes).union(*(joined.get(route, ()) for route in routes))
            joined |= dict.fromkeys(together, together)
        return sets | {tuple(sorted(routes)) for routes in joined.values() if 1 < len(routes) <= LARGEST_SET}

    def _narrowest(self, routes: tuple[int, ...], homeward: bool, seats: dict[int, float]) -> frozenset[int]:
        """One cabin of each itinerary: one that is taken already, or else the one with fewest seats."""
        ways = [way for route in routes for way in self._ways[route].get(homeward, ())]
        cabins: set[int] = set()
        for way in sorted(ways, key=lambda way: len(way.cabins)):
            if cabins.isdisjoint(way.cabins):
                cabins.add(min(way.cabins, key=seats.__getitem__))
        return frozenset(cabins)

    def _polyhedra(self, routes: tuple[int, ...], cabins: frozenset[int]) -> Iterator[Polyhedron]:
        times = Counter(offer for cabin in sorted(cabins) for offer in self._offers_in[cabin])
        fares = [
            (fare, spill)
            for route in routes
            for fare, spill in zip(self._problem.routes[route].fares, self._spills[route], strict=True)
        ]
        for dearest in range(1 if len(routes) == 1 else len(fares), len(fares) + 1):
            demand, by_size = sum(fare.passengers for fare, _ in fares[:dearest]), defaultdict(list)
            for offer, count in times.items():
                by_size[min(count * self._problem.offers[offer].seats, demand)].append(offer)
            cover = Cover(tuple(sorted(by_size)), demand)
            spills = [spill for _, spill in fares[:dearest]]
            yield Polyhedron(cover, [by_size[size] for size in cover.sizes], spills, len(cabins) > 1)
