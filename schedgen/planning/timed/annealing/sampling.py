"""Draw flights at random. Of several tries the most hopeful is taken: tournament selection."""

import numpy as np
from cython.cimports.libc.math import INFINITY

from schedgen.planning.data import arrays
from schedgen.planning.timed.annealing.copies import Copies
from schedgen.planning.timed.annealing.draws import Draws
from schedgen.planning.timed.annealing.fleet import FleetRules
from schedgen.planning.timed.annealing.ledger import Ledger
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.tuning.timed import LINE_ANNEALING

NONE = arrays.NONE
ANYWHERE, LONGEST_WAIT, MOST_DOUBLINGS = LINE_ANNEALING.anywhere, LINE_ANNEALING.longest_wait, LINE_ANNEALING.doublings


class Sampler:
    """Each draw is for an aircraft that is `ready` after the copy `before`, and must be ready again by `deadline`."""

    def __init__(self, problem: TimedProblem, copies: Copies, fleet: FleetRules, ledger: Ledger, draws: Draws) -> None:
        options, airports = problem.options, len(problem.codes)
        self._copies, self._fleet, self._ledger, self._draws = copies, fleet, ledger, draws
        self.second = NONE
        # An airport's neighbours are those to or from which a flight can gain anything.
        gains = (options.cabin != NONE) | (options.kept != NONE) | (problem.side.rewards(np.zeros(len(options))) > 0)
        joins = np.zeros((airports, airports), dtype=bool)
        joins[options.origin[gains], options.destination[gains]] = True
        airport, neighbour = np.nonzero(joins | joins.T)
        self._neighbours = neighbour.copy()
        self._neighbours_start = np.searchsorted(airport, np.arange(airports + 1))

    def neighbour(self, airport: int) -> int:
        """One of its neighbours; or now and then any airport, for a ferry."""
        count = self._count_neighbours(airport)
        if count == 0 or self._draws.happens(ANYWHERE):
            return self._draws.below(self._copies.airports)
        return self._neighbours[self._neighbours_start[airport] + self._draws.below(count)]

    def flight(self, group: int, before: int, origin: int, destination: int, ready: int, deadline: int) -> int:
        """A copy to that destination, or with NONE to any. NONE if no try fits."""
        best, best_hope = NONE, -INFINITY
        for _ in range(self._tries() if destination == NONE else 1 + self._draws.below(3)):
            stop = self.neighbour(origin) if destination == NONE else destination
            copy = self._on_leg(group, before, origin, stop, ready, deadline)
            if copy != NONE and (hope := self._ledger.hope(copy)) > best_hope:
                best, best_hope = copy, hope
        return best

    def two_flights(self, group: int, before: int, origin: int, destination: int, ready: int, deadline: int) -> int:
        """The first of two copies that reach the destination by any stop, or NONE. It leaves the other in `second`."""
        copies, best, best_hope = self._copies, NONE, -INFINITY
        smaller = origin if self._count_neighbours(origin) <= self._count_neighbours(destination) else destination
        for _ in range(self._tries()):
            stop = self.neighbour(smaller)
            first = self._on_leg(group, before, origin, stop, ready, deadline)
            if first == NONE:
                continue
            turned = max(ready, copies.first[first]) + copies.busy[first]
            second = self._on_leg(group, first, stop, destination, turned, deadline)
            if second != NONE and (hope := self._ledger.hope(first) + self._ledger.hope(second)) > best_hope:
                best, best_hope = first, hope
                self.second = second
        return best

    def _tries(self) -> int:
        return 1 << self._draws.below(MOST_DOUBLINGS + 1)

    def _count_neighbours(self, airport: int) -> int:
        return self._neighbours_start[airport + 1] - self._neighbours_start[airport]

    def _on_leg(self, group: int, before: int, origin: int, destination: int, ready: int, deadline: int) -> int:
        """Any of the copies that fit and open within a random wait; or else the next that fits; or NONE."""
        copies, chosen, seen = self._copies, NONE, 0
        lane = copies.lane(self._fleet.kind[group], origin, destination)
        share = self._draws.uniform()
        soon = ready + LONGEST_WAIT * share * share * share  # most waits are short
        for copy in range(copies.first_still_open(lane, ready), copies.lane_ends(lane)):
            if copies.first[copy] >= deadline or (seen and copies.first[copy] > soon):
                break
            leaves = max(ready, copies.first[copy])
            is_in_time = leaves <= copies.last[copy] and leaves + copies.busy[copy] <= deadline
            if is_in_time and self._fleet.may_fly(group, copy, before):
                seen += 1
                if seen == 1 or self._draws.below(seen) == 0:
                    chosen = copy
        return chosen
