"""The LP of all days together, searched over bases alone. It gives a deployment, and prices for the days."""

import math
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, cast

from pyscipopt import SCIP_EVENTTYPE

from schedgen.domain.instance import Instance
from schedgen.planning.constraints.bases import BaseChoice
from schedgen.planning.data.base_assignment import BaseAssignment, Deployment, Move
from schedgen.planning.data.context import Context
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import Subproblem
from schedgen.planning.lagrangian.smoothed import PooledDual, unit_of
from schedgen.planning.lagrangian.soft_bases import least_bound
from schedgen.planning.lagrangian.surrogate import surrogate_of
from schedgen.planning.model.problem import Plan, Problem
from schedgen.planning.model.solution import PlannedRotation, find_plan
from schedgen.planning.search.generation import build_problem
from schedgen.planning.search.root import root_model
from schedgen.planning.search.state import Setup
from schedgen.planning.week.base_heuristic import deploy, smooths_bases
from schedgen.planning.week.base_multipliers import assignment_bound
from schedgen.solver.deadline import Deadline, OutOfTime
from schedgen.solver.scip import Scip
from schedgen.solver.workers import Channel

SETTINGS = {
    "limits/nodes": -1,
    "branching/leastinf/priority": 2_000_000,  # settle the nearly settled first: it loses half as much as the reverse
    "limits/gap": 2e-4,
    "separating/maxrounds": 1,
    "propagating/maxrounds": 0,
    "nodeselection/childsel": "l",
    "nodeselection/dfs/stdpriority": 1_000_000,
}


@dataclass
class WeekRelaxation:
    """Its bound holds only if the instance has no level but that of direct flights."""

    bound: float = math.inf
    rotations: float = math.inf
    multipliers: dict[Move, float] = field(default_factory=dict)
    spill_price: float = 0.0
    deployments: list[Deployment] = field(default_factory=list)
    smoothed: bool = False
    statistics: Statistics = field(default_factory=Statistics)


class RelaxationEnds(NamedTuple):
    """Readings of time.monotonic."""

    more_deployments: float
    """Until then, a large week looks for further deployments."""
    whole: float
    """The LP's search stops then, if it has a deployment of whole aircraft."""
    last: float
    """Otherwise it stops then, with a rounded one."""


def relax(
    channel: Channel, subproblem: Subproblem, setup: Setup, seeds: tuple[PlannedRotation, ...], ends: RelaxationEnds
) -> WeekRelaxation:
    """Solve the week's LP with cuts, and branch until the aircraft at each base are whole. A large week is smoothed."""
    found, assignment = WeekRelaxation(), subproblem.assignment
    context = setup.context(subproblem, Deadline(ends.last, channel.stop), found.statistics)
    outside = -math.inf
    with suppress(OutOfTime), found.statistics.timing("bases"):
        problem = build_problem(subproblem, subproblem.levels[0], context)
        found.rotations, outside = problem.rotations.size, problem.outside
        is_smoothed = smooths_bases(problem, context)
        if is_smoothed and problem.side.max_spill is not None:
            _price_spill(problem, context, found)
        if assignment and is_smoothed:
            found.multipliers, days, found.deployments = deploy(problem, assignment, context, ends.more_deployments)
            found.bound = days + assignment_bound(assignment, found.multipliers, context.deadline)
            found.smoothed = True
        elif not found.smoothed:
            with Scip(context.deadline, setup.params.seed) as scip:
                plan = find_plan(context.request.instance, problem, seeds)
                _BaseSearch(scip, problem, plan, context, found).solve(ends.whole)
    found.bound = max(found.bound, outside)
    return found


def _price_spill(problem: Problem, context: Context, found: WeekRelaxation) -> None:
    """Days that share passengers have a multiplier for it in their Lagrangian."""
    surrogate = surrogate_of(problem, merge_subfleets=False)
    dual = PooledDual(surrogate, unit_of(surrogate.routes, surrogate.offers), context.deadline)
    least = least_bound(dual, surrogate.groups, problem.side.assignment)
    found.bound = least + problem.side.constant - sum(route.forfeit for route in problem.routes)
    found.spill_price, found.smoothed = dual.spill_price, True


class _BaseSearch:
    """The week's root model, in which only bases and ferries between them are whole. It fills in `found` as it goes."""

    def __init__(self, scip: Scip, problem: Problem, plan: Plan, context: Context, found: WeekRelaxation) -> None:
        self._scip, self._side, self._found = scip, problem.side, found
        self._has_whole = False
        self._paths, self._pool = root_model(scip, problem, plan, context, self._priced, relaxed=True)
        rows = enumerate(problem.side.rows)
        self._moves: dict[int, Move] = {
            n: cast(Move, row.subject) for n, row in rows if isinstance(row.owner, BaseChoice)
        }
        self._ferries = {move: self._paths.side_counts[n] for n, move in self._moves.items() if move.base != move.end}
        for count in self._ferries.values():
            scip.model.chgVarType(count, "I")

    def solve(self, enough: float) -> None:
        """Search until done, or until that time once there is a whole deployment."""
        scip, pool, found = self._scip, self._pool, self._found
        scip.model.setParams(SETTINGS)
        scip.on(SCIP_EVENTTYPE.BESTSOLFOUND, "deployments", lambda _: self._deployed())
        scip.on(SCIP_EVENTTYPE.NODEBRANCHED, "nodes", lambda _: self._branched(enough))
        scip.solve()
        # SCIP's own bound holds for all rotations only once the pool has none left to add.
        found.bound = min(pool.duals.bound, -scip.model.getDualbound()) if pool.bounds else pool.duals.bound
        for number, move in self._moves.items():
            charge = -float(pool.duals.side_rows[number])
            found.multipliers[move] = max(charge, 0.0) if move.base == move.end else charge

    def _priced(self, _: float) -> None:
        self._found.spill_price = self._paths.passengers.spill_price()

    def _deployed(self) -> None:
        model = self._scip.model
        value = partial(model.getSolVal, model.getBestSol())
        based = Counter({key: round(value(count)) for key, count in self._paths.side_variables.items()})
        moved = Counter({move: round(value(count)) for move, count in self._ferries.items()})
        self._has_whole = model.getNNodes() > 1
        if based.total() and (self._has_whole or self._pool.bounds):
            self._found.deployments = [Deployment(+based, +moved)]
        if self._has_whole:  # from now on the search is as much for the bound
            model.setParam("nodeselection/dfs/stdpriority", 0)

    def _branched(self, enough: float) -> None:
        model = self._scip.model
        if self._has_whole and time.monotonic() > enough:
            model.interruptSolve()
        elif not self._has_whole and self._side.assignment:
            based = {key: model.getTransformedVar(var).getLPSol() for key, var in self._paths.side_variables.items()}
            self._found.deployments = [self._side.assignment.rounded(based)]


def first_deployment(
    instance: Instance, assignment: BaseAssignment, rotations: tuple[PlannedRotation, ...]
) -> Deployment:
    """Tails start as in those rotations. The others go, largest first, where most passengers have no seat yet."""
    seats = {tail: instance.types[aircraft.type].seats for tail, aircraft in instance.fleet.items()}
    unserved: Counter[str] = Counter()
    for market in instance.markets:
        unserved[market.origin] += market.passengers
    days = {market.day for market in instance.markets}
    for tail, aircraft in instance.fleet.items():
        if aircraft.base and not aircraft.rent:  # about two round trips a day
            unserved[aircraft.base] -= 2 * seats[tail] * len(aircraft.days & days)
    last_day_first = sorted(rotations, key=lambda rotation: -rotation.day)
    starts = {rotation.tails[0]: rotation.stops[0] for rotation in last_day_first}
    members = [
        (tail, number, subfleet) for number, subfleet in enumerate(assignment.subfleets) for tail in subfleet.tails
    ]
    based, spare = Counter[tuple[int, str]](), dict(assignment.parking)
    for tail, number, subfleet in sorted(members, key=lambda member: (member[0] not in starts, -seats[member[0]])):
        if bases := [base for base in subfleet.bases if spare.get(base, 1) > 0 or not subfleet.parks]:
            base = max(bases, key=lambda base: (base == starts.get(tail), unserved[base]))
            based[number, base] += 1
            unserved[base] -= 2 * seats[tail] * len(subfleet.aircraft.days & days)
            if base in spare and subfleet.parks:
                spare[base] -= 1
    return Deployment(based, Counter())
