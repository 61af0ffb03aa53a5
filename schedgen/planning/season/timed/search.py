"""A timed season's search, as a list of stages. In the last, one track improves the plan while another bounds it."""

import math
import pickle
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import TypeAlias

from schedgen.domain.calendar import flying_dates, weeks_later
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.season import Season, monday_of
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.season.saved import Saved, saved_flights, serialised_flights
from schedgen.planning.season.search import SeasonSearch, is_within
from schedgen.planning.season.timed import jobs
from schedgen.planning.season.timed.forms import covers, daily_form, full_load_bound, is_bounded_by_days
from schedgen.planning.season.timed.plan import PlannedSeason
from schedgen.planning.season.timed.relaxation import SeasonRound
from schedgen.planning.season.timed.stretches import PlannedWeek, planned_week, stretches_by_level, usual_week
from schedgen.planning.timetable.numbers import with_new_numbers
from schedgen.planning.tuning.season import DATED
from schedgen.solver.cluster import PoolOpener
from schedgen.solver.deadline import Deadline
from schedgen.solver.failures import SolverError
from schedgen.solver.limits import SolveLimits
from schedgen.solver.stages import Stage, run_stages
from schedgen.solver.tracks import Job, Track, TrackStage, run_side_by_side

Tracks: TypeAlias = Sequence[Sequence[TrackStage["TimedSeasonSearch"]]]


class TimedSeasonSearch:
    """What the stages work on. `changed` is called whenever the plan or the bound may have changed."""

    subject = "timed season"

    def __init__(
        self,
        request: Request,
        season: Season,
        limits: SolveLimits,
        open_pool: PoolOpener,
        saved: Saved,
        changed: Callable[[], None],
    ) -> None:
        self.request, self.season, self.limits = request, season, limits
        self._open_pool, self._saved, self._changed = open_pool, saved, changed
        self._question = jobs.SeasonQuestion(pickle.dumps((request, season)), limits.seed)
        self.failure: str | None = None
        """Why a solver broke the search off. The plan and the bound up to then still hold."""
        self.gave_up = False
        """Whether it stopped early, for want of the time to pose its problem."""
        self.work: Counter[str] = Counter()
        self.best = self._saved_plan("timed plan")
        self._repeated = self._saved_plan("timed repeated week")
        self._on_the_ground, bound = full_load_bound(request, season)
        self._bound: float = min(bound, saved.get("timed bound") or math.inf)
        self._daily_bound: float = math.inf
        self._daily_covers = ""
        self.daily_plan: list[Flight] = []
        """That of the untimed days, until it is adopted. It knows no prices, and may break a limit."""
        self._daily_week: list[Flight] = []

    @property
    def standing(self) -> tuple[float, float]:
        """The best plan's value, and the bound. A plan may beat a bound that covers only daily round trips."""
        value = (self.best or self._on_the_ground).value
        return value, min(self._bound, max(self._daily_bound, value))

    @property
    def short(self) -> int:
        """The passengers and flights by which the best plan misses hard limits."""
        return (self.best or self._on_the_ground).short

    @property
    def has_plan(self) -> bool:
        """Whether it has a plan that flies, and that misses no hard limit."""
        return bool(self.best and self.best.flights) and not self.short

    @property
    def settled(self) -> bool:
        """Whether the gap that was asked for is proved."""
        return self.best is not None and is_within(self.standing, 0.0 if self.short else self.limits.gap)

    @property
    def covers(self) -> str | None:
        """Which seasons the bound holds for; None if for every legal one."""
        return self._daily_covers if self._daily_bound < self._bound else covers(self.request, self.season)

    def run(self, deadline: Deadline) -> None:
        """Until settled, or out of time or of ideas."""
        try:
            run_stages(TIMED_SEASON_STAGES, self, deadline)
        except SolverError as error:
            self.failure = str(error)
        finally:
            jobs.forget()

    def flights(self, *, repeated: bool = False) -> list[Flight]:
        """The best plan, or the repeated week. A flight of the starting schedule keeps its number."""
        instance, plan = self.request.instance, self._repeated if repeated else self.best
        if repeated and not (plan and plan.flights):
            return self._daily_week
        flights = sorted(plan.flights if plan else (), key=lambda flight: (flight.departure, flight.tail))
        days = [(date - monday_of(self.season.first)).days for date in flying_dates(instance, flights)]
        new = [(day, flight) for day, flight in zip(days, flights, strict=True) if not flight.number]
        taken = {flight.number for flight in self.request.start.schedule.flights} if self.request.start else ()
        numbered = iter(with_new_numbers(instance, new, taken))
        dated = zip(days, (flight if flight.number else next(numbered) for flight in flights), strict=True)
        return [flight for _, flight in sorted(dated, key=lambda own: (own[0], own[1].tail, own[1].departure))]

    def offer(self, plan: PlannedSeason) -> None:
        """Keep it if it is the best yet."""
        if self.best is None or plan.value > self.best.value + HALF_CENT:
            self.best = plan
            self.work["improvements"] += 1
            self._save_plan("timed plan", plan)
            self._changed()

    def is_due(self, step: str) -> bool:
        """Whether it is still to be done, and was not done by a run that this one resumes."""
        return self._saved.get(f"timed {step} done") is None

    def run_tracks(self, steps: Sequence[Tracks], deadline: Deadline) -> None:
        """Each step's tracks side by side, until the gap is proved. Stopped workers cannot go on, so it has its own."""

        def is_enough() -> bool:
            return self.settled and self._repeated is not None

        with self._open_pool() as pool:
            for tracks in steps:
                if not (is_enough() or deadline.passed):
                    run_side_by_side(pool, tracks, self, deadline, is_enough)

    def search_days(self, deadline: Deadline) -> None:
        """The season as daily round trips, without all that those cannot express. Its plan is adopted later."""
        form = daily_form(self.request, self.season)
        assert form is not None
        daily = SeasonSearch(*form, self.limits, self._open_pool, self._saved, lambda: None)
        daily.run(deadline)
        self.failure, self._daily_covers = daily.failure, daily.covers
        self.work.update(daily.work)
        if is_bounded_by_days(self.request, self.season):
            self._daily_bound = daily.bound.value
        self.daily_plan, self._daily_week = daily.flights(), daily.flights(repeated=True)
        self._changed()

    # Tracks

    def adopt(self, step: str, flights: Sequence[Flight]) -> Track:
        """Offer a dated schedule."""
        yield [Job(jobs.adopt, (self._question, flights), self.offer)]
        self._done(step)

    def adopt_daily_plan(self) -> Track:
        """Its numbers are no starting flight's."""
        yield from self.adopt("daily plan", [replace(flight, number="") for flight in self.daily_plan])
        self.daily_plan = []

    def repeat_week(self, run: int) -> Track:
        """One week for the whole season's mean demand. Each run is longer, and goes on from the one before."""
        everything, (seconds, share) = range(len(self.season.mondays)), DATED.week_runs[run]
        found: list[PlannedWeek] = []
        yield [self._week_job(everything, run, seconds, share, found.append)]

        def done(plan: PlannedSeason) -> None:
            if self._repeated is None or plan.value > self._repeated.value:
                self._repeated = plan._replace(plan=None)
                self._save_plan("timed repeated week", plan)
            self.offer(plan)

        yield [Job(jobs.splice, (self._question, None, found), done)]
        for later in range(run, len(DATED.week_runs) if found[0].is_final else run + 1):
            self._done(f"repeated week {later}")

    def plan_stretches(self) -> Track:
        """A week for each stretch, as the season is cut ever finer, for as long as that gains."""
        for level, stretches in enumerate(stretches_by_level(self.request, self.season)):
            if self.is_due(f"stretches {level}"):
                found: list[PlannedWeek] = []
                seconds, share = DATED.stretch_run
                yield [self._week_job(weeks, level, seconds * len(weeks), share, found.append) for weeks in stretches]
                before = self.best
                yield [Job(jobs.splice, (self._question, before, found), self.offer, DATED.splice_share)]
                if self.best is before:
                    break
                self._done(f"stretches {level}")
                self._done("gain by stretches")
        self._done("stretches")

    def search_neighbourhoods(self) -> Track:
        """Job after job, until many neighbourhoods in a row have failed."""
        failures = 0

        def done(improved: jobs.Improved) -> None:
            nonlocal failures
            failures = improved.failures + (failures if improved.failures == improved.searched else 0)
            self.work["neighbourhoods"] += improved.searched
            self.offer(improved.plan)

        for number in count(self._saved.get("timed neighbourhood jobs") or 0):
            assert self.best is not None
            patience = DATED.patience + len(self.best.flights) // DATED.flights_per_try - failures
            if patience <= 0:
                return
            yield [Job(jobs.improve, (self._question, self.best, number, patience, DATED.job_seconds), done)]
            self._saved.update({"timed neighbourhood jobs": number + 1})

    def relax(self) -> Track:
        """Rounds of the relaxation. For a small season, each also guides a plan."""
        rounds = [SeasonRound()]

        def done(found: SeasonRound) -> None:
            rounds.append(found)
            self.work["bound_rounds"] += 1
            self._bound = min(self._bound, found.bound)
            self._saved.update({"timed bound": self._bound})
            self._changed()

        while not rounds[-1].exhausted:
            yield [Job(jobs.bound, (self._question, rounds[-1]), done, DATED.bound_share)]
            if rounds[-1].flown and self.best:
                yield [Job(jobs.follow, (self._question, self.best, rounds[-1]), self.offer, DATED.guide_share)]

    def _week_job(
        self, weeks: range, run: int, seconds: float, share: float, done: Callable[[PlannedWeek], None]
    ) -> Job:
        """It starts from the weeks that were planned for any stretch that holds it."""
        request, seeds = usual_week(self.request, self.season, weeks), []
        instance, planned = request.instance, self._saved.get("timed weeks") or {}
        for first, stop, monday, rows in planned.values():
            if first <= weeks.start and weeks.stop <= stop:
                later = (instance.settings.week_of.toordinal() - monday) // 7
                seeds.append(Schedule(tuple(weeks_later(instance, flight, later) for flight in saved_flights(rows))))

        def keep(week: PlannedWeek) -> None:
            self.work["weeks"] += 1
            own = [week.first, week.stop, instance.settings.week_of.toordinal(), serialised_flights(week.flights)]
            self._saved.update({"timed weeks": (self._saved.get("timed weeks") or {}) | {str(weeks): own}})
            done(week)

        gap = max(DATED.week_gap * self.limits.gap, DATED.least_week_gap)
        params = Params(gap=gap, workers=1, seed=(self.limits.seed + run) % 2**31)
        return Job(planned_week, (request, weeks, seeds, params, seconds), keep, share)

    def _done(self, step: str) -> None:
        self._saved.update({f"timed {step} done": True})

    def _save_plan(self, name: str, plan: PlannedSeason) -> None:
        self._saved.update({name: [serialised_flights(plan.flights), plan.value, plan.short]})

    def _saved_plan(self, name: str) -> PlannedSeason | None:
        stored = self._saved.get(name)
        return PlannedSeason(tuple(saved_flights(stored[0])), stored[1], stored[2]) if stored else None


def _repeated_week(run: int) -> TrackStage[TimedSeasonSearch]:
    """Once stretches have gained, no one week for all of them would."""

    def applies(search: TimedSeasonSearch) -> bool:
        return search.is_due(f"repeated week {run}") and search.is_due("gain by stretches")

    return TrackStage(f"repeated week {run + 1}", lambda search: search.repeat_week(run), applies)


def _adopt_start(search: TimedSeasonSearch) -> Track:
    """With none, the plan in which nothing flies. That poses the problem in one worker while another plans a week."""
    return search.adopt("start", search.request.start.schedule.flights if search.request.start else ())


def _needs_relaxation(search: TimedSeasonSearch) -> bool:
    has_closer_bound = _has_daily_form(search) and is_bounded_by_days(search.request, search.season)
    return not (has_closer_bound and len(search.season.stays) > DATED.few_stays)


def _has_daily_form(search: TimedSeasonSearch) -> bool:
    return daily_form(search.request, search.season) is not None


def _first_plan(search: TimedSeasonSearch, deadline: Deadline) -> None:
    """The untimed days come first unless they would keep a plan with its prices waiting for long."""
    if deadline.seconds_left > DATED.early_seconds:
        search.run_tracks([FIRST_PLANS], deadline)


def _close_gap(search: TimedSeasonSearch, deadline: Deadline) -> None:
    if search.daily_plan and deadline.seconds_left < DATED.seconds_per_stay * len(search.season.stays):
        search.gave_up = True
        return
    plans = [STRETCHES, *map(_repeated_week, range(1, len(DATED.week_runs))), NEIGHBOURHOODS]
    search.run_tracks([[[DAILY_PLAN]], FIRST_PLANS, [plans, [RELAXATION]]], deadline)


START = TrackStage("starting schedule", _adopt_start, lambda search: search.is_due("start"))
FIRST_PLANS = [START], [_repeated_week(0)]
DAILY_PLAN = TrackStage[TimedSeasonSearch](
    "daily plan", TimedSeasonSearch.adopt_daily_plan, lambda search: bool(search.daily_plan)
)
STRETCHES = TrackStage[TimedSeasonSearch](
    "stretches", TimedSeasonSearch.plan_stretches, lambda search: search.is_due("stretches")
)
NEIGHBOURHOODS = TrackStage("neighbourhoods", TimedSeasonSearch.search_neighbourhoods)
RELAXATION = TrackStage[TimedSeasonSearch]("relaxation", TimedSeasonSearch.relax, _needs_relaxation)

TIMED_SEASON_STAGES = (
    Stage("first plan", _first_plan, _has_daily_form),
    Stage("daily round trips", TimedSeasonSearch.search_days, _has_daily_form, DATED.daily_share),
    Stage("close the gap", _close_gap, lambda search: not search.failure),
)
