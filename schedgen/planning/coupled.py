"""Plan a week whose days are tied together by free bases or by a limit on total spill.

Days are still searched one by one, in two kinds of round. For plans, they get a deployment of the aircraft and a price
on spill. For a bound, they choose their own bases and pay tolls for them. The LP of the whole week supplies all of
these, and a small week is finally searched as a whole.
"""

from collections.abc import Mapping

from schedgen.planning.basing import Relaxation, first_deployment, relax, toll_income
from schedgen.planning.board import Board, Round
from schedgen.planning.groups import Group, deployed_groups, fixed_groups, free_groups
from schedgen.planning.lines import Line
from schedgen.planning.part import Setup, Stage
from schedgen.planning.runner import Runner
from schedgen.planning.stations import Deployment, Move, Stations
from schedgen.planning.statistics import Statistics
from schedgen.planning.task import Task, levels_of
from schedgen.solver.deadline import Deadline

SMALL_WEEK = 5000
"""Direct rotations up to which all days are searched as one problem."""
BASES_SHARE, LONGEST_BASES_SHARE, PLAN_SHARE, BOUND_SHARE = 0.55, 0.75, 0.5, 0.5
"""Of the time that is left when each begins."""
PRICE_STEPS, PRICE_GROWTH = 12, 1.25


class CoupledWeek:
    """The order of the rounds."""

    def __init__(self, setup: Setup, stations: Stations | None, board: Board, runner: Runner) -> None:
        self._setup, self._stations, self._board, self._runner = setup, stations, board, runner
        self._instance, self._days = setup.brief.instance, setup.brief.days
        self._levels, self._max_spill = levels_of(self._instance), self._instance.settings.max_total_spill
        self.records: list[Statistics] = []

    def plan(self, seeds: tuple[Line, ...]) -> None:
        """Work until the board is settled or time is up."""
        board, runner, stations = self._board, self._runner, self._stations
        first = first_deployment(self._instance, stations, seeds) if stations else None
        best = self._plan_round(first, 0.0, seeds)
        runner.run(best, Stage.ROOT if stations else Stage.BOUND)
        if not stations and not board.takings.short:
            runner.run(best, Stage.DONE, PLAN_SHARE)
        if runner.over:
            return
        for allowed in (stations.still(), stations) if stations and stations != stations.still() else (stations,):
            groups = tuple(group for day in self._days for group in self._free_groups(day, allowed))
            whole = Task(self._days, groups, self._levels, allowed, self._max_spill)
            relaxation = self._relax(whole, best)
            if len(self._levels) == 1 and allowed == stations:
                board.bound = min(board.bound, relaxation.bound)
            if relaxation.deployment or not stations:
                other = self._meet_spill_limit(relaxation.deployment, relaxation.spill_price, seeds)
                best = max(best, other, key=lambda round_: board.takings_of(round_).value)
        if relaxation.rotations <= SMALL_WEEK and not runner.over:
            runner.run(board.open([whole], board.lines, gives_plans=True, offset=0.0), Stage.DONE)
        elif stations:
            self._bound(stations, relaxation)
        if relaxation.can_improve and (better := self._relax(whole, best, relaxation.deployment)).can_improve:
            other = self._meet_spill_limit(better.deployment, 0.0, seeds)
            best = max(best, other, key=lambda round_: board.takings_of(round_).value)
        runner.run(best, Stage.DONE)

    def _relax(self, whole: Task, meanwhile: Round, begin: Deployment | None = None) -> Relaxation:
        runner = self._runner
        if runner.over:
            return Relaxation()
        slower = 1.0 if len(self._levels) == 1 and whole.stations == self._stations else 0.4
        ends = runner.end_of(slower * BASES_SHARE), runner.end_of(LONGEST_BASES_SHARE)
        future = runner.workers.submit(relax, whole, self._setup, (self._board.lines, begin), ends)
        runner.run(
            meanwhile,
            (Stage.DONE if len(self._levels) == 1 else Stage.PROVE) if begin else Stage.IMPROVE,
            BASES_SHARE,
            beside=future,
        )
        relaxation = future.result() if future.done() else Relaxation()
        self.records.append(relaxation.statistics)
        return relaxation

    def _meet_spill_limit(self, deployment: Deployment | None, price: float, seeds: tuple[Line, ...]) -> Round:
        """Raise the price of spill until the days together keep the limit."""
        least_step = max(market.revenue for market in self._instance.markets) / 20 + 1
        for _ in range(PRICE_STEPS):
            round_ = self._plan_round(deployment, price, seeds or self._board.lines)
            self._runner.run(round_, Stage.BOUND, PLAN_SHARE)
            if self._max_spill is None or self._board.takings_of(round_).spilled <= self._max_spill:
                break
            if self._runner.over or self._board.bound < self._setup.brief.floor:
                break
            price = max(price * PRICE_GROWTH, price + least_step)
        return round_

    def _bound(self, stations: Stations, relaxation: Relaxation) -> None:
        """With via flights, the days' trees would hardly move their roots' bounds."""
        tolls = relaxation.tolls
        offset = toll_income(stations, tolls, Deadline(self._runner.end_of(BOUND_SHARE)))
        offset += relaxation.spill_price * (self._max_spill or 0)
        tasks = [
            Task(
                (day,),
                self._free_groups(day, stations, tolls),
                self._levels[-1:],
                stations.for_a_day(),
                None,
                relaxation.spill_price,
            )
            for day in self._days
        ]
        round_ = self._board.open(tasks, self._board.lines, gives_plans=False, offset=offset)
        self._runner.run(round_, Stage.DONE if len(self._levels) == 1 else Stage.IMPROVE, BOUND_SHARE)

    def _plan_round(self, deployment: Deployment | None, price: float, seeds: tuple[Line, ...]) -> Round:
        tasks = []
        for day in self._days:
            groups = fixed_groups(self._instance, day, self._stations)
            if self._stations and deployment:
                groups += deployed_groups(self._instance, day, self._stations, deployment)
            tasks.append(Task((day,), tuple(groups), self._levels, spill_price=price))
        offset = None if self._stations else price * (self._max_spill or 0)
        return self._board.open(tasks, seeds, gives_plans=True, offset=offset)

    def _free_groups(
        self, day: int, stations: Stations | None, tolls: Mapping[Move, float] | None = None
    ) -> tuple[Group, ...]:
        free = free_groups(self._instance, day, stations, tolls) if stations else ()
        return *fixed_groups(self._instance, day, self._stations), *free
