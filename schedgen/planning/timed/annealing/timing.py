"""Give a changed stretch of a line its times. A few flights on either side make way for it, within their windows."""

import cython
import numpy as np

from schedgen.domain.delays import Delays
from schedgen.planning.data import arrays
from schedgen.planning.timed.annealing.copies import Copies
from schedgen.planning.timed.annealing.departures import LegDepartures
from schedgen.planning.timed.annealing.line import Line
from schedgen.planning.tuning.timed import LINE_ANNEALING

NONE = arrays.NONE
NEIGHBOURS = LINE_ANNEALING.neighbours


class Timing:
    """Before it is timed, a line's `time` has each flight's wish. Times are rounded to `step` where they can be."""

    def __init__(self, copies: Copies, departures: LegDepartures, capacity: int, delays: Delays, step: int) -> None:
        self._copies, self._departures = copies, departures
        self.capacity = capacity
        self._ample_buffer = round(LINE_ANNEALING.ample_buffer * delays.minutes)
        self._step = step
        self._latest = np.zeros(capacity + 1, dtype=np.int64)

    def soonest_ready(self, line: Line, position: int) -> int:
        """When its aircraft could be ready for that position, if the flights before made way."""
        copies, start = self._copies, max(position - NEIGHBOURS, 0)
        ready = self._ready_for(line, start)
        for before in range(start, position):
            ready = max(ready, copies.first[line.copy[before]]) + copies.busy[line.copy[before]]
        return ready

    def latest_start(self, line: Line, position: int) -> int:
        """When the flight at that position could leave at the latest, if it and those after it made way."""
        self._set_latest(line, position, min(position + NEIGHBOURS, line.size))
        return self._latest[position]

    def retime(self, line: Line, start: int, end: int, evenly: bool, partner: int) -> bool:
        """Time the flights from one position up to another, and their neighbours. Returns whether they fit.

        They leave as near to their wishes as they can; or `evenly`, with equal buffers. Spacing is kept from all
        aircraft but the line's own and its partner, whose flights are changing too.
        """
        copies = self._copies
        start, end = max(start - NEIGHBOURS, 0), min(end + NEIGHBOURS, line.size)
        self._set_latest(line, start, end)
        ready = self._ready_for(line, start)
        for position in range(start, end):
            copy, time = line.copy[position], line.time[position]
            earliest, latest = max(ready, copies.first[copy]), self._latest[position]
            if earliest > latest:
                return False
            if evenly:
                even = ready + self._even_buffer(line, position, end, ready)
                time = min(max(time, ready + self._ample_buffer), even)
            time = min(max(time, earliest), latest)
            if self._step > 1 and time != copies.own_time[copy]:
                time = self._rounded(time, earliest, latest)
            if self._departures.spacing:
                time = self._spaced(copy, time, earliest, latest, line.aircraft, partner)
                if time == NONE:
                    return False
            line.time[position] = time
            ready = time + copies.busy[copy]
        return ready <= self._latest[end]

    def _ready_for(self, line: Line, position: int) -> int:
        if position == 0:
            return line.opens
        return line.time[position - 1] + self._copies.busy[line.copy[position - 1]]

    def _set_latest(self, line: Line, start: int, end: int) -> None:
        """latest[p] = min(last minute of p's window, latest[p + 1] - busy[p]), and the flight at `end` stays put."""
        copies = self._copies
        self._latest[end] = line.time[end] if end < line.size else line.closes
        for position in range(end - 1, start - 1, -1):
            copy = line.copy[position]
            self._latest[position] = min(copies.last[copy], self._latest[position + 1] - copies.busy[copy])

    def _even_buffer(self, line: Line, position: int, end: int, ready: int) -> int:
        """The buffer before that position, where buffers are as equal as the windows allow: the taut string.

        Each further flight narrows the range of equal buffers that would bring it into its window. At the first flight
        that no such buffer suits, the end of the range that comes nearest to it is the answer.
        """
        copies, least, most = self._copies, 0.0, 1e9
        for later in range(position, end + 1):
            turns = later - position + 1.0
            at_most = (self._latest[later] - ready) / turns
            at_least = at_most if later == end else (copies.first[line.copy[later]] - ready) / turns
            if at_least > most:
                least = most
                break
            if at_most < least:
                break
            least, most = max(least, at_least), min(most, at_most)
            if later < end:
                ready += copies.busy[line.copy[later]]
        return cython.cast(cython.long, least)

    def _rounded(self, time: int, earliest: int, latest: int) -> int:
        """To a whole step, if one is within reach."""
        down = time - time % self._step
        if down >= earliest:
            return down
        return down + self._step if down + self._step <= latest else time

    def _spaced(self, copy: int, time: int, earliest: int, latest: int, aircraft: int, partner: int) -> int:
        """That time; or if another flight is too near, the nearer time on either side of it that is free; or NONE."""
        departures = self._departures
        rival = departures.rival(copy, time, aircraft, partner)
        if rival == NONE:
            return time
        step = departures.spacing if time >= rival else -departures.spacing
        for _ in range(2):
            if earliest <= rival + step <= latest and departures.rival(copy, rival + step, aircraft, partner) == NONE:
                return rival + step
            step = -step
        return NONE
