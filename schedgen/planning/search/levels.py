"""The work on one subproblem: each level's problem, incumbent, root and proof."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

from schedgen.domain.clock import WEEKDAYS
from schedgen.planning.data.context import Context
from schedgen.planning.data.itineraries import Level
from schedgen.planning.data.subproblem import on_board_level
from schedgen.planning.heuristics.annealing import Annealing, AnnealingState, anneals
from schedgen.planning.heuristics.incumbent import Incumbent
from schedgen.planning.lagrangian.bound import LagrangianBound
from schedgen.planning.lagrangian.fare_prices import fare_prices
from schedgen.planning.lagrangian.leg_bound import leg_bound
from schedgen.planning.lagrangian.split_bound import split_bound
from schedgen.planning.model.problem import Problem
from schedgen.planning.model.solution import find_plan, planned_rotations
from schedgen.planning.search.column_generation import Listener
from schedgen.planning.search.core_search import improve, prove
from schedgen.planning.search.generation import build_problem
from schedgen.planning.search.root import solve_root
from schedgen.planning.search.state import IncumbentAndBound, LevelState, SubproblemState
from schedgen.planning.timetable.evaluation import PlanEvaluation
from schedgen.planning.tuning.annealing import AnnealingRun
from schedgen.solver.deadline import Deadline, OutOfTime


class SubproblemSearch:
    """Works on a state in place. `send` hears its incumbent and bound whenever they change.

    A plan of any level is a plan of the subproblem, but only the widest level's bound is its bound.
    """

    def __init__(self, state: SubproblemState, send: Callable[[IncumbentAndBound], None]) -> None:
        self.state, self._send = state, send
        self.levels = state.subproblem.levels
        self._instance = state.setup.request.instance
        self._on_board_level = on_board_level(self._instance)

    @property
    def subject(self) -> str:
        """For the log."""
        days = self.state.subproblem.days
        return f"{WEEKDAYS[days[0]] if len(days) == 1 else 'all days'} #{self.state.best.key}"

    @property
    def standing(self) -> tuple[float, float]:
        """For the log."""
        return self.state.best.objective.value, self.state.best.bound

    def incumbent(self, level: Level, deadline: Deadline) -> Incumbent:
        """The best plan of any level, as the one to beat on this. A new level first gets its problem and a plan."""
        state, context = self.state, self._context(deadline)
        is_new = level not in state.levels
        if is_new:
            self._pose(level, context)
        own = state.levels[level]
        best = self._to_beat(own.problem, level, context)
        best.is_trusted = own.is_trusted
        best.plan = find_plan(self._instance, own.problem, state.best.rotations)
        best.bound = min(best.bound, own.bound)
        if is_new and state.seeds:
            best.offer(find_plan(self._instance, own.problem, state.seeds), "start")
        if is_new:
            best.offer(best.plan, "timing" if level == Level.CHANGES else "greedy")
        return best

    def anneal(self, level: Level, runs: Iterable[AnnealingRun] | None, deadline: Deadline) -> None:
        """If that level is annealed at all. With no runs given, those for a proof that is far off."""
        best = self.incumbent(level, deadline)
        annealing = self._annealing(level, best, deadline)
        if annealing and runs is None:
            annealing.run_longer()
        elif annealing and runs:
            annealing.run(runs)

    def bound_by_legs(self, deadline: Deadline) -> None:
        """A first bound that holds for every level."""
        with self.state.statistics.timing("legs"):
            fares = fare_prices(self.state.levels[self.levels[0]].problem, deadline)
            self._proved(self.levels[-1], leg_bound(self.state.subproblem, self._context(deadline), fares))

    def bound_by_splits(self, deadline: Deadline) -> None:
        """A bound for the level of through flights."""
        best = self.incumbent(Level.THROUGH, deadline)
        with self.state.statistics.timing("splits"):
            best.prove(split_bound(best.problem, deadline))

    def root(self, level: Level, deadline: Deadline) -> tuple[Incumbent, LagrangianBound]:
        """Solve a level's root, unless that has been done."""
        best, statistics = self.incumbent(level, deadline), self.state.statistics
        own = self.state.levels[level]
        if own.duals is not None:
            return best, LagrangianBound(own.problem, own.duals)
        with statistics.timing("root"):
            lagrangian, lp_bounds = solve_root(best, self._context(deadline))
        if lp_bounds and level == self.levels[-1]:
            statistics.bound_before_cuts, statistics.bound_after_cuts = lp_bounds[0], lp_bounds[-1]
        if lagrangian.bound == math.inf:  # its first LP was not finished
            raise OutOfTime
        own.duals = lagrangian.duals
        if own.annealing and own.duals.pooled is not None:  # they are finer than its own
            own.annealing.prices = own.duals.pooled
        return best, lagrangian

    def improve(self, level: Level, deadline: Deadline) -> None:
        """Search a level's small cores."""
        improve(*self.root(level, deadline), self._context(deadline))

    def prove(self, level: Level, deadline: Deadline) -> None:
        """Search a level until it is settled or exhausted, or time is up."""
        with suppress(OutOfTime):
            best, lagrangian = self.root(level, deadline)
            own, context = self.state.levels[level], self._context(deadline)
            if own.exhausted:
                return
            if level == Level.CHANGES and not own.is_trusted:
                best.offer(best.plan, "timing")  # a narrower level's plan may earn more once it is timed to connect
                improve(best, lagrangian, context)
            prove(best, lagrangian, context, self._annealing(level, best, deadline))
            own.exhausted = not deadline.passed

    @property
    def polyhedra_computed(self) -> int:
        """By this object's work."""
        return self._shared.store.computed

    @cached_property
    def _shared(self) -> Context:
        state = self.state
        return replace(state.setup.context(state.subproblem, Deadline(math.inf), state.statistics), random=state.random)

    def _context(self, deadline: Deadline) -> Context:
        return replace(self._shared, deadline=deadline)

    def _annealing(self, level: Level, best: Incumbent, deadline: Deadline) -> Annealing | None:
        before = self.state.levels[level].annealing
        return Annealing(best, self._context(deadline), before) if before else None

    def _pose(self, level: Level, context: Context) -> None:
        state, statistics = self.state, self.state.statistics
        listener = Listener(partial(self._proved, level), partial(self._to_beat, level=level, context=context))
        with statistics.timing("enumerate"):
            problem = build_problem(state.subproblem, level, context, (*state.best.rotations, *state.seeds), listener)
        annealing = AnnealingState() if anneals(problem, context) else None
        state.levels[level] = LevelState(problem, state.best.bound, annealing)
        itineraries = problem.travel.usable({offer.service for offer in problem.offers})
        statistics.rotations = max(statistics.rotations, problem.rotations.size)
        statistics.itineraries = max(statistics.itineraries, len(itineraries))

    def _to_beat(self, problem: Problem, level: Level, context: Context) -> Incumbent:
        state = self.state

        def changed(found: tuple[str, PlanEvaluation] | None) -> None:
            if level in state.levels:
                state.levels[level].bound = best.bound
            if found:
                self._found(problem, *found)
            self._proved(level, best.bound)

        best = Incumbent(problem, context, state.best.objective, state.best.bound, changed)
        return best

    def _found(self, problem: Problem, source: str, evaluation: PlanEvaluation) -> None:
        rotations = planned_rotations(self._instance, problem, evaluation.plan)
        if evaluation.departures:
            timed = zip(rotations, evaluation.departures, strict=True)
            rotations = tuple(rotation._replace(departures=departures) for rotation, departures in timed)
        self.state.best = self.state.best._replace(objective=evaluation.objective, rotations=rotations)
        self.state.statistics.plans_found[source] += 1

    def _proved(self, level: Level, bound: float) -> None:
        state = self.state
        if level == self.levels[-1]:
            state.best = state.best._replace(bound=min(bound, state.best.bound))
        if level >= self._on_board_level:
            state.best = state.best._replace(bound_on_board=min(bound, state.best.bound_on_board))
        self._send(state.best)
