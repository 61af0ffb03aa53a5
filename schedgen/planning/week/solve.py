"""Plan a week. With fixed bases its blocks of days are independent: they share only the workers and the time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from schedgen.domain.clock import clock_text
from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.planning.data.base_assignment import find_base_assignment
from schedgen.planning.data.fleet_groups import fixed_groups
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import Subproblem, blocks_of, levels_of
from schedgen.planning.model.passenger_flow import Objective
from schedgen.planning.model.solution import PlannedRotation, rotations_in
from schedgen.planning.search.state import Setup
from schedgen.planning.timetable.build import build_schedule
from schedgen.planning.tuning.week import WEEK_SEARCH
from schedgen.planning.week.decomposition import COUPLED_STAGES, CoupledWeek
from schedgen.planning.week.progress import WeekProgress
from schedgen.planning.week.scheduler import Scheduler
from schedgen.solver.deadline import Deadline
from schedgen.solver.failures import FAILURES, failure_text
from schedgen.solver.progress import Progress
from schedgen.solver.stages import run_stage, run_stages
from schedgen.solver.workers import Workers, usable_cores


@dataclass(frozen=True)
class Week:
    """The outcome of planning. `settled` means that the requested gap is proved, or that the limits cannot be met."""

    schedule: Schedule
    objective: Objective
    bound: float
    settled: bool
    failure: str | None
    """Why the search broke off, if it did."""
    day_bounds: dict[int, float]
    """Empty if the days are tied together."""
    records: list[tuple[tuple[int, ...], Statistics]]
    """What was done, and on which days."""
    timed_out: bool
    covers: str | None
    """Which plans the bound holds for, in words that follow "optimal"; None if for every legal one."""
    money_unit: float = 1.0
    """That in which it was searched. Its figures are exact to half a cent of that."""
    bound_on_board: float = math.inf
    """For the plans in which nobody changes aircraft. `bound` holds for them too."""

    def in_currency(self, unit: float) -> "Week":
        """For a week that was searched in that unit of money."""
        return replace(
            self,
            objective=self.objective._replace(value=unit * self.objective.value),
            bound=unit * self.bound,
            bound_on_board=unit * self.bound_on_board,
            day_bounds={day: unit * bound for day, bound in self.day_bounds.items()},
            money_unit=unit,
        )


def plan_week(
    setup: Setup, deadline: Deadline, report: Callable[[Progress], None], seeds: Sequence[Schedule] = ()
) -> Week:
    """Search until all is proved or time is up. If the best plan misses a hard limit, raise `big_m` and go on.

    It begins from the starting schedule, or else from the first of the seeds.
    """
    request = setup.request
    check_demand(request.instance)
    deadline = _less_wrap_up(deadline, request.instance)
    first = request.start.schedule if request.start else next(iter(seeds), Schedule())
    search = search_week(setup, rotations_in(first), deadline, report)
    may_be_feasible = search.progress.objective.short and search.progress.bound >= request.floor
    if may_be_feasible and not (deadline.passed or search.failure):
        setup = setup._replace(request=replace(request, strict=True))
        search = search_week(setup, search.progress.rotations, deadline, report)
    progress, states = search.progress, search.progress.states
    records = [(state.subproblem.days, state.statistics) for state in states]
    has_day_bounds = search.independent and all(len(state.subproblem.days) == 1 for state in states)
    return Week(
        schedule=build_schedule(setup.request, find_base_assignment(request.instance), progress.rotations),
        objective=progress.objective,
        bound=progress.bound,
        settled=progress.settled,
        failure=search.failure,
        day_bounds={state.subproblem.days[0]: state.best.bound for state in states if has_day_bounds},
        records=records + [((), record) for record in search.records],
        timed_out=deadline.passed,
        covers=daily_covers(request.instance),
        bound_on_board=progress.bound_on_board,
    )


def _less_wrap_up(deadline: Deadline, instance: Instance) -> Deadline:
    """A week of more than the usual size needs more time after its search, for times, bookings and checks."""
    needed = WEEK_SEARCH.wrap_up_seconds * max(len(instance.markets) - WEEK_SEARCH.usual_markets, 0)
    return Deadline(deadline.end - min(needed, deadline.seconds_left / 2), deadline.stop)


def daily_covers(instance: Instance) -> str:
    """The pattern of rotations, and the setting that ends the day if any aircraft may have a base that never closes."""
    settings = instance.settings
    rotations = "symmetric daily rotations" if settings.symmetric else "daily rotations"
    covers = f"among {rotations} with no night away"
    bases = {aircraft.base for aircraft in instance.fleet.values()}
    homes = [airport for code, airport in instance.airports.items() if airport.is_home and bases & {code, None}]
    if any(airport.hours is None for airport in homes):
        return f"{covers}, ready for the next day by {clock_text(settings.day_starts)} (day_starts)"
    return covers


def check_demand(instance: Instance) -> None:
    """Raise InputError unless there is a week to plan."""
    if not instance.markets and instance.routes:
        raise InputError("demand: every row has a date, so there is no standard week; plan it as a season")
    if not instance.markets:
        raise InputError("demand: no markets; add a demand table with day, origin, destination, passengers, revenue")


class WeekSearch(NamedTuple):
    """`records` are of the work that was on no single subproblem."""

    progress: WeekProgress
    failure: str | None
    independent: bool
    records: list[Statistics]


def search_week(
    setup: Setup, seeds: tuple[PlannedRotation, ...], deadline: Deadline, report: Callable[[Progress], None]
) -> WeekSearch:
    """One search, from those rotations."""
    request, instance = setup.request, setup.request.instance
    assignment, max_spill = find_base_assignment(instance), instance.settings.max_total_spill
    blocks = blocks_of(request)
    independent = assignment is None and (max_spill is None or len(request.days) == 1)
    progress, failure = WeekProgress(setup, assignment, report), None
    with Workers(min(workers_for(setup), len(blocks)), deadline.stop, progress.update) as workers:
        scheduler = Scheduler(progress, workers, deadline)
        coupled = CoupledWeek(setup, assignment, seeds, scheduler, progress, deadline)
        try:
            if independent:
                subproblems = []
                for days in blocks:
                    groups = tuple(group for day in days for group in fixed_groups(instance, day, None))
                    subproblems.append(Subproblem(days, groups, levels_of(instance), None, max_spill))
                scheduler.run(progress.open(subproblems, seeds, gives_plans=True, offset=0.0), deadline)
            else:
                first, *others = COUPLED_STAGES
                run_stage(first, coupled, deadline)  # even with no time, so that the week has a plan
                run_stages(others, coupled, deadline)
            if not deadline.stop.is_set():
                progress.plan_unplanned_days()
        except FAILURES as error:
            failure = failure_text(error)
    return WeekSearch(progress, failure, independent, coupled.records)


def workers_for(setup: Setup) -> int:
    """The processes that are asked for; or else all cores, where that pays."""
    is_large = len(setup.request.instance.markets) >= WEEK_SEARCH.parallel_markets
    return setup.params.workers or (usable_cores() if is_large else 1)
