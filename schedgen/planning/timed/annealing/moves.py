"""The moves. Each drafts one or two lines anew, and returns how many; or 0 if what it drew does not fit."""

import numpy as np

from schedgen.planning.data import arrays
from schedgen.planning.timed.annealing.copies import Copies
from schedgen.planning.timed.annealing.draft import Draft
from schedgen.planning.timed.annealing.draws import Draws
from schedgen.planning.timed.annealing.line import Line
from schedgen.planning.tuning.timed import LINE_ANNEALING

NONE = arrays.NONE
REPLACE, RETIME, REORDER, SWAP_TAILS, EXCHANGE, HAND_OVER, CROSS = range(7)
MOST_FLIGHTS, LONGEST_STRETCH = LINE_ANNEALING.most_flights, LINE_ANNEALING.longest_stretch
NEAR, PARTNERS, LONGEST_SHIFT = LINE_ANNEALING.near, LINE_ANNEALING.partners, LINE_ANNEALING.longest_shift


class Moves:
    """`lines` are those that may change. The drafts are `first` and `second`."""

    def __init__(self, copies: Copies, draws: Draws, first: Draft, second: Draft, shares: tuple[int, ...]) -> None:
        self._copies, self._draws = copies, draws
        self.first, self.second = first, second
        self._kinds = np.repeat(np.arange(len(shares)), shares)
        self.lines: list[Line] = []

    def propose(self) -> int:
        """Any move, at any place."""
        kind = self._kinds[self._draws.below(len(self._kinds))]
        line = self.lines[self._draws.below(len(self.lines))]
        start = self._draws.below(line.size + 1)
        if kind == REPLACE:
            return self._replace(line, start)
        if kind == RETIME:
            return self._retime(line, start)
        if kind == REORDER:
            return self._reorder(line, start)
        if not self._find_partner(line, start):
            return 0
        if kind == SWAP_TAILS:
            return self._swap_tails(line, start, self._partner, self._partner_start)
        if kind == CROSS:
            return self._cross(line, start, self._partner, self._partner_start)
        if kind == EXCHANGE:
            return self._exchange(line, start, self._partner, self._partner_start)
        return self._hand_over(line, start, self._partner, self._partner_start)

    def _replace(self, line: Line, start: int) -> int:
        """Drop a few flights in a row, or none, and fly others in their place."""
        draft, end = self.first, self._any_end(line, start)
        draft.begin(line, start, line, end)
        draft.drop(line, start, end)
        flights = end - start if self._draws.happens(0.3) else self._draws.below(MOST_FLIGHTS + 1)
        if flights and self._draws.happens(0.4):
            draft.wait()
        return 1 if (flights or end > start) and draft.fly_on(flights) and draft.finish() else 0

    def _retime(self, line: Line, start: int) -> int:
        """Have a few flights in a row wish for other times."""
        draft, end = self.first, max(self._any_end(line, start), start + 1)
        if start == line.size:
            return 0
        draft.begin(line, start, line, end)
        if not draft.take_over(line, start, end):
            return 0
        longest = 1 + self._draws.below(LONGEST_SHIFT)
        shift = self._draws.below(2 * longest + 1) - longest
        goes_back = self._draws.happens(0.5)
        for position in range(start, end):
            own_time = self._copies.own_time[draft.line.copy[position]]
            draft.line.time[position] = own_time if goes_back and own_time != NONE else line.time[position] + shift
        return 1 if draft.finish() else 0

    def _reorder(self, line: Line, start: int) -> int:
        """Fly two round trips from one airport the other way round."""
        draft, airport = self.first, self.first.airport_at(line, start)
        middle = self._next_visit(line, start + 1, airport)
        end = NONE if middle == NONE else self._next_visit(line, middle + 1, airport)
        if end == NONE:
            return 0
        draft.begin(line, start, line, end)
        fits = draft.take_over(line, middle, end) and draft.take_over(line, start, middle)
        return 1 if fits and draft.finish() else 0

    def _swap_tails(self, line: Line, start: int, other: Line, other_start: int) -> int:
        """Two like aircraft at one airport take over the rest of each other's weeks: 2-opt*."""
        if line.group != other.group:
            return 0
        self.first.begin(line, start, other, other_start)
        self.second.begin(other, other_start, line, start)
        return 2 if self.first.finish() and self.second.finish() else 0

    def _exchange(self, line: Line, start: int, other: Line, other_start: int) -> int:
        """Two aircraft swap what they fly between two airports: cross-exchange. One of the stretches may be empty."""
        first, second = self.first, self.second
        longest = LONGEST_STRETCH if self._draws.happens(0.2) else MOST_FLIGHTS
        end = start + 1 + self._draws.below(longest)
        if end > line.size:
            return 0
        airport = first.airport_at(line, end)
        fewest = max(end - start - self._draws.below(3), 0)
        other_end = self._next_visit(other, other_start + fewest, airport)
        if other_end == NONE:
            return 0
        first.begin(line, start, line, end)
        second.begin(other, other_start, other, other_end)
        fits = second.take_over(line, start, end) and second.finish()
        return 2 if fits and first.take_over(other, other_start, other_end) and first.finish() else 0

    def _hand_over(self, line: Line, start: int, other: Line, other_start: int) -> int:
        """Another aircraft takes over a few flights. Each drops or swaps some of its own, and new flights fill in."""
        first, second = self.first, self.second
        handed = start + 1 + self._draws.below(2)
        if handed > line.size:
            return 0
        end = min(handed + self._draws.below(2), line.size) if self._draws.happens(0.3) else handed
        other_end = self._any_end(other, other_start)
        swapped = other_start + self._draws.below(other_end - other_start + 1)
        first.begin(line, start, line, end)
        second.begin(other, other_start, other, other_end)
        if not (second.take_over(line, start, handed) and first.take_over(other, other_start, swapped)):
            return 0
        first.drop(line, handed, end)
        second.drop(other, swapped, other_end)
        return 2 if self._fill(second, 0.1) and self._fill(first, 0.5) else 0

    def _cross(self, line: Line, start: int, other: Line, other_start: int) -> int:
        """Two like aircraft swap the rest of their weeks, and each may drop and add a few flights at the joint."""
        if line.group != other.group:
            return 0
        first, second = self.first, self.second
        start = max(start - self._draws.below(2), 0)
        end = min(start + self._draws.below(3), line.size)
        other_end = min(other_start + self._draws.below(3), other.size)
        first.begin(line, start, other, other_end)
        second.begin(other, other_start, line, end)
        first.drop(line, start, end)
        second.drop(other, other_start, other_end)
        return 2 if self._fill(first, 0.3) and self._fill(second, 0.3) else 0

    def _fill(self, draft: Draft, chance: float) -> bool:
        """Finish it with the one flight that it may lack; or by that chance with two."""
        if self._draws.happens(chance):
            return draft.fly_on(2) and draft.finish()
        return draft.fly_on(1 if draft.lacks_a_link() else 0) and draft.finish()

    def _any_end(self, line: Line, start: int) -> int:
        return min(start + self._draws.below(MOST_FLIGHTS + 1), line.size)

    def _next_visit(self, line: Line, start: int, airport: int) -> int:
        """The first position from that one on, and within a few flights, at which the aircraft is there; or NONE."""
        for position in range(start, min(start + MOST_FLIGHTS, line.size + 1)):
            if self.first.airport_at(line, position) == airport:
                return position
        return NONE

    def _find_partner(self, line: Line, start: int) -> bool:
        """Look for another aircraft that is at the same airport at about the same time."""
        airport = self.first.airport_at(line, start)
        minute = line.closes if start == line.size else line.time[start]
        reach = 1 + self._draws.below(NEAR)
        minute += self._draws.below(2 * reach + 1) - reach
        for _ in range(PARTNERS):
            other = self.lines[self._draws.below(len(self.lines))]
            if other is line:
                continue
            position = other.position_at(minute)
            if self.first.airport_at(other, position) != airport:
                position = max(position - 1, 0)
            if self.first.airport_at(other, position) == airport:
                self._partner, self._partner_start = other, position
                return True
        return False
