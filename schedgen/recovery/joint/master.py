"""The schedule master: branch on one menu's schedules, with riders' paths priced at every node.

The riders' rows are their cuts, in extended form. They hold for every legal recovery, so none can forbid the optimum.
"""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence

from schedgen.recovery.joint.fleet import Fleet
from schedgen.recovery.joint.menu import Menu
from schedgen.recovery.joint.plan import Legs, Placement, Plan, Riders, Subproblem
from schedgen.recovery.joint.program import Bounds, Program, Solution
from schedgen.recovery.routes import HALF_CENT, Route, total_cost
from schedgen.solver.deadline import Deadline

WORTHWHILE = 1e-3
FLAT_ROUNDS = 3
"""Pricing stops after this many rounds that gain nothing, unless the search is thorough."""


class Joint:
    """The best legal plan so far, and the means to look for a better one."""

    def __init__(self, legs: Legs, riders: Sequence[Riders], routes: Sequence[Route], work: Counter[str]) -> None:
        self.legs, self.riders, self.work = legs, riders, work
        self.improved: Callable[[float], None] = lambda _: None
        flown = legs.flown(routes)
        self.best = self._plan(routes, [own.follow(flown)[0] for own in riders])

    def offer(self, routes: Sequence[Route], placements: Sequence[Placement]) -> float:
        """Keep a plan if it is cheaper, and return its cost."""
        plan = self._plan(routes, placements)
        if plan.cost < self.best.cost - HALF_CENT:
            self.best = plan
            self.improved(plan.cost)
        return plan.cost

    def explore(self, menu: Menu, deadline: Deadline) -> bool:
        """Search the menu, for up to its number of nodes. Returns whether the plan got cheaper. Raises OutOfTime."""
        before = self.best
        self.work["menus"] += 1
        _Master(self, menu, deadline).search(menu.nodes)
        return self.best is not before

    def _plan(self, routes: Sequence[Route], placements: Sequence[Placement]) -> Plan:
        cost = total_cost(self.legs.problem.rows, routes) + sum(placement.cost for placement in placements)
        return Plan(routes, self.legs.flown(routes), placements, cost)


def generate(program: Program, subproblems: Sequence[Subproblem], cutoff: float) -> Solution | None:
    """The relaxation over all paths, or None if it does not go below the cutoff."""
    flat, before = 0, math.inf
    while solution := program.relax():
        flat, before = flat + 1 if solution.value > before - 1 else 0, solution.value
        is_tailing = flat >= FLAT_ROUNDS and not program.thorough
        added = [] if is_tailing else [subproblem.price(solution.duals, -WORTHWHILE) for subproblem in subproblems]
        if any(added):
            continue
        if solution.value >= cutoff:
            break
        if not program.harden(solution):
            return solution
        flat, before = 0, math.inf
    return None


class _Master:
    def __init__(self, joint: Joint, menu: Menu, deadline: Deadline) -> None:
        self._joint, self._program, best = joint, Program(deadline, thorough=menu.thorough), joint.best
        self._fleet = Fleet(self._program, joint.legs, menu.routes, menu)
        is_best = menu.routes is best.routes
        self._subproblems = [
            riders.subproblem(self._program, self._fleet.offer, self._fleet.flown, placement if is_best else None)
            for riders, placement in zip(joint.riders, best.placements, strict=True)
        ]

    @property
    def _target(self) -> float:
        return self._joint.best.cost - 2 * HALF_CENT

    def search(self, nodes: int) -> None:
        """Plunge to a schedule, then go back to the best bound. The first plunge is always finished."""
        waiting: list[tuple[float, int, Bounds]] = []
        order = itertools.count()
        bounds: Bounds | None = {}
        while bounds is not None:
            nodes -= 1
            self._joint.work["master_nodes"] += 1
            solution = self._generate(bounds)
            if solution and (branches := self._fleet.branches(solution.values)):
                heapq.heappush(waiting, (solution.value, next(order), {**bounds, **branches[1]}))
                bounds = {**bounds, **branches[0]}
            elif not (solution and self._judge(solution) and nodes > -10):
                hopeful = waiting and nodes > 0 and waiting[0][0] < self._target
                bounds = heapq.heappop(waiting)[2] if hopeful else None

    def _generate(self, bounds: Bounds) -> Solution | None:
        self._program.restrict(bounds)
        return generate(self._program, self._subproblems, self._target)

    def _judge(self, solution: Solution) -> bool:
        """Give a whole schedule to the subproblems. Returns whether a cut came back."""
        routes = self._fleet.routes(solution.values)
        if routes is None:
            self._joint.work["aircraft_cuts"] += 1
            return True
        if routes:
            self._place(routes, solution)
        if solution.value >= self._target or (routes and not self._program.thorough and self._is_close(solution)):
            return False
        self._fleet.forbid(solution.values)
        self._joint.work["schedule_cuts"] += 1
        return True

    def _is_close(self, solution: Solution) -> bool:
        return self._target - solution.value < 1e-4 * abs(self._target)

    def _place(self, routes: Sequence[Route], found: Solution) -> None:
        """Whole numbers of riders on a whole schedule: first on the paths at hand, then on all that could pay."""
        solution = found
        if not self._program.is_whole(found):
            chosen = {variable: (round(found.values[variable]),) * 2 for variable in self._fleet.tail_choices}
            solution = self._generate(chosen) or found
        for last in False, True:
            if (values := self._program.whole(solution, self._target)) is not None:
                self._joint.offer(routes, [subproblem.read(values) for subproblem in self._subproblems])
            room = self._target - solution.value
            if last or room <= 0 or (values is not None and not self._program.thorough):
                return
            if not sum(subproblem.price(solution.duals, room) for subproblem in self._subproblems):
                return
