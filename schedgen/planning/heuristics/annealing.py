"""Find plans by annealing, among the rotations that smoothed prices make promising."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints
from schedgen.planning.data.context import Context
from schedgen.planning.data.itineraries import Level
from schedgen.planning.heuristics.annealer import Annealer, Choices
from schedgen.planning.heuristics.choices import annealing_choices
from schedgen.planning.heuristics.incumbent import Incumbent
from schedgen.planning.lagrangian.bound import LagrangianBound, bound_at
from schedgen.planning.lagrangian.directions import has_directions
from schedgen.planning.lagrangian.smoothed import smoothed_dual, unit_of
from schedgen.planning.lagrangian.surrogate import surrogate_of
from schedgen.planning.model.problem import Plan, Problem
from schedgen.planning.tuning.annealing import ANNEALING, AnnealingRun


@dataclass
class AnnealingState:
    """What one turn of annealing hands to the next: the surrogate's prices and its best plan."""

    prices: Floats | None = None
    plan: Plan = ()


def anneals(problem: Problem, context: Context) -> bool:
    """Whether the problem is large enough, and has a surrogate."""
    bases_tie_days = problem.side.assignment and len({group.day for group in problem.groups}) != 1
    has_surrogate = (
        (problem.travel.level < Level.CHANGES or has_directions(problem)) and not bases_tie_days and not problem.fixed
    )
    return context.params.uses("annealing") and has_surrogate and problem.rotations.size > ANNEALING.from_rotations


def surrogate_is_complete(problem: Problem) -> bool:
    """Whether the surrogate has all that matters: then annealing usually finds the best plan or one close to it."""
    misses_caps = problem.side.has_caps and not problem.is_pooled
    return not (problem.side.timed or misses_caps) and problem.side.max_spill is None


class Annealing:
    """Works on a problem's surrogate, and offers its plans to the incumbent."""

    def __init__(self, best: Incumbent, context: Context, state: AnnealingState) -> None:
        self._best = best
        self._context = context
        self._state = state

    @cached_property
    def _lagrangian(self) -> LagrangianBound:
        with self._context.statistics.timing("smoothing"):
            surrogate = surrogate_of(self._best.problem)
            if self._state.prices is None:
                self._state.prices = smoothed_dual(surrogate, self._context.deadline).cool()
            lagrangian = bound_at(surrogate, self._state.prices)
        if self._best.problem.has_lagrangian:  # it is its own surrogate, so the bound is a true one
            self._best.prove(lagrangian.bound)
        return lagrangian

    def run_longer(self) -> bool:
        """Where a proof is far off."""
        return self.run(ANNEALING.partial_runs if self._best.problem.is_pooled else ANNEALING.long_runs)

    def run(self, runs: Iterable[AnnealingRun]) -> bool:
        """Returns whether they gave a better plan."""
        best, state = self._best, self._state
        source = self._lagrangian.problem.source
        directions = 2 * len(best.problem.routes) if has_directions(best.problem) else 0
        improved = False
        for run in runs:
            if best.settled or self._context.deadline.passed:
                break
            if best.problem.has_lagrangian or not state.plan:  # otherwise go on from the splits that the last run chose
                state.plan = tuple(np.searchsorted(source, best.plan).tolist())
            with self._context.statistics.timing("annealing"):
                start = state.plan
                state.plan = anneal(self._lagrangian, start, run, self._context, directions)
                if state.plan != start:
                    improved |= best.offer(tuple(source[list(state.plan)].tolist()), "annealing")
        return improved


def anneal(lagrangian: LagrangianBound, start: Plan, run: AnnealingRun, context: Context, directions: int = 0) -> Plan:
    """A plan of a problem that has a Lagrangian, after one annealing run. It is the start unless it is better.

    So many of the first routes are directions, as in directions.py.
    """
    problem = lagrangian.problem
    unit = run.temperature_scale * unit_of(problem.routes, problem.offers)
    if directions:
        unit *= ANNEALING.direction_scale
    context.statistics.annealing_runs += 1
    random = context.random.fresh("annealing")

    limit = lagrangian.reduced_cost_at_rank(run.rotations * len(problem.routes))
    core = np.union1d(np.flatnonzero(lagrangian.reduced_costs <= limit), np.array(start, dtype=int))
    choices, rotation_of, days = annealing_choices(lagrangian, core)
    flown = _flown_in(start, problem, choices, rotation_of)
    if days and (run.free_days < 7 or run.free_share < 1):
        is_free = (days.of_aircraft - random.integers(7)) % 7 < run.free_days
        is_free &= random.random(len(flown)) < run.free_share
        first, last = np.where(is_free, (choices.first, choices.last), (flown, flown + 1))
        choices = choices._replace(first=first, last=last)
    annealer = Annealer(choices, flown, ANNEALING.first_cap * unit, days)
    if directions:
        annealer.pair_routes(directions)

    levels = run.sweeps // ANNEALING.sweeps_at_once
    temperatures = unit * np.geomspace(ANNEALING.warm, ANNEALING.cool, levels)
    easings = np.geomspace(ANNEALING.first_easing, ANNEALING.last_easing, levels)
    for temperature, easing in zip(temperatures, easings, strict=True):
        if context.deadline.passed:
            break
        draws = random.random((ANNEALING.sweeps_at_once, len(flown)))
        annealer.sweep(draws, temperature, ANNEALING.cap_rise * unit, easing)
    rotations = rotation_of[np.asarray(annealer.best.flown)]
    return tuple(sorted(rotations[rotations != NONE].tolist()))


def _flown_in(plan: Plan, problem: Problem, choices: Choices, rotation_of: Ints) -> Ints:
    """Each aircraft's choice in a plan. Aircraft are in order of group."""
    flown = choices.last - 1  # on the ground
    next_aircraft = np.cumsum(problem.aircraft) - problem.aircraft
    for rotation in plan:
        group = problem.rotations.group[rotation]
        flown[next_aircraft[group]] = np.argmax(rotation_of == rotation)
        next_aircraft[group] += 1
    return flown
