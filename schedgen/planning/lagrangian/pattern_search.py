"""A cluster's best capacity pattern with each of its offers, by branch-and-bound over its days.

Each day has a staircase: the least price of at least n seats, from an unbounded knapsack. The search takes a step of
one day's staircase after another. A day that is still open may have any seats at its lowest price for one, and no step
is cheaper than that. So what the passengers then earn, less all that is paid, bounds every pattern below the node.
"""

import numpy as np
from cython.cimports.schedgen.planning.data.day_choice import DayChoice

from schedgen.planning.data.arrays import Floats, Ints
from schedgen.planning.data.clusters import Clusters

UNLIMITED = 1 << 40
NO_OFFER = -1
LEAST_GAIN = 1e-7
"""Anything less is rounding."""


class PatternSearch:
    """Cluster c's offers of weekday d are from `first_offer[7 * c + d]` up to the next entry.

    A search sets three things for each of them: the `surplus` of the best pattern with that offer, the pattern as a
    padded row of `patterns`, and a `bound` on all patterns with it. That is the same, unless the nodes ran out.
    """

    def __init__(self, clusters: Clusters, first_offer: Ints, seats: Ints, most_offers: int) -> None:
        self._day_choice = DayChoice(clusters)
        self._demand = clusters.demand
        self._first_offer = first_offer
        self._seats = seats
        self._width = int(clusters.demand.max(initial=0)) + 1

        # By n: the least price of n seats or more; and for each weekday, an offer that is among them.
        self._least_price = np.zeros(self._width)
        self._last_offer = np.zeros((7, self._width), dtype=np.int64)
        # By weekday: the steps, each of which is the most seats that its price buys.
        self._steps = np.zeros(7, dtype=np.int64)
        self._step_seats = np.zeros((7, self._width), dtype=np.int64)
        self._step_price = np.zeros((7, self._width))
        self._days = np.zeros(7, dtype=np.int64)
        """The days that have offers, in the order in which they are decided."""
        self._levels = 0

        # The node: its seats, the price of one on each open day, and a table of earnings for each level.
        self._seats_on = np.zeros((len(clusters.demand), 7), dtype=np.int64)
        self._seat_price = np.zeros(7)
        self._lowest_price = np.zeros(7)
        self._earned = np.zeros(7 * self._width)

        self.surplus = np.zeros(len(seats))
        self.bound = np.zeros(len(seats))
        self.patterns = np.zeros((len(seats), most_offers), dtype=np.int64)
        self._offer = 0
        self._offer_day = 0
        self._nodes_left = 0

    def search(self, cluster: int, prices: Floats, known: Floats, nodes: int) -> None:
        """`known` has a surplus to beat for each offer. If none does, its row of `patterns` is left empty."""
        for day in range(7):
            self._seat_price[day] = 0.0
            self._steps[day] = 0
            if self._first_offer[7 * cluster + day] < self._first_offer[7 * cluster + day + 1]:
                self._climb(cluster, day, prices)
                self._reopen(cluster, day)
        for day in range(7):
            self._order_from(day)
            for offer in range(self._first_offer[7 * cluster + day], self._first_offer[7 * cluster + day + 1]):
                self._offer, self._offer_day, self._nodes_left = offer, day, nodes
                self.surplus[offer] = self.bound[offer] = known[offer]
                self.patterns[offer, :] = NO_OFFER
                self._branch(cluster, 0, prices[offer])

    def _climb(self, cluster: int, day: int, prices: Floats) -> None:
        """Build a day's staircase: least_price[n] = min over offers of (price + least_price[max(n - seats, 0)])."""
        demand = self._demand[cluster]
        self._lowest_price[day] = 1e300
        for wanted in range(1, demand + 1):
            self._least_price[wanted] = 1e300
            for offer in range(self._first_offer[7 * cluster + day], self._first_offer[7 * cluster + day + 1]):
                price = prices[offer] + self._least_price[max(wanted - self._seats[offer], 0)]
                if price < self._least_price[wanted]:
                    self._least_price[wanted] = price
                    self._last_offer[day, wanted] = offer
            self._lowest_price[day] = min(self._lowest_price[day], self._least_price[wanted] / wanted)
        for wanted in range(demand + 1):
            if wanted == demand or self._least_price[wanted] < self._least_price[wanted + 1]:
                self._step_seats[day, self._steps[day]] = wanted
                self._step_price[day, self._steps[day]] = self._least_price[wanted]
                self._steps[day] += 1

    def _order_from(self, first: int) -> None:
        """The offer's day is decided first, since its seats are paid for. The others follow, cheapest first."""
        self._days[0], self._levels = first, 1
        for day in range(7):
            if day != first and self._steps[day]:
                level = self._levels
                while level > 1 and self._lowest_price[self._days[level - 1]] > self._lowest_price[day]:
                    self._days[level] = self._days[level - 1]
                    level -= 1
                self._days[level] = day
                self._levels += 1

    def _reopen(self, cluster: int, day: int) -> None:
        self._seats_on[cluster, day] = UNLIMITED
        self._seat_price[day] = self._lowest_price[day]

    def _branch(self, cluster: int, level: int, paid: float) -> None:
        """Try the steps of the level's day, the most promising first. One table of earnings bounds them all."""
        day = self._days[level]
        self._nodes_left -= 1
        self._seat_price[day] = 0.0
        start = level * self._width
        full = self._day_choice.earnings(cluster, self._seats_on, self._seat_price, day, self._earned, start)
        first = start + self._given(day)

        best, best_bound = 0, -1e300
        for step in range(self._steps[day]):
            bound = self._earned[min(first + self._step_seats[day, step], full)] - self._step_price[day, step]
            if bound > best_bound:
                best, best_bound = step, bound
        self._take(cluster, level, best, paid, best_bound - paid)
        for step in range(self._steps[day]):
            bound = self._earned[min(first + self._step_seats[day, step], full)] - self._step_price[day, step]
            if step != best:
                self._take(cluster, level, step, paid, bound - paid)
        self._reopen(cluster, day)

    def _take(self, cluster: int, level: int, step: int, paid: float, bound: float) -> None:
        """Go on below a step, unless its bound rules it out."""
        if bound <= self.surplus[self._offer] + LEAST_GAIN:
            return
        day = self._days[level]
        self._seats_on[cluster, day] = self._given(day) + self._step_seats[day, step]
        is_last = level == self._levels - 1
        if is_last:
            self._keep(cluster, bound)
        if is_last or self._nodes_left <= 0:
            self.bound[self._offer] = max(self.bound[self._offer], bound)
        else:
            self._branch(cluster, level + 1, paid + self._step_price[day, step])

    def _given(self, day: int) -> int:
        """The day's seats of the offer that the pattern must have."""
        return self._seats[self._offer] if day == self._offer_day else 0

    def _keep(self, cluster: int, surplus: float) -> None:
        """Walk down each day's staircase. A pattern with more offers than a row holds is left with none."""
        row, count = self._offer, 1
        self.surplus[row] = surplus
        self.patterns[row, :] = NO_OFFER
        self.patterns[row, 0] = row
        for day in range(7):
            wanted = self._seats_on[cluster, day] - self._given(day)
            while wanted > 0:
                if count == self.patterns.shape[1]:
                    self.patterns[row, :] = NO_OFFER
                    return
                self.patterns[row, count] = self._last_offer[day, wanted]
                wanted -= self._seats[self.patterns[row, count]]
                count += 1
