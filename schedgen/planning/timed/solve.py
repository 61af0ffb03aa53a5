"""Plan a week of timed flights."""

import math
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.planning.data.request import Request
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.heuristics.incumbent import is_settled
from schedgen.planning.search.state import Setup
from schedgen.planning.timed.model.coarse import coarsened
from schedgen.planning.timed.model.flights import TypedLegs
from schedgen.planning.timed.model.plan import evaluate
from schedgen.planning.timed.model.spacing import uncrowded
from schedgen.planning.timed.search.incumbent import TimedIncumbent
from schedgen.planning.timed.search.jobs import Posed, problem_of
from schedgen.planning.timed.search.search import TimedSearch, timed_stages
from schedgen.planning.timed.seeds import strings_in
from schedgen.planning.timed.timetable import timed_schedule
from schedgen.planning.tuning.timed import TIMED
from schedgen.planning.week.solve import Week, check_demand, plan_week, workers_for
from schedgen.solver.deadline import Deadline
from schedgen.solver.progress import Progress
from schedgen.solver.stages import Stage, run_stage, run_stages
from schedgen.solver.workers import Workers

DAILY_COVER = "among plans of daily round trips with direct passengers"


def plan_timed(
    setup: Setup, deadline: Deadline, report: Callable[[Progress], None], seeds: Sequence[Schedule] = ()
) -> Week:
    """Search until all is proved or time is up. If the best plan misses a hard limit, raise `big_m` and go on."""
    request = setup.request
    check_demand(request.instance)
    wrap_up = min(TIMED.wrap_up_seconds * len(request.instance.markets), deadline.seconds_left / 4)
    deadline = Deadline(deadline.end - wrap_up, deadline.stop)
    daily = None if request.start else _daily_week(setup, deadline)
    seeds = [*seeds, *(own.schedule for own in (request.start, daily) if own)]
    known_bound = daily.bound if daily and _is_bounded_by_days(request.instance) else math.inf
    week = _search(setup, seeds, known_bound, deadline, report)
    if week.objective.short and week.bound >= request.floor and not (week.timed_out or week.failure):
        strict = setup._replace(request=replace(request, strict=True))
        week = _search(strict, [*seeds, week.schedule], known_bound, deadline, report)
    return week


def with_times_kept(setup: Setup, week: Week, deadline: Deadline) -> Week:
    """A plan of daily rotations, chained again so that the flights of the starting schedule keep their times."""
    return _chained_again(setup, week, TimedSearch.polish, deadline)


def with_calm_lines(setup: Setup, week: Week, deadline: Deadline) -> Week:
    """A plan of daily rotations, chained and timed again across its whole fleet, for daylight and buffers."""
    return _chained_again(setup._replace(params=replace(setup.params, workers=1)), week, TimedSearch.calm, deadline)


def _chained_again(
    setup: Setup, week: Week, stage: Callable[[TimedSearch, Deadline], None], deadline: Deadline
) -> Week:
    """A plan whose passengers make a stop stays as it is, since other times would lose their connections."""
    schedule, fleet = week.schedule, setup.request.instance.fleet
    if deadline.passed or any(len(flights) > 1 for _, flights in schedule.journeys()):
        return week
    legs = frozenset((flight.origin, flight.destination, fleet[flight.tail].type) for flight in schedule.flights)
    with _posed(setup, deadline, lambda _: None, legs) as search:
        best, strings = search.best, strings_in(search.best.problem, schedule)
        if strings.flown.sum() != len(schedule.flights) or (plan := evaluate(best.problem, strings)) is None:
            return week
        best.plan = best.in_model = plan
        run_stage(Stage(stage.__name__, stage), search, deadline)
    if best.plan is plan:
        return week
    timed, _ = timed_schedule(best.problem, best.plan)
    failure = week.failure or search.jobs.failure
    records = [*week.records, *(((), record) for record in search.jobs.records)]
    return replace(week, schedule=timed, failure=failure, records=records)


def _search(
    setup: Setup, seeds: Sequence[Schedule], daily_bound: float, deadline: Deadline, report: Callable[[Progress], None]
) -> Week:
    with _posed(setup, deadline, report) as search:
        best = search.best
        best.prove(daily_bound)
        for seed in seeds:
            best.offer(evaluate(best.problem, uncrowded(best.problem, strings_in(best.problem, seed))), "start")
        run_stage(Stage("first plan", TimedSearch.start), search, deadline)
        run_stages(timed_stages(setup.request), search, deadline)
    schedule, objective = timed_schedule(best.problem, best.plan)
    bound, covers = best.bound, _covers(setup.request)
    if bound == daily_bound:  # the plan itself need not be one of daily rotations
        bound, covers = max(bound, objective.value), DAILY_COVER
    return Week(
        schedule=schedule,
        objective=objective,
        bound=bound,
        settled=is_settled(objective, bound, setup.params.gap, setup.request.big_m),
        failure=search.jobs.failure,
        day_bounds={},
        records=_records(search),
        timed_out=search.timed_out,
        covers=covers,
    )


@contextmanager
def _posed(
    setup: Setup, deadline: Deadline, report: Callable[[Progress], None], legs: TypedLegs | None = None
) -> Iterator[TimedSearch]:
    """A search with its workers. With `legs`, no others are flown."""
    posed = Posed(setup.params, setup.cache, pickle.dumps((setup.request, legs)))
    try:
        best = TimedIncumbent(problem_of(posed.question), setup.params.gap, report)
        with Workers(workers_for(setup), deadline.stop) as workers:
            yield TimedSearch(posed, workers, best)
    finally:
        problem_of.cache_clear()
        coarsened.cache_clear()


def _records(search: TimedSearch) -> list[tuple[tuple[int, ...], Statistics]]:
    return [((), record) for record in (*search.jobs.records, Statistics(plans_found=search.best.found))]


def _covers(request: Request) -> str | None:
    limits = model_limits(request)
    if request.instance.via:
        limits.append("passengers fly direct")
    return f"among plans in which {'; '.join(limits)}" if limits else None


def model_limits(request: Request) -> list[str]:
    """Each way in which timed flights are narrower than the rules."""
    instance, start, limits = request.instance, request.start, []
    daily = {instance.flies_daily(aircraft) for aircraft in instance.fleet.values()}
    if start and not start.new_flights:
        limits.append("only the starting schedule's flights are flown")
    else:
        if instance.settings.block_tolerance or instance.legs is None:
            limits.append("new flights take their legs' block times")
        if instance.round_trip_legs and False in daily:
            limits.append("round trips fly home on their day, or straight before or after its flights out")
        if not instance.settings.empty_legs:
            limits.append("no ferries are added")
    if start:
        reach = "stay on their day" if start.retime is None else f"move by at most {start.retime} minutes"
        limits.append("kept flights keep their times" if start.retime == 0 else f"kept flights {reach}")
    if True in daily:
        limits.append(
            f"a daily rotation leaves home at most {instance.settings.max_round_trips} times, ferries included"
        )
    if any(instance.fleet[check.tail].base not in (None, check.airport) for check in instance.checks):
        limits.append("checks are done at the base")
    if instance.standby:
        limits.append("an aircraft of that base, or of none, stands by for a whole period, as a part of its day")
    return limits


def _is_bounded_by_days(instance: Instance) -> bool:
    """Whether it asks for daily round trips, and is timed only for its prices or its limits on times.

    No price is negative and no limit adds a plan, so the bound of the daily week without them holds with them too.
    """
    return not instance.is_timed and instance.settings.symmetric


def _daily_week(setup: Setup, deadline: Deadline) -> Week | None:
    """What the daily aircraft would fly if they had the round trips to themselves."""
    instance = setup.request.instance
    fleet = {tail: aircraft for tail, aircraft in instance.fleet.items() if instance.flies_daily(aircraft)}
    markets = [replace(m, max_spill=None) for m in instance.markets if not (m.one_way or m.window)]
    if not (fleet and markets):
        return None
    daily = replace(
        instance,
        settings=replace(instance.settings, max_total_spill=None, symmetric=True),
        fleet=fleet,
        markets=tuple(markets),
        via=frozenset(),
        frequencies=() if instance.is_timed else instance.frequencies,
        steering=tuple(steer for steer in instance.steering if steer.rule == "forbid"),
    )
    setup = setup._replace(request=Request(daily), params=replace(setup.params, gap=TIMED.daily_gap))
    return plan_week(setup, deadline.part(TIMED.daily_share), lambda _: None)
