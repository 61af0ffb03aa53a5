"""Repair aircraft and riders together, starting from the aircraft's own best repair."""

from collections import Counter
from collections.abc import Sequence

from schedgen.domain.schedule import Flight, Schedule
from schedgen.recovery.assemble import assemble
from schedgen.recovery.do_nothing import do_nothing
from schedgen.recovery.joint.master import Joint
from schedgen.recovery.joint.neighbourhoods import Neighbourhoods
from schedgen.recovery.joint.plan import Legs, Riders
from schedgen.recovery.routes import HALF_CENT, Route
from schedgen.solver.deadline import Deadline

SIZES = (3, 5, 7)
PATIENCE = 6
"""Menus in a row that may fail to improve before the search ends."""
TRIM_SHARE = 0.1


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


def improve(joint: Joint, routes: Sequence[Route], target: float, seed: int, deadline: Deadline) -> None:
    """Place riders on the routes, then search menus until the cost is down to the target. Raises OutOfTime."""
    menus = Neighbourhoods(joint, routes, seed)
    placed = [riders.follow(joint.legs.flown(routes)) for riders in joint.riders]
    if not any(short for _, short in placed):
        joint.offer(routes, [placement for placement, _ in placed])

    def is_open() -> bool:
        return joint.best.cost > target + HALF_CENT

    if is_open():
        joint.explore(menus.as_given(routes), deadline)
    if joint.legs.problem.situation.policy.sequential:
        return
    searching = deadline.part(1 - TRIM_SHARE)
    try:
        if is_open():
            joint.explore(menus.retimed(), searching)
        if is_open() and (whole := menus.everything()):
            joint.explore(whole, searching)
        failures = 0
        while is_open() and failures < PATIENCE and (menu := menus.around_trouble(SIZES[failures % len(SIZES)])):
            failures = 0 if joint.explore(menu, searching) else failures + 1
    finally:
        while is_open() and (menu := menus.trimmed()) and joint.explore(menu, deadline):
            pass
