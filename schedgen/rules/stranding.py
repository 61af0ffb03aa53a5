"""Whether all who are flown out can come home, judged by the flights' loads and seats alone."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from schedgen.domain.calendar import by_date
from schedgen.domain.clock import to_local
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.domain.season import Season
from schedgen.rules.violation import Violation

SOURCE, SINK = 0, 1
ONE_WAY = "one way"
"""Marks the node of the one-way passengers of a leg and date."""


def stranded(instance: Instance, season: Season, schedule: Schedule) -> Iterator[Violation]:
    """A maximum flow from the loads out, through the stays, to the seats back leaves as few abroad as can be.

    One-way passengers need no seat back. Loads do not say who makes a stop, so a leg on which some may is not judged,
    and those who may stop on their way home are taken to find a seat.
    """
    nodes: dict[tuple[dt.date, str, str], int] = {}
    room, leaving = Counter[tuple[int, int]](), {}
    stops = _stops(instance, season)
    unjudged = {leg for (home, abroad), own in stops.items() for s in own for leg in ((home, s), (s, abroad))}
    one_way = {stay.market.route for stay in season.stays if stay.market.one_way}
    unjudged |= one_way - set(stops)

    def node(date: dt.date, origin: str, destination: str) -> int:
        return nodes.setdefault((date, origin, destination), len(nodes) + 2)

    for date, flights in by_date(instance, schedule.flights).items():
        for f in (flight for flight in flights if not flight.is_ferry):
            homes = instance.airports[f.origin].is_home, instance.airports[f.destination].is_home
            if homes == (True, False) and (f.origin, f.destination) not in unjudged:
                room[SOURCE, here := node(date, f.origin, f.destination)] += f.passengers
                leaving[here] = date, f
                leaves = to_local(f.departure, instance.airports[f.origin].timezone).date()
                room[here, node(leaves, f.origin, f"{f.destination} {ONE_WAY}")] += f.passengers
            elif homes == (False, True):
                room[node(date, f.origin, f.destination), SINK] += instance.types[instance.fleet[f.tail].type].seats
    for stay in season.stays:
        market, (origin, destination) = stay.market, stay.market.route
        for shift in map(dt.timedelta, season.shifts(stay)):
            if market.one_way:
                room[node(stay.out + shift, origin, f"{destination} {ONE_WAY}"), SINK] += market.passengers
            else:
                back = SINK if stops[market.route] else node(stay.back + shift, destination, origin)
                room[node(stay.out + shift, origin, destination), back] += market.passengers
    ends, shape = np.array(list(room), dtype=np.int32).reshape(-1, 2).T, (len(nodes) + 2,) * 2
    graph = sparse.csr_array((np.array(list(room.values()), dtype=np.int32), tuple(ends)), shape=shape)
    home = maximum_flow(graph, SOURCE, SINK).flow[[SOURCE]].toarray()[0]
    for here, (date, flight) in leaving.items():
        if left := room[SOURCE, here] - int(home[here]):
            text = (
                f"{left:,} passengers fly {flight.origin}-{flight.destination} with no seat home on a date that is sold"
            )
            yield Violation("stranded", text, flight, date)


def _stops(instance: Instance, season: Season) -> dict[tuple[str, str], list[str]]:
    """For each route of round trips, where its passengers may stop."""
    markets = {stay.market.route: stay.market for stay in season.stays if not stay.market.one_way}
    return {route: instance.stops_of(market) for route, market in markets.items()}
