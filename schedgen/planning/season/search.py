"""A season's search, as a list of stages. In the last, one track improves the plan while another lowers the bound."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight
from schedgen.domain.season import Season
from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.season.bases import based, choose_bases
from schedgen.planning.season.bound.weekly import SeasonBound
from schedgen.planning.season.compact_mip import CompactSolution, solve_compact_mip
from schedgen.planning.season.curves import mean_week
from schedgen.planning.season.days import Day, Days
from schedgen.planning.season.demand import DemandSegments
from schedgen.planning.season.fix_and_optimise import is_tied
from schedgen.planning.season.planner import Planner
from schedgen.planning.season.saved import Saved, Unsaved
from schedgen.planning.timetable.numbers import with_new_numbers
from schedgen.planning.tuning.season import CONSENSUS, SEASON, BoundPass
from schedgen.planning.week.solve import daily_covers
from schedgen.solver.cluster import PoolOpener
from schedgen.solver.deadline import Deadline
from schedgen.solver.failures import SolverError
from schedgen.solver.limits import SolveLimits
from schedgen.solver.stages import Stage, run_stage, run_stages
from schedgen.solver.tracks import Job, Pool, Track, TrackStage, run_side_by_side, run_tracks


class SeasonSearch:
    """What the stages work on. `changed` is called whenever the plan or the bound may have changed."""

    subject = "season"
    pool: Pool
    """While it runs."""

    def __init__(
        self,
        instance: Instance,
        season: Season,
        limits: SolveLimits,
        open_pool: PoolOpener,
        saved: Saved,
        changed: Callable[[], None],
    ) -> None:
        self.limits = limits
        self._open_pool = open_pool
        self.saved = saved
        self._season = season
        self._changed = changed
        self.days = Days(instance, season)
        """With the fleet as given. The planner's days have the bases that were chosen."""
        self.segments = DemandSegments(self.days, season)
        self.has_free_bases = any(aircraft.base is None for aircraft in instance.fleet.values())
        self.bound = SeasonBound(self.days, self.segments, limits.seed, saved, changed)
        self.planner = self._new_planner(saved)
        self.draft: Planner | None = None
        """A repeated week that is planned in haste, so that a large season has a usable plan early."""
        self.failure: str | None = None
        """Why a solver broke the search off. The plan and the bound up to then still hold."""

    @property
    def standing(self) -> tuple[float, float]:
        """The best plan's value, and the bound."""
        return self._leader.plan.value, self.bound.value

    @property
    def settled(self) -> bool:
        """Whether the gap that was asked for is proved. A plan that misses a hard limit is allowed none."""
        return is_within(self.standing, 0.0 if self.short else self.limits.gap)

    @property
    def short(self) -> int:
        """The passengers and flights by which the best plan misses hard limits."""
        return self._leader.plan.short

    @property
    def covers(self) -> str:
        """Which seasons the bound holds for."""
        return f"{daily_covers(self.days.instance)}, with direct passengers"

    @property
    def work(self) -> dict[str, int]:
        """What was done, for the record."""
        counts = {**self.planner.work, "weeks_bounded": self.bound.weeks_searched}
        return {name: count for name, count in counts.items() if count}

    def run(self, deadline: Deadline) -> None:
        """Until settled, or out of time or of ideas. Even a run with no time gets a bound."""
        if self.bound.value == math.inf:
            run_stage(SEAT_BOUND, self, deadline)
        try:
            with self._open_pool() as self.pool:
                run_stages(STAGES, self, deadline)
        except SolverError as error:
            self.failure = str(error)

    def flights(self, *, repeated: bool = False) -> list[Flight]:
        """The best plan, or the repeated week from which the search started, with numbers."""
        if repeated:
            planner = self.planner if self.planner.has_repeated_week or self.draft is None else self.draft
            flown: Mapping[int, Day] = planner.repeated_days
        else:
            planner, flown = self._leader, self._leader.plan.days
        dated = [(day, flight) for day in sorted(flown) for flight in flown[day].flights]
        return with_new_numbers(planner.days.instance, dated)

    def take_bases(self, bases: dict[str, str]) -> None:
        """Plan with those bases from now on."""
        self.saved.update({"bases": bases})
        self.planner = self._new_planner(self.saved)

    def start_draft(self, bases: dict[str, str]) -> None:
        """With those bases."""
        self.draft = self._new_planner(Unsaved(bases=bases))

    @property
    def has_plan(self) -> bool:
        """Whether every date has been planned, and no hard limit is missed."""
        return not self.short and any(own and own.has_repeated_week for own in (self.planner, self.draft))

    @property
    def _leader(self) -> Planner:
        return self.draft if self.draft and self.draft.plan.value > self.planner.plan.value else self.planner

    def _new_planner(self, saved: Saved) -> Planner:
        days = self.days
        if self.has_free_bases:
            days = Days(based(days.instance, saved.get("bases") or {}), self._season)
        return Planner(days, self.segments, self.limits.seed, saved, self._changed)


def is_within(standing: tuple[float, float], gap: float) -> bool:
    """Whether a value is proved to be within that gap of its bound."""
    value, bound = standing
    return bound - value <= abs(bound) * gap + 2 * HALF_CENT


def _needs_bases(search: SeasonSearch) -> bool:
    return search.has_free_bases and search.saved.get("bases") is None


def _is_small(search: SeasonSearch) -> bool:
    return len(search.segments.size) <= SEASON.compact_segments


def _is_open(search: SeasonSearch) -> bool:
    return not search.settled


def _needs_draft(search: SeasonSearch) -> bool:
    return len(search.segments.size) > SEASON.draft_segments and not search.planner.has_repeated_week


def _draft(search: SeasonSearch, deadline: Deadline) -> None:
    def batches() -> Track:
        search.start_draft({})
        if search.has_free_bases:
            yield [_bases_job(search, search.start_draft, SEASON.draft_seconds)]
        assert search.draft is not None
        yield from search.draft.repeat_week(SEASON.draft_seconds * min(search.pool.count, 7))

    run_tracks(search.pool, [batches()], deadline)


def _choose_bases(search: SeasonSearch, deadline: Deadline) -> None:
    run_tracks(search.pool, [iter([[_bases_job(search, search.take_bases, math.inf)]])], deadline)


def _bases_job(search: SeasonSearch, done: Callable[[dict[str, str]], None], seconds: float) -> Job:
    days = search.days
    week = replace(days.typical(), markets=mean_week(days, search.segments, range(7)), checks=days.instance.checks)
    return Job(choose_bases, (week, search.limits.seed, seconds), done, SEASON.bases_share)


def _solve_as_one_mip(search: SeasonSearch, deadline: Deadline) -> None:
    """The repeated week comes first, so that there is a plan whatever becomes of the MIP."""
    run_side_by_side(search.pool, [[REPEATED_WEEK, TrackStage("compact MIP", _compact_mip)]], search, deadline)


def _compact_mip(search: SeasonSearch) -> Track:
    days = search.planner.days

    def done(found: CompactSolution | None) -> None:
        if found is None:
            return
        if not is_tied(days.instance):  # its plan knows nothing of side constraints
            search.planner.offer({day: days.flown(day, flights) for day, flights in found.flights.items()})
        if not search.has_free_bases:  # its bound holds only for the bases that it was given
            search.bound.prove(found.bound)

    given = days, search.segments, search.limits.gap, search.limits.seed
    yield [Job(solve_compact_mip, given, done, SEASON.compact_share)]


def _start(search: SeasonSearch, deadline: Deadline) -> None:
    run_side_by_side(search.pool, [[REPEATED_WEEK], [MULTIPLIERS]], search, deadline)


def _close_gap(search: SeasonSearch, deadline: Deadline) -> None:
    bound_track = [
        TrackStage(f"weekly bounds to {own.gap:.1%}", partial(_bound_weeks, own)) for own in SEASON.bound_passes
    ]
    plan_track = [
        TrackStage(f"consensus {number + 1}", partial(_consensus, number), partial(_needs_consensus, number))
        for number in range(CONSENSUS.stages)
    ]
    plan_track.append(FIX_AND_OPTIMISE)
    run_side_by_side(search.pool, [bound_track, plan_track], search, deadline, lambda: search.settled)


def _bound_weeks(bound_pass: BoundPass, search: SeasonSearch) -> Track:
    return search.bound.search_weeks(bound_pass)


def _needs_consensus(number: int, search: SeasonSearch) -> bool:
    """It plans a day without its side constraints, and starts from the multipliers."""
    can_start = not is_tied(search.planner.days.instance) and search.bound.multipliers is not None
    return can_start and search.planner.consensus_stages_done <= number


def _consensus(number: int, search: SeasonSearch) -> Track:
    multipliers = search.bound.multipliers
    assert multipliers is not None
    return search.planner.seek_consensus(number, multipliers)


SEAT_BOUND = Stage[SeasonSearch]("seat bound", lambda search, _: search.bound.count_seats())
REPEATED_WEEK = TrackStage[SeasonSearch](
    "repeated week", lambda search: search.planner.repeat_week(), lambda search: not search.planner.has_repeated_week
)
MULTIPLIERS = TrackStage[SeasonSearch](
    "multipliers",
    lambda search: search.bound.find_multipliers(search.planner.days),
    lambda search: search.bound.multipliers is None,
)
FIX_AND_OPTIMISE = TrackStage[SeasonSearch]("fix-and-optimise", lambda search: search.planner.fix_and_optimise())

STAGES = (
    Stage("draft", _draft, _needs_draft),
    Stage("choose bases", _choose_bases, _needs_bases),
    Stage("solve as one MIP", _solve_as_one_mip, _is_small),
    Stage("start plan and bound", _start, _is_open),
    Stage("close the gap", _close_gap, _is_open),
)
"""Their shares of the time are on their jobs, since a stage's own deadline would stop the workers for good."""
