"""What one aircraft flies in a week, between two boundaries."""

from typing import NamedTuple

import numpy as np


class Boundary(NamedTuple):
    """A moment at which an aircraft is on the ground between two strings. One line ends there, and another starts."""

    airport: int
    minute: int
    since: int
    """The minutes for which the aircraft has been ready by then."""
    until: int
    """The minutes until it next leaves."""


class Line:
    """`copy` and `time` have each flight's copy and take-off, for the first `size` positions.

    The line starts at its own boundary, and ends a week later at that of its `successor`. `cost` is that of LineCosts.
    """

    def __init__(self, capacity: int) -> None:
        self.copy = np.zeros(capacity, dtype=np.int64)
        self.time = np.zeros(capacity, dtype=np.int64)
        self.size = 0
        self.cost = 0.0

    def start_at(self, aircraft: int, group: int, boundary: Boundary) -> None:
        """Make it the line of that aircraft."""
        self.aircraft = aircraft
        self.group = group
        self.origin = boundary.airport
        self.opens = boundary.minute
        self.ready = boundary.minute - boundary.since

    def end_at(self, successor: int, boundary: Boundary, period: int) -> None:
        """Have it lead into that aircraft's line."""
        self.successor = successor
        self.destination = boundary.airport
        self.closes = boundary.minute + period
        self.leaves = boundary.minute + period + boundary.until

    def append(self, copy: int, time: int) -> bool:
        """Add a flight at its end, if there is room."""
        if self.size == len(self.copy):
            return False
        self.copy[self.size] = copy
        self.time[self.size] = time
        self.size += 1
        return True

    def start_like(self, other: "Line", flights: int) -> None:
        """Become the start of another line, with that many of its flights."""
        self.aircraft = other.aircraft
        self.group = other.group
        self.origin = other.origin
        self.opens = other.opens
        self.ready = other.ready
        self.size = flights
        for position in range(flights):
            self.copy[position] = other.copy[position]
            self.time[position] = other.time[position]

    def end_like(self, other: "Line", start: int) -> bool:
        """Go on as another line does from that position, if there is room."""
        self.successor = other.successor
        self.destination = other.destination
        self.closes = other.closes
        self.leaves = other.leaves
        if self.size + other.size - start > len(self.copy):
            return False
        for position in range(start, other.size):
            self.copy[self.size] = other.copy[position]
            self.time[self.size] = other.time[position]
            self.size += 1
        return True

    def position_at(self, minute: int) -> int:
        """That of its first flight that leaves then or later."""
        position = 0
        while position < self.size and self.time[position] < minute:
            position += 1
        return position
