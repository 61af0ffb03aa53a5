"""Share workers and time between the search for plans and the search for a bound."""

import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from facets.store import FacetStore
from schedgen.domain.clock import WEEK
from schedgen.planning.data.arrays import Ints
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.timed.annealing.run import Annealed, AnnealingRun, anneal, size_of
from schedgen.planning.timed.annealing.runs import AnnealingRuns
from schedgen.planning.timed.model.plan import Plan
from schedgen.planning.timed.model.problem import TimedProblem, timed_problem
from schedgen.planning.timed.search.branch_and_cut import TimedContext
from schedgen.planning.timed.search.candidates import Region, in_time
from schedgen.planning.timed.search.first_plans import FIRST_STAGES, GUIDED, FirstPlans
from schedgen.planning.timed.search.incumbent import TimedIncumbent
from schedgen.planning.timed.search.neighbourhoods import NEIGHBOURHOODS, Replacement, polish, replan
from schedgen.planning.timed.search.relaxation import Refinement, refine
from schedgen.planning.tuning.timed import LINE_ANNEALING, TIMED, Cooling
from schedgen.solver.deadline import Deadline
from schedgen.solver.failures import FAILURES, failure_text
from schedgen.solver.progress import Progress
from schedgen.solver.stages import Stage, log_stage, run_stages
from schedgen.solver.workers import GRACE_SECONDS, Channel, Workers

ANNEALING, BOUND, NEIGHBOURHOOD, POLISH = "annealing", "bound", "neighbourhoods", "polish"


class Posed(NamedTuple):
    """What each job takes to its worker. `question` holds the pickled arguments of `timed_problem`."""

    params: Params
    cache: Path | None
    question: bytes


class _Job(NamedTuple):
    """Work for a worker, who hears its result, and the most that it may take of the time that is left."""

    stage: str
    work: Callable[[TimedContext], Any]
    done: Callable[[Any], None]
    share: float = 1.0


@lru_cache(maxsize=1)
def problem_of(question: bytes) -> TimedProblem:
    """Each process poses the problem once."""
    return timed_problem(*pickle.loads(question))


class TimedSearch:
    """The first stages run in turn, beside the relaxation. Then annealing, neighbourhoods and its rounds take turns."""

    subject = "timed week"

    def __init__(self, posed: Posed, workers: Workers, report: Callable[[Progress], None]) -> None:
        self._posed, self._workers = posed, workers
        self.best = TimedIncumbent(problem_of(posed.question), posed.params.gap, report)
        self.failure: str | None = None
        self.timed_out = True
        self.records: list[Statistics] = []
        self._stages = list(FIRST_STAGES)
        self._annealing = AnnealingRuns(self.best.problem)
        self._relaxation = Refinement()
        self._guide = self._relaxation.options
        """The options of its first solution."""
        self._running: dict[Future[tuple[Any, Statistics]], _Job] = {}
        self._random = np.random.default_rng(posed.params.seed)
        self._flights = dict.fromkeys(NEIGHBOURHOODS, float(TIMED.first_flights))
        self._bound_work = self._plan_work = self._failures = 0

    @property
    def standing(self) -> tuple[float, float]:
        """For the log."""
        return self.best.plan.objective.value, self.best.bound

    def search(self, deadline: Deadline) -> None:
        """Work until the plan is proved, or time is up, or nothing is left to try."""
        self._run(self._next_job, deadline)
        self.timed_out = deadline.passed

    def add_buffers(self, deadline: Deadline) -> None:
        """Anneal the MIP's best plan, which has none, and the best plan of all, at a mild heat."""
        cooling, moves = LINE_ANNEALING.buffering, LINE_ANNEALING.buffering_moves
        jobs = [
            self._last_annealing_job(self.best.in_model, cooling, moves, 1.0 if self._workers.count > 1 else 0.5),
            self._last_annealing_job(self.best.plan, cooling, moves, 1.0),
        ]
        self._run(partial(next, iter(jobs), None), deadline)

    def anneal_dislikes(self, deadline: Deadline) -> None:
        """Look among the plans of the same value for one that is less disliked."""
        job = self._last_annealing_job(self.best.plan, LINE_ANNEALING.polishing, LINE_ANNEALING.polishing_moves, 1.0)
        self._run(partial(next, iter([job]), None), deadline)

    def polish(self, deadline: Deadline) -> None:
        """Go through the week, again while that helps, and give its flights the least disliked times."""
        for number in range(TIMED.polish_passes):
            before = self.best.plan.dislike
            self._run(partial(next, self._polish_jobs(number), None), deadline)
            if number and self.best.plan.dislike > before - TIMED.worth_polishing:
                break

    def _run(self, next_job: Callable[[], _Job | None], deadline: Deadline) -> None:
        try:
            while not self.failure and time.monotonic() < deadline.end + GRACE_SECONDS:
                while len(self._running) < self._workers.count and not deadline.passed and (job := next_job()):
                    end = deadline.part(job.share).end
                    self._running[self._workers.submit(_do, self._posed, job.stage, job.work, end)] = job
                if not self._running:
                    return
                self._hear(self._workers.finished(self._running))
        except FAILURES as error:
            self.failure = failure_text(error)

    def _hear(self, finished: set[Future[tuple[Any, Statistics]]]) -> None:
        for future in [future for future in self._running if future in finished]:
            result, statistics = future.result()
            self.records.append(statistics)
            job = self._running.pop(future)
            before = self.standing
            job.done(result)
            if job.stage in (ANNEALING, BOUND) or (job.stage == NEIGHBOURHOOD and self.standing != before):
                log_stage(self, job.stage, f"{statistics.seconds[job.stage]:.2f} s")

    def _next_job(self) -> _Job | None:
        best, busy = self.best, {job.stage for job in self._running.values()}
        has_first_stage = bool(busy - {ANNEALING, BOUND, NEIGHBOURHOOD})
        has_plan = bool(best.in_model.strings.size)
        if best.settled:
            return None
        if self._may_anneal and not (has_plan or self._annealing.started):
            return self._annealing_job()
        if self._stages and not has_first_stage and (has_plan or ANNEALING not in busy):
            return self._first_stage_job()
        if self._is_bound_due and BOUND not in busy:
            return self._bound_job()
        if has_first_stage:
            return None
        if self._may_anneal and self._is_annealing_due and ANNEALING not in busy:
            return self._annealing_job()
        return None if self._is_stuck or (not has_plan and ANNEALING in busy) else self._neighbourhood_job()

    @property
    def _is_stuck(self) -> bool:
        """Whether neighbourhoods are of no further use."""
        patience = TIMED.patience + self.best.in_model.strings.flown.sum()
        return self._failures > patience or self.best.settled_in_model or not self._posed.params.uses("neighbourhoods")

    @property
    def anneals(self) -> bool:
        """Among the starting schedule's own flights the MIP does better, unless knock-on has a price."""
        start, settings = self.best.problem.request.start, self.best.problem.instance.settings
        return self._posed.params.uses("annealing") and (settings.prices_knock_on or not start or start.new_flights)

    @property
    def _may_anneal(self) -> bool:
        return self.anneals and self._annealing.may_pass(self.best.target)

    @property
    def _is_annealing_due(self) -> bool:
        return self._workers.count > 1 or self._is_stuck or self._annealing.work <= self._plan_work

    @property
    def _is_bound_due(self) -> bool:
        if self._relaxation.exhausted or self.best.settled_in_model:
            return False
        is_cheap = self._relaxation.work < TIMED.neighbourhood_work // 4
        is_behind = self._bound_work <= TIMED.bound_work * (self._plan_work + self._annealing.work)
        return is_cheap or is_behind or self._is_stuck

    def _first_stage_job(self) -> _Job:
        stage, best = self._stages.pop(0), self.best
        work = partial(_first_stage, stage, best.in_model, best.bound, self._guide)
        return _Job(stage.name, work, partial(best.offer_moves, stage.name))

    def _bound_job(self) -> _Job:
        round_ = partial(refine, before=self._relaxation, to_beat=self.best.target_in_model)
        return _Job(BOUND, round_, self._refined, TIMED.bound_share)

    def _annealing_job(self) -> _Job:
        run = self._annealing.next_run(self.best.in_model, self._seed())
        return _Job(ANNEALING, partial(_anneal, run), self._annealed, LINE_ANNEALING.time_share)

    def _last_annealing_job(self, plan: Plan, cooling: Cooling, moves: int, share: float) -> _Job:
        run = AnnealingRun(plan, cooling, moves * size_of(self.best.problem), self._seed())
        return _Job(ANNEALING, partial(_anneal, run), self._annealed, share)

    def _neighbourhood_job(self) -> _Job:
        kind = list(NEIGHBOURHOODS)[self._random.integers(len(NEIGHBOURHOODS))]
        flights, guide = round(self._flights[kind]), self._relaxation.options
        search = partial(_neighbourhood, kind, self.best.in_model, guide, flights, self._seed())
        return _Job(NEIGHBOURHOOD, search, partial(self._searched, kind))

    def _annealed(self, annealed: Annealed) -> None:
        before = self.best.in_model
        self._annealing.record(annealed)
        self.best.offer(annealed.plan, ANNEALING)
        if self.best.in_model is not before:
            self._failures = 0

    def _refined(self, relaxation: Refinement) -> None:
        if len(relaxation.options) and not len(self._relaxation.options):
            self._stages.append(GUIDED)
            self._guide = relaxation.options
        self._relaxation = relaxation
        self._bound_work += relaxation.work
        self.best.offer(relaxation.plan, "search")
        self.best.prove(relaxation.bound)

    def _searched(self, kind: str, move: Replacement) -> None:
        """A kind of neighbourhood grows while it is solved with little work, and shrinks otherwise."""
        before = self.best.in_model.modelled
        self.best.offer_moves("neighbourhood", [move])
        self._failures = 0 if self.best.in_model.modelled > before + HALF_CENT else self._failures + 1
        self._plan_work += move.work
        factor = TIMED.growth if move.work < TIMED.neighbourhood_work else 1 / TIMED.growth
        self._flights[kind] = float(np.clip(self._flights[kind] * factor, *TIMED.flights_range))

    def _polish_jobs(self, number: int) -> Iterator[_Job]:
        """Windows of time that cover the week. Each pass shifts them by half a window."""
        windows = int(self.best.plan.strings.flown.sum()) // TIMED.polish_flights + 1
        minutes = -(-WEEK // windows)
        first = self.best.problem.groups[0].cut + number * minutes // 2
        for window in self._random.permutation(windows).tolist():
            region = in_time(self.best.plan.strings, first + window * minutes, minutes)
            if region.freed.any():
                work = partial(_polish, self.best.plan, region, self._seed())
                yield _Job(POLISH, work, partial(self.best.offer_moves, POLISH))

    def _seed(self) -> int:
        return int(self._random.integers(2**31))


def timed_stages(request: Request) -> list[Stage[TimedSearch]]:
    """The search, and then what chooses among equal plans; or with a price on knock-on, what gives the plan buffers."""
    if request.instance.settings.prices_knock_on:
        return [
            Stage("search", TimedSearch.search, share=TIMED.priced_search_share),
            Stage("buffers", TimedSearch.add_buffers, lambda search: search.anneals),
        ]
    return [
        Stage("search", TimedSearch.search, share=TIMED.search_share),
        Stage("daylight", TimedSearch.anneal_dislikes, lambda search: search.anneals, share=0.5),
        Stage("polish", TimedSearch.polish),
    ]


def _do(
    channel: Channel, posed: Posed, stage: str, work: Callable[[TimedContext], Any], end: float
) -> tuple[Any, Statistics]:
    problem, statistics, store = problem_of(posed.question), Statistics(), FacetStore(posed.cache)
    with statistics.timing(stage):
        result = work(TimedContext(problem, posed.params, Deadline(end, channel.stop), store, statistics))
    statistics.polyhedra_computed = store.computed
    return result, statistics


def _first_stage(
    stage: Stage[FirstPlans], plan: Plan, bound: float, guide: Ints, context: TimedContext
) -> list[Replacement]:
    search = FirstPlans(context, plan, bound, guide)
    run_stages([stage], search, context.deadline)
    return search.moves


def _anneal(run: AnnealingRun, context: TimedContext) -> Annealed:
    context.statistics.annealing_runs += 1
    return anneal(context.problem, run, context.deadline)


def _neighbourhood(kind: str, plan: Plan, guide: Ints, flights: int, seed: int, context: TimedContext) -> Replacement:
    context.statistics.neighbourhoods += 1
    random = np.random.default_rng(seed)
    region = NEIGHBOURHOODS[kind](context.problem, plan.strings, flights, random)
    return replan(context, plan, region, guide, flights * TIMED.strings_per_flight, random)


def _polish(plan: Plan, region: Region, seed: int, context: TimedContext) -> list[Replacement]:
    budget = int(plan.strings.flown[region.freed].sum()) * TIMED.strings_per_flight + TIMED.least_strings
    return [polish(context, plan, region, budget, np.random.default_rng(seed))]
