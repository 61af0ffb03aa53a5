"""The routes' half of the Lagrangian, for days that share passengers or limits.

The days of a cluster cannot each buy offers alone, since they would all count on the same passengers. So the cluster
buys them together, as one *pool* of seats. What a pool forgets is that a seat serves only its own day. Those rows are
relaxed, with a price s[route] >= 0 for a seat on each day's route. So is each limit on flights, with a price l >= 0:

    a fare's worth in its pool  = max over its days of (worth - shift cost - s[that day's route])
    an offer's price            = p[its pool's offer] + s[its route] * its seats
    a flight's price in a limit = l for a quota, and -l for a cap

A plan carries no more on a day than it has seats, and pays at least l for each flight by which it misses a limit. So
adding s * (seats - passengers) and l * (the limit's slack) cannot lower its value, and at any multipliers (p, s, l)

    value <= sum over clusters of best surplus - forfeits - sum over limits of flights * a flight's price
             + sum over groups of aircraft * best worth.

A limit on total spill has a price q too: each passenger is worth q more, and the least that must be carried pay q each.
Rows with no limit only restrict, so they are left out.

Unlike a price on each market's passengers, this keeps the knapsack whole: 200 passengers still need two flights of 189
seats, on whichever days. A cluster whose markets keep to different days is not pooled, but left to pattern_lists.py.
"""

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints, queued, ranges
from schedgen.planning.lagrangian.pattern_lists import PatternLists, needs_list
from schedgen.planning.lagrangian.route_knapsack import RouteKnapsacks
from schedgen.planning.model.problem import Problem


class Pools:
    """The multipliers are one vector: p, s, l and q. So that all are of one size, s and q are for a usual aircraft."""

    def __init__(self, problem: Problem, *, lists: bool = True) -> None:
        """With no `lists` every cluster is pooled, which is several times quicker."""
        self._problem = problem
        self._clusters = clusters = problem.clusters
        self._route = np.array([offer.service for offer in problem.offers], dtype=int)
        self._seats = np.array([offer.seats for offer in problem.offers], dtype=int)
        self._usual_seats = float(np.median(self._seats)) if problem.offers else 1.0
        self._costs, cost_class = np.unique([offer.passenger_cost for offer in problem.offers], return_inverse=True)
        is_listed = needs_list(problem, self._usual_seats) & lists
        self._lists = PatternLists(problem, is_listed)

        # Offers that differ only in their day are one offer of their pool. `_bought_as` has each one's place in p.
        keys = np.column_stack((clusters.of_route[self._route], cost_class, self._seats))
        in_a_pool = ~is_listed[keys[:, 0]]
        self._bought_as = np.zeros(len(keys), dtype=int)
        pooled, self._bought_as[in_a_pool] = np.unique(keys[in_a_pool], axis=0, return_inverse=True)
        self._listed = slice(len(pooled), len(pooled) + len(self._lists.offers))
        self._bought_as[self._lists.offers] = np.arange(self._listed.start, self._listed.stop)
        pool, pooled_class, pooled_seats = np.ascontiguousarray(pooled.T)
        first_offer = np.searchsorted(pool, np.arange(len(clusters.demand) + 1))
        self._knapsacks = RouteKnapsacks(first_offer, clusters.demand, pooled_seats, pooled_class)

        # Nobody can travel on a day that has no offer. A seat needs a price only in a pool of several days.
        self._shift_cost = np.where(np.isin(clusters.route, self._route), clusters.shift_cost, np.inf)
        is_shared = np.array([route.is_shared for route in problem.routes], dtype=bool)
        self._prices_seats = is_shared & ~is_listed[clusters.of_route]

        limits = problem.side.limits
        self._limit_rows = np.array(list(limits), dtype=int)
        self._is_quota = np.array([limit.is_quota for limit in limits.values()], dtype=bool)
        self._flights = np.array([limit.flights for limit in limits.values()], dtype=float)
        self._limit_price = np.array([limit.price for limit in limits.values()], dtype=float)
        self._splits = self._listed.stop, self._listed.stop + len(problem.routes), -1
        self.demanded = np.zeros(self._splits[1] + len(limits) + 1)
        """Of what each multiplier prices. `balance` sets it."""

        # One entry for each fare and each node of its pool's knapsack. `_boarded` is in the same shape.
        self._pool = clusters.cluster[clusters.market]
        first_node = np.asarray(self._knapsacks.first_node)
        self._fare, position = ranges(np.diff(first_node)[self._pool])
        self._node = first_node[self._pool[self._fare]] + position
        self._seated = np.asarray(self._knapsacks.seated)[self._node]
        self._boarded = np.zeros_like(self._seated)

    def prices(self, multipliers: Floats) -> tuple[Floats, Floats]:
        """What a rotation is paid for each of the problem's offers, and in each side row."""
        pooled, loads, limits, _ = np.split(multipliers, self._splits)
        offers = pooled[self._bought_as] + loads[self._route] * self._seats / self._usual_seats
        offers[self._lists.offers] += self._lists.rebate
        side_rows = np.zeros(len(self._problem.side.rows))
        side_rows[self._limit_rows] = np.minimum(limits, self._limit_price) * np.where(self._is_quota, 1, -1)
        return offers, side_rows

    @property
    def has_lists(self) -> bool:
        """Whether any cluster is not pooled."""
        return len(self._lists.offers) > 0

    def as_in(self, other: "Pools", theirs: Floats) -> Floats:
        """The multipliers that give the same prices as those of the same problem with no lists."""
        ours = np.zeros(len(self.demanded))
        ours[self._bought_as] = theirs[other._bought_as]
        ours[self._listed] = np.maximum(other.prices(theirs)[0][self._lists.offers] - self._lists.rebate, 0)
        ours[self._splits[0] :] = theirs[other._splits[0] :]
        ours[self._splits[0] : self._splits[1]] *= self._prices_seats
        return ours

    def spill_price(self, multipliers: Floats) -> float:
        """For one passenger. No more than the penalty for passing the limit, and zero if there is none."""
        side = self._problem.side
        return 0.0 if side.max_spill is None else min(float(multipliers[-1]) / self._usual_seats, side.big_m)

    def solve(self, multipliers: Floats) -> float:
        """Set each pool's best surplus. Returns the bound, but for the fleet's term and the constants."""
        self._board(multipliers)
        paid_for_limits = float(self.prices(multipliers)[1][self._limit_rows] @ self._flights)
        must_carry = int(self._clusters.demand.sum()) - (self._problem.side.max_spill or 0)
        paid_for_limits += self.spill_price(multipliers) * must_carry
        return self._knapsacks.solve(multipliers) + self._lists.solve(multipliers[self._listed]) - paid_for_limits

    def offer_reduced_costs(self) -> Floats:
        """After `solve`: for each of the problem's offers, the least that its pool loses if it must buy it."""
        return np.append(self._knapsacks.offer_reduced_costs(), self._lists.offer_reduced_costs())[self._bought_as]

    @property
    def surplus(self) -> Floats:
        """After `solve`: each cluster's best."""
        return np.asarray(self._knapsacks.surplus) + self._lists.surplus

    def earned_alone(self) -> Floats:
        """For first multipliers: what an offer earns at most if its route has no other. Seats and limits start free."""
        routes, earned = self._problem.routes, np.zeros(len(self.demanded))
        alone = [routes[route].earnings(cost)[: seats + 1][-1] for route, cost, seats in self._problem.offers]
        np.maximum.at(earned, self._bought_as, alone)
        return earned

    def narrow(self, margin: float) -> None:
        """After `solve`: keep for `choose` what is within the margin of each cluster's best."""
        self._knapsacks.narrow(margin)
        self._lists.narrow(margin)

    def choose(self, multipliers: Floats, temperature: float) -> None:
        """Let each pool make its soft choice of offers."""
        self._board(multipliers)
        self._knapsacks.choose(multipliers, temperature)

    def balance(self, multipliers: Floats, temperature: float, made: Floats) -> Floats:
        """After `choose`: set the demand for what each multiplier prices, and return its supply.

        `made` is how often the fleet makes each offer, and then how often it counts in each side row.
        """
        offers, flown = made[: len(self._route)], made[len(self._route) :][self._limit_rows]
        listed = self._lists.demand(multipliers[self._listed], temperature)
        bought = np.bincount(self._bought_as, offers, self._splits[0])

        per_load = self._prices_seats / self._usual_seats
        by_route = self._passengers_by_route(multipliers, temperature)
        seats = per_load * np.bincount(self._route, offers * self._seats, len(per_load))

        is_worth_missing = multipliers[self._splits[1] : -1] >= self._limit_price
        wanted = np.where(is_worth_missing, 0.0, np.where(self._is_quota, self._flights, flown))
        allowed = np.where(self._is_quota, flown, self._flights)

        max_spill = self._problem.side.max_spill
        spilled = 0.0 if max_spill is None else max(self._clusters.demand.sum() - by_route.sum(), 0.0)

        demanded = self._knapsacks.demanded, listed, per_load * by_route, wanted, [spilled / self._usual_seats]
        self.demanded[:] = np.concatenate(demanded)
        return np.concatenate((bought, seats, allowed, [(max_spill or 0) / self._usual_seats]))

    def _passengers_by_route(self, multipliers: Floats, temperature: float) -> Floats:
        """Those whom a pool carries take each day with a chance in proportion to exp(-a load's cost / temperature)."""
        clusters = self._clusters
        chance = np.asarray(self._knapsacks.stopped)[self._node]
        carried = np.bincount(clusters.market[self._fare], chance * self._boarded, len(clusters.cluster))
        day_costs = self._day_costs(multipliers)
        least = np.nan_to_num(day_costs.min(axis=1, keepdims=True), posinf=0.0)
        weights = np.exp((least - day_costs) * self._usual_seats / temperature)
        by_day = carried[:, None] * weights / np.maximum(weights.sum(axis=1, keepdims=True), 1)
        is_open = clusters.route != NONE
        return np.bincount(clusters.route[is_open], by_day[is_open], len(clusters.of_route)).astype(float)

    def _day_costs(self, multipliers: Floats) -> Floats:
        """By market and weekday: the shift cost and the price of a seat."""
        seat_prices = multipliers[self._splits[0] : self._splits[1]] / self._usual_seats
        costs: Floats = self._shift_cost + seat_prices[self._clusters.route]
        return costs

    def _board(self, multipliers: Floats) -> None:
        """Fill each node's seats, dearest first, and let it earn what those passengers leave at each passenger cost.

        boarded = clip(the node's seats - the pool's passengers who are worth more, 0, the fare's passengers)
        """
        clusters = self._clusters
        worth = clusters.worth - self._day_costs(multipliers).min(axis=1)[clusters.market]
        worth += self.spill_price(multipliers)
        ahead = queued(self._pool, clusters.passengers, worth)
        willing: Ints = np.where(worth > self._costs.min(initial=np.inf), clusters.passengers, 0)
        self._boarded = np.clip(self._seated - ahead[self._fare], 0, willing[self._fare])
        earnings = np.asarray(self._knapsacks.earnings)
        for number, cost in enumerate(self._costs[: len(earnings)].tolist()):
            margin = np.maximum(worth - cost, 0)
            earnings[number] = np.bincount(self._node, self._boarded * margin[self._fare], earnings.shape[1])
