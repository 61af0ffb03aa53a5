"""What a cluster's seats earn, when its passengers are placed on the days at best.

That is a transportation problem from markets to days. It is solved by successive longest paths: seats are added a day
at a time, and each new seat starts the chain of moves that gains most. A passenger takes it, perhaps leaving a seat on
another day, which a second passenger takes, and so on. The chain ends with a passenger who had no seat, or with a seat
that stays empty and so saves its price. The gain of the best chain is the longest path in

    seat[day]          = max(price[day], max over markets of passenger[market] - shift_cost[market, day])
    passenger[market]  = max(the worth of its next one with no seat,
                             max over the days on which some of it fly of shift_cost[market, day] + seat[day])

Money is counted in whole ticks, so that rounding can make no cycle that seems to gain.
"""

import numpy as np

from schedgen.planning.data.arrays import Floats, Ints
from schedgen.planning.data.clusters import Clusters

TICK = 1e-6
NEVER = 1 << 60
"""The shift cost of a day on which a market will not travel."""
NOBODY = -1


class DayChoice:
    """Works on one cluster at a time, and keeps nothing from one call to the next."""

    def __init__(self, clusters: Clusters) -> None:
        markets = len(clusters.cluster)
        self._first_market = np.searchsorted(clusters.cluster, np.arange(len(clusters.demand) + 1))
        self._first_fare = np.searchsorted(clusters.market, np.arange(markets + 1))
        self._passengers = clusters.passengers
        self._worth = np.rint(clusters.worth / TICK).astype(np.int64)
        self._shift_cost = np.rint(np.minimum(clusters.shift_cost / TICK, NEVER)).astype(np.int64)

        # By market: who flies on each day; and the dearest fare of which some still wait, and how many of it do.
        self._flying = np.zeros((markets, 7), dtype=np.int64)
        self._fare = np.zeros(markets, dtype=np.int64)
        self._waiting = np.zeros(markets, dtype=np.int64)

        # The longest paths: by day, the market that takes a new seat; by market, the day that its passenger leaves.
        self._seat_gain = np.zeros(7, dtype=np.int64)
        self._price = np.zeros(7, dtype=np.int64)
        self._taker = np.zeros(7, dtype=np.int64)
        self._passenger_gain = np.zeros(markets, dtype=np.int64)
        self._leaves = np.zeros(markets, dtype=np.int64)

    def earnings(self, cluster: int, seats: Ints, prices: Floats, day: int, table: Floats, start: int) -> int:
        """With `seats[cluster]` on the other weekdays, set `table[start + n]` to what it earns with n seats on `day`.

        A seat on another day costs that weekday's entry in `prices` if it is taken. That of `day` must be zero.
        Returns the last entry that is set, past which more seats add nothing. That is at most `start` plus its demand.
        """
        for weekday in range(7):
            self._price[weekday] = int(prices[weekday] / TICK)
        for market in range(self._first_market[cluster], self._first_market[cluster + 1]):
            for weekday in range(7):
                self._flying[market, weekday] = 0
            self._fare[market] = self._first_fare[market]
            self._waiting[market] = self._passengers[self._first_fare[market]]

        earned = 0.0
        for weekday in range(7):
            empty = 0 if weekday == day else seats[cluster, weekday]
            while empty > 0 and self._best_gain(cluster, weekday) > self._price[weekday]:
                filled = self._fill(weekday, empty)
                earned += TICK * (self._seat_gain[weekday] - self._price[weekday]) * filled
                empty -= filled

        entry = start
        table[entry] = earned
        while self._best_gain(cluster, day) > 0:
            gain = TICK * self._seat_gain[day]
            for _ in range(self._fill(day, NEVER)):
                earned += gain
                entry += 1
                table[entry] = earned
        return entry

    def _best_gain(self, cluster: int, day: int) -> int:
        """Find the longest paths, by Bellman and Ford's method. Returns what one more seat on that day gains."""
        first, last = self._first_market[cluster], self._first_market[cluster + 1]
        for weekday in range(7):
            self._seat_gain[weekday] = self._price[weekday]
            self._taker[weekday] = NOBODY
        for market in range(first, last):
            self._passenger_gain[market] = self._worth[self._fare[market]] if self._waiting[market] else -NEVER
            self._leaves[market] = NOBODY
        has_changed = True
        while has_changed:
            has_changed = False
            for market in range(first, last):
                has_changed |= self._relax(market)
            if last - first == 1:  # no other market can take a seat that this one leaves
                break
        return self._seat_gain[day]

    def _relax(self, market: int) -> bool:
        """Lengthen the paths through a market. Returns whether any seat now gains more."""
        for weekday in range(7):
            moved = self._shift_cost[market, weekday] + self._seat_gain[weekday]
            if self._flying[market, weekday] and moved > self._passenger_gain[market]:
                self._passenger_gain[market] = moved
                self._leaves[market] = weekday
        has_changed = False
        for weekday in range(7):
            seated = self._passenger_gain[market] - self._shift_cost[market, weekday]
            if seated > self._seat_gain[weekday]:
                self._seat_gain[weekday] = seated
                self._taker[weekday] = market
                has_changed = True
        return has_changed

    def _fill(self, day: int, most: int) -> int:
        """Send as many passengers as can go, up to `most`, along the best chain from a day. Returns how many."""
        count = most
        market = self._taker[day]
        while market != NOBODY:
            left = self._leaves[market]
            count = min(count, self._waiting[market] if left == NOBODY else self._flying[market, left])
            market = NOBODY if left == NOBODY else self._taker[left]

        while day != NOBODY and self._taker[day] != NOBODY:
            market = self._taker[day]
            self._flying[market, day] += count
            day = self._leaves[market]
            if day == NOBODY:
                self._board(market, count)
            else:
                self._flying[market, day] -= count
        return count

    def _board(self, market: int, count: int) -> None:
        self._waiting[market] -= count
        if self._waiting[market] == 0 and self._fare[market] + 1 < self._first_fare[market + 1]:
            self._fare[market] += 1
            self._waiting[market] = self._passengers[self._fare[market]]
