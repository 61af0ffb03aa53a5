"""A line being rewritten: its start is kept, then flights are appended one by one, and then it gets an end."""

from schedgen.planning.data import arrays
from schedgen.planning.timed.annealing.copies import Copies
from schedgen.planning.timed.annealing.draws import Draws
from schedgen.planning.timed.annealing.fleet import FleetRules
from schedgen.planning.timed.annealing.ledger import Ledger
from schedgen.planning.timed.annealing.line import Line
from schedgen.planning.timed.annealing.sampling import Sampler
from schedgen.planning.timed.annealing.timing import Timing
from schedgen.planning.tuning.timed import LINE_ANNEALING

NONE = arrays.NONE
REDRAW = LINE_ANNEALING.redraw


class Draft:
    """`line` is to replace `old`, from which it differs between the positions `start` and `end`.

    Each step returns whether it fits, and enters the copies that it adds in the ledger.
    """

    def __init__(
        self, copies: Copies, fleet: FleetRules, ledger: Ledger, sampler: Sampler, timing: Timing, draws: Draws
    ) -> None:
        self._copies, self._fleet, self._ledger = copies, fleet, ledger
        self._sampler, self._timing, self._draws = sampler, timing, draws
        self.line = Line(self._timing.capacity)

    def begin(self, old: Line, start: int, ending: Line, resumes: int) -> None:
        """Keep a line up to a position. In the end it will go on as the line `ending` does from `resumes`."""
        self.old, self.start = old, start
        self._ending, self._resumes = ending, resumes
        self.line.start_like(old, start)
        self._airport = self.airport_at(old, start)
        self._ready = self._timing.soonest_ready(old, start)
        self._deadline = self._timing.latest_start(ending, resumes)

    def airport_at(self, line: Line, position: int) -> int:
        """Where a line's aircraft is before that position."""
        return line.destination if position == line.size else self._copies.origin[line.copy[position]]

    def drop(self, line: Line, start: int, end: int) -> None:
        """Those flights of a line are flown no more."""
        for position in range(start, end):
            self._ledger.change(line.copy[position], -1)

    def take_over(self, line: Line, start: int, end: int) -> bool:
        """Append those flights of any line. One whose copy does not suit is drawn again on the same leg."""
        copies, group = self._copies, self.line.group
        for position in range(start, end):
            copy, time = line.copy[position], line.time[position]
            suits = self._ready <= copies.last[copy] and copies.first[copy] + copies.busy[copy] <= self._deadline
            if not (suits and self._fleet.may_fly(group, copy, self._before())) or self._draws.happens(REDRAW):
                self._ledger.change(copy, -1)
                copy = self._sampler.flight(
                    group, self._before(), self._airport, copies.destination[copy], self._ready, self._deadline
                )
                if not self._add(copy, time):
                    return False
            elif not self._append(copy, time):
                return False
        return True

    def wait(self) -> None:
        """Let a random part of the time that is left pass."""
        self._ready += self._draws.below(max(self._deadline - self._ready, 1))

    def lacks_a_link(self) -> bool:
        """Whether the aircraft is not where its ending begins."""
        return self._airport != self.airport_at(self._ending, self._resumes)

    def fly_on(self, flights: int) -> bool:
        """Append so many new flights, of which the last leads to where the ending begins."""
        sampler, group = self._sampler, self.line.group
        goal = self.airport_at(self._ending, self._resumes)
        for _ in range(flights - 2):
            copy = sampler.flight(group, self._before(), self._airport, NONE, self._ready, self._deadline)
            if not self._add(copy, NONE):
                return False
        if flights == 1:
            copy = sampler.flight(group, self._before(), self._airport, goal, self._ready, self._deadline)
            return self._add(copy, NONE)
        if flights >= 2:
            copy = sampler.two_flights(group, self._before(), self._airport, goal, self._ready, self._deadline)
            if copy == NONE:
                return False
            just_in_time = self._copies.first[sampler.second] - self._copies.busy[copy]
            return self._add(copy, just_in_time) and self._add(sampler.second, NONE)
        return True

    def finish(self) -> bool:
        """Append the ending."""
        self.end = self.line.size
        if self._ready > self._deadline or self.lacks_a_link():
            return False
        return self.line.end_like(self._ending, self._resumes)

    def _before(self) -> int:
        return self.line.copy[self.line.size - 1] if self.line.size else NONE

    def _add(self, copy: int, wish: int) -> bool:
        """A new copy. A kept flight wishes for its own time, and one with no wish leaves as soon as it can."""
        if copy == NONE:
            return False
        self._ledger.change(copy, 1)
        own_time = self._copies.own_time[copy]
        return self._append(copy, max(wish, self._ready) if own_time == NONE else own_time)

    def _append(self, copy: int, wish: int) -> bool:
        self._ready = max(self._ready, self._copies.first[copy]) + self._copies.busy[copy]
        self._airport = self._copies.destination[copy]
        return self._ready <= self._deadline and self.line.append(copy, wish)
