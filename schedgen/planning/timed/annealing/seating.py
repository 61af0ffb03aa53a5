"""What the seats in the cabins earn, if the dearest passengers board first.

That is exact for a route with cabins of its own and one passenger cost. Elsewhere it is near enough to search with, and
`evaluate` has the last word. A *part* is some routes and cabins that share nothing with any other.
"""

from itertools import chain

import numpy as np

from schedgen.planning.data.arrays import Ints
from schedgen.planning.timed.model.demand import SeatValues


class GreedySeating:
    """Each list of lists is one flat array, with another for where each list starts."""

    def __init__(self, demand: SeatValues, spill_price: float) -> None:
        """`spill_price` is what a passenger seems to be worth beyond the fare, where total spill has a limit."""
        self.parts = int(demand.route_part.max(initial=0)) + 1
        self.part_of = demand.cabin_part.astype(int)
        self._spill_price = spill_price
        self._part_cabins = np.argsort(demand.cabin_part, kind="stable")
        self._part_cabins_start = _starts(np.bincount(demand.cabin_part, minlength=self.parts))

        rows = [(demand.route_part[n], -fare.worth, n, fare) for n, r in enumerate(demand.routes) for fare in r.fares]
        rows.sort()
        self._part_fares_start = _starts(np.bincount([row[0] for row in rows], minlength=self.parts))
        self._worth = np.array([fare.worth for _, _, _, fare in rows], dtype=float)
        self._passengers = np.array([fare.passengers for _, _, _, fare in rows], dtype=int)
        # The copies of a fare on several days draw on one pool of passengers.
        keys = [n if row[3].segment is None else (row[3].market, row[3].segment) for n, row in enumerate(rows)]
        pools = {key: number for number, key in enumerate(keys)}
        self._pool = np.array([pools[key] for key in keys], dtype=int)
        self._left = np.zeros(len(rows), dtype=int)

        # A fare needs a seat in each of its directions, and a direction may have several cabins.
        directions = [demand.cabins_by_direction(route) for _, _, route, _ in rows]
        self._fare_directions_start = _starts(np.array([len(own) for own in directions], dtype=int))
        self._direction_cabins_start = _starts(np.array([len(own) for own in chain(*directions)], dtype=int))
        self._direction_cabins = np.array(list(chain(*chain(*directions))), dtype=int)

        cabins = len(demand.users)
        self._seats, self._empty, self._waiting = np.zeros((3, cabins), dtype=int)
        self._seat_costs, self._best_worth = np.zeros((2, cabins))
        self.earned = np.zeros(self.parts)
        self.carried = np.zeros(self.parts, dtype=int)
        self._is_stale = np.ones(self.parts, dtype=int)

    def add_seats(self, cabin: int, seats: int, passenger_cost: float) -> None:
        """Or take them away, if they are negative."""
        self._seats[cabin] += seats
        self._seat_costs[cabin] += seats * passenger_cost
        self._is_stale[self.part_of[cabin]] = True

    def hope(self, cabin: int, seats: int) -> float:
        """About what so many more seats would earn. Each direction of a round trip has half of its worth."""
        self.update(self.part_of[cabin])
        return min(max(self._waiting[cabin] - self._empty[cabin], 0), seats) * self._best_worth[cabin]

    def update(self, part: int) -> None:
        """Seat a part's passengers again if its seats have changed, and set what it has `earned` and `carried`."""
        if not self._is_stale[part]:
            return
        self._is_stale[part] = False
        self.earned[part] = 0
        self.carried[part] = 0
        for entry in range(self._part_cabins_start[part], self._part_cabins_start[part + 1]):
            cabin = self._part_cabins[entry]
            self._empty[cabin] = self._seats[cabin]
            self._waiting[cabin] = 0
            self._best_worth[cabin] = 0
        first, end = self._part_fares_start[part], self._part_fares_start[part + 1]
        for fare in range(first, end):
            self._left[self._pool[fare]] = self._passengers[fare]
        for fare in range(first, end):
            if self._left[self._pool[fare]]:
                self._board(part, fare)
        for fare in range(first, end):
            if self._left[self._pool[fare]]:
                self._keep_waiting(fare)

    def _board(self, part: int, fare: int) -> None:
        """As many as find a seat in each direction, if they pay for the cabins' mean passenger cost."""
        boarding, margin = self._left[self._pool[fare]], self._worth[fare]
        for direction in range(self._fare_directions_start[fare], self._fare_directions_start[fare + 1]):
            empty, seats, costs = 0, 0, 0.0
            for entry in range(self._direction_cabins_start[direction], self._direction_cabins_start[direction + 1]):
                cabin = self._direction_cabins[entry]
                empty += self._empty[cabin]
                seats += self._seats[cabin]
                costs += self._seat_costs[cabin]
            if empty == 0:
                return
            boarding = min(boarding, empty)
            margin -= costs / seats
        if margin + self._spill_price < 0:
            return
        for direction in range(self._fare_directions_start[fare], self._fare_directions_start[fare + 1]):
            standing = boarding
            for entry in range(self._direction_cabins_start[direction], self._direction_cabins_start[direction + 1]):
                cabin = self._direction_cabins[entry]
                seated = min(standing, self._empty[cabin])
                self._empty[cabin] -= seated
                standing -= seated
        self._left[self._pool[fare]] -= boarding
        self.earned[part] += boarding * margin
        self.carried[part] += boarding

    def _keep_waiting(self, fare: int) -> None:
        first, end = self._fare_directions_start[fare], self._fare_directions_start[fare + 1]
        worth = (self._worth[fare] + self._spill_price) / (end - first)
        for entry in range(self._direction_cabins_start[first], self._direction_cabins_start[end]):
            cabin = self._direction_cabins[entry]
            self._waiting[cabin] += self._left[self._pool[fare]]
            self._best_worth[cabin] = max(self._best_worth[cabin], worth)


def _starts(lengths: Ints) -> Ints:
    return np.append(0, np.cumsum(lengths))
