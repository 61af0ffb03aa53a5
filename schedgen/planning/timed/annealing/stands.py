"""The stands that lines take in the night, at airports with a `parking` limit. They count as in model/network.py."""

import numpy as np

from schedgen.domain import clock
from schedgen.domain.lines import nights_at
from schedgen.planning.timed.annealing.copies import Copies
from schedgen.planning.timed.annealing.fleet import FleetRules
from schedgen.planning.timed.annealing.line import Line
from schedgen.planning.timed.model.network import free_stands
from schedgen.planning.timed.model.problem import TimedProblem

WEEK = clock.WEEK


class Stands:
    """`lacking` is the sum of the stands that are missing, over all airports and nights."""

    def __init__(self, problem: TimedProblem, copies: Copies, fleet: FleetRules) -> None:
        groups, free = problem.groups, free_stands(problem.instance)
        self._copies, self._fleet = copies, fleet
        self.are_counted = bool(free)
        self.lacking = 0
        self._is_limited = np.array([code in free for code in problem.codes], dtype=int)
        self._free = np.array([[free.get(code, 0)] * 7 for code in problem.codes], dtype=int)
        self._is_own = np.array([not group.terms.rent for group in groups], dtype=int)
        self._chooses_base = np.array([group.chooses_base for group in groups], dtype=int)
        self._repositions = np.array([len(group.bases) > 1 for group in groups], dtype=int)
        # _nights[is daily, airport, day]: when aircraft are counted
        nights = [nights_at(problem.instance, code) for code in problem.codes]
        self._nights = np.array([nights, problem.midnights[:, :7] - 1], dtype=int)

    def count(self, line: Line, times: int) -> None:
        """Take the stands that the line needs, or with -1 give them back. An aircraft that never flies needs none."""
        copies, fleet, group = self._copies, self._fleet, line.group
        if not self._is_own[group] or (line.size == 0 and line.successor == line.aircraft):
            return
        if self._chooses_base[group]:
            self._stand(line.origin, 0, line.opens, line.opens + WEEK, times)
        since = line.opens
        for position in range(line.size):
            copy = line.copy[position]
            if copies.is_flight[copy]:
                self._wait(group, copies.origin[copy], since, line.time[position], times)
                since = fleet.released(copy) - 1 if fleet.is_daily[group] else line.time[position] + copies.busy[copy]
        self._wait(group, line.destination, since, line.closes, times)

    def _wait(self, group: int, airport: int, since: int, until: int, times: int) -> None:
        """An aircraft has a stand of its own at its one base. A daily rotation needs none on its way."""
        fleet = self._fleet
        if self._repositions[group] or not (fleet.is_daily[group] or fleet.is_base[group, airport]):
            self._stand(airport, fleet.is_daily[group], since, until, times)

    def _stand(self, airport: int, is_daily: int, since: int, until: int, times: int) -> None:
        if not self._is_limited[airport]:
            return
        for day in range(7):
            until_night = ((self._nights[is_daily, airport, day] - since) % WEEK + WEEK) % WEEK
            if until_night < until - since:
                self.lacking -= max(-self._free[airport, day], 0)
                self._free[airport, day] -= times
                self.lacking += max(-self._free[airport, day], 0)
