"""Search a week in the form that fits it, daily rotations or timed flights, and lose no plan that was given."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.jobs.plan_summary import value_of
from schedgen.planning.constraints.registry import needs_timed_flights
from schedgen.planning.data.money import money_unit, request_in_units
from schedgen.planning.data.request import Request
from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.model.passenger_flow import Objective
from schedgen.planning.search.state import Setup
from schedgen.planning.timetable.booking import book
from schedgen.planning.tuning.timed import LINE_ANNEALING
from schedgen.planning.tuning.week import WEEK_SEARCH
from schedgen.planning.week.solve import Week, plan_week
from schedgen.rules.legality import violations
from schedgen.rules.limits import conflicts
from schedgen.rules.operating_costs import crew_away_costs
from schedgen.solver.deadline import Deadline
from schedgen.solver.progress import Progress
from schedgen.solver.stages import log

ROUNDING = 0.05


def plan_in_form(
    setup: Setup,
    deadline: Deadline,
    report: Callable[[Progress], None],
    seeds: Sequence[Schedule] = (),
    *,
    is_final: bool = False,
) -> Week:
    """`seeds` are plans to begin from, with no price on leaving them. The search counts money in a unit of its own.

    A plan that `is_final` will be flown, so time is kept to make it calmer.
    """
    unit = money_unit(setup.request.instance)
    if unit != 1:
        log.info("Money is counted in units of %g.", unit)
    in_units = setup._replace(request=request_in_units(setup.request, unit))

    def report_in_currency(step: Progress) -> None:
        report(replace(step, profit=unit * step.profit, bound=unit * step.bound))

    if not (is_final and _may_be_calmed(setup)):
        return _plan(in_units, deadline, report_in_currency, seeds).in_currency(unit)
    # A market is about a round trip. Half as much again is kept, since a search ends a little late.
    kept = min(3 * len(setup.request.instance.markets) * LINE_ANNEALING.calming_seconds, deadline.seconds_left / 10)
    week = _plan(in_units, Deadline(deadline.end - kept, deadline.stop), report_in_currency, seeds)
    return _calmed(in_units, week, deadline).in_currency(unit)


def _may_be_calmed(setup: Setup) -> bool:
    """A timed search calms its own plan, and a starting schedule's flights keep their times."""
    return setup.params.uses("annealing") and not (setup.request.start or needs_timed_flights(setup.request))


def _calmed(setup: Setup, week: Week, deadline: Deadline) -> Week:
    """A quarter of the time that it needs is for the schedule, after the annealing."""
    flights = len(week.schedule.flights)
    seconds = flights * LINE_ANNEALING.calming_seconds
    if flights < LINE_ANNEALING.calming_flights or deadline.seconds_left < seconds or week.objective.short:
        return week
    from schedgen.planning.timed.solve import with_calm_lines  # noqa: PLC0415  slow to load

    return with_calm_lines(setup, week, Deadline(deadline.end - seconds / 4, deadline.stop))


def _plan(setup: Setup, deadline: Deadline, report: Callable[[Progress], None], seeds: Sequence[Schedule]) -> Week:
    """A legal seed or starting schedule is never lost, to a limit of time or of the form."""
    request, is_timed = setup.request, needs_timed_flights(setup.request)
    given = [*([request.start.schedule] if request.start else []), *seeds]
    if not (is_timed or given):
        return plan_week(setup, deadline, report)
    legal_start, worth = _best_legal(request, given)
    if is_timed or request.start:
        week = _plan_with_times(setup, deadline, report, seeds, worth)
    else:
        week = plan_week(setup, deadline, report, seeds)
    value = value_of(request, week.schedule)
    is_legal = not any(conflicts(request.instance, week.schedule))
    if legal_start and (worth > value - HALF_CENT or not is_legal):
        week, value = replace(week, schedule=legal_start, objective=Objective(worth)), worth
    is_beaten = (is_legal or legal_start) and value > week.bound + ROUNDING
    if week.covers and is_beaten and _leaves_cover(request):
        week = replace(week, bound=value, day_bounds={})
    return week


def _plan_with_times(
    setup: Setup, deadline: Deadline, report: Callable[[Progress], None], seeds: Sequence[Schedule], to_beat: float
) -> Week:
    """A timed week; or daily rotations whose flights then get their times in the starting schedule back."""
    from schedgen.planning.timed.solve import plan_timed, with_times_kept  # noqa: PLC0415  slow to load

    if needs_timed_flights(setup.request):
        return _with_crews_charged(setup.request.instance, plan_timed(setup, deadline, report, seeds))
    week = plan_week(setup, deadline.part(WEEK_SEARCH.daily_share), report)
    if to_beat > week.bound + ROUNDING:  # that plan has rotations that the daily form lacks
        return plan_timed(setup, deadline, report, [week.schedule, *seeds])
    return with_times_kept(setup, week, deadline)


def _with_crews_charged(instance: Instance, week: Week) -> Week:
    """The optimiser only estimates crew changes, so the rules' count of them comes off its value."""
    charge = crew_away_costs(instance, week.schedule)
    return replace(week, objective=week.objective.plus(Objective(-charge)), settled=week.settled and not charge)


def _leaves_cover(request: Request) -> bool:
    """Whether a plan may beat all that its bound covers: by passengers who stop, or by rotations chained anew."""
    return bool(request.instance.via) if needs_timed_flights(request) else request.start is not None


def _best_legal(request: Request, schedules: Sequence[Schedule]) -> tuple[Schedule | None, float]:
    """Of those that break no rule, the best with its passengers, and its value. Of equals, the first."""
    instance, best, best_value = request.instance, None, -math.inf
    for schedule in schedules:
        booked = Schedule(tuple(book(request, schedule.flights, Deadline(math.inf))), instance.checks)
        if not violations(instance, booked) and (value := value_of(request, booked)) > best_value + HALF_CENT:
            best, best_value = booked, value
    return best, best_value
