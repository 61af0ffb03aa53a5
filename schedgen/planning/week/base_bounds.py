"""Bounds for a whole week and all its deployments at once, as jobs for a worker. With too little time there is none."""

import math
from dataclasses import replace

from schedgen.planning.data.context import Context
from schedgen.planning.data.fleet_groups import possible_groups
from schedgen.planning.data.itineraries import Level
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import Subproblem, days_apart
from schedgen.planning.lagrangian.fare_prices import NO_PRICES, fare_prices
from schedgen.planning.lagrangian.leg_bound import leg_bound
from schedgen.planning.lagrangian.split_bound import split_bound
from schedgen.planning.search.generation import build_problem
from schedgen.planning.search.state import Setup
from schedgen.solver.deadline import Deadline, OutOfTime
from schedgen.solver.workers import Channel


def week_by_legs(channel: Channel, whole: Subproblem, setup: Setup, end: float) -> float:
    """It holds for every plan. Symmetric direct rotations are few enough to list, which gives a closer one."""
    context, fares = setup.context(whole, Deadline(end, channel.stop), Statistics()), NO_PRICES
    try:
        if setup.request.instance.is_flexible:
            fares = fare_prices(build_problem(whole, Level.DIRECT, context), context.deadline)
        elif whole.levels == (Level.DIRECT,):
            return sum(_with_no_ferries(day, context) for day in days_apart(whole))
        return leg_bound(whole, context, fares)
    except OutOfTime:
        return math.inf


def _with_no_ferries(day: Subproblem, context: Context) -> float:
    """A day that chooses its own bases gains nothing by a ferry to the next day's. It has no seats to split."""
    groups = possible_groups(context.request.instance, day.days[0], day.assignment)
    own = replace(context, networks={day.days[0]: context.networks[day.days[0]]})
    return split_bound(build_problem(day._replace(groups=groups), Level.DIRECT, own), context.deadline)


def week_by_splits(channel: Channel, whole: Subproblem, setup: Setup, end: float) -> float:
    """It holds for the level of through flights."""
    context = setup.context(whole, Deadline(end, channel.stop), Statistics())
    try:
        return split_bound(build_problem(whole, Level.THROUGH, context), context.deadline)
    except OutOfTime:
        return math.inf
