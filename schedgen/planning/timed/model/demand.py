"""What seats are worth. An offer is one flight's seats in one cabin, by type; a supply counts the flights of each."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from schedgen.planning.data.arrays import Floats, Ints, Mask
from schedgen.planning.data.demand import Fare, Itinerary, Route, clusters_of
from schedgen.planning.data.request import Request
from schedgen.planning.model.passenger_flow import Objective, PassengerFlow
from schedgen.planning.timed.model.cabins import Cabins
from schedgen.solver.deadline import Deadline
from schedgen.solver.scip import Scip


class SeatValues:
    """A supply has a row for each cabin and a column for each type. Routes that share nothing are valued apart.

    A market with a choice of days has its fares on the route of each of them, and is carried once at most.
    """

    def __init__(self, request: Request, cabins: Cabins) -> None:
        types = request.instance.types.values()
        self.routes, self.users = cabins.routes, cabins.users
        self.seats = np.array([kind.seats for kind in types], dtype=int)
        self._passenger_costs = [float(kind.cost_per_passenger) for kind in types]
        self._max_spill, self._big_m = request.instance.settings.max_total_spill, request.big_m
        self.ways_of: list[list[Itinerary]] = [[] for _ in self.routes]
        for way in cabins.itineraries():
            self.ways_of[way.route].append(way)
        self.route_part, self.cabin_part = self._parts()
        self._is_alone = np.bincount(self.route_part)[self.route_part] == 1
        self._values: dict[tuple[object, ...], Objective] = {}

    def linked_to(self, cabins: Ints) -> Mask:
        """The routes whose value may change with the seats in those cabins."""
        if self._max_spill is not None:
            return np.ones(len(self.routes), dtype=bool)
        return np.isin(self.route_part, self.cabin_part[cabins])

    def cabins_by_direction(self, route: int) -> list[tuple[int, ...]]:
        """For each way that a route's passengers fly, the cabins that they may board."""
        ways, directions = self.ways_of[route], self.routes[route].directions
        return [tuple(way.cabins[0] for way in ways if way.homeward == homeward) for homeward, _, _ in directions]

    def value(self, supply: Ints, routes: Mask | None = None) -> Objective:
        """The revenue of all routes, or of some that no other is linked to, less penalties and passenger costs."""
        routes = np.ones(len(self.routes), dtype=bool) if routes is None else routes
        alone = routes & self._is_alone & (self._max_spill is None)
        flights = supply.tolist()
        parts = [self._route_value(route, flights) for route in np.flatnonzero(alone).tolist()]
        if shared := np.flatnonzero(routes & ~alone).tolist():
            with Scip(Deadline(math.inf)) as scip:
                passengers = self.add_to(scip.model, shared, supply, {})
                scip.solve_to_optimum()
                parts.append(passengers.objective())
        return Objective(*map(sum, zip(*parts, strict=True))) if parts else Objective()

    def add_to(
        self, model: Any, routes: Collection[int], supply: Ints, counts: Mapping[tuple[int, int], Any]
    ) -> PassengerFlow:
        """Those routes' passengers, on the supply and on further flights, which are counted by cabin and type."""
        seats = defaultdict[int, dict[float, Any]](lambda: defaultdict(int))
        for cabin, kind in np.argwhere(supply).tolist():
            seats[cabin][2 * self._passenger_costs[kind]] += int(supply[cabin, kind] * self.seats[kind])
        for (cabin, kind), count in counts.items():
            seats[cabin][2 * self._passenger_costs[kind]] += int(self.seats[kind]) * count
        ways = [way for route in routes for way in self.ways_of[route] if way.cabins[0] in seats]
        passengers = PassengerFlow(model, {route: self.routes[route] for route in routes}, ways, seats, both_ways=True)
        passengers.limit_spill(self._max_spill, self._big_m)
        return passengers

    def _apportioned(self, supply: Ints) -> list[Route]:
        """The routes, each without the passengers whom the supply carries on another day."""
        routes = list(self.routes)
        shared = np.array([route.is_shared for route in routes], dtype=bool)
        numbers = np.flatnonzero(np.isin(self.route_part, self.route_part[shared])).tolist()
        if not numbers:
            return routes
        with Scip(Deadline(math.inf)) as scip:
            passengers = self.add_to(scip.model, numbers, supply, {})
            scip.solve_to_optimum()

            def still_here(fare: Fare, spill: Any) -> Fare:
                """Those who fly on this day, and those who fly on none."""
                if fare.segment is None:
                    return fare
                elsewhere = scip.model.getVal(spill) - scip.model.getVal(passengers.left[fare.market, fare.segment])
                return fare._replace(passengers=max(fare.passengers - round(elsewhere), 0))

            for number in numbers:
                fares = tuple(map(still_here, routes[number].fares, passengers.spills[number]))
                routes[number] = replace(routes[number], fares=fares)
        return routes

    def gains(self, supply: Ints, *, share: float) -> Floats:
        """By cabin and type, about what one more flight would add. A direction gets that share of a round trip.

        With no supply and a share of one, no flight adds more than this to any plan.
        """
        gains, seated = np.zeros(supply.shape), (supply @ self.seats).tolist()
        bonus = 0.0 if self._max_spill is None else self._big_m
        routes = self._apportioned(supply)
        for cabin, users in enumerate(self.users):
            for number, homeward in users:
                route = routes[number]
                carried = sum(seated[way.cabins[0]] for way in self.ways_of[number] if way.homeward == homeward)
                if carried < route.demand:
                    after = np.minimum(carried + self.seats, route.demand)
                    earnings = route.earnings(-bonus)
                    gains[cabin] += (earnings[after] - earnings[carried]) * (1.0 if route.one_way else share)
        return gains

    def _route_value(self, number: int, flights: Sequence[Sequence[int]]) -> Objective:
        """The dearest passengers take the cheapest seats, for as long as they pay for them."""
        ways = self.ways_of[number]
        key = number, *(tuple(flights[way.cabins[0]]) for way in ways)
        if key not in self._values:
            route = self.routes[number]
            margins = route.worths
            for homeward, _, _ in route.directions:
                own = (flights[way.cabins[0]] for way in ways if way.homeward == homeward)
                seats = sum((np.array(counts) * self.seats for counts in own), 0 * self.seats)
                costs = np.sort(np.repeat(self._passenger_costs, seats))[: len(margins)]
                margins = margins[: len(costs)] - costs
            carried = int((margins >= 0).sum())
            required = sum(fare.passengers for fare in route.fares if fare.required)
            value = float(margins[:carried].sum()) - route.forfeit
            self._values[key] = Objective(value, route.demand - carried, max(required - carried, 0))
        return self._values[key]

    def _parts(self) -> tuple[Ints, Ints]:
        """The connected parts of the graph of routes and cabins, in which a cluster's routes are joined too."""
        count = len(self.routes)
        pairs = [(way.route, count + way.cabins[0]) for ways in self.ways_of for way in ways]
        pairs += [pair for cluster in clusters_of(self.routes) for pair in pairwise(cluster)]
        edges, size = np.array(pairs, dtype=int).reshape(-1, 2), count + len(self.users)
        graph = coo_array((np.ones(len(edges)), (edges[:, 0], edges[:, 1])), shape=(size, size))
        parts = connected_components(graph, directed=False)[1]
        return parts[:count], parts[count:]
