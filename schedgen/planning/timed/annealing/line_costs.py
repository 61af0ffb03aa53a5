"""What a line costs beyond its options: all that depends on its flights' order, their times or their aircraft."""

import numpy as np
from cython.cimports.libc.math import fabs, sqrt

from schedgen.domain import clock
from schedgen.planning.constraints.crew_changes import CrewAwayCost
from schedgen.planning.data import arrays
from schedgen.planning.timed.annealing.copies import Copies
from schedgen.planning.timed.annealing.line import Line
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.tuning.timed import LINE_ANNEALING

NONE, DAY = arrays.NONE, clock.DAY


class LineCosts:
    """Money, and dislikes at a weight. The dislikes fade as the search cools, and so only decide between equals."""

    def __init__(self, problem: TimedProblem, copies: Copies, calms: bool) -> None:
        settings, start = problem.instance.settings, problem.request.start
        self._copies = copies
        self.dislike_weight = 0.0
        self._rent = np.array([group.terms.rent for group in problem.groups], dtype=float)
        self._positioning = np.array([group.terms.positioning for group in problem.groups], dtype=float)
        self._retime_cost = start.retime_cost if start else 0.0

        self._knock_on_cost = settings.knock_on_cost if settings.prices_knock_on else 0.0
        self._knock_on_dislike = LINE_ANNEALING.dislike_of_knock_on if calms else 0.0
        self._delay_chance, self._delay_minutes = settings.delays
        self._outlasts = np.exp(-np.arange(DAY) / settings.delay_minutes)

        self._crew_away_cost = settings.crew_away_cost
        self._crew_dislike = LINE_ANNEALING.dislike_of_crew_change if calms else 0.0
        self._crew = CrewAwayCost(problem.request).on_board

        self._stay = LINE_ANNEALING.dislike_of_staying * (1.0 - problem.is_home)
        self._long_stay = LINE_ANNEALING.long_stay
        # By airport, and by minute of the day in UTC
        airports, minutes = np.arange(len(problem.codes))[:, None], np.arange(DAY)
        self._of_take_off = problem.take_off_dislikes(airports, minutes)
        self._of_landing = problem.landing_dislikes(airports, minutes)

    def of(self, line: Line) -> float:
        """All its costs."""
        if line.size == 0:
            return 0.0
        cost = self._positioning[line.group] + self._of_times(line)
        if self._rent[line.group]:
            cost += self._rent[line.group] * self._days_flown(line)
        if self._knock_on_cost or self._knock_on_dislike:
            cost += (self._knock_on_cost + self.dislike_weight * self._knock_on_dislike) * self._inherited(line)
        if self._crew_away_cost or self._crew_dislike:
            cost += (self._crew_away_cost + self.dislike_weight * self._crew_dislike) * self._crew_changes(line)
        return cost

    def _of_times(self, line: Line) -> float:
        """A kept flight should stay where it is, any other move by day, and no aircraft wait long abroad."""
        copies, moved, dislike, ready = self._copies, 0.0, 0.0, line.ready
        for position in range(line.size):
            copy, time = line.copy[position], line.time[position]
            if time != copies.own_time[copy]:
                dislike += self._of_take_off[copies.origin[copy], time % DAY]
                dislike += self._of_landing[copies.destination[copy], (time + copies.block[copy]) % DAY]
                if copies.own_time[copy] != NONE:
                    minutes = fabs(time - copies.own_time[copy])
                    moved += minutes
                    dislike += 1 + sqrt(minutes / DAY)
            if time - ready > self._long_stay:
                dislike += self._stay[copies.origin[copy]]
            ready = time + copies.busy[copy]
        return self._retime_cost * moved + self.dislike_weight * dislike

    def _days_flown(self, line: Line) -> int:
        copies, days, seen = self._copies, 0, 0
        for position in range(line.size):
            weekday = 1 << (copies.day[line.copy[position]] + 7) % 7
            if copies.is_flight[line.copy[position]] and not seen & weekday:
                days += 1
                seen |= weekday
        return days

    def _inherited(self, line: Line) -> float:
        """The minutes of delay that its flights inherit, and the first flight of its successor."""
        copies, total, delay, ready = self._copies, 0.0, 0.0, line.ready
        for position in range(line.size):
            if copies.is_flight[line.copy[position]]:
                delay = self._passed_on(delay, line.time[position] - ready)
                total += delay
                ready = line.time[position] + copies.busy[line.copy[position]]
        return total + self._passed_on(delay, line.leaves - ready)

    def _passed_on(self, delay: float, buffer: int) -> float:
        """What a flight with that expected delay passes on, if its delay has one phase at most. See domain/delays.py.

        passed on = exp(-buffer / mean) * (delay + chance * mean + chance * delay * buffer / mean)
        """
        if buffer >= DAY:
            return 0.0
        chance, mean = self._delay_chance, self._delay_minutes
        return self._outlasts[buffer] * (delay + chance * mean + chance * delay * buffer / mean)

    def _crew_changes(self, line: Line) -> int:
        copies, changes = self._copies, 0
        self._crew.start_line()
        for position in range(line.size):
            copy = line.copy[position]
            if copies.is_flight[copy] and self._crew.changes_for(
                copies.origin[copy], line.time[position], copies.block[copy]
            ):
                changes += 1
        return changes
