"""A plan as the cycles that its aircraft fly from week to week."""

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from schedgen.planning.data.arrays import NONE, Ints
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings


class Cycles(NamedTuple):
    """After each string, its aircraft flies the one in `follows`, the next time that that leaves."""

    strings: Strings
    follows: Ints


def cycles_of(problem: TimedProblem, strings: Strings) -> Cycles:
    """The cycles that need the fewest aircraft.

    Within the week, a string takes the aircraft that has waited longest, if any is ready. At each airport, the aircraft
    that are left at the week's end are then assigned to the strings that found none.
    """
    ends, follows = problem.ends(strings), np.full(strings.size, NONE)
    waiting = defaultdict[tuple[int, int], deque[int]](deque)
    for row in np.argsort(ends.ready, kind="stable").tolist():
        waiting[strings.group[row], ends.destination[row]].append(row)
    for row in np.argsort(ends.leaves, kind="stable").tolist():
        queue = waiting[strings.group[row], ends.origin[row]]
        if queue and ends.ready[queue[0]] <= ends.leaves[row]:
            follows[queue.popleft()] = row

    pool, cut, period = (by_group(problem, name)[strings.group] for name in ("pool", "cut", "period"))
    is_last, is_first = follows == NONE, ~np.isin(np.arange(strings.size), follows)
    for own_pool, airport in set(zip(pool[is_last].tolist(), ends.destination[is_last].tolist(), strict=True)):
        last = np.flatnonzero(is_last & (pool == own_pool) & (ends.destination == airport))
        first = np.flatnonzero(is_first & (pool == own_pool) & (ends.origin == airport))
        ready, week = ends.ready[last, None], period[last, None]
        turns = (ready + (ends.leaves[first] - ready) % week - cut[last, None]) // week
        # An aircraft joins another group of its pool only as the week turns.
        follows[last] = first[linear_sum_assignment(np.where(turns == 0, len(first) + 2, turns))[1]]
    return Cycles(strings, follows)


def by_group(problem: TimedProblem, name: str) -> Ints:
    """That field of each group."""
    return np.array([getattr(group, name) for group in problem.groups], dtype=int)
