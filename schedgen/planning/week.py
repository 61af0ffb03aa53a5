"""Plan a week. With fixed bases its days are independent, so they share nothing but the workers and the time."""

import math
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass
from pathlib import Path

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.planning.day import DayState, Stage, Standing, advance, new_day
from schedgen.planning.incumbent import HALF_CENT
from schedgen.planning.options import Options
from schedgen.planning.scope import check_scope
from schedgen.planning.timetable import build_schedule
from schedgen.solver.deadline import Deadline
from schedgen.solver.progress import Progress
from schedgen.solver.workers import GRACE_SECONDS, Workers, usable_cores

PARALLEL_MARKETS = 60
"""Below this many markets a week is solved before worker processes could start."""


@dataclass(frozen=True)
class Week:
    """The outcome of planning. `settled` means that the requested gap is proved."""

    schedule: Schedule
    days: list[DayState]
    settled: bool
    crashed: bool
    warnings: list[str]


def plan_week(
    instance: Instance, options: Options, deadline: Deadline, cache: Path | None, report: Callable[[Progress], None]
) -> Week:
    """Take every day through its stages, the early stages of all days first, until all is proved or time is up."""
    warnings = check_scope(instance)
    board = _Board(instance, options.gap, report)
    wanted = options.workers or (usable_cores() if len(instance.markets) >= PARALLEL_MARKETS else 1)
    waiting = list(board.days.values())
    running: set[Future[DayState]] = set()
    give_up, crashed = math.inf, False
    with Workers(min(wanted, len(waiting)), deadline.stop, board.update) as workers:
        try:
            while not board.settled and time.monotonic() < give_up and (running or not deadline.passed):
                waiting.sort(key=_urgency)
                while waiting and len(running) < workers.count and not deadline.passed:
                    end = _end_of_turn(waiting[0], deadline, math.ceil((len(waiting) + len(running)) / workers.count))
                    running.add(workers.submit(advance, waiting.pop(0), instance, options, end, cache))
                for future in workers.finished(running):
                    running.remove(future)
                    board.replace(state := future.result())
                    waiting += [state] if state.stage != Stage.SETTLED else []
                if board.within_gap:
                    deadline = Deadline(0, deadline.stop)
                    workers.stop()
                if deadline.passed:
                    give_up = min(give_up, time.monotonic() + GRACE_SECONDS)
        except BrokenExecutor:
            crashed = True
            warnings.append("a worker process died, perhaps for lack of memory; this is the best plan up to then")
    days = list(board.days.values())
    schedule = build_schedule(instance, {day: state.standing.lines for day, state in board.days.items()})
    warnings += [warning for state in days for warning in state.warnings]
    return Week(schedule, days, board.within_gap, crashed, warnings)


class _Board:
    """Every day's latest standing."""

    def __init__(self, instance: Instance, gap: float, report: Callable[[Progress], None]) -> None:
        self.days = {day: new_day(instance, day) for day in sorted({market.day for market in instance.markets})}
        self._gap, self._report, self._start = gap, report, time.monotonic()

    @property
    def settled(self) -> bool:
        return all(state.stage == Stage.SETTLED for state in self.days.values())

    @property
    def within_gap(self) -> bool:
        progress = self._progress()
        return self.settled or progress.bound * (1 - self._gap) <= progress.profit + HALF_CENT

    def update(self, standing: Standing) -> None:
        self.days[standing.day].standing = standing
        self._report(self._progress())

    def replace(self, state: DayState) -> None:
        self.days[state.standing.day] = state
        self._report(self._progress())

    def _progress(self) -> Progress:
        states = self.days.values()
        return Progress(
            time.monotonic() - self._start,
            profit=sum(state.standing.profit for state in states),
            bound=sum(state.standing.bound for state in states),
            days_settled=sum(state.stage == Stage.SETTLED for state in states),
            days=len(states),
        )


def _urgency(state: DayState) -> tuple[int, float]:
    """Earlier stages first. Within one, the day that has had least time: what it leaves over goes to harder days."""
    return state.stage, sum(state.statistics.seconds.values())


def _end_of_turn(state: DayState, deadline: Deadline, rounds: int) -> float:
    """Only the last stage is open-ended, so only it is held to a share of the time."""
    share = max(deadline.seconds_left / rounds, GRACE_SECONDS)
    return min(time.monotonic() + share, deadline.end) if state.stage == Stage.PROVE else deadline.end
