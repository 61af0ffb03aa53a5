"""Plan a week. With fixed bases its days are independent, so they share nothing but the workers and the time."""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.planning.board import Board
from schedgen.planning.coupled import CoupledWeek
from schedgen.planning.groups import fixed_groups
from schedgen.planning.lines import Line, lines_in
from schedgen.planning.part import Setup, Stage
from schedgen.planning.passengers import Takings
from schedgen.planning.runner import Runner
from schedgen.planning.stations import find_stations
from schedgen.planning.statistics import Statistics
from schedgen.planning.task import Task, levels_of
from schedgen.planning.timetable import build_schedule
from schedgen.solver.deadline import Deadline
from schedgen.solver.progress import Progress
from schedgen.solver.workers import Workers, usable_cores

PARALLEL_MARKETS = 60
"""Below this many markets a week is solved before worker processes could start."""


@dataclass(frozen=True)
class Week:
    """The outcome of planning. `settled` means that the requested gap is proved, or that the limits cannot be met."""

    schedule: Schedule
    takings: Takings
    bound: float
    settled: bool
    crashed: bool
    day_bounds: dict[int, float]
    """Empty if the days are tied together."""
    records: list[tuple[tuple[int, ...], Statistics]]
    """What was done, and on which days."""


def plan_week(setup: Setup, deadline: Deadline, report: Callable[[Progress], None]) -> Week:
    """Search until all is proved or time is up. If the best plan misses a hard limit, raise the stake and go on."""
    brief = setup.brief
    check_demand(brief.instance)
    board, crashed, independent, extra = search_week(
        setup, lines_in(brief.start.schedule) if brief.start else (), deadline, report
    )
    if board.takings.short and board.bound >= brief.floor and not (deadline.passed or crashed):
        setup = setup._replace(brief=replace(brief, strict=True))
        board, crashed, independent, extra = search_week(setup, board.lines, deadline, report)
    day_bounds = {part.task.days[0]: part.standing.bound for part in board.parts if independent}
    records = [(part.task.days, part.statistics) for part in board.parts] + [((), record) for record in extra]
    schedule = build_schedule(setup.brief, find_stations(brief.instance), board.lines)
    return Week(schedule, board.takings, board.bound, board.settled, crashed, day_bounds, records)


def check_demand(instance: Instance) -> None:
    """Raise InputError unless there is a week to plan."""
    if not instance.markets and instance.routes:
        raise InputError("demand: every row has a date, so there is no standard week; plan it as a season")
    if not instance.markets:
        raise InputError("demand: no markets; add a demand table with day, origin, destination, passengers, revenue")


class Searched(NamedTuple):
    """`records` are of the work that was on no single part."""

    board: Board
    crashed: bool
    independent: bool
    records: list[Statistics]


def search_week(
    setup: Setup, seeds: tuple[Line, ...], deadline: Deadline, report: Callable[[Progress], None]
) -> Searched:
    """One search, from those lines."""
    brief, instance, crashed = setup.brief, setup.brief.instance, False
    stations, max_spill = find_stations(instance), instance.settings.max_total_spill
    independent = stations is None and (max_spill is None or len(brief.days) == 1)
    board = Board(setup, stations, report)
    wanted = setup.options.workers or (usable_cores() if len(instance.markets) >= PARALLEL_MARKETS else 1)
    with Workers(min(wanted, len(brief.days)), deadline.stop, board.update) as workers:
        runner = Runner(setup, board, workers, deadline)
        coupled = CoupledWeek(setup, stations, board, runner)
        try:
            if independent:
                days = ((day, tuple(fixed_groups(instance, day, None))) for day in brief.days)
                tasks = [Task((day,), groups, levels_of(instance), None, max_spill) for day, groups in days]
                runner.run(board.open(tasks, seeds, gives_plans=True, offset=0.0), Stage.DONE)
            else:
                coupled.plan(seeds)
        except BrokenExecutor:
            crashed = True
    return Searched(board, crashed, independent, coupled.records)
