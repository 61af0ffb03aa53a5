"""From the root's prices to a proved plan: search ever larger cores of rotations with small reduced costs."""

import math
from itertools import count

from schedgen.planning.data.context import Context
from schedgen.planning.heuristics.annealing import Annealing
from schedgen.planning.heuristics.incumbent import Incumbent
from schedgen.planning.lagrangian.bound import LagrangianBound
from schedgen.planning.search.branch_and_cut import search_core
from schedgen.planning.search.lns import replan_some
from schedgen.planning.tuning.day import TREE, CoreSize


def improve(best: Incumbent, lagrangian: LagrangianBound, context: Context) -> None:
    """A fixed amount of work that usually finds the best plan or one close to it, and proves an easy day."""
    if not (_needs_only_proof(best, lagrangian) or _needs_only_annealing(best, lagrangian)):
        for size in TREE.small_cores:
            _search_best(best, lagrangian, context, size)


def prove(best: Incumbent, lagrangian: LagrangianBound, context: Context, annealing: Annealing | None = None) -> None:
    """Search until the problem is settled or time is up."""
    while annealing and _rotations_left(best, lagrangian) > TREE.anneal_more_from:
        if not annealing.run_longer() and (context.deadline.passed or not _needs_only_annealing(best, lagrangian)):
            break
    if not _needs_only_proof(best, lagrangian):
        if _rotations_left(best, lagrangian) > TREE.large_core.rotations or best.problem.timed:
            _search_neighbourhoods(best, lagrangian, context, annealing)
        _search_best(best, lagrangian, context, TREE.large_core)
    if not best.settled:
        room = lagrangian.bound - best.target if context.params.uses("fixing") else math.inf
        _search_within(best, lagrangian, context, room)


def _needs_only_proof(best: Incumbent, lagrangian: LagrangianBound) -> bool:
    """Whether to go straight to the last tree. After annealing, smaller ones would only do a part of its work twice."""
    return best.is_trusted and not best.problem.linked and _rotations_left(best, lagrangian) <= TREE.largest_tree


def _needs_only_annealing(best: Incumbent, lagrangian: LagrangianBound) -> bool:
    """Whether a tree would be of no use. Where days share passengers, its LP starts well above the Lagrangian bound."""
    is_large = _rotations_left(best, lagrangian) > TREE.largest_pooled_tree
    return best.is_trusted and best.problem.is_pooled and is_large and not best.settled


def _search_best(best: Incumbent, lagrangian: LagrangianBound, context: Context, size: CoreSize) -> None:
    """The core of the rotations with the least reduced costs."""
    if context.params.uses("fixing") and not best.settled:
        reduced_cost = min(lagrangian.reduced_cost_at_rank(size.rotations), lagrangian.bound - best.target)
        _search_within(best, lagrangian, context, reduced_cost, size.nodes)


def _search_within(
    best: Incumbent, lagrangian: LagrangianBound, context: Context, reduced_cost: float, nodes: int = -1
) -> None:
    """A plan outside the core earns less than the bound less `reduced_cost`. So bounding the core bounds them all."""

    def proved(core_bound: float) -> None:
        best.prove(max(core_bound, lagrangian.bound - reduced_cost))

    if not context.deadline.passed:
        with context.statistics.timing("search"):
            core = lagrangian.core(reduced_cost, patterns=context.params.uses("mixes"))
            context.statistics.rotations_searched = max(context.statistics.rotations_searched, len(core.rotations))
            proved(search_core(best, core, context, nodes=nodes, proved=proved))


def _search_neighbourhoods(
    best: Incumbent, lagrangian: LagrangianBound, context: Context, annealing: Annealing | None
) -> None:
    if not context.params.uses("neighbourhoods"):
        return
    random, failures = context.random.fresh("neighbourhoods"), 0
    for tried in count(1):
        if best.settled or context.deadline.passed or failures >= _patience(best, lagrangian):
            break
        aircraft = int(random.integers(*TREE.neighbourhood_aircraft)) + failures // TREE.failures_per_aircraft
        if not best.problem.separable:
            aircraft = max(aircraft // 2, 1)
        with context.statistics.timing("neighbourhoods"):
            improved = replan_some(best, lagrangian, context, random, aircraft)
        failures = 0 if improved else failures + 1
        if annealing and tried % TREE.between_annealing == 0:
            annealing.run_longer()


def _patience(best: Incumbent, lagrangian: LagrangianBound) -> float:
    """Neighbourhoods never give up where a tree would hardly move. With changes of aircraft that comes far sooner."""
    problem = best.problem
    largest_tree = TREE.large_core.rotations if problem.travel.has_changes else TREE.largest_tree
    if _rotations_left(best, lagrangian) > largest_tree and problem.aircraft.sum() > TREE.neighbourhood_aircraft[1]:
        return math.inf
    is_slow = problem.linked and problem.rotations.size > TREE.large_core.rotations
    return TREE.linked_patience if is_slow else TREE.patience


def _rotations_left(best: Incumbent, lagrangian: LagrangianBound) -> int:
    """Those whose reduced cost leaves room to beat the best plan."""
    return int((lagrangian.reduced_costs <= lagrangian.bound - best.target).sum())
