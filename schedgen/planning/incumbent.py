"""The best plan and the best bound so far."""

from collections.abc import Callable

from schedgen.planning.greedy import Greedy
from schedgen.planning.problem import Plan, Problem

HALF_CENT = 0.005


class Incumbent:
    """Plans are valued here, never by the solver. `changed` hears the source of a better plan, or None for a bound."""

    def __init__(
        self, problem: Problem, plan: Plan, bound: float, gap: float, changed: Callable[[str | None], None]
    ) -> None:
        self.problem, self.plan, self.bound = problem, plan, bound
        self.profit = problem.profit(plan)
        self._gap, self._changed = gap, changed
        self._greedy = Greedy(problem)

    @property
    def target(self) -> float:
        """The profit that a plan must pass to be worth searching for."""
        return max(self.profit + HALF_CENT, self.profit / (1 - self._gap))

    @property
    def settled(self) -> bool:
        """Whether no plan worth searching for exists."""
        return self.bound <= self.target + 1e-6

    def offer(self, plan: Plan, source: str) -> bool:
        """Polish a plan, and keep it if it is the best yet."""
        plan = self._greedy.improve(plan)
        profit = self.problem.profit(plan)
        if profit <= self.profit + HALF_CENT / 2:
            return False
        self.plan, self.profit = plan, profit
        self._changed(source)
        return True

    def prove(self, bound: float) -> None:
        """Record that no plan for the whole day earns more than this."""
        if bound < self.bound:
            self.bound = bound
            self._changed(None)
