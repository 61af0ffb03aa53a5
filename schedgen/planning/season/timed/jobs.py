"""The jobs of a timed season. Each takes all that it needs to its worker, where the problem is posed once."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from schedgen.domain.calendar import flying_dates
from schedgen.domain.lines import Line
from schedgen.domain.recurrence import recurring, runs_of
from schedgen.domain.schedule import Flight
from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.season.timed.mending import mended
from schedgen.planning.season.timed.neighbourhoods import DatedSearch
from schedgen.planning.season.timed.plan import DatedPlan, PlannedSeason, evaluate
from schedgen.planning.season.timed.problem import SeasonProblem, posed
from schedgen.planning.season.timed.relaxation import SeasonRound, next_round
from schedgen.planning.season.timed.runs import RunFinder
from schedgen.planning.season.timed.stretches import PlannedWeek
from schedgen.planning.timed.model.strings import joined
from schedgen.solver.deadline import Deadline


class SeasonQuestion(NamedTuple):
    """`pickled` holds the request and the season."""

    pickled: bytes
    seed: int


class Improved(NamedTuple):
    """The plan, the neighbourhoods that were searched, and those at the end that gained nothing."""

    plan: PlannedSeason
    searched: int
    failures: int


def adopt(deadline: Deadline, question: SeasonQuestion, flights: Sequence[Flight]) -> PlannedSeason:
    """As much of a dated schedule as can be flown."""
    problem = posed(question.pickled)
    return _plan_of(deadline, question, runs_of(problem.instance, flights, repeats=False)).planned(problem)


def splice(
    deadline: Deadline, question: SeasonQuestion, best: PlannedSeason | None, weeks: Sequence[PlannedWeek]
) -> PlannedSeason:
    """Fly each week throughout its stretch, where that gains: first all together, then one by one."""
    problem = posed(question.pickled)
    plan = best and _restored(deadline, question, best)
    for some in [weeks, *([week] for week in weeks if len(weeks) > 1)]:
        if plan and deadline.passed:
            break
        flown = runs_of(problem.instance, plan.planned(problem).flights, repeats=False) if plan else []
        runs = [run for run, week in _by_week(problem, flown) if not any(own.first <= week < own.stop for own in some)]
        for own in some:
            everywhere = list(recurring(problem.instance, problem.season, own.flights))
            runs += (run for run, week in _by_week(problem, everywhere) if own.first <= week < own.stop)
        other = _plan_of(deadline, question, runs, plan)
        if plan is None or other.value > plan.value + HALF_CENT:
            plan = other
            if some is weeks:
                break
    assert plan is not None
    return plan.planned(problem)


def improve(
    deadline: Deadline, question: SeasonQuestion, best: PlannedSeason, number: int, patience: int, seconds: float
) -> Improved:
    """Neighbourhoods, for that many seconds or until so many fail in a row. Each job's `number` seeds its own."""
    problem, plan = posed(question.pickled), _restored(deadline, question, best)
    search = DatedSearch(problem, _finder(problem), plan, [question.seed, number])
    search.improve(deadline.within(seconds), patience)
    return Improved(search.plan.planned(problem), search.searched, search.failures)


def follow(deadline: Deadline, question: SeasonQuestion, best: PlannedSeason, guide: SeasonRound) -> PlannedSeason:
    """The best plan of the flights that a small season's relaxation flies."""
    problem, plan = posed(question.pickled), _restored(deadline, question, best)
    search = DatedSearch(problem, _finder(problem), plan, [question.seed])
    search.follow(np.array(guide.flown, dtype=int), guide.points, deadline)
    return search.plan.planned(problem)


def bound(deadline: Deadline, question: SeasonQuestion, before: SeasonRound) -> SeasonRound:
    """One round of the relaxation."""
    problem = posed(question.pickled, relaxed=True)
    if not len(problem.options):
        return SeasonRound(exhausted=True)
    return next_round(problem, before, deadline, question.seed)


@lru_cache(maxsize=1)
def _finder(problem: SeasonProblem) -> RunFinder:
    return RunFinder(problem)


def forget() -> None:
    """Free what this process has posed."""
    posed.cache_clear()
    _finder.cache_clear()


def _plan_of(
    deadline: Deadline, question: SeasonQuestion, runs: Sequence[Line], before: DatedPlan | None = None
) -> DatedPlan:
    problem = posed(question.pickled)
    strings = mended(problem, _finder(problem), runs, deadline, question.seed)
    plan = evaluate(problem, strings, before) or evaluate(problem, joined([]))
    if plan is None:
        raise RuntimeError("a fleet that stays on the ground was found to break a rule, which is a bug")
    return plan


def _restored(deadline: Deadline, question: SeasonQuestion, planned: PlannedSeason) -> DatedPlan:
    """A plan that was saved has only its flights."""
    if planned.plan:
        return planned.plan
    problem = posed(question.pickled)
    return _plan_of(deadline, question, runs_of(problem.instance, planned.flights, repeats=False))


def _by_week(problem: SeasonProblem, runs: Sequence[Line]) -> list[tuple[Line, int]]:
    """Each with the calendar week of its first flight."""
    dates = flying_dates(problem.instance, [run[0] for run in runs])
    return [(run, (date - problem.instance.settings.week_of).days // 7) for run, date in zip(runs, dates, strict=True)]
