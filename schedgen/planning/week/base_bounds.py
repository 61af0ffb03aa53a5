"""Bounds for a whole week and all its deployments at once, as jobs for a worker. With too little time there is none."""

import math

from schedgen.planning.data.itineraries import Level
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import Subproblem
from schedgen.planning.lagrangian.fare_prices import NO_PRICES, fare_prices
from schedgen.planning.lagrangian.leg_bound import leg_bound
from schedgen.planning.lagrangian.split_bound import split_bound
from schedgen.planning.search.generation import build_problem
from schedgen.planning.search.state import Setup
from schedgen.solver.deadline import Deadline, OutOfTime
from schedgen.solver.workers import Channel


def week_by_legs(channel: Channel, whole: Subproblem, setup: Setup, end: float) -> float:
    """It holds for every plan."""
    context, fares = setup.context(whole, Deadline(end, channel.stop), Statistics()), NO_PRICES
    try:
        if setup.request.instance.is_flexible:
            fares = fare_prices(build_problem(whole, Level.DIRECT, context), context.deadline)
        return leg_bound(whole, context, fares)
    except OutOfTime:
        return math.inf


def week_by_splits(channel: Channel, whole: Subproblem, setup: Setup, end: float) -> float:
    """It holds for the level of through flights."""
    context = setup.context(whole, Deadline(end, channel.stop), Statistics())
    try:
        return split_bound(build_problem(whole, Level.THROUGH, context), context.deadline)
    except OutOfTime:
        return math.inf
