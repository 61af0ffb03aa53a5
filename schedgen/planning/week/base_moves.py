"""Improve a large week's deployment by moving a few aircraft, and annealing its days again from the plans they had.

Many deployments have almost the same bound and differ in their whole plans, so only those plans can rank them. A
candidate gets ever longer annealing runs, for as long as it stays near the plan that it came from.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import Floats
from schedgen.planning.data.base_assignment import BaseAssignment, Deployment
from schedgen.planning.data.context import Context, RandomStreams
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import Subproblem, days_apart
from schedgen.planning.heuristics.annealing import anneal
from schedgen.planning.lagrangian.bound import bound_at
from schedgen.planning.lagrangian.smoothed import smoothed_dual
from schedgen.planning.lagrangian.soft_bases import SoftBases
from schedgen.planning.lagrangian.surrogate import surrogate_of
from schedgen.planning.model.problem import Plan, Problem
from schedgen.planning.model.solution import PlannedRotation, find_plan, planned_rotations
from schedgen.planning.search.generation import build_problem
from schedgen.planning.search.state import Setup
from schedgen.planning.timetable.evaluation import untimed_value
from schedgen.planning.tuning.annealing import AnnealingRun
from schedgen.planning.tuning.bases import BASES
from schedgen.solver.deadline import Deadline, OutOfTime
from schedgen.solver.workers import Channel


class Moved(NamedTuple):
    """The best deployment found, with its surrogate's plan and value. It has none if time ran out too soon."""

    deployment: Deployment | None
    rotations: tuple[PlannedRotation, ...]
    value: float
    is_stuck: bool
    """Whether it had time left, but no new deployment to try."""
    statistics: Statistics


class MoveStart(NamedTuple):
    """The plan to improve, and the seed for one worker's turn."""

    rotations: tuple[PlannedRotation, ...]
    seed: int


class _Candidate(NamedTuple):
    """`plans` are by day, and `prices` are those of the whole week's dual."""

    deployment: Deployment
    plans: tuple[Plan, ...]
    value: float
    prices: Floats


def move_aircraft(channel: Channel, whole: Subproblem, setup: Setup, start: MoveStart, end: float) -> Moved:
    """The subproblem has all days, and every base that an aircraft may have."""
    statistics, search = Statistics(), None
    context = replace(setup.context(whole, Deadline(end, channel.stop), statistics), random=RandomStreams(start.seed))
    with suppress(OutOfTime), statistics.timing("moves"):
        search = _MoveSearch(whole, context)
        search.run(start.rotations)
    if search is None or not search.best:
        return Moved(None, (), -np.inf, False, statistics)
    best = search.best[0]
    return Moved(best.deployment, search.rotations(best), best.value, not context.deadline.passed, statistics)


class _MoveSearch:
    """`best` has the best few candidates, best first."""

    def __init__(self, whole: Subproblem, context: Context) -> None:
        self._context, self._assignment = context, whole.assignment or BaseAssignment((), {})
        week = build_problem(whole, whole.levels[0], context)
        self._days = [
            build_problem(day, day.levels[0], replace(context, networks={number: context.networks[number]}))
            for number, day in zip(whole.days, days_apart(whole), strict=True)
        ]
        self._surrogates = [surrogate_of(day, merge_subfleets=False) for day in self._days]
        self._dual = smoothed_dual(surrogate_of(week, merge_subfleets=False), context.deadline)
        self._bases = SoftBases(week.groups, self._dual, self._assignment)
        self._random = context.random.fresh("moves")
        self.best: list[_Candidate] = []

    def run(self, start: tuple[PlannedRotation, ...]) -> None:
        """Until time is up, or no new deployment comes."""
        self._dual.cool()
        first = self._annealed(self._as_candidate(start), BASES.screens[-1].runs)
        self.best, tried = [first], {frozenset(first.deployment.based.items())}
        best_bound, repeats = self._dual.value, 0
        while repeats < BASES.most_repeats:
            parent = self.best[self._random.integers(len(self.best))]
            self._dual.prices = parent.prices
            deployment = self._bases.moved(parent.deployment, self._random, BASES.moved)
            key, best_bound = frozenset(deployment.based.items()), max(best_bound, self._dual.value)
            if key in tried or self._dual.value < best_bound - BASES.bound_margin * abs(best_bound):
                repeats += 1
                continue
            tried.add(key)
            repeats = 0
            self._screen(parent._replace(deployment=deployment, prices=self._dual.prices), parent.value)

    def rotations(self, candidate: _Candidate) -> tuple[PlannedRotation, ...]:
        """Its plan."""
        rotations: tuple[PlannedRotation, ...] = ()
        for day, surrogate, plan in zip(self._days, self._surrogates, candidate.plans, strict=True):
            rotations += planned_rotations(self._context.request.instance, day, tuple(surrogate.source[list(plan)]))
        return rotations

    def _as_candidate(self, rotations: tuple[PlannedRotation, ...]) -> _Candidate:
        """Its deployment has the aircraft that the rotations need, and any others where the dual wants them."""
        moves = Counter(rotation.move for rotation in rotations if rotation.move)
        needed = self._assignment.least(moves)
        self._bases.start_from(needed.based if needed else Counter())
        deployment = self._bases.settle(self._random, 0.0)
        plans = tuple(
            tuple(np.searchsorted(surrogate.source, find_plan(self._context.request.instance, day, rotations)).tolist())
            for day, surrogate in zip(self._days, self._surrogates, strict=True)
        )
        return _Candidate(deployment, plans, -np.inf, self._dual.prices)

    def _screen(self, candidate: _Candidate, to_beat: float) -> None:
        for runs, margin in BASES.screens:
            candidate = self._annealed(candidate, runs)
            if candidate.value < to_beat - margin * abs(to_beat):
                return
        self.best = sorted([*self.best, candidate], key=lambda known: -known.value)[: BASES.survivors]

    def _annealed(self, candidate: _Candidate, runs: Sequence[AnnealingRun]) -> _Candidate:
        based, subfleets = candidate.deployment.based, self._assignment.subfleets
        value = -sum(subfleets[subfleet].aircraft.positioning * count for (subfleet, _), count in based.items())
        plans = []
        for surrogate, before in zip(self._surrogates, candidate.plans, strict=True):
            day, plan = _deployed(surrogate, before, candidate.deployment)
            lagrangian = bound_at(day, smoothed_dual(day, self._context.deadline).cool())
            for run in runs:
                plan = anneal(lagrangian, plan, run, self._context)
            value += untimed_value(day, plan, self._context).value
            plans.append(tuple(day.source[list(plan)].tolist()))
        return candidate._replace(plans=tuple(plans), value=value)


def _deployed(day: Problem, plan: Plan, deployment: Deployment) -> tuple[Problem, Plan]:
    """A day with only that deployment's aircraft, and as much of the plan as they can fly."""
    groups = [
        group if group.subfleet is None else replace(group, size=deployment.based[group.subfleet, group.base])
        for group in day.groups
    ]
    spare = np.array([group.size for group in groups], dtype=int)
    rows = np.flatnonzero(spare[day.rotations.group] > 0)
    kept = []
    for rotation in plan:
        if spare[day.rotations.group[rotation]]:
            spare[day.rotations.group[rotation]] -= 1
            kept.append(int(np.searchsorted(rows, rotation)))
    return replace(day, groups=groups).restricted(rows), tuple(kept)
