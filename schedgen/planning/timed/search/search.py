"""Share workers and time between the search for plans and the search for a bound."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from schedgen.domain.clock import WEEK
from schedgen.planning.data.request import Request
from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.timed.annealing.calming import calmed
from schedgen.planning.timed.annealing.run import Annealed, LineRun, anneal, size_of
from schedgen.planning.timed.annealing.runs import LineRuns
from schedgen.planning.timed.model.plan import Plan
from schedgen.planning.timed.search.candidates import in_time
from schedgen.planning.timed.search.first_plans import FIRST_STAGES, GUIDED
from schedgen.planning.timed.search.incumbent import TimedIncumbent
from schedgen.planning.timed.search.jobs import (
    ANNEALING,
    BOUND,
    NEIGHBOURHOOD,
    POLISH,
    Dispatcher,
    Posed,
    TimedJob,
    anneal_work,
    first_stage_work,
    neighbourhood_work,
    polish_work,
)
from schedgen.planning.timed.search.neighbourhoods import NEIGHBOURHOODS, Replacement
from schedgen.planning.timed.search.relaxation import Refinement, refine
from schedgen.planning.tuning.timed import LINE_ANNEALING, TIMED, Cooling
from schedgen.solver.deadline import Deadline
from schedgen.solver.stages import Stage
from schedgen.solver.workers import Workers


class TimedSearch:
    """The first stages run in turn, beside the relaxation. Then annealing, neighbourhoods and its rounds take turns."""

    subject = "timed week"

    def __init__(self, posed: Posed, workers: Workers, best: TimedIncumbent) -> None:
        self._params, self._workers = posed.params, workers.count
        self.best, self.jobs = best, Dispatcher(posed, workers, self)
        self.timed_out = True
        self._stages = list(FIRST_STAGES)
        self._annealing = LineRuns(self.best.problem)
        self._relaxation = Refinement()
        self._random = np.random.default_rng(posed.params.seed)
        self._flights = dict.fromkeys(NEIGHBOURHOODS, float(TIMED.first_flights))
        self._bound_work = self._plan_work = self._failures = 0

    @property
    def standing(self) -> tuple[float, float]:
        """For the log."""
        return self.best.plan.objective.value, self.best.bound

    def start(self, deadline: Deadline) -> None:
        """If there is no plan, make one by a very short annealing: in this process, however little time is left."""
        problem = self.best.problem
        if self.anneals and not self.best.in_model.strings.size:
            moves = LINE_ANNEALING.quick_moves * size_of(problem)
            run = LineRun(self.best.plan, LINE_ANNEALING.melting, moves, self._seed())
            self.best.offer(anneal(problem, run, Deadline(math.inf, deadline.stop)).plan, ANNEALING)

    def search(self, deadline: Deadline) -> None:
        """Work until the plan is proved, or time is up, or nothing is left to try."""
        self.jobs.run(self._next_job, deadline)
        self.timed_out = deadline.passed

    def add_buffers(self, deadline: Deadline) -> None:
        """Anneal the MIP's plan, which has none, and the best plan, at a mild heat; again while that helps."""
        # A plan that is already as close to its bound as was asked gets a short run.
        moves = LINE_ANNEALING.calming_moves if self.best.settled else LINE_ANNEALING.buffering_moves
        first_share = 1.0 if self._workers > 1 else 0.5
        for heat in LINE_ANNEALING.buffering_heats:
            cooling, before = LINE_ANNEALING.buffering._replace(hot=heat), self.best.plan.objective.value
            jobs = [
                self._last_annealing_job(self.best.in_model, cooling, moves, first_share),
                self._last_annealing_job(self.best.plan, cooling, moves, 1.0),
            ]
            self.jobs.run(partial(next, iter(jobs), None), deadline)
            if self.best.settled or self.best.plan.objective.value < before + HALF_CENT:
                break

    def calm(self, deadline: Deadline) -> None:
        """Look among the plans of the same value for a calmer one."""
        self.best.plan = self.best.in_model = calmed(self.best.problem, self.best.plan, self._seed(), deadline)

    def polish(self, deadline: Deadline) -> None:
        """Go through the week, again while that helps, and give its flights the least disliked times."""
        for number in range(TIMED.polish_passes):
            before = self.best.plan.dislike
            self.jobs.run(partial(next, self._polish_jobs(number), None), deadline)
            if number and self.best.plan.dislike > before - TIMED.worth_polishing:
                break

    def _next_job(self) -> TimedJob | None:
        best, busy = self.best, self.jobs.busy
        has_first_stage = bool(busy - {ANNEALING, BOUND, NEIGHBOURHOOD})
        if best.settled:
            return None
        if not (self._relaxation.rounds or BOUND in busy):
            return self._bound_job()
        if self._stages and not has_first_stage:
            return self._first_stage_job()
        if self._is_bound_due and BOUND not in busy:
            return self._bound_job()
        if self._may_anneal and self._is_annealing_due and ANNEALING not in busy:
            return self._annealing_job()
        return None if self._is_stuck or has_first_stage else self._neighbourhood_job()

    @property
    def _is_stuck(self) -> bool:
        """Whether neighbourhoods are of no further use."""
        patience = TIMED.patience + self.best.in_model.strings.flown.sum()
        return self._failures > patience or self.best.settled_in_model or not self._params.uses("neighbourhoods")

    @property
    def anneals(self) -> bool:
        """Among the starting schedule's own flights the MIP does better, unless knock-on has a price."""
        start, settings = self.best.problem.request.start, self.best.problem.instance.settings
        return self._params.uses("annealing") and (settings.prices_knock_on or not start or start.new_flights)

    @property
    def _may_anneal(self) -> bool:
        return self.anneals and self._annealing.may_pass(self.best.target)

    @property
    def _is_annealing_due(self) -> bool:
        return self._workers > 1 or self._is_stuck or self._annealing.work <= self._plan_work

    @property
    def _is_bound_due(self) -> bool:
        if self._relaxation.exhausted or self.best.settled_in_model:
            return False
        is_cheap = self._relaxation.work < TIMED.neighbourhood_work // 4
        is_behind = self._bound_work <= TIMED.bound_work * (self._plan_work + self._annealing.work)
        return self._relaxation.rounds < TIMED.guiding_rounds or is_cheap or is_behind or self._is_stuck

    def _first_stage_job(self) -> TimedJob:
        stage, best = self._stages.pop(0), self.best
        work = partial(first_stage_work, stage, best.in_model, best.bound, self._relaxation)
        return TimedJob(stage.name, work, partial(best.offer_moves, stage.name))

    def _bound_job(self) -> TimedJob:
        round_ = partial(refine, before=self._relaxation, to_beat=self.best.target_in_model)
        return TimedJob(BOUND, round_, self._refined, TIMED.bound_share)

    def _annealing_job(self) -> TimedJob:
        run = self._annealing.next_run(self.best.in_model, self._seed())
        return TimedJob(ANNEALING, partial(anneal_work, run), self._annealed, LINE_ANNEALING.time_share)

    def _last_annealing_job(self, plan: Plan, cooling: Cooling, moves: int, share: float) -> TimedJob:
        run = LineRun(plan, cooling, moves * size_of(self.best.problem), self._seed())
        return TimedJob(ANNEALING, partial(anneal_work, run), self._annealed, share)

    def _neighbourhood_job(self) -> TimedJob:
        kind = list(NEIGHBOURHOODS)[self._random.integers(len(NEIGHBOURHOODS))]
        flights, guide = round(self._flights[kind]), self._relaxation.options
        search = partial(neighbourhood_work, kind, self.best.in_model, guide, flights, self._seed())
        return TimedJob(NEIGHBOURHOOD, search, partial(self._searched, kind))

    def _annealed(self, annealed: Annealed) -> None:
        before = self.best.in_model
        self._annealing.record(annealed)
        self.best.offer(annealed.plan, ANNEALING)
        if self.best.in_model is not before:
            self._failures = 0

    def _refined(self, relaxation: Refinement) -> None:
        if len(relaxation.options) and (relaxation.rounds <= TIMED.guiding_rounds or relaxation.is_solved):
            self._stages = [GUIDED, *(stage for stage in self._stages if stage is not GUIDED)]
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

    def _polish_jobs(self, number: int) -> Iterator[TimedJob]:
        """Windows of time that cover the week. Each pass shifts them by half a window."""
        windows = int(self.best.plan.strings.flown.sum()) // TIMED.polish_flights + 1
        minutes = -(-WEEK // windows)
        first = self.best.problem.groups[0].cut + number * minutes // 2
        for window in self._random.permutation(windows).tolist():
            region = in_time(self.best.plan.strings, first + window * minutes, minutes)
            if region.freed.any():
                work = partial(polish_work, self.best.plan, region, self._seed())
                yield TimedJob(POLISH, work, partial(self.best.offer_moves, POLISH))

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
        Stage("polish", TimedSearch.polish, lambda search: bool(request.start) or not search.anneals, share=0.7),
        Stage("calm", TimedSearch.calm, lambda search: search.anneals),
    ]
