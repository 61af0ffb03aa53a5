"""A bound that needs no model: each leg is flown as often as pays, by aircraft that are always at hand.

Take a *part* of the demand, which shares no cabin and no passenger with the rest, and one of its legs. Let all its
passengers on that leg share all its flights, each at the best worth that any day gives them, and let a round trip earn
half on each leg. That only adds plans and value. No other cost or penalty is negative. So

    value <= sum over parts and legs of max over flights of (worth of the dearest passengers seated - flight costs)
             - the penalties if nobody is carried
"""

import math
from collections import defaultdict

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats
from schedgen.planning.timed.model.problem import TimedProblem

PartLeg = tuple[int, str, str]


def fleetless_bound(problem: TimedProblem) -> float:
    """That bound. Where total spill has a limit, its penalty is left out."""
    demand, types = problem.demand, problem.instance.types
    costs = defaultdict[PartLeg, dict[str, float]](dict)
    for option in problem.options.listed:
        if option.cabin != NONE:
            by_type = costs[demand.cabin_part[option.cabin], option.origin, option.destination]
            by_type[option.type] = min(option.cost, by_type.get(option.type, math.inf))

    fares = defaultdict[PartLeg, dict[object, tuple[float, int]]](dict)
    for number, route in enumerate(demand.routes):
        for _, origin, destination in route.directions:
            on_leg = fares[demand.route_part[number], origin, destination]
            for position, fare in enumerate(route.fares):
                people = (number, position, None) if fare.segment is None else (fare.market, fare.segment)
                share = fare.worth / len(route.directions), fare.passengers
                on_leg[people] = max(share, on_leg.get(people, share))

    bound = -sum(route.forfeit for route in demand.routes)
    for leg, by_type in costs.items():
        worths, passengers = zip(*sorted(fares[leg].values(), reverse=True), strict=True)
        margins = np.repeat(worths, passengers) - min(types[name].cost_per_passenger for name in by_type)
        earnings = np.cumsum(np.append(0.0, np.maximum(margins, 0)))
        flights = [(types[name].seats, cost) for name, cost in by_type.items()]
        bound += float((earnings - _least_costs(flights, len(margins))).max())
    return bound


def _least_costs(flights: list[tuple[int, float]], most: int) -> Floats:
    """least[n] = min over flights of (its cost + least[n - its seats]), for n passengers from 0 to `most`."""
    least, smallest = np.zeros(most + 1), min(seats for seats, _ in flights)
    for first in range(1, most + 1, smallest):  # a block this short needs only the blocks before it
        block = np.arange(first, min(first + smallest, most + 1))
        least[block] = np.min([cost + least[np.maximum(block - seats, 0)] for seats, cost in flights], axis=0)
    return least
