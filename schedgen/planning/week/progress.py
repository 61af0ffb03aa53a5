"""The week's best plan and bound, put together from rounds of subproblems."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from schedgen.planning.data.base_assignment import BaseAssignment, Move
from schedgen.planning.data.subproblem import Subproblem
from schedgen.planning.heuristics.incumbent import is_settled
from schedgen.planning.model.passenger_flow import Objective
from schedgen.planning.model.solution import PlannedRotation
from schedgen.planning.search.stages import STAGES, finish, has_reached, last_resort
from schedgen.planning.search.state import IncumbentAndBound, Setup, SubproblemState, initial_state
from schedgen.solver.progress import Progress


@dataclass(eq=False)
class Round:
    """Subproblems that cover the week once. Their bounds and `offset`, unless it is None, add up to the week's."""

    keys: list[int]
    gives_plans: bool
    offset: float | None


class WeekProgress:
    """The week's incumbent and bound, and every subproblem's latest state, by key."""

    def __init__(self, setup: Setup, assignment: BaseAssignment | None, report: Callable[[Progress], None]) -> None:
        self.states: list[SubproblemState] = []
        self.objective = Objective(-math.inf)
        self.bound = sum(market.passengers * market.revenue for market in setup.request.instance.markets)
        self.bound_on_board = math.inf
        self.rotations: tuple[PlannedRotation, ...] = ()
        self._setup, self._assignment, self._report = setup, assignment, report
        self._rounds: list[Round] = []
        self._start = time.monotonic()

    @property
    def settled(self) -> bool:
        """Whether no plan worth searching for exists."""
        proofs = (round_ for round_ in self._rounds if round_.gives_plans and round_.offset == 0)
        gap, big_m = self._setup.params.gap, self._setup.request.big_m
        return is_settled(self.objective, self.bound, gap, big_m) or any(map(self._proves, proofs))

    def states_of(self, round_: Round) -> list[SubproblemState]:
        """The latest of each of its subproblems."""
        return [self.states[key] for key in round_.keys]

    def open(
        self,
        subproblems: Iterable[Subproblem],
        seeds: tuple[PlannedRotation, ...],
        *,
        gives_plans: bool,
        offset: float | None,
    ) -> Round:
        """Start a round."""
        first = len(self.states)
        for key, subproblem in enumerate(subproblems, start=first):
            self.states.append(initial_state(self._setup, subproblem, key, seeds))
        self._rounds.append(round_ := Round(list(range(first, len(self.states))), gives_plans, offset))
        self._total(round_)
        return round_

    def close(self, round_: Round) -> None:
        """Give up a round, and free its problems."""
        for state in self.states_of(round_):
            finish(state)

    def update(self, best: IncumbentAndBound) -> None:
        """Hear from a subproblem at work."""
        self.states[best.key].best = best
        round_ = next(round_ for round_ in self._rounds if best.key in round_.keys)
        self._total(round_)
        finished = sum(len(state.subproblem.days) for state in self.states_of(round_) if has_reached(state, None))
        value, _, short = self.objective
        seconds, days = time.monotonic() - self._start, len(self._setup.request.days)
        self._report(Progress(seconds, value, max(self.bound, value), finished, days, short))

    def replace(self, state: SubproblemState) -> None:
        """Take a subproblem back from a worker."""
        self.states[state.best.key] = state
        self.update(state.best)

    def plan_unplanned_days(self) -> None:
        """Once time is up: a plan for each day that the first round has not come to."""
        for state in self.states_of(self._rounds[0]):
            if not (has_reached(state, STAGES[1]) or state.best.rotations):
                self.update(last_resort(state))

    def objective_of(self, round_: Round) -> Objective:
        """What a round's plan is worth for the week, with the true limits and costs in place of prices."""
        total, moves, states = Objective(), Counter[Move](), self.states_of(round_)
        for state in states:
            own, subproblem = state.best.objective, state.subproblem
            total = total.plus(own).plus(Objective(subproblem.spill_price * own.spilled))
            if not subproblem.assignment:  # with one, it has paid for its positioning itself
                moves.update(rotation.move for rotation in state.best.rotations if rotation.move)
        most, excess = self._setup.request.instance.settings.max_total_spill, 0
        if most is not None and all(state.subproblem.max_spill is None for state in states):
            excess = max(total.spilled - most, 0)
        positioning = self._assignment.cost(moves) if self._assignment else 0.0
        return total.plus(Objective(-self._setup.request.big_m * excess - positioning, 0, excess))

    def _total(self, round_: Round) -> None:
        bests = [state.best for state in self.states_of(round_)]
        if round_.offset is not None:
            self.bound = min(self.bound, round_.offset + sum(best.bound for best in bests))
            on_board = round_.offset + sum(min(best.bound, best.bound_on_board) for best in bests)
            self.bound_on_board = min(self.bound_on_board, on_board)
        if round_.gives_plans and (objective := self.objective_of(round_)).value > self.objective.value:
            self.objective, self.rotations = objective, tuple(rotation for best in bests for rotation in best.rotations)

    def _proves(self, round_: Round) -> bool:
        """Whether each subproblem is settled, and together they have the best plan. Each allows itself a little."""
        states = self.states_of(round_)
        own = sum(state.best.objective.value for state in states)
        return all(state.settled for state in states) and own <= self.objective.value + 1e-3
