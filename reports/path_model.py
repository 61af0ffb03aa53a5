"""The path model of daily rotations, for the general solvers.

It has schedgen's own rotations and groups. Via passengers stay on one aircraft. In its strong form, no offer has more
seats than passengers, and a route that shares nothing with another has a binary for each capacity pattern. Other
routes, and all in the plain form, have a row of seats and a variable for each itinerary.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence

from reports.mip import Mip
from schedgen.domain.instance import Instance
from schedgen.planning.data.base_assignment import BaseAssignment, find_base_assignment
from schedgen.planning.data.fleet_groups import Group, possible_groups
from schedgen.planning.data.itineraries import Level
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import Subproblem
from schedgen.planning.model.problem import Problem
from schedgen.planning.search.generation import build_problem
from schedgen.planning.search.state import Setup
from schedgen.solver.deadline import Deadline


def path_model(instance: Instance, *, strong: bool = True) -> Mip:
    """For an instance with no contracts, no passenger costs, and no limit but parking."""
    request, assignment = Request(instance), find_base_assignment(instance)
    groups = [group for day in request.days for group in possible_groups(instance, day, assignment)]
    subproblem = Subproblem(request.days, tuple(groups), ())
    setup = Setup(request, Params(without=[] if strong else ["coefficient-reduction"]), None)
    level = Level.THROUGH if instance.via else Level.DIRECT
    problem = build_problem(subproblem, level, setup.context(subproblem, Deadline(math.inf), Statistics()))
    by_patterns = set(range(len(problem.routes))) - problem.linked if strong else set()

    mip = Mip()
    _add_rotations(mip, problem, by_patterns)
    for route in sorted(by_patterns):
        markets = [instance.markets[fare.market] for fare in problem.routes[route].fares]
        mip.add_patterns(route, markets, {("offer", n): problem.offers[n].seats for n in problem.offers_of[route]})
    for way in problem.travel.itineraries:
        if way.route not in by_patterns:
            for fare in problem.routes[way.route].fares:
                mip.limit(("market", fare.market), fare.passengers)
                entries: dict[Hashable, float] = {("seats", way.cabins[0]): 1, ("market", fare.market): 1}
                mip.add(fare.revenue, entries, fare.passengers, whole=False)
    if assignment:
        _add_bases(mip, assignment, groups)
    return mip


def _add_rotations(mip: Mip, problem: Problem, by_patterns: Collection[int]) -> None:
    for group, cost, offered in zip(problem.rotations.group, problem.rotations.cost, problem.offered, strict=True):
        entries = defaultdict[Hashable, float](float, {("group", group): 1})
        for number in offered[offered >= 0].tolist():
            offer = problem.offers[number]
            if offer.service in by_patterns:
                entries["offer", number] -= 1
            else:
                entries["seats", offer.service] -= offer.seats
        mip.add(-cost, entries, problem.groups[group].size, whole=True)
    for number, own in enumerate(problem.groups):
        if own.subfleet is None:
            mip.limit(("group", number), own.size)


def _add_bases(mip: Mip, assignment: BaseAssignment, groups: Sequence[Group]) -> None:
    """The aircraft of a subfleet at a base are those of its group there on each day."""
    for number, subfleet in enumerate(assignment.subfleets):
        mip.limit(("subfleet", number), len(subfleet.tails))
        for base in subfleet.bases:
            entries: dict[Hashable, float] = {("subfleet", number): 1}
            entries |= {("group", n): -1 for n, own in enumerate(groups) if (own.subfleet, own.base) == (number, base)}
            if subfleet.parks and base in assignment.parking:
                mip.limit(("parking", base), assignment.parking[base])
                entries["parking", base] = 1
            mip.add(-subfleet.aircraft.positioning, entries, len(subfleet.tails), whole=True)
