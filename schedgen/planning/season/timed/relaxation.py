"""A bound for a dated season, over continuous time.

It is the week's relaxation (timed/search/relaxation.py) on the season's own dates. Aircraft pass from one week into the
next, each passenger has a seat on both dates, and every date has its own clocks, so no argument about like weeks is
needed. A large season gets that relaxation's LP. A small one is refined, round by round, until its solution is a plan.
"""

import math
from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import NONE, Ints
from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.season.timed.away import has_pairs, pairs_and_singles
from schedgen.planning.season.timed.model import DatedModel
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.timed.model.enumeration import Enumerator, StringBeam
from schedgen.planning.timed.model.points import SPAN, TimePoints
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.tuning.season import DATED
from schedgen.solver.deadline import Deadline


class SeasonRound(NamedTuple):
    """What one round has found."""

    bound: float = math.inf
    points: TimePoints = TimePoints()
    """For the next round."""
    flown: tuple[tuple[int, int, int, int], ...] = ()
    """The type, origin, destination and day of each flight of its solution: a guide to a plan."""
    exhausted: bool = False
    by_base: bool = False
    """Whether the next round of a large season keeps each base's aircraft apart."""


def is_small(problem: SeasonProblem) -> bool:
    """Whether branch-and-cut can take all its strings at once."""
    return len(problem.options) <= DATED.small_options


def refine(problem: SeasonProblem, before: SeasonRound, deadline: Deadline, seed: int) -> SeasonRound:
    """One round for a small season: solve the relaxation, and add the time points that its solution lacks."""
    looser, strings = _small_strings(problem, before.points)
    model = _model(looser, strings)
    found = model.program.branch_and_cut(deadline, seed, nodes=DATED.small_nodes)
    bound = min(found.bound, before.bound)
    if found.values is None:
        return SeasonRound(bound, exhausted=True)
    flown, options = model.flown(found.values), problem.options
    option = flown.option[flown.flown]
    flights = np.column_stack((options.type, options.origin, options.destination, options.day))[option]
    points = _refined(looser, before.points, flown)
    is_stuck = len(points.keys) == len(before.points.keys) or strings.size > 2 * DATED.small_strings
    return SeasonRound(bound, points, tuple(map(tuple, flights.tolist())), is_stuck or not found.finished)


def relax(problem: SeasonProblem, before: SeasonRound, deadline: Deadline) -> SeasonRound:
    """One round for a large season. Its LP has each kind of aircraft as one group; and then, if it can, each base's."""
    looser = problem.with_freed([group.kind for group in problem.groups], by_base=before.by_base)
    parts, room = [], DATED.bound_strings
    for number in range(len(problem.groups), len(looser.groups)):
        strings = pairs_and_singles(looser, number, room) if has_pairs(looser, number) else _singles(looser, number)
        if strings is None:
            return before._replace(exhausted=True)
        parts.append(strings)
        room -= strings.size
    bound = min(_model(looser, joined(parts)).linear_bound(deadline), before.bound)
    goes_on = not before.by_base and problem.dated.has_all_legs and any(group.terms.base for group in problem.groups)
    return SeasonRound(bound, exhausted=not goes_on, by_base=True)


def _small_strings(problem: SeasonProblem, points: TimePoints) -> tuple[SeasonProblem, Strings]:
    """Every string of every group. A kind of aircraft with too many is freed to fly single flights."""
    enumerator, parts, kinds = Enumerator(problem, relaxed=True), [], []
    for kind in dict.fromkeys(group.kind for group in problem.groups):
        numbers = [number for number, group in enumerate(problem.groups) if group.kind == kind]
        strings = enumerator.all_strings(numbers, points, DATED.small_strings)
        if strings is None or strings.size > 2 * DATED.small_strings:
            kinds.append(kind)
        else:
            parts.append(strings)
    looser = problem.with_freed(kinds, by_base=False)
    parts += (_singles(looser, number, points) for number in range(len(problem.groups), len(looser.groups)))
    return looser, joined(parts)


def _singles(problem: SeasonProblem, number: int, points: TimePoints = TimePoints()) -> Strings:  # noqa: B008
    everything, beam = np.ones(len(problem.options), dtype=bool), StringBeam(np.zeros(len(problem.options)), 0)
    return Enumerator(problem, relaxed=True).strings([number], everything, points, beam).strings


def _model(problem: SeasonProblem, strings: Strings) -> DatedModel:
    model = DatedModel(problem, strings, joined([]), -problem.costs(strings, relaxed=True), relaxed=True)
    model.add_fleet()
    model.add_passengers()
    return model


def _refined(problem: SeasonProblem, points: TimePoints, flown: Strings) -> TimePoints:
    """Split each interval that the solution may gain from: where an aircraft gets ready within it, or else in half."""
    ends, earliest, options = problem.ends(flown), flown.departure[:, 0], problem.options
    origin = options.origin[flown.option[:, 0]]
    ready = np.sort(_at_station(problem, flown, ends.destination, ends.ready))
    station = _at_station(problem, flown, ends.origin, 0 * earliest)
    last_ready = np.append(0, ready)[np.searchsorted(ready, station + flown.latest, side="right")] - station
    # A trip that would be away for too long must start later by that much.
    longest = np.array([group.longest_away if group.bases else SPAN for group in problem.groups], dtype=int)
    lands = flown.last(flown.departure) + options.block[flown.last(flown.option)]
    in_time = np.where(options.check_of[flown.option[:, 0]] == NONE, lands - longest[flown.group], 0)
    is_underpriced = problem.costs(flown, relaxed=True) + HALF_CENT < problem.costs(flown)
    minutes = np.column_stack((last_ready, in_time, (earliest + flown.latest + 1) // 2 * is_underpriced))
    row, which = np.nonzero((earliest[:, None] < minutes) & (minutes <= flown.latest[:, None]))
    return points.plus(origin[row], minutes[row, which])


def _at_station(problem: SeasonProblem, strings: Strings, airport: Ints, minute: Ints) -> Ints:
    """Keys that sort by group, airport and time."""
    return (strings.group * len(problem.codes) + airport) * SPAN + minute
