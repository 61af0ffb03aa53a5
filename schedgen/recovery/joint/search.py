"""Repair aircraft and riders together, starting from the aircraft's own best repair."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from schedgen.domain.schedule import Flight, Schedule
from schedgen.recovery.assemble import assemble
from schedgen.recovery.do_nothing import do_nothing
from schedgen.recovery.joint.master import Joint
from schedgen.recovery.joint.menu import Menu
from schedgen.recovery.joint.menus import Menus
from schedgen.recovery.joint.neighbourhoods import Neighbourhoods
from schedgen.recovery.joint.plan import Legs, Riders
from schedgen.recovery.routes import HALF_CENT, Route
from schedgen.solver.deadline import Deadline, OutOfTime

SIZES = (5, 3, 7)
PATIENCE = (2, 12)
"""The least and most menus in a row that may fail before the search ends. A larger gap earns more."""
GAP_FOR_A_MENU = 5000
SEQUENTIAL_SHARE, MENU_SHARE, TRIM_SHARE = 0.6, 0.4, 0.1
PATIENT_SHARE = 0.05
"""Of the time that is left."""


def untouched(legs: Legs, riders: Sequence[Riders], work: Counter[str]) -> Joint:
    """Doing nothing: delays run on, and a flight is cancelled if its aircraft or its own crew cannot fly it."""
    skipped: set[Flight] = set()
    while True:
        routes = do_nothing(legs.problem, skipped)
        flown = legs.flown(routes)
        short = sorted(leg for own in riders for leg in own.follow(flown)[1])
        if not short:
            return Joint(legs, riders, routes, work)
        # What leaves before the first of these lands cannot be made good by its cancellation.
        skipped.update(legs.flights[leg.flight] for leg in short if leg.departure < short[0].arrival)


def written(joint: Joint) -> Schedule:
    """The best plan as a schedule."""
    schedule = assemble(joint.legs.problem, joint.best.routes)
    for riders, placement in zip(joint.riders, joint.best.placements, strict=True):
        schedule = riders.written(placement, schedule)
    return schedule


def improve(
    joint: Joint, routes: Sequence[Route], target: float, seed: int, deadline: Deadline, *, patient: bool
) -> bool:
    """Place riders on the routes, then search menus until the cost is down to the target. Returns whether in time."""
    menus, in_time = Menus(joint, routes), True
    nearby = Neighbourhoods(joint, menus, seed)
    placed = [riders.follow(joint.legs.flown(routes)) for riders in joint.riders]
    if not (lacks_crew := any(short for _, short in placed)):
        joint.offer(routes, [placement for placement, _ in placed])

    def explore(make: Callable[[], Menu | None], until: Deadline) -> bool:
        nonlocal in_time
        before = joint.best
        try:
            if before.cost > target + HALF_CENT and (menu := make()):
                until.check()
                joint.explore(menu, until)
        except OutOfTime:
            in_time = False
        return joint.best is not before

    explore(
        lambda: menus.as_given(routes) if lacks_crew else Menu(routes, {}, nodes=1), deadline.part(SEQUENTIAL_SHARE)
    )
    if joint.legs.problem.situation.policy.sequential:
        return in_time
    searching, failures = deadline.part(1 - (PATIENT_SHARE if patient else TRIM_SHARE)), 0
    explore(menus.retimed, searching.part(PATIENT_SHARE if patient else MENU_SHARE))
    explore(menus.everything, searching)
    while (
        not searching.passed
        if patient
        else failures < min(PATIENCE[0] + (joint.best.cost - target) // GAP_FOR_A_MENU, PATIENCE[1])
    ):
        gained = explore(
            partial(nearby.around_trouble, SIZES[failures % len(SIZES)]),
            searching.part(PATIENT_SHARE if patient else MENU_SHARE),
        )
        failures = 0 if gained else failures + 1
    while explore(menus.trimmed, deadline):
        pass
    return in_time
