"""The jobs of a timed search, and what hands them to the workers."""

import pickle
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from facets.store import FacetStore
from schedgen.planning.data.arrays import Ints
from schedgen.planning.data.params import Params
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.timed.annealing.run import Annealed, LineRun, anneal
from schedgen.planning.timed.model.plan import Plan
from schedgen.planning.timed.model.problem import TimedProblem, timed_problem
from schedgen.planning.timed.search.branch_and_cut import TimedContext
from schedgen.planning.timed.search.candidates import Region
from schedgen.planning.timed.search.first_plans import FirstPlans
from schedgen.planning.timed.search.neighbourhoods import NEIGHBOURHOODS, Replacement, polish, replan
from schedgen.planning.timed.search.relaxation import Refinement
from schedgen.planning.tuning.timed import TIMED
from schedgen.solver.deadline import Deadline
from schedgen.solver.failures import FAILURES, failure_text
from schedgen.solver.stages import Logged, Stage, log_stage, run_stages
from schedgen.solver.workers import GRACE_SECONDS, Channel, Workers

ANNEALING, BOUND, NEIGHBOURHOOD, POLISH = "annealing", "bound", "neighbourhoods", "polish"


class Posed(NamedTuple):
    """What each job takes to its worker. `question` holds the pickled arguments of `timed_problem`."""

    params: Params
    cache: Path | None
    question: bytes


class TimedJob(NamedTuple):
    """Work for a worker, who hears its result, and the most that it may take of the time that is left."""

    stage: str
    work: Callable[[TimedContext], Any]
    done: Callable[[Any], None]
    share: float = 1.0


@lru_cache(maxsize=1)
def problem_of(question: bytes) -> TimedProblem:
    """Each process poses the problem once."""
    return timed_problem(*pickle.loads(question))


class Dispatcher:
    """`records` has the statistics of all jobs that have ended, and `failure` why no more can be run."""

    def __init__(self, posed: Posed, workers: Workers, search: Logged) -> None:
        self._posed, self._workers, self._search = posed, workers, search
        self._running: dict[Future[tuple[Any, Statistics]], TimedJob] = {}
        self.records: list[Statistics] = []
        self.failure: str | None = None

    @property
    def busy(self) -> set[str]:
        """The stages whose jobs are running."""
        return {job.stage for job in self._running.values()}

    def run(self, next_job: Callable[[], TimedJob | None], deadline: Deadline) -> None:
        """Ask for a job whenever a worker is free, until there is none and all have ended."""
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
            before = self._search.standing
            job.done(result)
            if job.stage in (ANNEALING, BOUND) or (job.stage == NEIGHBOURHOOD and self._search.standing != before):
                log_stage(self._search, job.stage, f"{statistics.seconds[job.stage]:.2f} s")


def _do(
    channel: Channel, posed: Posed, stage: str, work: Callable[[TimedContext], Any], end: float
) -> tuple[Any, Statistics]:
    problem, statistics, store = problem_of(posed.question), Statistics(), FacetStore(posed.cache)
    with statistics.timing(stage):
        result = work(TimedContext(problem, posed.params, Deadline(end, channel.stop), store, statistics))
    statistics.polyhedra_computed = store.computed
    return result, statistics


def first_stage_work(
    stage: Stage[FirstPlans], plan: Plan, bound: float, guide: Refinement, context: TimedContext
) -> list[Replacement]:
    """One of the stages for first plans."""
    search = FirstPlans(context, plan, bound, guide)
    run_stages([stage], search, context.deadline)
    return search.moves


def anneal_work(run: LineRun, context: TimedContext) -> Annealed:
    """One run of annealing."""
    context.statistics.annealing_runs += 1
    return anneal(context.problem, run, context.deadline)


def neighbourhood_work(
    kind: str, plan: Plan, guide: Ints, flights: int, seed: int, context: TimedContext
) -> Replacement:
    """One neighbourhood of that kind and size."""
    context.statistics.neighbourhoods += 1
    random = np.random.default_rng(seed)
    region = NEIGHBOURHOODS[kind](context.problem, plan.strings, flights, random)
    return replan(context, plan, region, guide, flights * TIMED.strings_per_flight, random)


def polish_work(plan: Plan, region: Region, seed: int, context: TimedContext) -> list[Replacement]:
    """The least disliked times for one region."""
    budget = int(plan.strings.flown[region.freed].sum()) * TIMED.strings_per_flight + TIMED.least_strings
    return [polish(context, plan, region, budget, np.random.default_rng(seed))]
