"""A bound for a dated season, over continuous time.

It is the week's relaxation (timed/search/relaxation.py) on the season's own dates. Aircraft pass from one week into the
next, each passenger has a seat on both dates, and every date has its own clocks, so no argument about like weeks is
needed. Each round is tighter and slower than the one before.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import NONE, Ints
from schedgen.planning.data.flight_option import FleetKind
from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.season.timed.away import has_pairs, pairs_and_singles
from schedgen.planning.season.timed.model import DatedModel
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.timed.model.enumeration import Enumerator, StringBeam
from schedgen.planning.timed.model.points import SPAN, TimePoints
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.tuning.season import DATED
from schedgen.solver.deadline import Deadline


class Tightness(IntEnum):
    """How a round relaxes the season. All but the last solve only the LP."""

    BY_KIND = 0
    """Each kind of aircraft is one group, which flies single flights on a coarse network."""
    BY_BASE = 1
    """Each base's aircraft are a group, as in away.py, and the network has its true times."""
    WHOLE_TRIPS = 2
    """Each group has all its strings, unless its kind has too many."""
    REFINED = 3
    """The same with fewer strings, by branch-and-cut, on time points that are refined from round to round."""


class SeasonRound(NamedTuple):
    """What the rounds so far have found, and how the next goes on."""

    bound: float = math.inf
    tightness: Tightness = Tightness.BY_KIND
    points: TimePoints = TimePoints()
    flown: tuple[tuple[int, int, int, int], ...] = ()
    """The type, origin, destination and day of each flight of the last solution: a guide to a plan."""
    exhausted: bool = False


def next_round(problem: SeasonProblem, before: SeasonRound, deadline: Deadline, seed: int) -> SeasonRound:
    """A season whose strings are few goes straight to the last kind of round, and a large one never gets there."""
    tightness, kinds = before.tightness, list(dict.fromkeys(group.kind for group in problem.groups))
    is_small = len(problem.options) <= DATED.small_options
    if is_small and tightness in (Tightness.BY_KIND, Tightness.REFINED):
        posed = _listed(problem, kinds, before.points, DATED.small_strings, by_base=False)
        if posed and (tightness == Tightness.REFINED or posed[0] is problem):
            return _refine(problem, posed, before, deadline.part(DATED.refining_share), seed)
    listed = kinds if tightness == Tightness.WHOLE_TRIPS else []
    posed = _listed(problem, listed, TimePoints(), DATED.listed_strings, by_base=tightness != Tightness.BY_KIND)
    step = DATED.coarse_step if tightness == Tightness.BY_KIND else 1
    if posed and deadline.seconds_left < DATED.seconds_per_string * posed[1].size:
        return before._replace(exhausted=True)
    bound = min(_model(*posed, step).linear_bound(deadline), before.bound) if posed else before.bound
    applies = {
        Tightness.BY_BASE: problem.dated.has_all_legs,
        Tightness.WHOLE_TRIPS: problem.dated.has_all_legs and len(problem.options) <= DATED.listed_options,
        Tightness.REFINED: is_small,
    }
    later = [own for own, does in applies.items() if does and own > tightness]
    return SeasonRound(bound, min(later, default=tightness), exhausted=not later)


def _refine(
    problem: SeasonProblem, posed: tuple[SeasonProblem, Strings], before: SeasonRound, deadline: Deadline, seed: int
) -> SeasonRound:
    """Solve the relaxation, and add the time points that its solution lacks."""
    model = _model(*posed)
    found = model.program.branch_and_cut(deadline, seed, nodes=DATED.small_nodes)
    bound = min(found.bound, before.bound)
    if found.values is None:
        return SeasonRound(bound, exhausted=True)
    flown, options = model.flown(found.values), problem.options
    flights = np.column_stack((options.type, options.origin, options.destination, options.day))[
        flown.option[flown.flown]
    ]
    points = _refined(posed[0], before.points, flown)
    is_stuck = len(points.keys) == len(before.points.keys) or posed[1].size > 2 * DATED.small_strings
    guide = tuple(map(tuple, flights.tolist()))
    return SeasonRound(bound, Tightness.REFINED, points, guide, exhausted=is_stuck or not found.finished)


def _listed(
    problem: SeasonProblem, kinds: Sequence[FleetKind], points: TimePoints, most: int, *, by_base: bool
) -> tuple[SeasonProblem, Strings] | None:
    """Every string of those kinds that have at most so many. Others are freed; None if that still makes too many."""
    enumerator, whole = Enumerator(problem, relaxed=True), dict[FleetKind, Strings]()
    for kind in kinds:
        numbers = [number for number, group in enumerate(problem.groups) if group.kind == kind]
        strings = enumerator.all_strings(numbers, points, most)
        if strings is not None and strings.size <= 2 * most:
            whole[kind] = strings
    looser = problem.with_freed([group.kind for group in problem.groups if group.kind not in whole], by_base=by_base)
    parts = list(whole.values())
    for number in range(len(problem.groups), len(looser.groups)):
        room = DATED.bound_strings - sum(part.size for part in parts)
        strings = (
            pairs_and_singles(looser, number, room) if has_pairs(looser, number) else _singles(looser, number, points)
        )
        if strings is None:
            return None
        parts.append(strings)
    return looser, joined(parts)


def _singles(problem: SeasonProblem, number: int, points: TimePoints) -> Strings:
    everything, beam = np.ones(len(problem.options), dtype=bool), StringBeam(np.zeros(len(problem.options)), 0)
    return Enumerator(problem, relaxed=True).strings([number], everything, points, beam).strings


def _model(problem: SeasonProblem, strings: Strings, step: int = 1) -> DatedModel:
    model = DatedModel(problem, strings, joined([]), -problem.costs(strings, relaxed=True), relaxed=True)
    model.add_fleet(step)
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
