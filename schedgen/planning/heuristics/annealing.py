"""Find plans by annealing, among the rotations that smoothed prices make promising."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints
from schedgen.planning.data.context import Context
from schedgen.planning.data.itineraries import Level
from schedgen.planning.heuristics.annealer import Annealer, Choices
from schedgen.planning.heuristics.incumbent import Incumbent
from schedgen.planning.lagrangian.bound import LagrangianBound, bound_at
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
    has_surrogate = problem.travel.level < Level.CHANGES and not bases_tie_days and not problem.fixed
    return context.params.uses("annealing") and has_surrogate and problem.rotations.size > ANNEALING.from_rotations


def surrogate_is_complete(problem: Problem) -> bool:
    """Whether the surrogate has all that matters: then annealing usually finds the best plan or one close to it."""
    return not (problem.side.timed or problem.side.has_caps) and problem.side.max_spill is None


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
        if self._best.problem.separable:  # it is its own surrogate, so the bound is a true one
            self._best.prove(lagrangian.bound)
        return lagrangian

    def run(self, runs: Iterable[AnnealingRun]) -> bool:
        """Returns whether they gave a better plan."""
        best, state = self._best, self._state
        source = self._lagrangian.problem.source
        improved = False
        for run in runs:
            if best.settled or self._context.deadline.passed:
                break
            if best.problem.separable or not state.plan:  # otherwise go on from the splits that the last run chose
                state.plan = tuple(np.searchsorted(source, best.plan).tolist())
            with self._context.statistics.timing("annealing"):
                start = state.plan
                state.plan = anneal(self._lagrangian, start, run, self._context)
                if state.plan != start:
                    improved |= best.offer(tuple(source[list(state.plan)].tolist()), "annealing")
        return improved


def anneal(lagrangian: LagrangianBound, start: Plan, run: AnnealingRun, context: Context) -> Plan:
    """A plan of a separable problem, after one annealing run. It is the start unless it is better."""
    problem = lagrangian.problem
    unit = run.temperature_scale * unit_of(problem.routes, problem.offers)
    context.statistics.annealing_runs += 1
    random = context.random.fresh("annealing")

    limit = lagrangian.reduced_cost_at_rank(run.rotations * len(problem.routes))
    core = np.union1d(np.flatnonzero(lagrangian.reduced_costs <= limit), np.array(start, dtype=int))
    choices, rotation_of = _choices(lagrangian, core)
    flown = _flown_in(start, problem, choices, rotation_of)
    annealer = Annealer(choices, flown, ANNEALING.first_cap * unit)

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


def _choices(lagrangian: LagrangianBound, core: Ints) -> tuple[Choices, Ints]:
    """The choices, and the rotation that each is. A route's seats all earn at its offers' mean passenger cost.

    Each offer pays the difference from that as if it were full, which is exact but for empty seats.
    """
    problem = lagrangian.problem
    groups = len(problem.groups)

    # By choice: each group's rotations, and then its choice to stay on the ground.
    group = np.append(problem.rotations.group[core], np.arange(groups))
    order = np.argsort(group, kind="stable")
    first_choice = np.searchsorted(group[order], np.arange(groups + 1))
    rotation_of = np.append(core, np.full(groups, NONE))[order]
    cost = np.append(problem.rotations.cost[core], np.zeros(groups))[order]
    offered = np.vstack((problem.offered[core], np.full((groups, problem.offered.shape[1]), NONE)))[order]

    # By offer, with one more for the padding, which is on a route of its own.
    route = np.array([*(offer.service for offer in problem.offers), len(problem.routes)])
    seats = np.array([*(offer.seats for offer in problem.offers), 0])
    passenger_cost = np.array([*(offer.passenger_cost for offer in problem.offers), 0.0])
    price = np.append(np.maximum(lagrangian.duals.offers, 0), 0.0)
    mean_cost = np.bincount(route, passenger_cost) / np.maximum(np.bincount(route), 1)
    paid = price + (passenger_cost - mean_cost[route]) * seats

    # By route and number of seats.
    shortfalls = [
        lagrangian.surplus(number) - own.earnings(float(mean_cost[number])) for number, own in enumerate(problem.routes)
    ]
    shortfalls.append(np.zeros(1))
    first_entry = np.cumsum([0, *map(len, shortfalls)])

    # Only the offers that some choice makes are kept, under new numbers.
    made, renumbered = np.unique(np.where(offered == NONE, len(problem.offers), offered), return_inverse=True)
    choices = Choices(
        first=np.repeat(first_choice[:-1], problem.aircraft),
        last=np.repeat(first_choice[1:], problem.aircraft),
        reduced_cost=cost - price[offered].sum(axis=1),
        offered=renumbered,
        route=route[made],
        seats=seats[made],
        price=paid[made],
        empty=first_entry[:-1],
        full=first_entry[1:] - 1,
        shortfall=np.concatenate(shortfalls),
    )
    return choices, rotation_of
