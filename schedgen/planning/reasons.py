"""Say why passengers are left behind."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedgen.domain.demand import Market
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.planning.arrays import padded
from schedgen.planning.brief import Brief
from schedgen.planning.groups import Group, fixed_groups, free_groups, window_to
from schedgen.planning.itineraries import routes_of
from schedgen.planning.network import Network, Paths
from schedgen.planning.stations import find_stations

OUT_OF_REACH = "out of reach"
NOT_WORTH_IT = "not worth its cost"
NO_SLOT = "no slot free"
NO_TIME = "no time left in the day"
NO_AIRCRAFT = "no aircraft free"


class Reasons(NamedTuple):
    """By market, for those with spill; and a warning for each that no aircraft can reach."""

    spill: dict[int, str]
    warnings: list[str]


def explain_spill(brief: Brief, schedule: Schedule, carried: Sequence[int]) -> Reasons:
    """Ask of each market what one more round trip for its spill would take."""
    instance, stations, reasons = brief.instance, find_stations(brief.instance), Reasons({}, [])
    served = {(flight.day, flight.origin, flight.destination) for flight in schedule.flights}
    for day in sorted({market.day for market in instance.markets}):
        groups = [*fixed_groups(instance, day, stations), *(free_groups(instance, day, stations) if stations else ())]
        asker = _Asker(Network(instance, day), groups, schedule)
        for route in routes_of(brief, [day]):
            for index in dict.fromkeys(fare.market for fare in route.fares):
                market = instance.markets[index]
                if carried[index] < market.passengers:
                    own = [fare for fare in route.fares if fare.market == index]
                    worths = np.repeat([fare.worth for fare in own], [fare.passengers for fare in own])
                    reason = asker.reason(market, worths[carried[index] :].tolist())
                    if reason == OUT_OF_REACH and (carried[index] or (day, *market.route) in served):
                        reason = NO_AIRCRAFT
                    reasons.spill[index] = reason
                    if reason == OUT_OF_REACH:
                        reasons.warnings.append(f"{market} is left out: {_obstacle(asker.network, market, groups)}")
    return reasons._replace(warnings=list(dict.fromkeys(reasons.warnings)))


class _Asker:
    def __init__(self, network: Network, groups: Sequence[Group], schedule: Schedule) -> None:
        self.network, self._instance, self._groups = network, network.instance, groups
        self._flights = {tail: own for (tail, day), own in schedule.rotations().items() if day == network.day}
        self._places = {tail: _place_on(line, network.day) for tail, line in schedule.lines().items()}

    def reason(self, market: Market, worths: list[float]) -> str:
        """An aircraft that would pay is missing either because none is at hand, or because those at hand are busy."""
        home, abroad = (self.network.index[code] for code in market.route)
        able = [group for group in self._groups if self._costs(group, [group.base], market) < np.inf]
        found: Counter[str] = Counter()
        for group in able:
            kind, legs = group.type, self.network.legs(group.type.name)
            income = sum(max(worth - 2 * kind.cost_per_passenger, 0) for worth in worths[: kind.seats])
            if income <= legs.cost[home, abroad] + legs.cost[abroad, home]:
                continue
            found[NO_AIRCRAFT] += 1
            for tail in (tail for tail in group.tails if group.kin is None or self._places.get(tail) == group.base):
                flights = [flight for flight in self._flights.get(tail, ()) if not flight.is_ferry]
                stops = [group.base, *(flight.destination for flight in flights)]
                if not flights or not set(stops).isdisjoint(market.route):
                    cost = self._costs(group, stops, market) + (0 if flights else group.rent)
                    found[NO_TIME if cost == np.inf else NO_SLOT if income > cost else NOT_WORTH_IT] += 1
        limited = any(self._instance.airports[code].movements_per_hour is not None for code in market.route)
        if found[NO_SLOT]:  # an aircraft has the time and would pay, so something else is in its way
            return NO_SLOT if limited else NOT_WORTH_IT
        fallback = NOT_WORTH_IT if able else OUT_OF_REACH
        return next((reason for reason in (NO_TIME, NOT_WORTH_IT, NO_AIRCRAFT) if found[reason]), fallback)

    def _costs(self, group: Group, stops: list[str], market: Market) -> float:
        """The least extra cost of fitting the market's round trip into those stops; infinite if it does not fit."""
        network, instance = self.network, self._instance
        legs, options = network.legs(group.type.name), list(_with_trip(instance, stops, market))
        if not options or not all(
            legs.block[network.index[a], network.index[b]] for a, b in (market.route, market.route[::-1])
        ):
            return np.inf
        paths = padded([[network.index[code] for code in option] for option in (*options, stops)])
        costs = (legs.cost[paths[:, :-1], paths[:, 1:]] * (paths[:, 1:] >= 0)).sum(axis=1)
        bare, least = Paths(paths[:-1], *np.zeros((2, len(options)), dtype=int)), np.inf
        for window in group.windows:
            shift = network.shift(group.base, window_to(instance, group, window, group.base))
            least = min(least, costs[:-1][network.earliest(bare, legs, shift)[1]].min(initial=np.inf) - costs[-1])
        return float(least)


def _with_trip(instance: Instance, stops: list[str], market: Market) -> Iterator[list[str]]:
    """The stops with the round trip put in at either of its ends. An idle aircraft may fly out to reach one."""
    home, abroad = market.route
    trips = sum(instance.airports[a].is_home > instance.airports[b].is_home for a, b in pairwise(stops))
    if trips < instance.settings.max_round_trips:
        for position, stop in enumerate(stops):
            if stop in market.route:
                yield [*stops[: position + 1], abroad if stop == home else home, *stops[position:]]
    if len(stops) == 1 and stops[0] != home and instance.settings.max_round_trips > 1:
        wanted = {m.route for m in instance.markets if m.day == market.day}
        for stop in (code for code, airport in instance.airports.items() if not airport.is_home):
            if instance.settings.empty_legs or wanted >= {(stops[0], stop), (home, stop)}:
                middle = [home] if stop == abroad else [home, abroad, home]
                yield [stops[0], stop, *middle, stop, stops[0]]


def _place_on(line: Sequence[Flight], day: int) -> str:
    return next((flight.origin for flight in line if flight.day >= day), line[-1].destination)


def _obstacle(network: Network, market: Market, groups: Sequence[Group]) -> str:
    instance, types = network.instance, sorted({group.type.name for group in groups if group.windows})
    home, abroad = (network.index[code] for code in market.route)
    if not types:
        return "no aircraft is available on that day"
    if any(network.legs(name).block[home, abroad] and network.legs(name).block[abroad, home] for name in types):
        return "no aircraft that can fly it gets there from its base and back within the day and the opening hours"
    if any(instance.leg(*market.route, name) for name in types):
        return "the steering table forbids it"
    if all(instance.is_barred(market.origin, name) or instance.is_barred(market.destination, name) for name in types):
        return "every type that is available on that day is barred from one of its airports"
    km = instance.distance(*market.route)
    if km is not None and all((instance.types[name].range_km or km) < km for name in types):
        return f"its {km:,.0f} km are beyond the range of every type available on that day"
    if instance.legs is None:
        return "an airport's position is unknown; give its latitude and longitude, or a legs table"
    return "the legs table does not list it for any type that is available on that day and has the range"
