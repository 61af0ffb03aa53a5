"""Choose a large week's bases with the smoothed dual: place the aircraft, then place a few of them again and again."""

import time
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import Floats
from schedgen.planning.data.base_assignment import BaseAssignment, Deployment, Move
from schedgen.planning.data.context import Context
from schedgen.planning.data.fleet_groups import move_of
from schedgen.planning.lagrangian.bound import bound_at
from schedgen.planning.lagrangian.smoothed import SmoothedDual, smoothed_dual
from schedgen.planning.lagrangian.soft_bases import SoftBases
from schedgen.planning.lagrangian.subproblems import best_worth
from schedgen.planning.lagrangian.surrogate import surrogate_of
from schedgen.planning.model.problem import Problem
from schedgen.planning.tuning.bases import BASES
from schedgen.solver.deadline import OutOfTime


def smooths_bases(problem: Problem, context: Context) -> bool:
    """Whether the week is large, and has nothing that the smoothed dual would miss but quotas and slots."""
    misses_spill = problem.side.max_spill is not None and not problem.is_pooled
    needs_lp = any(group.roams for group in problem.groups) or misses_spill
    return context.params.uses("smoothing") and not needs_lp and problem.rotations.size > BASES.from_rotations


class Deployed(NamedTuple):
    """A multiplier is what an aircraft can earn at a base on a day. `days` bounds what direct flights earn beyond."""

    multipliers: dict[Move, float]
    days: float
    deployments: list[Deployment]
    """Best first."""


class _RatedDeployment(NamedTuple):
    """With the Lagrangian bound of the week under it, and the prices that gave that."""

    deployment: Deployment
    value: float
    prices: Floats


def deploy(week: Problem, assignment: BaseAssignment, context: Context, until: float) -> Deployed:
    """It looks for more deployments until the given time. Many are close here, and differ in their whole plans."""
    problem = surrogate_of(week, merge_subfleets=False)
    dual = smoothed_dual(problem, context.deadline)
    bases = SoftBases(problem.groups, dual, assignment)
    prices = dual.cool()

    # An aircraft that pays its group's best worth for its base can gain nothing. So its term leaves the Lagrangian
    # bound, and what is left bounds the days that pay those multipliers.
    lagrangian = bound_at(problem, prices)
    worth = best_worth(problem, problem.worth(lagrangian.duals.offers, lagrangian.duals.side_rows))
    is_assignable = np.array([group.subfleet is not None for group in problem.groups])
    days = lagrangian.bound - float(worth @ np.where(is_assignable, problem.aircraft, 0))
    multipliers = {
        move_of(group, group.base): multiplier
        for group, multiplier in zip(problem.groups, worth.tolist(), strict=True)
        if group.subfleet is not None
    }
    return Deployed(multipliers, days, _search(bases, dual, np.random.default_rng(context.params.seed), until))


def _search(bases: SoftBases, dual: SmoothedDual, random: np.random.Generator, until: float) -> list[Deployment]:
    """Ruin and recreate: lift a few aircraft out of one of the best deployments, and place them again."""

    found = [_RatedDeployment(bases.settle(random, 0.0), dual.value, dual.prices)]
    failures = 0
    with suppress(OutOfTime):
        while failures < BASES.patience and time.monotonic() < until:
            parent = found[random.integers(min(len(found), BASES.parents))]
            dual.prices = parent.prices
            child = _RatedDeployment(bases.moved(parent.deployment, random, BASES.lifted), dual.value, dual.prices)
            if all(child.deployment != known.deployment for known in found):
                found = sorted([*found, child], key=lambda known: -known.value)[: BASES.most_kept]
                if any(known is child for known in found):
                    failures = 0
            failures += 1
    return [known.deployment for known in found]
