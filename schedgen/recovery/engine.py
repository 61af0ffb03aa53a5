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
from schedgen.recovery.crew.riders import CrewRiders
from schedgen.recovery.do_nothing import do_nothing
from schedgen.recovery.joint.plan import Legs
from schedgen.recovery.joint.search import improve, untouched, written
from schedgen.recovery.lagrangian import lagrangian
from schedgen.recovery.network import Problem, build_problem
from schedgen.recovery.pricing import Pricer
from schedgen.recovery.routes import HALF_CENT, Incumbent
from schedgen.solver.deadline import Deadline, OutOfTime

Method: TypeAlias = Literal["exact", "lagrangian"]
AIRCRAFT_SHARE = 0.4
"""Of the time, at most, for the aircraft alone when there are riders too."""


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
    cut_short: bool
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
    work: Counter[str] = Counter(flights=len(problem.rows.flights), aircraft=len(problem.networks))
    if (rules := situation.policy.crew_rules) is None:
        best = _repair_aircraft(problem, deadline, effort, changed, work)
        schedules = assemble(problem, best.routes), assemble(problem, do_nothing(problem))
        return Repair(situation, schedules[0], best.cost, best.bound, best.settled, deadline.passed, schedules[1], work)

    # Riders only add to the aircraft's cost, so the aircraft's bound holds for the whole.
    joint = untouched(Legs(problem), [CrewRiders(situation, rules)], work)
    baseline = written(joint)
    first = deadline.part(AIRCRAFT_SHARE)
    best = _repair_aircraft(problem, first, effort, lambda _, bound: changed(joint.best.cost, bound), work)
    joint.improved = lambda cost: changed(cost, best.bound)
    target = best.bound / (1 - effort.gap) + HALF_CENT
    cut_short = first.passed and not best.settled
    cut_short |= not improve(joint, best.routes, target, effort.seed, deadline)
    cost = joint.best.cost
    return Repair(situation, written(joint), cost, best.bound, cost <= target + HALF_CENT, cut_short, baseline, work)


def _repair_aircraft(
    problem: Problem, deadline: Deadline, effort: Effort, changed: Callable[[float, float], None], work: Counter[str]
) -> Incumbent:
    best, pricer = Incumbent(problem.rows, do_nothing(problem), effort.gap, changed), Pricer(problem, deadline)
    changed(best.cost, best.bound)
    with suppress(OutOfTime):
        if effort.method == "lagrangian":
            lagrangian(pricer, best, effort.seed, work)
        elif not best.settled:
            branch_and_price(pricer, best, deadline, work)
    return best
