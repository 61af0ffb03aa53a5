"""Whether all who are flown out can come home, judged by the flights' loads and seats alone."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from schedgen.domain.calendar import by_date
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.domain.season import Season
from schedgen.rules.violation import Violation

SOURCE, SINK = 0, 1


def stranded(instance: Instance, season: Season, schedule: Schedule) -> Iterator[Violation]:
    """A maximum flow from the loads out, through the stays, to the seats back leaves as few abroad as can be."""
    nodes: dict[tuple[dt.date, str, str], int] = {}
    room, leaving = Counter[tuple[int, int]](), {}

    def node(date: dt.date, origin: str, destination: str) -> int:
        return nodes.setdefault((date, origin, destination), len(nodes) + 2)

    for date, flights in by_date(instance, schedule.flights).items():
        for f in (flight for flight in flights if not flight.is_ferry):
            homes = instance.airports[f.origin].is_home, instance.airports[f.destination].is_home
            if homes == (True, False):
                room[SOURCE, here := node(date, f.origin, f.destination)] += f.passengers
                leaving[here] = date, f
            elif homes == (False, True):
                room[node(date, f.origin, f.destination), SINK] += instance.types[instance.fleet[f.tail].type].seats
    for market, out, back, _ in season.stays:
        room[node(out, *market.route), node(back, *market.route[::-1])] += market.passengers
    ends, shape = np.array(list(room), dtype=np.int32).reshape(-1, 2).T, (len(nodes) + 2,) * 2
    graph = sparse.csr_array((np.array(list(room.values()), dtype=np.int32), tuple(ends)), shape=shape)
    home = maximum_flow(graph, SOURCE, SINK).flow[[SOURCE]].toarray()[0]
    for here, (date, flight) in leaving.items():
        if left := room[SOURCE, here] - int(home[here]):
            text = (
                f"{left:,} passengers fly {flight.origin}-{flight.destination} with no seat home on a date that is sold"
            )
            yield Violation("stranded", text, flight, date)
