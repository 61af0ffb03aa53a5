"""The best plan and the best bound so far."""

from collections.abc import Callable

from schedgen.planning.context import Context
from schedgen.planning.greedy import Greedy
from schedgen.planning.judge import Verdict, timed_value, untimed_value
from schedgen.planning.passengers import Takings
from schedgen.planning.problem import Plan, Problem

HALF_CENT = 0.005


def target(takings: Takings, gap: float, stake: float) -> float:
    """The value that a plan must pass to be worth searching for. While a limit is missed, only coming nearer is."""
    return takings.value + (stake / 2 if takings.short else max(HALF_CENT, abs(takings.value) * gap / (1 - gap)))


class Incumbent:
    """`takings` are those to beat, and `plan` is the one that has them or the nearest to it in this problem.

    `changed` hears the source and the verdict of each better plan, and None for a better bound.
    """

    def __init__(
        self,
        problem: Problem,
        context: Context,
        takings: Takings,
        bound: float,
        changed: Callable[[tuple[str, Verdict] | None], None] = lambda _: None,
    ) -> None:
        self.problem, self.takings, self.bound = problem, takings, bound
        self.plan: Plan = ()
        self.is_trusted = False
        """Whether annealing has probably found the best plan, so that the search is mostly for the proof."""
        self._context, self._changed = context, changed
        self._greedy = None if problem.linked or problem.ties.stations or problem.fixed else Greedy(problem)
        self._verdicts: dict[Plan, Verdict] = {}

    @property
    def value(self) -> float:
        """What the best plan is worth."""
        return self.takings.value

    @property
    def target(self) -> float:
        """The value that a plan must pass to be worth searching for."""
        return target(self.takings, self._context.options.gap, self._context.brief.stake)

    @property
    def settled(self) -> bool:
        """Whether no plan worth searching for exists."""
        return self.bound <= self.target + 1e-6

    def offer(self, plan: Plan, source: str) -> bool:
        """Polish a plan, and keep it if it is the best yet. Polishing knows nothing of times, so it may do harm."""
        before, polished = self.value, self._greedy.improve(plan) if self._greedy else plan
        for candidate in dict.fromkeys((plan, polished)) if self.problem.timed else (polished,):
            self.consider(candidate, source)
        return self.value > before

    def consider(self, plan: Plan, source: str) -> Verdict:
        """Keep a plan if it is the best yet. One that cannot be is not timed."""
        if (verdict := self._verdicts.get(plan)) is None:
            verdict = Verdict(untimed_value(self.problem, plan, self._context), plan)
            if self.problem.timed and verdict.takings.value > self.value + HALF_CENT / 2:
                with self._context.statistics.timing("timing"):
                    verdict = self._verdicts[plan] = timed_value(self.problem, plan, self._context)
        if verdict.takings.value > self.value + HALF_CENT / 2:
            self.plan, self.takings = verdict.plan, verdict.takings
            self._changed((source, verdict))
        return verdict

    def prove(self, bound: float) -> None:
        """Record that no plan of the problem's rotations is worth more than this."""
        if (bound := max(bound, self.problem.outside)) < self.bound:
            self.bound = bound
            self._changed(None)
