"""A season's passengers, as columns and rows of a program.

A *load* is the passengers of one segment on one of its stay's journeys. A *pool* is the seats of a cabin's flights
that have one cost for a passenger. A flight on which some may stop is a pool by itself.

    maximise      sum of (worth - shift cost) * load  -  passenger costs  -  forfeit
    each segment  sum of its loads <= its size
    each end      sum of its journey's loads = sum of the passengers on its ways
    each pool     sum of the passengers on its ways <= sum of seats * flights
    each journey  sum of its loads <= its stay's size * share[row of demand, weekday] + 1,   sum of a row's shares <= 1
    each week     passengers spilled <= max_total_spill, or else the big-M penalty for each

An end with only one way has no row: its loads count in that way's pools.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import accumulate

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from facets.cover import Cover, Inequality
from facets.store import FacetStore
from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask, hashed, ranges
from schedgen.planning.season.journeys import DatedFlights, SeasonDemand, Ways, scattered
from schedgen.planning.season.program import ArrayProgram
from schedgen.planning.tuning.season import DATED
from schedgen.solver.cache import cache_folder

CARRIED, DETOUR = 1e-5, 2e-6
"""They only decide ties: nobody is left behind for nothing, and nobody stops or changes day for nothing."""


def linked_stays(demand: SeasonDemand, ways: Ways, stays: Ints) -> Mask:
    """Those stays, and all that share flights, a choice of days or a limit on spill with them, however indirectly."""
    count, stay = len(demand.stay_size), demand.journey_stay[ways.end // 2]
    flexible = np.flatnonzero(demand.stay_row != NONE)
    links = [(stay, 3 * ways.first), (stay[ways.second != NONE], 3 * ways.second[ways.second != NONE])]
    links.append((flexible, 3 * demand.stay_row[flexible] + 1))
    if demand.instance.settings.max_total_spill is not None:
        links.append((np.arange(count), 3 * demand.stay_week + 2))
    own, shared = (np.concatenate(side) for side in zip(*links, strict=True))
    size = count + int(shared.max(initial=0)) + 1
    graph = csr_array((np.ones(len(own)), (own, count + shared)), shape=(size, size))
    part = connected_components(graph, directed=False)[1][:count]
    return np.isin(part, part[stays])


class PassengerColumns:
    """The passengers of some stays, which must share nothing with any others."""

    def __init__(
        self,
        program: ArrayProgram,
        demand: SeasonDemand,
        flights: DatedFlights,
        ways: Ways,
        stays: Mask,
        *,
        timed: bool,
    ) -> None:
        """Unless `timed`, all flights of a cabin connect alike, so that they stay pooled."""
        self._program, self._demand, self._flights = program, demand, flights
        self.pool = _pools(demand, flights, ways, timed=timed)
        """By flight."""
        ways = ways.take(stays[demand.journey_stay[ways.end // 2]])
        pool = np.append(self.pool, NONE)
        pooled = Ways(ways.end, pool[ways.first], pool[ways.second])
        pooled = pooled.take(np.unique(hashed(*pooled), return_index=True)[1])
        pooled = pooled.take(np.lexsort(pooled[::-1]))

        # A journey can be made only if each end that it needs has a way.
        self._way_count = np.bincount(pooled.end, minlength=2 * len(demand.journey_stay))
        has_out, has_back = self._way_count.reshape(-1, 2).T > 0
        is_possible = has_out & (has_back | demand.stay_is_one_way[demand.journey_stay])
        self.ways = pooled.take(is_possible[pooled.end // 2])
        """With pools in the place of flights."""
        pool_cost = np.zeros(len(pool))
        pool_cost[self.pool] = demand.passenger_cost[flights.type]
        self._way_cost = pool_cost[self.ways.first] + pool_cost[self.ways.second]

        self._add_loads(np.flatnonzero(is_possible))
        self._add_ways()
        self._limit_shares()
        self._limit_spill(stays)

    def add_seats(self, flown: Ints, counts: Ints) -> None:
        """Each flight is flown that often, and as often again as its column in `counts` says, if that is not NONE."""
        program, seats = self._program, self._demand.seats[self._flights.type]
        pools = np.setdiff1d(np.append(self.ways.first, self.ways.second), [NONE])
        row = np.full(len(self.pool) + 1, NONE)
        row[pools] = program.rows(np.bincount(self.pool, seats * flown, len(self.pool))[pools])
        for pool in self.ways.first, self.ways.second:
            way, column = self._way_columns
            program.add(row[pool[way]][pool[way] != NONE], column[pool[way] != NONE])
        varies = (counts != NONE) & (row[self.pool] != NONE)
        program.add(row[self.pool[varies]], counts[varies], -seats[varies])
        if varies.any():
            self._add_covers(flown, counts)

    def loads(self, values: Floats) -> Ints:
        """By segment."""
        return np.rint(np.bincount(self._segment, values[self._load], len(self._demand.size))).astype(int)

    def on_ways(self, values: Floats) -> Ints:
        """The passengers on each of `ways`."""
        way, column = self._way_columns
        return np.rint(np.bincount(way, values[column], len(self.ways.end))).astype(int)

    def earnings(self, values: Floats) -> Floats:
        """By stay: the worth of those who fly, less shift costs and passenger costs."""
        demand, stays = self._demand, len(self._demand.stay_size)
        each = demand.worth[self._segment] - demand.journey_cost[self._journey]
        earned = np.bincount(demand.stay[self._segment], np.rint(values[self._load]) * each, stays)
        paid = np.bincount(demand.journey_stay[self.ways.end // 2], self.on_ways(values) * self._way_cost, stays)
        return (earned - paid).astype(float)

    def _add_loads(self, journeys: Ints) -> None:
        """Loads are in order of journey. Each pays for the ends that have only one way."""
        demand, program, stay = self._demand, self._program, self._demand.journey_stay[journeys]
        first, last = (np.searchsorted(demand.stay, stay, side=side) for side in ("left", "right"))
        position, step = ranges(last - first)
        self._journey, self._segment = journeys[position], first[position] + step
        is_only = self._way_count[self.ways.end] == 1
        paid = np.bincount(self.ways.end[is_only] // 2, self._way_cost[is_only], len(demand.journey_stay))
        value = demand.worth[self._segment] - (demand.journey_cost + paid)[self._journey]
        value += CARRIED - DETOUR * (demand.journey_shift[self._journey] != 0)
        self._load = program.columns(value, demand.size[self._segment], whole=self._is_whole)

        has_copies = np.bincount(self._segment)[self._segment] > 1
        segments, row = np.unique(self._segment[has_copies], return_inverse=True)
        program.add(program.rows(demand.size[segments])[row], self._load[has_copies])

    @property
    def _is_whole(self) -> bool:
        """Whether the LP can split a passenger. Otherwise it is a minimum-cost flow."""
        demand = self._demand
        is_limited = demand.instance.settings.max_total_spill is not None
        return demand.has_stops or is_limited or bool((demand.stay_row != NONE).any())

    def _loads_of(self, journeys: Ints) -> tuple[Ints, Ints]:
        """For each load of each of those journeys: the journey's position, and the load's."""
        first, last = (np.searchsorted(self._journey, journeys, side=side) for side in ("left", "right"))
        position, step = ranges(last - first)
        return position, first[position] + step

    def _add_ways(self) -> None:
        program, ways = self._program, self.ways
        only, several = (np.flatnonzero((self._way_count[ways.end] == 1) == is_only) for is_only in (True, False))
        sizes = self._demand.stay_size[self._demand.journey_stay[ways.end[several] // 2]]
        value = -self._way_cost[several] - DETOUR * (ways.second[several] != NONE)
        columns = program.columns(value, sizes, whole=self._is_whole)
        ends, row = np.unique(ways.end[several], return_inverse=True)
        rows = program.rows(np.zeros(len(ends)), 0)
        program.add(rows[row], columns, -1)
        position, load = self._loads_of(ends // 2)
        program.add(rows[position], self._load[load])

        position, load = self._loads_of(ways.end[only] // 2)
        self._way_columns = np.append(only[position], several), np.append(self._load[load], columns)
        """Pairs of a way and a column whose passengers take it."""

    def _limit_shares(self) -> None:
        demand, program = self._demand, self._program
        journeys = np.unique(self._journey)
        journeys = journeys[demand.stay_row[demand.journey_stay[journeys]] != NONE]
        stay = demand.journey_stay[journeys]
        choices, choice = np.unique(demand.stay_row[stay] * 7 + demand.journey_shift[journeys] % 7, return_inverse=True)
        shares = program.columns(0, np.ones(len(choices)))
        markets, market = np.unique(choices // 7, return_inverse=True)
        program.add(program.rows(np.ones(len(markets)))[market], shares)
        rows = program.rows(np.ones(len(journeys)))
        program.add(rows, shares[choice], -demand.stay_size[stay])
        position, load = self._loads_of(journeys)
        program.add(rows[position], self._load[load])

    def _limit_spill(self, stays: Mask) -> None:
        demand, program = self._demand, self._program
        if (most := demand.instance.settings.max_total_spill) is not None:
            wanted = np.bincount(demand.stay_week, demand.stay_size * stays)
            rows = program.rows(most - wanted)
            program.add(rows, program.columns(-2 * demand.big_m, wanted), -1)
            program.add(rows[demand.stay_week[demand.stay[self._segment]]], self._load, -1)

    def _add_covers(self, flown: Ints, counts: Ints) -> None:
        """Min-cover facets for each set of ends that start on the same pools: for its dearest load, two, and so on.

        seats of those pools + the loads' spill >= the loads' sizes
        """
        demand, seats = self._demand, self._demand.seats[self._flights.type]
        fixed = np.bincount(self.pool, seats * flown, len(self.pool)).astype(int).tolist()
        offers = defaultdict[int, list[tuple[int, int]]](list)
        for pool, size, column in np.column_stack((self.pool, seats, counts))[counts != NONE].tolist():
            offers[pool].append((size, column))
        pools_of = defaultdict[int, set[int]](set)
        for end, pool in zip(self.ways.end.tolist(), self.ways.first.tolist(), strict=True):
            pools_of[end].add(pool)
        ends = np.array(list(pools_of), dtype=int)
        position, load = self._loads_of(ends // 2)
        dearest_first = np.argsort(-demand.worth[self._segment[load]], kind="stable")
        loads_on = defaultdict[frozenset[int], list[tuple[int, int]]](list)
        fields = ends[position], demand.size[self._segment[load]], self._load[load]
        for end, size, column in np.column_stack(fields)[dearest_first].tolist():
            loads_on[frozenset(pools_of[end])].append((size, column))

        entries, most = list[tuple[int, int, int]](), list[int]()
        for pools, loads in loads_on.items():
            own = [offer for pool in sorted(pools) for offer in offers.get(pool, ())]
            for terms, limit in _cover_rows(own, sum(fixed[pool] for pool in pools), loads):
                entries += [(len(most), column, weight) for column, weight in terms]
                most.append(limit)
        row, column, weight = np.array(entries, dtype=int).reshape(-1, 3).T
        # Each row is scaled so that a passenger weighs one.
        scale = np.ones(len(most))
        np.maximum.at(scale, row, weight)
        self._program.add(self._program.rows(np.array(most) / scale)[row], column, weight / scale[row])


def _cover_rows(
    offers: list[tuple[int, int]], fixed: int, loads: list[tuple[int, int]]
) -> Iterator[tuple[list[tuple[int, int]], int]]:
    """Offers and loads each have a size and a column. With spill = wanted - loads, a facet becomes the row

    spill weight * loads - weights * flights <= spill weight * wanted - least
    """
    for count, wanted in enumerate(accumulate(size for size, _ in loads), start=1):
        if offers and wanted > fixed and (count <= DATED.cover_loads or count == len(loads)):
            sizes = [min(size, wanted - fixed) for size, _ in offers]
            cover, facets = _facets(tuple(sorted(set(sizes))), wanted - fixed)
            # A flight counts as the cover's first size that is no smaller.
            units = [next(n for n, own in enumerate(cover.sizes) if own >= size) for size in sizes]
            for facet in facets:
                terms = [(column, facet.spill_weight) for _, column in loads[:count]]
                terms += [(column, -facet.weights[unit]) for (_, column), unit in zip(offers, units, strict=True)]
                yield terms, facet.spill_weight * wanted - facet.least


@cache
def _facets(sizes: tuple[int, ...], demand: int) -> tuple[Cover, list[Inequality]]:
    """While the polyhedron has too many mixes, its two nearest sizes both count as the larger, which relaxes it."""
    cover = Cover(sizes, demand)
    if len(sizes) > 1 and not cover.has_at_most(DATED.cover_mixes):
        nearest = int(np.argmin(np.diff(sizes)))
        return _facets(sizes[:nearest] + sizes[nearest + 1 :], demand)
    return cover, FacetStore(cache_folder()).facets(cover)


def _pools(demand: SeasonDemand, flights: DatedFlights, ways: Ways, *, timed: bool) -> Ints:
    """Each flight's. Their numbers do not depend on the order of the flights."""
    via = ways.take(ways.second != NONE)
    alone = np.zeros(len(flights.day), dtype=np.int64)
    if timed:
        stops = np.union1d(via.first, via.second)
        alone[stops] = scattered(stops)
    costs = np.unique(demand.passenger_cost, return_inverse=True)[1]
    cabin = demand.cabins(flights, ways.take(ways.second == NONE))
    return np.unique(hashed(cabin, costs[flights.type], alone), return_inverse=True)[1]
