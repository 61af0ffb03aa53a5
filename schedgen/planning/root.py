"""The root relaxation over all rotations, tightened by min-cover cuts until none is violated."""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from schedgen.planning.context import Context
from schedgen.planning.cuts import MinCoverSeparator
from schedgen.planning.dive import Dive
from schedgen.planning.incumbent import Incumbent
from schedgen.planning.model import DayModel
from schedgen.planning.pool import RotationPool
from schedgen.planning.prices import Core, Prices
from schedgen.solver.scip import Scip

SETTINGS = {
    "limits/nodes": 1,
    "separating/maxroundsroot": -1,
    "separating/maxstallroundsroot": 20,
    "branching/mostinf/priority": 1_000_000,  # the children are never solved
    "conflict/enable": False,
    "propagating/maxroundsroot": 0,  # a tightened bound would take its dual value from the offers' rows
}


def solve_root(best: Incumbent, context: Context) -> Prices:
    """Prove a bound, dive for a plan, and return the LP's prices."""
    problem, options, statistics = best.problem, context.options, context.statistics
    columns = np.unique(np.array(best.plan, dtype=int)) if options.uses("pool") else np.arange(len(problem.rotations))
    with Scip(context.deadline, options.seed) as scip:
        scip.model.setHeuristics(SCIP_PARAMSETTING.OFF)
        scip.model.setSeparating(SCIP_PARAMSETTING.OFF)
        scip.model.setParams(SETTINGS)
        day = DayModel(scip, problem, Core(columns, {}), growing=True)
        pool = RotationPool(day)
        if options.uses("cuts"):
            MinCoverSeparator(day, context.store, statistics)
        if options.uses("dive"):
            Dive(day, best, context)
        scip.solve()
        if scip.model.getNSols():
            best.offer(day.best_plan(), "search")
    if pool.bounds:
        statistics.bound_before_cuts, statistics.bound_after_cuts = pool.bounds[0], pool.bounds[-1]
    prices = Prices(problem, pool.offer_prices)
    best.prove(prices.bound)
    return prices
