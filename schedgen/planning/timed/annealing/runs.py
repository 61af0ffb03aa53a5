"""Which run of annealing comes next, if any. Each is several times longer than the last."""

import math

from schedgen.planning.timed.annealing.run import Annealed, LineRun, size_of
from schedgen.planning.timed.model.plan import Plan
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.tuning.timed import LINE_ANNEALING


class LineRuns:
    """`work` is that of all runs so far, in the unit of TimedTuning."""

    def __init__(self, problem: TimedProblem) -> None:
        self._moves = LINE_ANNEALING.first_moves * size_of(problem)
        self._values: list[float] = []
        self._was_hurried = False
        self.work = 0

    def may_pass(self, target: float) -> bool:
        """Whether a longer run would pass that value, if it gained as much again as the last one did."""
        if self._was_hurried or self._moves > LINE_ANNEALING.most_moves:
            return False
        return len(self._values) < 2 or 2 * self._values[-1] - self._values[-2] > target

    def next_run(self, plan: Plan, seed: int) -> LineRun:
        """From that plan."""
        run = LineRun(plan, LINE_ANNEALING.melting, self._moves, seed)
        self.work += self._moves // LINE_ANNEALING.moves_per_work
        self._moves *= LINE_ANNEALING.growth
        return run

    def record(self, annealed: Annealed) -> None:
        """Hear how a run ended."""
        self._values.append(annealed.plan.objective.value if annealed.plan else -math.inf)
        self._was_hurried |= annealed.was_hurried
