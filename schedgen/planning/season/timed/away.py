"""What a relaxation keeps of trips from a base, where a season has far too many to list.

A trip's first two flights are listed as a pair, so one that goes out and straight back is as tight as in a week's
relaxation. A longer trip goes on as single flights, and one row keeps all such trips short enough on average:

    time of the open pairs  +  time of the single flights  <=  longest trip * open pairs
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from schedgen.domain.clock import DAY
from schedgen.planning.data.arrays import NONE, Ints, ranges
from schedgen.planning.season.program import ArrayProgram
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.timed.model.points import SPAN
from schedgen.planning.timed.model.strings import Strings, joined, single_flights


def has_pairs(problem: SeasonProblem, number: int) -> bool:
    """Whether it is a freed group whose aircraft all have one base."""
    group = problem.groups[number]
    return bool(group.terms.base and group.tails and not group.bases)


def pairs_and_singles(problem: SeasonProblem, number: int, most: int) -> Strings | None:
    """The relaxed strings of such a group; or None if they are more than `most`."""
    options, group = problem.options, problem.groups[number]
    base, usable = problem.index[group.terms.base or ""], problem.usable(number) & (options.check_of == NONE)
    out, onward = np.flatnonzero(usable & (options.origin == base)), np.flatnonzero(usable & (options.origin != base))
    # Options in order of origin and opening. A flight can be followed by those that open within its trip or before.
    keys = options.origin[onward] * SPAN + options.first[onward]
    onward, keys = onward[np.argsort(keys, kind="stable")], np.sort(keys)
    there, widest = options.destination[out] * SPAN, int((options.last - options.first)[onward].max(initial=0))
    low = np.searchsorted(keys, there + options.first[out] + options.busy[out] - widest)
    counts = np.maximum(np.searchsorted(keys, there + options.last[out] + group.longest_away, side="right") - low, 0)
    if counts.sum() > 10 * most:
        return None
    row, step = ranges(counts)
    first, second = out[row], onward[low[row] + step]
    earliest = np.maximum(options.first[first], options.first[second] + options.block[second] - group.longest_away)
    latest = np.minimum(options.last[first], options.last[second] - options.busy[first])
    leaves = np.maximum(earliest + options.busy[first], options.first[second])
    fits = (earliest <= latest) & (options.busy[first] + options.block[second] <= group.longest_away)
    # A trip that is back at the base can be left out of any plan, so it must be able to pay on its own.
    gains, is_open = problem.gains(joined([]), share=1.0), options.destination[second] != base
    fits &= is_open | (gains[first] + gains[second] > 0)
    pairs = Strings(
        np.full(len(row), number), np.column_stack((first, second)), np.column_stack((earliest, leaves)), latest
    )
    singles = onward[np.isin(options.origin[onward], _reached(problem, base, second[fits & is_open], onward))]
    strings = joined([pairs.take(fits), single_flights(number, singles, options.first[singles], options.last[singles])])
    return strings if strings.size <= most else None


def _reached(problem: SeasonProblem, base: int, seconds: Ints, onward: Ints) -> Ints:
    """The airports that a trip can get to after one of those second flights, before it is back."""
    options, size = problem.options, len(problem.codes)
    origins = np.append(np.full(len(seconds), base), options.origin[onward])
    legs = csr_array((np.ones(len(origins)), (origins, options.destination[np.append(seconds, onward)])), (size, size))
    reached: Ints = breadth_first_order(legs, base, return_predecessors=False)
    return reached


def add_time_away(program: ArrayProgram, problem: SeasonProblem, strings: Strings, columns: Ints) -> None:
    """The row of each such group. A flight's time includes the turnaround after it."""
    options = problem.options
    for number, group in enumerate(problem.groups):
        if has_pairs(problem, number):
            own, code = strings.take(strings.group == number), group.terms.base or ""
            is_pair, is_back = (
                own.flown.sum(axis=1) == 2,
                options.destination[own.last(own.option)] == problem.index[code],
            )
            longest = group.longest_away + problem.instance.turnaround(code, group.kind.type)
            time = (options.busy[own.option] * own.flown).sum(axis=1) - longest * is_pair
            program.add(program.rows(0), columns[strings.group == number], time * ~(is_pair & is_back) / DAY)


def add_daily_returns(program: ArrayProgram, problem: SeasonProblem, strings: Strings, columns: Ints) -> None:
    """Freed aircraft of daily rotations still end each day at home, and leave it at most `max_round_trips` times."""
    options, size = problem.options, len(problem.codes)
    for number, group in enumerate(problem.groups):
        if group.kind.daily and group.tails and not group.bases:
            own = strings.group == number
            row, step = np.nonzero(strings.flown[own])
            option, column = strings.option[own][row, step], columns[own][row]
            origin, destination, day = options.origin[option], options.destination[option], options.day[option]
            aircraft = problem.availability(number).sum(axis=0)
            trips = program.rows(aircraft * problem.instance.settings.max_round_trips)
            is_trip = problem.is_home[origin] & ~problem.is_home[destination] & ~options.ferry[option]
            program.add(trips[day], column, is_trip)
            # As many land at an airport on a day as leave it, unless some aircraft may move their base there.
            may_stay = problem.is_home & (problem.instance.settings.reposition and not group.terms.base)
            places = np.append(day * size + destination, day * size + origin)
            signs, counts = np.repeat([1, -1], len(day)), ~may_stay[places % size]
            keys, key = np.unique(places[counts], return_inverse=True)
            program.add(program.rows(np.zeros(len(keys)), 0)[key], np.tile(column, 2)[counts], signs[counts])
