"""Give each aircraft that has no base one for the whole season."""

import math
from dataclasses import replace

from schedgen.domain.instance import Instance
from schedgen.planning.data.base_assignment import find_base_assignment
from schedgen.planning.data.request import Request
from schedgen.planning.model.solution import PlannedRotation
from schedgen.planning.season.direct import searched_week
from schedgen.planning.timetable.tails import assign_tails, places_in
from schedgen.planning.tuning.season import SEASON
from schedgen.planning.week.base_lp import first_deployment
from schedgen.solver.deadline import Deadline


def choose_bases(deadline: Deadline, week: Instance, seed: int, seconds: float = math.inf) -> dict[str, str]:
    """As in the best plan of that week. Those that it does not need go where most passengers have no seat."""
    if (assignment := find_base_assignment(week)) is None:
        return {}
    request = Request(week)
    rotations: tuple[PlannedRotation, ...] = ()
    if week.markets:
        progress = searched_week(request, SEASON.bases_gap, seed, deadline.within(seconds))
        rotations = tuple(assign_tails(request, assignment, progress.rotations))
    return places_in(assignment, first_deployment(week, assignment, rotations), rotations)


def based(instance: Instance, bases: dict[str, str]) -> Instance:
    """With those bases. An aircraft for which there is no parking is left out."""
    fleet = {tail: replace(own, base=own.base or bases.get(tail)) for tail, own in instance.fleet.items()}
    return replace(instance, fleet={tail: own for tail, own in fleet.items() if own.base})
