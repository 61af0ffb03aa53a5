"""Solve one situation."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from schedgen.domain.schedule import Schedule
from schedgen.domain.situation import Situation
from schedgen.recovery.assemble import assemble
from schedgen.recovery.branch_and_price import branch_and_price
from schedgen.recovery.crew.riders import CrewRiders
from schedgen.recovery.do_nothing import do_nothing
from schedgen.recovery.joint.plan import Legs, Riders
from schedgen.recovery.joint.search import improve, untouched, written
from schedgen.recovery.joint.tail import retraced
from schedgen.recovery.lagrangian import lagrangian
from schedgen.recovery.network import Problem, build_problem
from schedgen.recovery.passengers.estimates import Estimates
from schedgen.recovery.passengers.riders import PassengerRiders
from schedgen.recovery.pricing import Pricer
from schedgen.recovery.routes import HALF_CENT, Incumbent
from schedgen.solver.deadline import Deadline, OutOfTime

Method: TypeAlias = Literal["exact", "lagrangian"]
STEERED_DELAY = 240
"""The longest delay that the aircraft engine tries, when it proves nothing anyway. It then leaves out ferries too."""


@dataclass(frozen=True)
class Effort:
    """How to search."""

    method: Method = "exact"
    gap: float = 0.0
    seed: int = 0
    aircraft_share: float = 0.4
    """Of the time, at most, for the aircraft alone when there are riders too."""
    patient: bool = False
    """The search with riders goes on for as long as there is time."""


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
    policy, work = situation.policy, Counter[str]()
    if policy.crew_rules or policy.tariff:
        return _repair_with_riders(situation, deadline, effort, changed)
    problem = build_problem(situation)
    best = _repair_aircraft(problem, deadline, effort, changed, work)
    schedules = assemble(problem, best.routes), assemble(problem, do_nothing(problem))
    return Repair(situation, schedules[0], best.cost, best.bound, best.settled, deadline.passed, schedules[1], work)


def _repair_with_riders(
    situation: Situation, deadline: Deadline, effort: Effort, changed: Callable[[float, float], None]
) -> Repair:
    """The aircraft come first, steered by estimates for the passengers. Their bound holds if those never overstate."""
    policy, work, riders, estimates = situation.policy, Counter[str](), list[Riders](), None
    if policy.crew_rules:
        riders.append(CrewRiders(situation, policy.crew_rules))
    if policy.tariff:
        riders.append(passengers := PassengerRiders(situation, policy.tariff, effort.seed))
        estimates = Estimates(passengers.manifest)
    legs = Legs(build_problem(situation, priced=estimates is None))
    joint, bound = untouched(legs, riders, work), legs.problem.rows.floor
    baseline, first = written(joint), deadline.part(effort.aircraft_share)

    steered = legs.problem
    if estimates:
        reach = policy.max_delay if estimates.is_bound else min(policy.max_delay, STEERED_DELAY)
        steered = build_problem(
            replace(situation, policy=replace(policy, max_delay=reach, ferries=policy.ferries and estimates.is_bound)),
            estimates,
        )

    def proved(_: float, least: float) -> None:
        nonlocal bound
        bound = max(bound, least) if estimates is None or estimates.is_bound else bound
        changed(joint.best.cost, bound)

    best = _repair_aircraft(steered, first, effort, proved, work)
    cut_short = first.passed and not best.settled
    joint.improved = lambda cost: changed(cost, bound)
    target = bound + abs(bound) * effort.gap + HALF_CENT
    routes = [retraced(legs, route) for route in best.routes]
    cut_short |= not improve(joint, routes, target, effort.seed, deadline, patient=effort.patient)
    cost = joint.best.cost
    return Repair(situation, written(joint), cost, bound, cost <= target + HALF_CENT, cut_short, baseline, work)


def _repair_aircraft(
    problem: Problem, deadline: Deadline, effort: Effort, changed: Callable[[float, float], None], work: Counter[str]
) -> Incumbent:
    work.update(flights=len(problem.rows.flights), aircraft=len(problem.networks))
    best, pricer = Incumbent(problem.rows, do_nothing(problem), effort.gap, changed), Pricer(problem, deadline)
    changed(best.cost, best.bound)
    with suppress(OutOfTime):
        if effort.method == "lagrangian":
            lagrangian(pricer, best, effort.seed, work)
        elif not best.settled:
            branch_and_price(pricer, best, deadline, work)
    return best
