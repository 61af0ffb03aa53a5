"""From soft choices to whole ones: fix the surest, let the prices adjust, and go on."""

import math

import numpy as np

from schedgen.planning.arrays import NONE
from schedgen.planning.problem import Plan
from schedgen.planning.smoothed import SmoothedDual

COOLNESS, STEPS = 0.004, 12
AT_ONCE = 0.1
"""Of the aircraft that are still expected to fly."""


def round_rotations(dual: SmoothedDual) -> Plan:
    """A plan. It uses the dual up."""
    problem, plan = dual.problem, list[int]()
    while dual.aircraft.any():
        dual.descend(COOLNESS, STEPS)
        if dual.flown.sum() < 0.5:
            break
        wanted, touched = len(plan) + math.ceil(AT_ONCE * dual.flown.sum()), set[int]()
        for rotation in dual.rows[np.argsort(-dual.flown)[: 20 * (wanted - len(plan))]].tolist():
            routes = {problem.offers[offer].service for offer in problem.offered[rotation].tolist() if offer != NONE}
            if len(plan) < wanted and touched.isdisjoint(routes) and dual.aircraft[problem.rotations.group[rotation]]:
                dual.fix(rotation)
                plan.append(rotation)
                touched |= routes
    return tuple(sorted(plan))
