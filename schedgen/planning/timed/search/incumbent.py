"""A timed week's best plan and best bound so far."""

import time
from collections import Counter
from collections.abc import Callable, Iterable

from schedgen.planning.heuristics.incumbent import HALF_CENT, is_settled, target
from schedgen.planning.model.passenger_flow import Objective
from schedgen.planning.timed.model.plan import Plan, evaluate
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import joined
from schedgen.planning.timed.search.fleetless import fleetless_bound
from schedgen.planning.timed.search.neighbourhoods import Replacement
from schedgen.solver.progress import Progress


class TimedIncumbent:
    """Of two plans with the same value, the less disliked is better. `report` hears each change.

    `in_model` is the plan that the MIP's searches start from. It is the best plan, unless knock-on has a price: the MIP
    knows nothing of that, so it then has its own best.
    """

    def __init__(self, problem: TimedProblem, gap: float, report: Callable[[Progress], None]) -> None:
        self.problem, self._gap, self._report = problem, gap, report
        self._began = time.monotonic()
        on_the_ground = evaluate(problem, joined([]))
        if on_the_ground is None:
            raise RuntimeError("a fleet that stays on the ground was found to break a rule, which is a bug")
        self.plan = self.in_model = on_the_ground
        self.bound = fleetless_bound(problem)
        self.found: Counter[str] = Counter()

    @property
    def target(self) -> float:
        """The value that a plan must pass to be worth searching for."""
        return target(self.plan.objective, self._gap, self.problem.request.big_m)

    @property
    def target_in_model(self) -> float:
        """The same for the MIP."""
        return target(self._objective_in_model, self._gap, self.problem.request.big_m)

    @property
    def settled_in_model(self) -> bool:
        """Whether the MIP has no plan worth searching for."""
        return is_settled(self._objective_in_model, self.bound, self._gap, self.problem.request.big_m)

    @property
    def settled(self) -> bool:
        """Whether no plan worth searching for exists."""
        return is_settled(self.plan.objective, self.bound, self._gap, self.problem.request.big_m)

    def offer(self, plan: Plan | None, source: str) -> None:
        """Keep a plan if it is the best yet."""
        if plan is None:
            return
        if _is_better(plan.objective.value - self.plan.objective.value, plan.dislike - self.plan.dislike):
            self.plan = plan
            self.found[source] += 1
            self._changed()
        if not self.problem.instance.settings.prices_knock_on:
            self.in_model = self.plan
        elif _is_better(plan.modelled - self.in_model.modelled, plan.dislike - self.in_model.dislike):
            self.in_model = plan

    def offer_moves(self, source: str, moves: Iterable[Replacement]) -> None:
        """Another worker may have changed the plan since a move began. Then the move is tried on that plan too."""
        for move in moves:
            if move.plan is not None:
                rest = self.in_model.strings.without(move.removed)
                is_intact = rest.size + move.removed.size == self.in_model.strings.size
                merged = joined([rest, move.added])
                self.offer(move.plan, source)
                if is_intact and (merged.size != move.plan.strings.size or merged.without(move.plan.strings).size):
                    self.offer(evaluate(self.problem, merged), source)

    def prove(self, bound: float) -> None:
        """Record that no plan is worth more."""
        if bound < self.bound:
            self.bound = bound
            self._changed()

    @property
    def _objective_in_model(self) -> Objective:
        if not self.problem.instance.settings.prices_knock_on:
            return self.plan.objective
        return self.in_model.objective._replace(value=self.in_model.modelled)

    def _changed(self) -> None:
        value, _, short = self.plan.objective
        self._report(Progress(time.monotonic() - self._began, value, max(self.bound, value), 0, 0, short))


def _is_better(more_value: float, more_dislike: float) -> bool:
    return more_value > HALF_CENT or (more_value > -1e-6 and more_dislike < -1e-6)
