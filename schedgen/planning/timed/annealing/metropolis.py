"""Try moves at one temperature. One that loses value is made with the chance exp(-loss / temperature)."""

from collections.abc import Sequence

import numpy as np
from cython.cimports.libc.math import log

from schedgen.domain.clock import WEEK
from schedgen.planning.data import arrays
from schedgen.planning.timed.annealing.copies import Copies
from schedgen.planning.timed.annealing.departures import LegDepartures
from schedgen.planning.timed.annealing.draft import Draft
from schedgen.planning.timed.annealing.draws import Draws
from schedgen.planning.timed.annealing.fleet import FleetRules
from schedgen.planning.timed.annealing.ledger import Ledger
from schedgen.planning.timed.annealing.line import Line
from schedgen.planning.timed.annealing.line_costs import LineCosts
from schedgen.planning.timed.annealing.moves import Moves
from schedgen.planning.timed.annealing.sampling import Sampler
from schedgen.planning.timed.annealing.stands import Stands
from schedgen.planning.timed.annealing.timing import Timing
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.tuning.timed import LINE_ANNEALING, SPREADING

NONE = arrays.NONE


class Metropolis:
    """It wires the parts together. No line has more than `capacity` flights."""

    def __init__(self, problem: TimedProblem, random: np.random.Generator, calms: bool = False) -> None:
        settings, aircraft = problem.instance.settings, len(problem.instance.fleet)
        is_flight = problem.options.check_of == NONE
        shortest = int(problem.options.busy[is_flight].min(initial=WEEK))
        self.capacity = 2 * WEEK // shortest + int((~is_flight).sum()) + 1
        self.copies = copies = Copies(problem)
        self.fleet = FleetRules(problem, copies)
        self._draws = Draws(random)
        self._ledger = Ledger(problem, copies, 4 * self.capacity + 100, calms)
        self._costs = LineCosts(problem, copies, calms)
        self._stands = Stands(problem, copies, self.fleet)
        self._departures = LegDepartures(copies, settings.spacing, aircraft, self.capacity)
        has_buffers = calms or settings.prices_knock_on  # other runs pack flights tightly, and leave times for later
        step = SPREADING.step if has_buffers else 1
        self._timing = Timing(copies, self._departures, self.capacity, settings.delays, step)
        self._evenly = LINE_ANNEALING.evenly if has_buffers else 0.0

        sampler = Sampler(problem, copies, self.fleet, self._ledger, self._draws)
        first = Draft(copies, self.fleet, self._ledger, sampler, self._timing, self._draws)
        second = Draft(copies, self.fleet, self._ledger, sampler, self._timing, self._draws)
        self._moves = Moves(copies, self._draws, first, second, LINE_ANNEALING.shares)

    def run(self, lines: list[Line], held: Sequence[Line], moves: int, temperature: float, dislike: float) -> float:
        """Change the lines in place, beside the `held` ones. Returns their value then, apart from a constant.

        Each of `lines` must be at the position of its aircraft. `dislike` is what a unit of that weighs.
        """
        self._ledger.dislike_weight = dislike
        self._costs.dislike_weight = dislike
        for line in [*lines, *held]:
            self._enter(line, 1)
        self._moves.lines = lines
        for _ in range(moves):
            self._try_move(temperature)

        self._costs.dislike_weight = 0
        value = self._ledger.value
        for line in [*lines, *held]:
            self._enter(line, -1)
            value -= line.cost
        return value

    def _enter(self, line: Line, times: int) -> None:
        """Count all that it flies and needs, or with -1 take that away."""
        for position in range(line.size):
            self._ledger.change(line.copy[position], times)
        self._ledger.keep()
        self._occupy(line, times)
        line.cost = self._costs.of(line)

    def _try_move(self, temperature: float) -> None:
        drafts, first, second = self._moves.propose(), self._moves.first, self._moves.second
        if drafts and self._is_accepted(drafts, temperature) and self._replace_lines(drafts):
            self._ledger.keep()
            self._moves.lines[first.old.aircraft], first.line = first.line, first.old
            if drafts == 2:
                self._moves.lines[second.old.aircraft], second.line = second.line, second.old
        else:
            self._ledger.undo()

    def _is_accepted(self, drafts: int, temperature: float) -> bool:
        """No line costs less than nothing. So most moves fail on the ledger alone, before their lines are timed."""
        first, second = self._moves.first, self._moves.second
        allowance = self._ledger.gain() + first.old.cost - temperature * log(1 - self._draws.uniform())
        if drafts == 1:
            return allowance >= 0 and self._is_legal(first, NONE) and first.line.cost <= allowance
        allowance += second.old.cost
        if allowance < 0 or not self._is_legal(second, first.old.aircraft) or second.line.cost > allowance:
            return False
        return self._is_legal(first, second.old.aircraft) and first.line.cost + second.line.cost <= allowance

    def _is_legal(self, draft: Draft, partner: int) -> bool:
        """Time the draft's line, and if it is legal, cost it."""
        evenly = self._draws.happens(self._evenly)
        is_timed = self._timing.retime(draft.line, draft.start, draft.end, evenly, partner)
        if not (is_timed and self.fleet.allow(draft.line)):
            return False
        draft.line.cost = self._costs.of(draft.line)
        return True

    def _replace_lines(self, drafts: int) -> bool:
        """Have the drafts take their old lines' places in the spacing and on the stands, if they fit there."""
        first, second, lacking = self._moves.first, self._moves.second, self._stands.lacking
        self._occupy(first.old, -1)
        if drafts == 2:
            self._occupy(second.old, -1)
        is_spaced = self._occupy(first.line, 1)
        if drafts == 2:
            is_spaced = self._occupy(second.line, 1) and is_spaced
        if is_spaced and self._stands.lacking <= lacking:
            return True
        self._occupy(first.line, -1)
        self._occupy(first.old, 1)
        if drafts == 2:
            self._occupy(second.line, -1)
            self._occupy(second.old, 1)
        return False

    def _occupy(self, line: Line, times: int) -> bool:
        """Take its stands and departures, or with -1 give them up. Returns whether it keeps the spacing."""
        if self._stands.are_counted:
            self._stands.count(line, times)
        if not self._departures.spacing:
            return True
        if times > 0:
            return self._departures.add(line)
        self._departures.remove(line)
        return True
