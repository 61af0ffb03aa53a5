"""The stages that find a timed week's first plans. Each starts from the best plan of those before it."""

from dataclasses import dataclass, field

import numpy as np

from schedgen.domain.clock import DAY, HOUR
from schedgen.planning.data.arrays import NONE, Mask
from schedgen.planning.timed.model.enumeration import Enumerator, StringBeam
from schedgen.planning.timed.model.mip import Choice
from schedgen.planning.timed.model.plan import Plan
from schedgen.planning.timed.model.points import TimePoints
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.timed.search.branch_and_cut import TimedContext
from schedgen.planning.timed.search.candidates import Candidates, grid, in_time
from schedgen.planning.timed.search.neighbourhoods import Replacement, solve_move
from schedgen.planning.timed.search.relaxation import Refinement
from schedgen.planning.timed.seeds import strings_in, with_own_claims
from schedgen.planning.tuning.timed import TIMED
from schedgen.solver.deadline import Deadline
from schedgen.solver.stages import Stage


@dataclass
class FirstPlans:
    """What a stage works on, in whichever process. `guide` is the relaxation as its last round left it."""

    context: TimedContext
    plan: Plan
    bound: float
    guide: Refinement
    moves: list[Replacement] = field(default_factory=list)
    subject = "timed week"

    @property
    def standing(self) -> tuple[float, float]:
        """For the log."""
        return self.plan.objective.value, self.bound

    def solve(self, freed: Strings, choice: Choice, deadline: Deadline, nodes: int = TIMED.week_nodes) -> None:
        """Put the best choice in the place of the freed strings, if that is better."""
        self.moves.append(solve_move(self.context._replace(deadline=deadline), self.plan, freed, choice, nodes))
        self.plan = self.moves[-1].plan or self.plan


def at_own_times(search: FirstPlans, deadline: Deadline) -> None:
    """The best of the starting schedule's flights where they are: types and tails change, and flights are dropped."""
    problem, options, plan = search.context.problem, search.context.problem.options, search.plan
    own = ((options.kept != NONE) & (options.first == options.own_time)) | (options.check_of != NONE)
    own = with_own_claims(problem, own)
    beam = StringBeam(problem.gains(joined([])), TIMED.week_strings // len(problem.groups) + 1)
    strings = Enumerator(problem).strings(range(len(problem.groups)), own, TimePoints(), beam).strings
    strings = strings.take(((strings.departure == options.first[strings.option]) | ~strings.flown).all(axis=1))
    seeds = strings_in(problem, problem.request.start.schedule) if problem.request.start else joined([])
    candidates = joined([seeds, strings.without(seeds)])
    search.solve(plan.strings, Choice(candidates, joined([]), once=True), deadline)


def on_the_hour(search: FirstPlans, deadline: Deadline) -> None:
    """The whole week at once, if it is small: round trips from each base, or single flights, that start on the hour."""
    problem, options, plan = search.context.problem, search.context.problem.options, search.plan
    is_daily = np.array([group.kind.daily for group in problem.groups], dtype=bool)
    freed, fixed = (plan.strings.take(is_daily[plan.strings.group] == daily) for daily in (False, True))
    gains = problem.gains(fixed)
    useful: Mask = (options.cabin != NONE) | (options.kept != NONE) | (gains > 0)
    groups, beam = np.flatnonzero(~is_daily).tolist(), StringBeam(gains, TIMED.week_strings, flights=2)
    strings = Enumerator(problem).strings(groups, useful, grid(problem, HOUR), beam).strings
    if 0 < strings.size <= TIMED.week_strings:
        choice = Choice(joined([freed, strings.without(freed)]), fixed, once=True)
        search.solve(freed, choice, deadline)


def follow_guide(search: FirstPlans, deadline: Deadline) -> None:
    """The whole week at once, from the flights of the guide and the plan, if a fine grid of them is small enough."""
    problem, options, plan = search.context.problem, search.context.problem.options, search.plan
    guide = np.append(search.guide.options, plan.strings.option[plan.strings.flown])
    kept_on_type = np.where(options.kept == NONE, NONE, options.kept * len(problem.demand.seats) + options.type)
    wanted = (options.check_of != NONE) | ((options.kept != NONE) & np.isin(kept_on_type, kept_on_type[guide]))
    wanted[guide] = True
    minutes = int((options.last - options.first)[wanted].sum())
    steps = [step for step in TIMED.guide_steps if minutes // step <= TIMED.guide_strings]
    if not steps:
        return
    beam = StringBeam(problem.gains(joined([])), TIMED.week_strings // len(problem.groups) + 1)
    on_grid = grid(problem, steps[0])
    # The relaxation's own time points are where its turns are tight, so they are added if there is room.
    for points in TimePoints(np.union1d(on_grid.keys, search.guide.points.keys)), on_grid:
        strings = Enumerator(problem).strings(range(len(problem.groups)), wanted, points, beam).strings
        if strings.size <= TIMED.week_strings:
            choice = Choice(joined([plan.strings, strings.without(plan.strings)]), joined([]), once=True)
            search.solve(plan.strings, choice, deadline)
            return


def day_by_day(search: FirstPlans, deadline: Deadline) -> None:
    """The days are filled in turn, the busiest first.

    Only strings that end where they begin are flown, so that no day leaves its aircraft out of the others' reach.
    """
    problem, random = search.context.problem, np.random.default_rng(search.context.params.seed)
    revenue = np.zeros(7)
    for market in problem.instance.markets:
        revenue[market.day] += market.passengers * market.revenue
    for day in np.argsort(-revenue, kind="stable").tolist():
        deadline.check()
        plan = search.plan
        region = in_time(plan.strings, problem.groups[0].cut + day * DAY, DAY)
        candidates = Candidates(problem, plan.strings, region, random)
        strings = candidates.strings(candidates.promising(TIMED.day_strings // 4), TIMED.day_strings, TimePoints())
        ends = problem.ends(strings)
        choice = Choice(strings.take(ends.origin == ends.destination), candidates.fixed, once=True)
        search.solve(candidates.freed, choice, deadline, TIMED.neighbourhood_nodes)


def _has_start(search: FirstPlans) -> bool:
    return search.context.problem.request.start is not None


def _has_new_flights(search: FirstPlans) -> bool:
    start = search.context.problem.request.start
    return start is None or start.new_flights


def _needs_a_plan(search: FirstPlans) -> bool:
    return _has_new_flights(search) and not search.plan.strings.size


FIRST_STAGES = (
    Stage("own times", at_own_times, _has_start, 0.4),
    Stage("on the hour", on_the_hour, _has_new_flights, 0.25),
    Stage("day by day", day_by_day, _needs_a_plan, 0.5),
)
GUIDED = Stage("guided", follow_guide, share=0.4)
"""It follows once the relaxation has a solution."""
