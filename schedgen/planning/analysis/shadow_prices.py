"""What an aircraft is worth to a week of daily rotations: the dual value of its group's row, summed over its days."""

from collections import defaultdict
from dataclasses import replace

from schedgen.domain.instance import Instance
from schedgen.planning.data.fleet_groups import fixed_groups
from schedgen.planning.data.itineraries import Level
from schedgen.planning.data.money import in_units, money_unit
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import Subproblem, blocks_of
from schedgen.planning.lagrangian.smoothed import rough_dual
from schedgen.planning.lagrangian.subproblems import best_worth
from schedgen.planning.lagrangian.surrogate import surrogate_of
from schedgen.planning.search.generation import build_problem
from schedgen.planning.search.state import Setup
from schedgen.solver.deadline import Deadline


def shadow_prices(instance: Instance, deadline: Deadline) -> dict[str, float]:
    """By tail, for those that have a base. It is the Lagrangian's, for direct flights. Raises OutOfTime.

    That is the rate at which the bound grows with the group. A whole aircraft more usually adds somewhat less.
    """
    unit = money_unit(instance)
    request = Request(in_units(replace(instance, settings=replace(instance.settings, max_total_spill=None)), unit))
    setup, prices = Setup(request, Params(), None), defaultdict[str, float](float)
    for days in blocks_of(request):
        groups = tuple(group for day in days for group in fixed_groups(request.instance, day, None))
        subproblem = Subproblem(days, groups, (Level.DIRECT,))
        context = setup.context(subproblem, deadline, Statistics())
        problem = surrogate_of(build_problem(subproblem, Level.DIRECT, context))
        if not problem.offers:
            continue
        dual = rough_dual(problem, deadline)
        dual.cool()
        for group, worth in zip(groups, best_worth(problem, problem.worth(*dual.paid())), strict=True):
            for tail in group.tails:
                prices[tail] += unit * float(worth)
    return prices
