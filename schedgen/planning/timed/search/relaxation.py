"""A bound over continuous time, by dynamic discretisation discovery (Boland, Hewitt, Marshall and Savelsbergh, 2017).

Time points cut each window of take-off into intervals. A relaxed string stands for every start in its interval: it
takes its aircraft at the interval's end, and frees it as if it had left at the interval's start. So any legal plan maps
to a solution that is worth no less, and the relaxation's optimum is a bound for any time points at all.

A solution may gain from that, by flying a string that starts before its aircraft is ready. The ready time then becomes
a time point. Once no string gains, the solution is a legal plan, and so is optimal.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedgen.domain.clock import DAY
from schedgen.domain.fleet import Aircraft
from schedgen.planning.constraints.registry import constraints_of
from schedgen.planning.data.arrays import Ints
from schedgen.planning.data.flight_option import FleetKind
from schedgen.planning.timed.model.coarse import coarsened
from schedgen.planning.timed.model.enumeration import Enumerator, StringBeam
from schedgen.planning.timed.model.groups import TimedGroup
from schedgen.planning.timed.model.mip import Choice
from schedgen.planning.timed.model.plan import Plan, evaluate
from schedgen.planning.timed.model.points import TimePoints
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.timed.search.branch_and_cut import ONLY_THE_LP, TimedContext, branch_and_cut
from schedgen.planning.tuning.timed import TIMED


class Refinement(NamedTuple):
    """Where the refinement stands, and what its last round found."""

    rounds: int = 0
    points: TimePoints = TimePoints()
    node_work: int = TIMED.bound_node_work
    exhausted: bool = False
    bound: float = np.inf
    options: Ints = np.zeros(0, dtype=int)
    """Those that its solution flies: a guide for the search."""
    plan: Plan | None = None
    """Its solution, if that is legal."""
    work: int = 0
    is_solved: bool = False
    """Whether it found the relaxation's optimum."""


def refine(context: TimedContext, before: Refinement, to_beat: float) -> Refinement:
    """One round: solve the relaxation on the time points so far, and add those that its solution lacks.

    The first round solves only the LP. That has most of the bound, and takes a fraction of the time.
    """
    coarse = coarsened(context.problem)
    problem, strings = _relaxed_strings(coarse.problem, before.points)
    choice = Choice(strings, joined([]), relaxed=True)
    nodes = before.node_work // (strings.size + 1) + 1 if before.rounds else ONLY_THE_LP
    outcome = branch_and_cut(context._replace(problem=problem), choice, to_beat=to_beat, nodes=nodes)
    bound = min(outcome.bound, before.bound)
    after = before._replace(rounds=before.rounds + 1, bound=bound, plan=None, work=outcome.work)
    after = after._replace(is_solved=outcome.finished and outcome.flown is not None)
    solution = strings.take(outcome.in_root) if outcome.flown is None else outcome.flown
    if solution.size:
        after = after._replace(options=coarse.true_options(solution.option[solution.flown]))
    if outcome.flown is not None:
        after = after._replace(plan=_as_plan(context, problem, outcome.flown))
    if context.deadline.passed:  # a larger model would get no further
        return after._replace(exhausted=True)
    if not (before.rounds or outcome.finished):
        return after
    points = (
        _refined(problem, before.points, strings, solution) if strings.size < TIMED.bound_strings else before.points
    )
    if len(points.keys) > len(before.points.keys):
        return after._replace(points=points, node_work=before.node_work * (1 if outcome.finished else 2))
    return after._replace(exhausted=outcome.finished, node_work=4 * before.node_work)


def _relaxed_strings(problem: TimedProblem, points: TimePoints) -> tuple[TimedProblem, Strings]:
    """Every string of every group. A kind of aircraft with too many to list is freed from its bases."""
    everything, beam = (
        np.ones(len(problem.options), dtype=bool),
        StringBeam(np.zeros(len(problem.options)), TIMED.bound_strings),
    )
    groups, parts, enumerator = list[TimedGroup](), list[Strings](), Enumerator(problem, relaxed=True)
    for kind in dict.fromkeys(group.kind for group in problem.groups):
        numbers = [number for number, group in enumerate(problem.groups) if group.kind == kind]
        strings = enumerator.all_strings(numbers, points, TIMED.bound_strings)
        if strings is None:
            groups.append(_freed(problem, kind))
        else:
            parts.append(strings)
    if not groups:
        return problem, joined(parts)
    freed = {group.kind for group in groups}
    numbers = list(range(len(problem.groups), len(problem.groups) + len(groups)))
    stay = [replace(group, tails=()) if group.kind in freed else group for group in problem.groups]
    constraints = [own for own in constraints_of(problem.request) if not own.needs_own_groups]
    rows = [row for constraint in constraints for row in constraint.option_rows(problem.options.listed)]
    looser = problem.regrouped([*stay, *groups], rows)
    return looser, joined([*parts, Enumerator(looser, relaxed=True).strings(numbers, everything, points, beam).strings])


def _freed(problem: TimedProblem, kind: FleetKind) -> TimedGroup:
    """All aircraft of a kind as one group with no base, no checks and no limit on its hours. Rent is still paid."""
    groups = [group for group in problem.groups if group.kind == kind]
    tails = tuple(sorted({tail for group in groups for tail in group.tails}))
    days = frozenset().union(*(group.terms.days for group in groups))
    pool = len(problem.groups) + problem.groups.index(groups[0])
    terms = Aircraft("", kind.type, days=days, baseless=True)
    return replace(groups[0], terms=terms, tails=tails, bases=(), checks=(), pool=pool)


def _as_plan(context: TimedContext, relaxed: TimedProblem, flown: Strings) -> Plan | None:
    """A relaxed solution at its earliest times, if that is legal."""
    if relaxed is not context.problem or _overstays(relaxed, flown).any():
        return None
    return evaluate(relaxed, flown._replace(latest=flown.departure[:, 0]))


def _overstays(problem: TimedProblem, flown: Strings) -> Ints:
    """The minutes by which each string is away for too long, if it starts at its earliest."""
    longest = np.array([group.longest_away if group.bases else 2 * DAY for group in problem.groups], dtype=int)
    lands = flown.last(flown.departure) + problem.options.block[flown.last(flown.option)]
    is_flight = problem.options.check_of[flown.option[:, 0]] < 0
    minutes: Ints = np.maximum(lands - flown.departure[:, 0] - longest[flown.group], 0) * is_flight
    return minutes


def _refined(problem: TimedProblem, points: TimePoints, strings: Strings, flown: Strings) -> TimePoints:
    """Split the intervals that the solution gains from, those that it gains most from first."""
    ends, earliest = problem.ends(flown), flown.departure[:, 0]
    pools = np.array([group.pool for group in problem.groups], dtype=int)[flown.group]
    periods = np.array([group.period for group in problem.groups], dtype=int)[flown.group]
    gain = np.zeros(flown.size, dtype=int)
    for pool, airport in set(zip(pools.tolist(), ends.origin.tolist(), strict=True)):
        leaving = np.flatnonzero((pools == pool) & (ends.origin == airport))
        ready = ends.ready[(pools == pool) & (ends.destination == airport)]
        # early[i, j]: the minutes by which string j would start before the aircraft of string i is ready for it
        early = (ready[:, None] - earliest[leaving]) % periods[leaving]
        gain[leaving] = np.where(early <= (flown.latest - earliest)[leaving], early, 0).max(axis=0, initial=0)
    gain = np.maximum(gain, _overstays(problem, flown))
    is_underpriced = problem.costs(flown) > problem.costs(flown, relaxed=True) + 1e-6
    gain = np.where((gain == 0) & is_underpriced, (flown.latest - earliest + 1) // 2, gain)

    rows = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain)]
    airport, minute = problem.options.origin[flown.option[rows, 0]], earliest[rows] + gain[rows]
    origins, starts = problem.options.origin[strings.option[:, 0]], strings.departure[:, 0]
    splits = [
        np.count_nonzero((origins == code) & (starts < at) & (at <= strings.latest))
        for code, at in zip(airport.tolist(), minute.tolist(), strict=True)
    ]
    affordable = max(int(np.searchsorted(np.cumsum(splits), TIMED.bound_growth * strings.size + 1000)), 1)
    return points.plus(airport[:affordable], minute[:affordable])
