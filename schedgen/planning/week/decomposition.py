"""Plan a week whose days are tied together by free bases or by a limit on total spill.

Days are still searched one by one, in two kinds of round. For plans, they get a deployment of the aircraft and a price
on spill. For a bound, they choose their own bases and pay Lagrangian multipliers for them. The LP of the whole week
supplies all of these, and a small week is finally searched as a whole. `COUPLED_STAGES`, at the end, has the order.
"""

import math
import time
from dataclasses import replace
from itertools import count

from schedgen.planning.data.base_assignment import BaseAssignment, Deployment, Move
from schedgen.planning.data.fleet_groups import deployed_groups, fixed_groups, possible_groups
from schedgen.planning.data.itineraries import Level
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import Subproblem, blocks_of, levels_of, on_board_level
from schedgen.planning.lagrangian.leg_bound import bounds_by_legs
from schedgen.planning.model.solution import PlannedRotation
from schedgen.planning.search import stages
from schedgen.planning.search.state import Setup
from schedgen.planning.tuning.week import WEEK_SEARCH
from schedgen.planning.week.base_bounds import week_by_legs, week_by_splits
from schedgen.planning.week.base_lp import RelaxationEnds, WeekRelaxation, first_deployment, relax
from schedgen.planning.week.base_moves import MoveStart, move_aircraft
from schedgen.planning.week.base_multipliers import assignment_bound, optimise_multipliers
from schedgen.planning.week.progress import Round, WeekProgress
from schedgen.planning.week.scheduler import Scheduler
from schedgen.solver.deadline import Deadline
from schedgen.solver.stages import Stage


class CoupledWeek:
    """The stages' work, and what they hand on."""

    subject = "week"

    def __init__(
        self,
        setup: Setup,
        assignment: BaseAssignment | None,
        seeds: tuple[PlannedRotation, ...],
        scheduler: Scheduler,
        progress: WeekProgress,
        deadline: Deadline,
    ) -> None:
        self._setup, self._assignment, self._seeds = setup, assignment, seeds
        self._scheduler, self._progress, self._deadline = scheduler, progress, deadline
        self._instance, self._days = setup.request.instance, setup.request.days
        self._levels, self._max_spill = levels_of(self._instance), self._instance.settings.max_total_spill
        self._blocks = blocks_of(setup.request)
        self._began = time.monotonic()
        self._plan_rounds: list[Round] = []
        self._relaxation = WeekRelaxation()
        self._is_smoothed = False
        """Whether a deployment has come from smoothing."""
        self._bound_seeds: tuple[PlannedRotation, ...] = ()
        self.records: list[Statistics] = []

    @property
    def standing(self) -> tuple[float, float]:
        """For the log."""
        return self._progress.objective.value, self._progress.bound

    # When each stage applies

    def is_open(self) -> bool:
        """Whether the week is not yet settled."""
        return not self._scheduler.over

    def meets_limit_unpriced(self) -> bool:
        """Whether bases are fixed, and the days keep the limit on spill with no price on it."""
        return self.is_open() and not self._assignment and not self._progress.objective.short

    def has_ferries(self) -> bool:
        """Whether some aircraft may change base overnight."""
        return self.is_open() and self._assignment is not None and self._assignment != self._assignment.still()

    def needs_first_bound(self) -> bool:
        """Whether the week's first LP leaves out some plans, so that any other bound is a long way off."""
        leaves_out = self.has_ferries() or (self._assignment is not None and len(self._levels) > 1)
        return self.is_open() and leaves_out and bounds_by_legs(self._setup.request, self._setup.params)

    def can_split_seats(self) -> bool:
        """Whether a large week has via flights, and the bound by splits holds for its bases."""
        return self.needs_first_bound() and on_board_level(self._instance) == Level.THROUGH and not self.has_ferries()

    def bounds_before_bases(self) -> bool:
        """The bound by legs is close only with direct flights. Otherwise a good deployment is worth more at first."""
        return self.needs_first_bound() and (self.has_ferries() or not self._instance.via)

    def bounds_after_bases(self) -> bool:
        """Whether it comes then, since nothing closer is near."""
        return self.needs_first_bound() and not (self.bounds_before_bases() or self.splits_give_the_bound())

    def splits_give_the_bound(self) -> bool:
        """Whether nobody may change aircraft anyway."""
        return self.can_split_seats() and self._levels[-1] == Level.THROUGH

    def splits_give_a_second_bound(self) -> bool:
        """Whether some may."""
        return self.can_split_seats() and self._levels[-1] == Level.CHANGES

    def is_small(self) -> bool:
        """Whether all days fit one tree."""
        return self.is_open() and self._relaxation.rotations <= WEEK_SEARCH.small_week

    def has_large_choice_of_bases(self) -> bool:
        """Whether bases are free in a week that does not fit one tree."""
        return self.is_open() and self._assignment is not None and not self.is_small()

    def can_bound_by_days(self) -> bool:
        """Whether, beside that, each day can choose its bases with no regard to any other."""
        return self.has_large_choice_of_bases() and len(self._blocks) == len(self._days)

    def gains_by_multipliers(self) -> bool:
        """Where only symmetry is relaxed, the bound by legs is as close, and the days' LPs would take minutes."""
        is_bound_by_legs = self._levels == (Level.DIRECT, Level.CHANGES) and self.needs_first_bound()
        return self.can_bound_by_days() and not (is_bound_by_legs and self._is_smoothed)

    def can_move_aircraft(self) -> bool:
        """Whether smoothing chose the bases, and days can be annealed one by one."""
        return self.can_bound_by_days() and self._is_smoothed and self._setup.params.uses("annealing")

    def has_time_left(self) -> bool:
        """Whether a large week has ended its other stages with a gap."""
        return self.is_open() and not self.is_small() and self._relaxation.rotations <= WEEK_SEARCH.largest_whole

    def can_try_deployments(self) -> bool:
        """Smoothing finds many. With changes of aircraft and little time, the bound needs all that is left."""
        needed = WEEK_SEARCH.trials_need * (time.monotonic() - self._began)
        has_time = self._levels[-1] != Level.CHANGES or self._began + needed <= self._deadline.end
        return self.has_large_choice_of_bases() and self._relaxation.smoothed and has_time

    # What each stage does

    def plan_first(self, deadline: Deadline) -> None:
        """With bases by a rule of thumb, and no price on spill. With several workers that goes on beside the LP."""
        deployment = first_deployment(self._instance, self._assignment, self._seeds) if self._assignment else None
        round_ = self._open_plan_round(deployment, 0.0, self._seeds)
        if not self._assignment:
            is_pooled = len(self._blocks) < len(self._days)  # its cores would take most of the time
            self._scheduler.run(round_, deadline, until=stages.ANNEAL_LONGER if is_pooled else stages.WIDEST_ROOT)
        elif self._scheduler.workers.count == 1:
            self._scheduler.run(round_, deadline, until=stages.ANNEAL)

    def bound_by_legs(self, deadline: Deadline) -> None:
        """One worker finds that bound, while the others go on with the first plan."""
        whole = self._whole(self._assignment, self._levels)
        future = self._scheduler.start(week_by_legs, whole, self._setup, deadline.end)
        self._scheduler.run(self._ranked[0], self._deadline, until=stages.ANNEAL)
        self._progress.bound = min(self._progress.bound, self._scheduler.result(future) or math.inf)

    def bound_by_splits(self, deadline: Deadline) -> None:
        """Likewise, for the plans in which nobody changes aircraft. The others go on with the best plan."""
        progress, whole = self._progress, self._whole(self._assignment, (Level.THROUGH,))
        future = self._scheduler.start(week_by_splits, whole, self._setup, deadline.end)
        self._scheduler.run(self._ranked[0], deadline, until=stages.FIRST_ROOT)
        progress.bound_on_board = min(progress.bound_on_board, self._scheduler.result(future) or math.inf)
        if self._levels[-1] == Level.THROUGH:
            progress.bound = min(progress.bound, progress.bound_on_board)

    def finish_best_round(self, deadline: Deadline) -> None:
        """Take the round with the best plan through all its stages."""
        self._scheduler.run(self._ranked[0], deadline)

    def deploy_without_ferries(self, deadline: Deadline) -> None:
        """That LP is far quicker than the one with them."""
        self._deploy(self._assignment and self._assignment.still(), deadline)

    def deploy(self, deadline: Deadline) -> None:
        """Plan the days under the deployment and the price of spill that the week's LP gives."""
        self._deploy(self._assignment, deadline)

    def search_whole(self, deadline: Deadline) -> None:
        """All days as one subproblem, which can be proved."""
        whole = self._whole(self._assignment, self._levels)
        round_ = self._progress.open([whole], self._progress.rotations, gives_plans=True, offset=0.0)
        self._scheduler.run(round_, deadline)

    def try_deployments(self, deadline: Deadline) -> None:
        """Many are about equal in the LP and differ in whole plans. Beside that, the multipliers are improved."""
        scheduler, relaxation, balancing = self._scheduler, self._relaxation, None
        levels = self._annealed_levels
        further = self._relax(self._whole(self._assignment, levels), deadline, WEEK_SEARCH.more_deployments_share)
        relaxation.multipliers = further.multipliers or relaxation.multipliers
        if self._setup.params.uses("annealing") and self._levels[-1] != Level.CHANGES and self.can_bound_by_days():
            days, end = self._free_days(levels), deadline.part(WEEK_SEARCH.multipliers_share).end
            arguments = days, self._setup, self._assignment, relaxation.multipliers, end
            balancing = scheduler.start(optimise_multipliers, *arguments)
        self._anneal_each([other for other in further.deployments if other not in relaxation.deployments], deadline)
        if balancing and (balanced := scheduler.result(balancing)):
            relaxation.multipliers, self._bound_seeds, record = balanced
            self.records.append(record)

    def bound_by_multipliers(self, deadline: Deadline) -> None:
        """Relax the rows that tie days together. For any multipliers m and any price p >= 0 on spill,

            week's value <= sum(each day's bound, paying m and p) + most that a deployment collects of m + p * limit

        since a legal week pays the days no more than it gets back in the last two terms. If passengers may change
        aircraft, time does more for the plan than for the bound, so these days get only their roots.
        """
        multipliers, price = self._relaxation.multipliers, self._relaxation.spill_price
        offset = assignment_bound(self._free_bases, multipliers, deadline) + price * (self._max_spill or 0)
        days = self._free_days(self._levels[-1:], multipliers, price)
        round_ = self._progress.open(days, self._bound_seeds, gives_plans=False, offset=offset)
        if self._levels[-1] == Level.CHANGES:
            self._scheduler.run(round_, deadline.part(WEEK_SEARCH.roots_share), stages.SMALL_CORES)
        else:
            self._scheduler.run(round_, deadline.part(WEEK_SEARCH.bound_share))
        self._progress.close(round_)

    def move_bases(self, deadline: Deadline) -> None:
        """Each worker moves aircraft on its own, and the best deployment is planned. That repeats while it helps."""
        scheduler, seeds = self._scheduler, count(self._setup.params.seed + 1)
        whole = self._whole(self._free_bases.still(), self._annealed_levels)
        while self.is_open():
            end, futures = deadline.part(WEEK_SEARCH.moves_share).end, []
            for _ in range(scheduler.workers.count):
                start = MoveStart(self._progress.rotations, next(seeds))
                futures.append(scheduler.start(move_aircraft, whole, self._setup, start, end))
            found = list(filter(None, map(scheduler.result, futures)))
            self.records += [own.statistics for own in found]
            best = max(found, key=lambda own: own.value, default=None)
            if best and best.deployment:
                round_ = self._open_plan_round(best.deployment, self._relaxation.spill_price, best.rotations)
                scheduler.run(round_, deadline, until=stages.FIRST_ROOT)
            self._close_beaten()
            self.finish_best_round(deadline)
            if all(own.is_stuck for own in found):
                break

    # Their parts

    @property
    def _annealed_levels(self) -> tuple[Level, ...]:
        return (Level.THROUGH if Level.THROUGH in self._levels else Level.DIRECT,)

    @property
    def _ranked(self) -> list[Round]:
        return sorted(self._plan_rounds, key=lambda round_: -self._progress.objective_of(round_).value)

    @property
    def _free_bases(self) -> BaseAssignment:
        return self._assignment or BaseAssignment((), {})

    def _deploy(self, allowed: BaseAssignment | None, deadline: Deadline) -> None:
        relaxation = self._relaxation = self._relax(self._whole(allowed, self._levels[:1]), deadline)
        self._is_smoothed |= relaxation.smoothed
        if self._is_whole_instance(allowed):
            self._progress.bound = min(self._progress.bound, relaxation.bound)
        for deployment in relaxation.deployments if self._assignment else [None]:
            self._meet_spill_limit(deployment, deadline)
        self._bound_seeds = self._progress.rotations

    def _is_whole_instance(self, allowed: BaseAssignment | None) -> bool:
        """Whether the LP of direct flights under that assignment leaves out no plan."""
        return len(self._levels) == 1 and allowed == self._assignment

    def _relax(self, whole: Subproblem, deadline: Deadline, more_deployments_share: float = 0.0) -> WeekRelaxation:
        """One worker solves the week's LP, while the others go on with the best round."""
        scheduler = self._scheduler
        share = WEEK_SEARCH.lp_share if self._is_whole_instance(whole.assignment) else WEEK_SEARCH.rough_lp_share
        shares = more_deployments_share, share, WEEK_SEARCH.longest_lp_share
        ends = RelaxationEnds(*(deadline.part(own).end for own in shares))
        future = scheduler.start(relax, whole, self._setup, self._progress.rotations, ends)
        scheduler.run(self._ranked[0], deadline, until=stages.ANNEAL)  # a first plan for every day, whatever the share
        is_promising = more_deployments_share or self._setup.request.start
        scheduler.run(self._ranked[0], deadline.part(share), stages.SMALL_CORES if is_promising else stages.ANNEAL_VIA)
        relaxation = scheduler.result(future) or WeekRelaxation()
        self.records.append(relaxation.statistics)
        return relaxation

    def _meet_spill_limit(self, deployment: Deployment | None, deadline: Deadline) -> None:
        """Plan the days, and raise the price of spill until together they keep the limit, if there is one."""
        progress, price = self._progress, self._relaxation.spill_price
        until = stages.FIRST_ROOT if self._relaxation.smoothed else stages.WIDEST_ROOT
        if self._relaxation.smoothed and self._instance.via:  # the week has no close bound yet
            until = stages.ANNEAL_LONGER
        least_step = WEEK_SEARCH.least_spill_step * max(market.revenue for market in self._instance.markets) + 1
        for _ in range(WEEK_SEARCH.spill_price_steps):
            if not self.is_open():
                break
            round_ = self._open_plan_round(deployment, price, self._seeds or progress.rotations)
            self._find_plans(round_, until, deadline)
            is_met = self._max_spill is None or progress.objective_of(round_).spilled <= self._max_spill
            if is_met or progress.bound < self._setup.request.floor:
                break
            price = max(price * WEEK_SEARCH.spill_price_growth, price + least_step)

    def _anneal_each(self, deployments: list[Deployment], deadline: Deadline) -> None:
        """Each gets a first plan, and the best few a better one."""
        trials = deadline.part(WEEK_SEARCH.trials_share / len(self._levels))
        for deployment in deployments:
            if trials.passed or not self.is_open():
                break
            round_ = self._open_plan_round(deployment, 0.0, self._seeds or self._progress.rotations)
            self._find_plans(round_, stages.ANNEAL_LONGER, deadline)
            self._close_beaten()
        for finalist in self._ranked[: WEEK_SEARCH.finalists]:
            self._scheduler.run(finalist, deadline.part(WEEK_SEARCH.plan_share), until=stages.FIRST_ROOT)

    def _close_beaten(self) -> None:
        for beaten in self._ranked[WEEK_SEARCH.finalists :]:
            self._progress.close(beaten)

    def _find_plans(self, round_: Round, until: stages.DayStage, deadline: Deadline) -> None:
        """Anneal up to that stage. Days for which annealing is not enough get their small cores."""
        self._scheduler.run(round_, deadline.part(WEEK_SEARCH.plan_share), until)
        others = [key for key in round_.keys if self._progress.states[key].trusted_level is None]
        self._scheduler.run(replace(round_, keys=others), deadline.part(WEEK_SEARCH.plan_share), stages.WIDEST_ROOT)

    def _whole(self, allowed: BaseAssignment | None, levels: tuple[Level, ...]) -> Subproblem:
        groups = tuple(group for day in self._days for group in possible_groups(self._instance, day, allowed))
        return Subproblem(self._days, groups, levels, allowed, self._max_spill)

    def _free_days(
        self, levels: tuple[Level, ...], multipliers: dict[Move, float] | None = None, price: float = 0.0
    ) -> list[Subproblem]:
        """Each day, with its own choice of bases."""
        groups = {day: possible_groups(self._instance, day, self._assignment, multipliers) for day in self._days}
        one_morning = self._free_bases.for_a_day()
        return [Subproblem((day,), own, levels, one_morning, spill_price=price) for day, own in groups.items()]

    def _open_plan_round(
        self, deployment: Deployment | None, price: float, seeds: tuple[PlannedRotation, ...]
    ) -> Round:
        """With fixed bases, such a round is the relaxation of the limit on spill, and so gives a bound too."""
        subproblems = []
        for days in self._blocks:
            groups = []
            for day in days:
                groups += fixed_groups(self._instance, day, self._assignment)
                if self._assignment and deployment:
                    groups += deployed_groups(self._instance, day, self._assignment, deployment)
            subproblems.append(Subproblem(days, tuple(groups), self._levels, spill_price=price))
        offset = None if self._assignment else price * (self._max_spill or 0)
        self._plan_rounds.append(self._progress.open(subproblems, seeds, gives_plans=True, offset=offset))
        return self._plan_rounds[-1]


COUPLED_STAGES: tuple[Stage[CoupledWeek], ...] = (
    Stage("first plan", CoupledWeek.plan_first),
    Stage("bound by legs", CoupledWeek.bound_by_legs, CoupledWeek.bounds_before_bases, WEEK_SEARCH.legs_share),
    Stage("days alone", CoupledWeek.finish_best_round, CoupledWeek.meets_limit_unpriced, WEEK_SEARCH.plan_share),
    Stage("LP without ferries", CoupledWeek.deploy_without_ferries, CoupledWeek.has_ferries),
    Stage("LP of the week", CoupledWeek.deploy, CoupledWeek.is_open),
    Stage("bound by legs", CoupledWeek.bound_by_legs, CoupledWeek.bounds_after_bases, WEEK_SEARCH.legs_share),
    Stage("bound by splits", CoupledWeek.bound_by_splits, CoupledWeek.splits_give_the_bound, WEEK_SEARCH.splits_share),
    Stage("week as one problem", CoupledWeek.search_whole, CoupledWeek.is_small),
    Stage("more deployments", CoupledWeek.try_deployments, CoupledWeek.can_try_deployments),
    Stage("bound by multipliers", CoupledWeek.bound_by_multipliers, CoupledWeek.gains_by_multipliers),
    Stage(
        "bound on board", CoupledWeek.bound_by_splits, CoupledWeek.splits_give_a_second_bound, WEEK_SEARCH.splits_share
    ),
    Stage("move aircraft", CoupledWeek.move_bases, CoupledWeek.can_move_aircraft),
    Stage("finish the best plan", CoupledWeek.finish_best_round, CoupledWeek.is_open),
    Stage("large week as one", CoupledWeek.search_whole, CoupledWeek.has_time_left),
)
