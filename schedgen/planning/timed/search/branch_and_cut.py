"""Branch-and-cut over some timed strings, with the plugins that the parameters ask for."""

import math
from typing import NamedTuple

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_LPSOLSTAT, SCIP_PARAMSETTING

from facets.store import FacetStore
from schedgen.planning.branching.candidates import Counts, rules_in_use
from schedgen.planning.branching.pseudocost_rule import CountBranching
from schedgen.planning.cuts.separator import MinCoverSeparator
from schedgen.planning.data.arrays import Mask
from schedgen.planning.data.params import Params
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.timed.model.mip import Choice, TimedModel
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings
from schedgen.solver.deadline import Deadline
from schedgen.solver.scip import Scip

SETTINGS = {
    "branching/pscost/priority": 100_000,
    "conflict/enable": False,
    "separating/zerohalf/freq": 10,
    "lp/presolving": False,
    "lp/scaling": 2,
}
DIVES = ("farkasdiving", "fracdiving")
"""SCIP's own. Of its heuristics only dives find plans here, and these two most often."""
DIVE_SETTINGS = {"freq": 10, "freqofs": 0, "maxlpiterofs": 10_000}
IN_USE = 1e-3
ONLY_THE_LP = 0
"""As a limit on nodes: the root's first LP is solved, with no cuts, dives or branching."""


class TimedContext(NamedTuple):
    """What every stage of a timed search works with."""

    problem: TimedProblem
    params: Params
    deadline: Deadline
    store: FacetStore
    statistics: Statistics


class Outcome(NamedTuple):
    """The free strings of the best solution, if one was found; and a value that no solution of the model passes."""

    flown: Strings | None
    bound: float
    finished: bool
    work: int
    """Strings, and LP iterations weighted by the size of the LP: a measure of time that is the same in every run."""
    in_root: Mask
    """The free strings that the root's LP flies."""


def branch_and_cut(
    context: TimedContext, choice: Choice, *, to_beat: float = -math.inf, nodes: int = -1, enough: float = 0.0
) -> Outcome:
    """Search for a solution worth more than `to_beat`. It stops once no other can be worth `enough` more than that."""
    params, statistics = context.params, context.statistics
    with Scip(context.deadline, params.seed, presolve=True) as scip:
        model = scip.model
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.resetParam("constraints/linear/sepafreq")
        model.setParams(SETTINGS | {"limits/nodes": nodes or 1, "limits/absgap": enough})
        if nodes == ONLY_THE_LP:
            model.setParam("separating/maxroundsroot", 0)
        elif params.uses("dive"):
            model.setParams(
                {f"heuristics/{dive}/{name}": DIVE_SETTINGS[name] for dive in DIVES for name in DIVE_SETTINGS}
            )
            model.setParam("heuristics/farkasdiving/rootsuccess", False)
        timed = TimedModel(scip, context.problem, choice, patterns=params.uses("mixes"))
        if params.uses("cuts") and timed.polyhedra:
            MinCoverSeparator(scip, timed.used, lambda _: timed.polyhedra, context.store, statistics)
        if nodes != ONLY_THE_LP and (rules := rules_in_use(params)):
            CountBranching(scip, timed.variables, Counts(timed.counted_in(), rules), statistics)
        if math.isfinite(to_beat):
            model.setObjlimit(-to_beat)
        in_root = np.zeros(choice.free.size, dtype=bool)

        def solved(_: object) -> None:
            if model.getDepth() == 0 and model.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL:
                in_root[:] = timed.values(None) > IN_USE

        scip.on(SCIP_EVENTTYPE.FIRSTLPSOLVED, "root", solved)
        status = scip.solve()
        statistics.nodes += model.getNNodes()
        found = model.getNSols() > 0 and -model.getSolObjVal(model.getBestSol()) > to_beat
        bound = to_beat if status == "infeasible" else max(-model.getDualbound(), to_beat)
        flown = timed.flown(model.getBestSol()) if found else None
        work = choice.free.size + model.getNLPIterations() * (1000 + choice.free.size) // 2000
        return Outcome(flown, bound, status in ("optimal", "infeasible", "gaplimit"), work, in_root)
