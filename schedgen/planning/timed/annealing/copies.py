"""The flight options of this week and the next, in order of kind, leg and time. Each is a *copy* of its option."""

import numpy as np

from schedgen.domain.clock import WEEK
from schedgen.planning.data.arrays import NONE
from schedgen.planning.timed.model.points import SPAN
from schedgen.planning.timed.model.problem import TimedProblem


class Copies:
    """The options' fields, by copy. A *lane* is a leg for one kind of aircraft, and its copies lie side by side."""

    def __init__(self, problem: TimedProblem) -> None:
        options, airports = problem.options, len(problem.codes)
        lanes = (options.kind * airports + options.origin) * airports + options.destination
        option = np.tile(np.arange(len(options)), 2)
        week = np.repeat([0, 1], len(options))
        order = np.lexsort((options.first[option] + week * WEEK, lanes[option]))
        option, week = option[order], week[order]

        self.airports = airports
        self.option = option
        self.shift = week * WEEK
        self.origin = options.origin[option]
        self.destination = options.destination[option]
        self.day = options.day[option]
        self.first = options.first[option] + week * WEEK
        self.last = options.last[option] + week * WEEK
        self.block = options.block[option]
        self.busy = options.busy[option]
        self.is_flight = (options.check_of[option] == NONE).astype(int)
        self.own_time = np.where(options.kept[option] == NONE, NONE, options.own_time[option] + week * WEEK)
        # All flights of a string have one date: that of their week, or for a daily rotation that of their day.
        self.date = 7 * week + np.where(options.daily, options.day, 0)[option]

        kinds = 2 * len(problem.instance.types)
        self._lane_starts = np.searchsorted(lanes[option], np.arange(kinds * airports * airports + 1))
        # _open_until[c] = max(last[d] for the copies d of c's lane, up to and with c)
        self._open_until = np.maximum.accumulate(lanes[option] * SPAN + np.asarray(self.last)) % SPAN

    def lane(self, kind: int, origin: int, destination: int) -> int:
        """Its number."""
        return (kind * self.airports + origin) * self.airports + destination

    def lane_ends(self, lane: int) -> int:
        """One past its last copy."""
        return self._lane_starts[lane + 1]

    def first_still_open(self, lane: int, minute: int) -> int:
        """The lane's first copy whose window has not closed before that minute; or else the lane's end."""
        low, high = self._lane_starts[lane], self._lane_starts[lane + 1]
        while low < high:
            middle = (low + high) // 2
            if self._open_until[middle] < minute:
                low = middle + 1
            else:
                high = middle
        return low
