"""The root relaxation over all rotations, tightened by min-cover cuts until none is violated."""

from collections.abc import Callable

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from schedgen.planning.cuts.cover_sets import Covers
from schedgen.planning.cuts.separator import MinCoverSeparator
from schedgen.planning.data.arrays import NONE, Floats
from schedgen.planning.data.context import Context
from schedgen.planning.heuristics.annealing import Annealing, AnnealingState, anneals
from schedgen.planning.heuristics.dive import Dive
from schedgen.planning.heuristics.incumbent import Incumbent
from schedgen.planning.lagrangian.bound import Duals, LagrangianBound, bound_at
from schedgen.planning.lagrangian.directions import duals_by_direction, has_directions
from schedgen.planning.lagrangian.smoothed import smoothed_dual
from schedgen.planning.model.core import Core
from schedgen.planning.model.path_mip import PathModel
from schedgen.planning.model.problem import Plan, Problem
from schedgen.planning.search.pool import RotationPool
from schedgen.planning.tuning.annealing import ANNEALING
from schedgen.planning.tuning.day import ROOT
from schedgen.planning.tuning.smoothing import FINE, SMOOTHING
from schedgen.solver.scip import Scip

SETTINGS = {
    "limits/nodes": 1,
    "separating/maxroundsroot": -1,
    "separating/maxstallroundsroot": 20,
    "branching/mostinf/priority": 1_000_000,  # the children are never solved
    "conflict/enable": False,
    "propagating/maxroundsroot": 0,  # a tightened bound would take its dual value from the offers' rows
}


def solve_root(best: Incumbent, context: Context) -> tuple[LagrangianBound, list[float]]:
    """Prove a bound and dive for a plan. Returns the Lagrangian bound, and the LP's value after each round of cuts."""
    problem, lp_bounds = best.problem, list[float]()
    if _smooths(problem, context, ROOT.smooth_from):
        dual = smoothed_dual(problem, context.deadline)
        dual.tuning = FINE if problem.is_pooled else SMOOTHING
        duals = _duals_at(problem, dual.cool(steps=ROOT.fine_steps))
    elif _smooths_directions(problem, context):
        duals = duals_by_direction(problem, context.deadline)
    else:
        # A separable problem's bound is the Lagrangian one alone, which does not rest on the LP solver's tolerances.
        proved = (lambda _: None) if problem.separable else best.prove
        with Scip(context.deadline, context.params.seed) as scip:
            paths, pool = root_model(scip, problem, best.plan, context, proved)
            if context.params.uses("dive"):
                Dive(paths, best, context)
            scip.solve()
            if scip.model.getNSols():
                best.offer(paths.best_plan(), "search")
        duals, lp_bounds = pool.duals, pool.bounds
    lagrangian = LagrangianBound(problem, duals)
    best.prove(lagrangian.bound)
    return lagrangian, lp_bounds


def root_duals(best: Incumbent, context: Context, before: Duals | None, *, with_plan: bool) -> Duals:
    """Prices for a problem that is still growing, and perhaps a plan. `before` are the prices that it had."""
    problem = best.problem
    if _smooths(problem, context, ROOT.smooth_growing_from):
        warm = before.offers if before and not problem.is_pooled else None
        dual = smoothed_dual(problem, context.deadline, warm)
        prices = dual.cool(SMOOTHING.hot if warm is None else SMOOTHING.hot / 2, ROOT.fine_steps)
        duals = _duals_at(problem, prices)
        if with_plan and anneals(problem, context):
            Annealing(best, context, AnnealingState(prices)).run(ANNEALING.first_runs[:1])
        return duals
    if _smooths_directions(problem, context):
        duals = duals_by_direction(problem, context.deadline)
        if with_plan and anneals(problem, context):
            Annealing(best, context, AnnealingState()).run(ANNEALING.first_runs[:1])
        return duals
    with Scip(context.deadline, context.params.seed) as scip:
        paths, pool = root_model(scip, problem, (), context, lambda _: None)
        if with_plan and context.params.uses("dive"):
            Dive(paths, best, context)
        scip.solve()
    context.deadline.check()
    return pool.duals


def _duals_at(problem: Problem, prices: Floats) -> Duals:
    """From a smoothed dual's prices."""
    return bound_at(problem, prices).duals if problem.is_pooled else Duals(prices, np.zeros(0))


def _smooths(problem: Problem, context: Context, least: int) -> bool:
    has_many_fares = sum(len(route.fares) for route in problem.routes) > ROOT.many_fares * len(problem.routes)
    if has_many_fares or context.params.gap >= ROOT.rough_gap:
        least = ROOT.smooth_early_from
    elif problem.is_pooled:
        least = min(least, ROOT.smooth_pooled_from)
    return context.params.uses("smoothing") and problem.has_lagrangian and problem.rotations.size > least


def _smooths_directions(problem: Problem, context: Context) -> bool:
    """With a cabin for each leg, the LP is slow long before it would be with one for each round trip."""
    is_bare = not (problem.side.rows or problem.fixed) and problem.side.max_spill is None
    is_large = problem.rotations.size > ROOT.smooth_early_from
    return context.params.uses("smoothing") and is_large and is_bare and has_directions(problem)


def root_model(
    scip: Scip,
    problem: Problem,
    plan: Plan,
    context: Context,
    proved: Callable[[float], None],
    *,
    relaxed: bool = False,
) -> tuple[PathModel, RotationPool]:
    """The LP with its pool and its cuts, starting from a plan's rotations."""
    scip.model.setHeuristics(SCIP_PARAMSETTING.OFF)
    scip.model.setSeparating(SCIP_PARAMSETTING.OFF)
    scip.model.setParams(SETTINGS)
    first = (problem.rotations.trips == NONE).all(axis=1) | (not context.params.uses("pool"))
    first[[*plan, *problem.fixed]] = True
    paths = PathModel(scip, problem, Core(np.flatnonzero(first), {}), growing=True, relaxed=relaxed)
    if context.params.uses("cuts"):
        covers = Covers(paths, 2 if problem.fixed else ROOT.largest_set)
        MinCoverSeparator(scip, paths.used, covers.near, context.store, context.statistics)
    return paths, RotationPool(paths, proved)
