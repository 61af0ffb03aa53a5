"""Solve one situation."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, TypeAlias

from schedgen.domain.schedule import Schedule
from schedgen.domain.situation import Situation
from schedgen.recovery.assemble import assemble
from schedgen.recovery.branch_and_price import branch_and_price
from schedgen.recovery.do_nothing import do_nothing
from schedgen.recovery.lagrangian import lagrangian
from schedgen.recovery.network import build_problem
from schedgen.recovery.pricing import Pricer
from schedgen.recovery.routes import Incumbent
from schedgen.solver.deadline import Deadline, OutOfTime

Method: TypeAlias = Literal["exact", "lagrangian"]


@dataclass(frozen=True)
class Effort:
    """How to search."""

    method: Method = "exact"
    gap: float = 0.0
    seed: int = 0


EXACT = Effort()


@dataclass(frozen=True)
class Repair:
    """The best schedule found, at the engine's own reckoning, beside the one that doing nothing gives."""

    situation: Situation
    schedule: Schedule
    cost: float
    bound: float
    settled: bool
    do_nothing: Schedule
    work: Counter[str]


def repair_schedule(
    situation: Situation,
    deadline: Deadline,
    effort: Effort = EXACT,
    changed: Callable[[float, float], None] = lambda *_: None,
) -> Repair:
    """Start from doing nothing and improve on it until settled or out of time. `changed` hears cost and bound."""
    problem = build_problem(situation)
    baseline = do_nothing(problem)
    best, pricer = Incumbent(problem.rows, baseline, effort.gap, changed), Pricer(problem, deadline)
    work: Counter[str] = Counter(flights=len(problem.rows.flights), aircraft=len(problem.networks))
    changed(best.cost, best.bound)
    with suppress(OutOfTime):
        if effort.method == "lagrangian":
            lagrangian(pricer, best, effort.seed, work)
        elif not best.settled:
            branch_and_price(pricer, best, deadline, work)
    schedules = assemble(problem, best.routes), assemble(problem, baseline)
    return Repair(situation, schedules[0], best.cost, best.bound, best.settled, schedules[1], work)
