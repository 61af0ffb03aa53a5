"""Say why passengers are left behind."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedgen.domain.demand import Market
from schedgen.domain.fleet import AircraftType
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.planning.data.arrays import NONE, Floats, Ints, padded
from schedgen.planning.data.base_assignment import find_base_assignment
from schedgen.planning.data.demand import Route, routes_of, stopovers
from schedgen.planning.data.fleet_groups import Group, possible_groups, window_to
from schedgen.planning.data.network import Network, Paths
from schedgen.planning.data.request import Request

OUT_OF_REACH = "out of reach"
NOT_WORTH_IT = "not worth its cost"
NO_SLOT = "no slot free"
NO_TIME = "no time left in the day"
NO_AIRCRAFT = "no aircraft free"
NEAREST_FIRST = NO_SLOT, NO_TIME, NOT_WORTH_IT, NO_AIRCRAFT, OUT_OF_REACH
"""The obstacles, by how near each is to being overcome."""
DETOURS = 3
"""The airports nearest to a market's home through which an aircraft from another base may come empty."""


class Reasons(NamedTuple):
    """By market, for those with spill; and a warning for each that no aircraft can reach."""

    spill: dict[int, str]
    warnings: list[str]


def explain_spill(request: Request, schedule: Schedule, carried: Sequence[int]) -> Reasons:
    """Ask of each market what one more round trip for its spill would take, on the best of its days."""
    instance = request.instance
    assignment = find_base_assignment(instance)
    served = {(flight.day, flight.origin, flight.destination) for flight in schedule.flights}
    found = defaultdict[int, list[str]](list)
    obstacles: dict[int, str] = {}
    for day in sorted({day for market in instance.markets for day in market.days}):
        network = Network(request, day)
        groups = possible_groups(instance, day, assignment)
        wanted = routes_of(request, [day])
        spilling = [route for route in wanted if any(_spilled_worths(route, carried))]
        extra_trips = _ExtraTrips(network, groups, schedule, spilling, wanted)
        for number, route in enumerate(spilling):
            for index, worths in _spilled_worths(route, carried):
                market = instance.markets[index]
                reason = extra_trips.reason(number, worths)
                if reason == OUT_OF_REACH:
                    if carried[index] or (day, *market.route) in served:
                        reason = NO_AIRCRAFT
                    elif _only_with_a_stop(request, route, groups):
                        reason = NOT_WORTH_IT
                    elif day == market.day:
                        obstacles[index] = f"{market} is left out: {_obstacle(network, market, groups)}"
                found[index].append(reason)
    reasons = {index: min(own, key=NEAREST_FIRST.index) for index, own in found.items()}
    warnings = (text for index, text in obstacles.items() if reasons[index] == OUT_OF_REACH)
    return Reasons(reasons, list(dict.fromkeys(warnings)))


def _spilled_worths(route: Route, carried: Sequence[int]) -> Iterator[tuple[int, Floats]]:
    """Each of a route's markets that spills, and what its spilled passengers are worth, highest first."""
    for market in dict.fromkeys(fare.market for fare in route.fares):
        fares = [fare for fare in route.fares if fare.market == market]
        passengers = [fare.passengers for fare in fares]
        if carried[market] < sum(passengers):
            yield market, np.repeat([float(fare.worth) for fare in fares], passengers)[carried[market] :]


class _AtHand(NamedTuple):
    """An aircraft's airports on the day, and by route what one more round trip would cost it."""

    path: list[int]
    extra_costs: Floats


class _Approach(NamedTuple):
    """The stops by which an idle aircraft from another base can fly a route. `base` is None if any base will do."""

    base: int | None
    stops: list[int]


class _ExtraTrips:
    """Works out, for each aircraft and all of a day's routes at once, what one more round trip would cost.

    `routes` are those that spill, and `wanted` all that have passengers. Airports go by their numbers in the network.
    """

    def __init__(
        self,
        network: Network,
        groups: Sequence[Group],
        schedule: Schedule,
        routes: Sequence[Route],
        wanted: Sequence[Route],
    ) -> None:
        self._network = network
        self._instance = network.instance
        self._ends = [(network.index[route.home], network.index[route.abroad]) for route in routes]
        self._routes_at = defaultdict[int, list[tuple[int, int]]](list)  # by airport: each route, and its other end
        for number, (home, abroad) in enumerate(self._ends):
            self._routes_at[home].append((number, abroad))
            self._routes_at[abroad].append((number, home))
        self._nearest = _nearest_abroad(network)
        self._approaches = [self._approaches_to(route, wanted) for route in routes]
        self._with_one_more = cache(self._one_more)

        # By type: the routes that an idle aircraft could fly, and the aircraft as the schedule uses them.
        self._reached = {group.type: np.zeros(len(routes), dtype=bool) for group in groups}
        self._at_hand = defaultdict[AircraftType, list[_AtHand]](list)
        flown = {tail: own for (tail, day), own in schedule.rotations().items() if day == network.day}
        places = {tail: _place_on(line, network.day) for tail, line in schedule.lines().items()}
        for group in groups:
            when_idle = self._extra_costs(group, [network.index[group.base]])
            self._reached[group.type] |= when_idle < np.inf
            for tail in group.tails:
                if group.subfleet is not None and places.get(tail) != group.base:  # it got another base
                    continue
                stops = [group.base, *(flight.destination for flight in flown.get(tail, ()) if not flight.is_ferry)]
                path = [network.index[code] for code in stops]
                costs = self._extra_costs(group, path) if len(path) > 1 else when_idle + group.rent
                self._at_hand[group.type].append(_AtHand(path, costs))

    def reason(self, route: int, worths: Floats) -> str:
        """The obstacle that comes nearest to being overcome. `worths` are of the spilled passengers, highest first."""
        home, abroad = self._ends[route]
        ends = [self._network.airports[end] for end in (home, abroad)]
        has_slots = any(end.movements_per_hour is not None or end.code in self._instance.slots for end in ends)
        is_reached = False
        found = set()
        for kind, reached in self._reached.items():
            if not reached[route]:
                continue
            is_reached = True
            income = np.maximum(worths[: kind.seats] - 2 * kind.cost_per_passenger, 0).sum()
            cost = self._network.legs(kind.name).cost
            if income <= cost[home, abroad] + cost[abroad, home]:
                continue
            found.add(NO_AIRCRAFT)
            for path, extra_costs in self._at_hand[kind]:
                if extra_costs[route] < np.inf:
                    found.add(NO_SLOT if has_slots and income > extra_costs[route] else NOT_WORTH_IT)
                elif len(path) > 1 and (home in path or abroad in path):
                    found.add(NO_TIME)
        return min(found, key=NEAREST_FIRST.index, default=NOT_WORTH_IT if is_reached else OUT_OF_REACH)

    def _approaches_to(self, route: Route, wanted: Sequence[Route]) -> list[_Approach]:
        """By a W pattern through the route's airport abroad; with empty legs, also nested in a trip to a nearer one."""
        index, settings = self._network.index, self._instance.settings
        home, abroad = index[route.home], index[route.abroad]
        if settings.max_round_trips < 2:
            return []
        w_pattern = [abroad, home, abroad]
        if not settings.empty_legs:
            return [_Approach(index[other.home], w_pattern) for other in wanted if other.abroad == route.abroad]
        approaches = [_Approach(None, w_pattern)]
        if settings.max_round_trips > 2:
            detours = [stop for stop in self._nearest[home] if stop != abroad]
            approaches += [_Approach(None, [stop, home, abroad, home, stop]) for stop in detours]
        return approaches

    def _extra_costs(self, group: Group, path: list[int]) -> Floats:
        """By route, the least cost of fitting its round trip in at either of its ends; infinite if it does not fit."""
        network, legs = self._network, self._network.legs(group.type.name)
        least = np.full(len(self._ends), np.inf)
        routes, paths = self._with_one_more(tuple(path))
        if not len(routes):
            return least
        costs = np.where(paths[:, 1:] == NONE, 0, legs.cost[paths[:, :-1], paths[:, 1:]]).sum(axis=1)
        extra = costs[1:] - costs[0]
        longer = Paths(paths[1:], *np.zeros((2, len(routes)), dtype=int))
        for window in group.windows:
            shift = network.shift(group.base, window_to(self._instance, group, window, group.base))
            _, legal = network.earliest(longer, legs, shift)
            np.minimum.at(least, routes[legal], extra[legal])
        return least

    def _one_more(self, path: tuple[int, ...]) -> tuple[Ints, Ints]:
        """The route of each way to add a round trip. The paths are that one, and then each way's."""
        airports = self._network.airports
        trips = sum(1 for a, b in pairwise(path) if airports[a].is_home and not airports[b].is_home)
        ways: list[tuple[int, list[int]]] = []
        if trips < self._instance.settings.max_round_trips:
            for position, stop in enumerate(path):
                for route, other_end in self._routes_at[stop]:
                    ways.append((route, [*path[: position + 1], other_end, *path[position:]]))
        if len(path) == 1:
            for route, approaches in enumerate(self._approaches):
                ways += [(route, [*path, *stops, *path]) for base, stops in approaches if base in (None, path[0])]
        return np.array([route for route, _ in ways], dtype=int), padded([path, *(own for _, own in ways)])


def _nearest_abroad(network: Network) -> list[list[int]]:
    """By airport: the few abroad to which it has the shortest legs."""
    size = len(network.airports)
    blocks = np.zeros((size, size), dtype=int)  # zero where no type has a leg
    for name in network.instance.types:
        blocks = np.maximum(blocks, network.legs(name).block)
    abroad = [number for number, airport in enumerate(network.airports) if not airport.is_home]
    return [sorted((stop for stop in abroad if row[stop]), key=row.__getitem__)[:DETOURS] for row in blocks.tolist()]


def _only_with_a_stop(request: Request, route: Route, groups: Sequence[Group]) -> bool:
    def flown(origin: str, destination: str) -> bool:
        return any(request.instance.leg(origin, destination, group.type.name) for group in groups)

    by_a_stop = any(flown(route.home, stop) and flown(stop, route.abroad) for stop in stopovers(request, route))
    return by_a_stop and not flown(route.home, route.abroad)


def _place_on(line: Sequence[Flight], day: int) -> str:
    """Where the aircraft is when that day begins."""
    return next((flight.origin for flight in line if flight.day >= day), line[-1].destination)


def _obstacle(network: Network, market: Market, groups: Sequence[Group]) -> str:
    instance = network.instance
    types = sorted({group.type.name for group in groups if group.windows})
    home, abroad = (network.index[code] for code in market.route)
    if not types:
        return "no aircraft is available on that day"
    if any(network.legs(name).block[home, abroad] and network.legs(name).block[abroad, home] for name in types):
        return "no aircraft that can fly it gets there from its base and back within 22 hours and the opening hours"
    if any(instance.leg(*market.route, name) for name in types):
        return "the steering table forbids it"
    return no_leg(instance, market, types)


def no_leg(instance: Instance, market: Market, types: Sequence[str]) -> str:
    """Why none of those types flies the market's leg."""
    if all(instance.is_barred(market.origin, name) or instance.is_barred(market.destination, name) for name in types):
        return "every type that is available on that day is barred from one of its airports"
    km = instance.distance(*market.route)
    if km is not None and all((instance.types[name].range_km or km) < km for name in types):
        return f"its {km:,.0f} km are beyond the range of every type available on that day"
    if instance.legs is None:
        return "an airport's position is unknown; give its latitude and longitude, or a legs table"
    return "the legs table does not list it for any type that is available on that day and has the range"
