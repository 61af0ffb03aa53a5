"""The departures on each leg, for `spacing`."""

import numpy as np

from schedgen.domain import clock
from schedgen.planning.data import arrays
from schedgen.planning.timed.annealing.copies import Copies
from schedgen.planning.timed.annealing.line import Line

NONE, WEEK = arrays.NONE, clock.WEEK


class LegDepartures:
    """Each leg has a linked list of its flights. A flight's entry is its aircraft * capacity + its position."""

    def __init__(self, copies: Copies, spacing: int, aircraft: int, capacity: int) -> None:
        self._copies = copies
        self.spacing = spacing
        self._capacity = capacity
        self._head = np.full((copies.airports, copies.airports), NONE)
        self._next = np.full(aircraft * capacity, NONE)
        self._time = np.zeros(aircraft * capacity, dtype=np.int64)
        self._aircraft = np.arange(aircraft * capacity) // capacity

    def add(self, line: Line) -> bool:
        """Enter all its flights. Returns whether they keep the spacing."""
        copies, is_spaced = self._copies, True
        for position in range(line.size):
            copy, entry = line.copy[position], line.aircraft * self._capacity + position
            if self.rival(copy, line.time[position], NONE, NONE) != NONE:
                is_spaced = False
            self._time[entry] = line.time[position]
            self._next[entry] = self._head[copies.origin[copy], copies.destination[copy]]
            self._head[copies.origin[copy], copies.destination[copy]] = entry
        return is_spaced

    def remove(self, line: Line) -> None:
        """Take all its flights out."""
        copies = self._copies
        for position in range(line.size):
            copy, entry = line.copy[position], line.aircraft * self._capacity + position
            before = self._head[copies.origin[copy], copies.destination[copy]]
            if before == entry:
                self._head[copies.origin[copy], copies.destination[copy]] = self._next[entry]
                continue
            while self._next[before] != entry:
                before = self._next[before]
            self._next[before] = self._next[entry]

    def rival(self, copy: int, time: int, ignored: int, also_ignored: int) -> int:
        """The take-off of a flight on the copy's leg that is too near to that time, or NONE. Two aircraft aside."""
        copies = self._copies
        if not copies.is_flight[copy]:
            return NONE
        entry = self._head[copies.origin[copy], copies.destination[copy]]
        while entry != NONE:
            # The week repeats, so the other flight is at most half a week away.
            later = self._time[entry] - time
            while 2 * later > WEEK:
                later -= WEEK
            while 2 * later < -WEEK:
                later += WEEK
            aircraft = self._aircraft[entry]
            if -self.spacing < later < self.spacing and aircraft != ignored and aircraft != also_ignored:
                return time + later
            entry = self._next[entry]
        return NONE
