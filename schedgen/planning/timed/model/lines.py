"""Chain a plan's strings into lines, one for each tail."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from schedgen.domain.clock import HOUR
from schedgen.planning.data.arrays import NONE, Floats, Ints
from schedgen.planning.timed.model.groups import TimedGroup
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings

AS_BEFORE, AS_BEFORE_IF_PRICED = 100.0, 1e-4
"""What it is worth to follow the same flight as in the starting schedule. A turn with no buffer costs 1."""
NEW_LINE, LINE_AT_ANY_PRICE = 10.0, 1e9
SPARE_TAIL, SPARE_TAIL_IF_PRICED = (0.02, 0.1, 0.3, 0.6), (0.001, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1.1, 1.6, 2.5, 4.0)
"""An own aircraft that would stand idle takes over where a turn costs more than the first of these that fits."""


def tailed_lines(problem: TimedProblem, strings: Strings, aircraft: Sequence[int]) -> dict[str, Strings]:
    """Each tail's line, given the aircraft that each group needs.

    Where it can be, a flight has the tail that it has in the starting schedule.
    """
    by_tail: dict[str, Strings] = {}
    for tails in dict.fromkeys(group.tails for group in problem.groups):
        lines = []
        for number, group in enumerate(problem.groups):
            if group.tails == tails:
                own = strings.take(strings.group == number)
                lines += _lines(problem, own, _most_lines(group, aircraft[number]))
        by_tail.update(zip(_tails(problem, lines, tails), lines, strict=True))
    return by_tail


def _most_lines(group: TimedGroup, needed: int) -> int:
    """Spare tails may be used where that costs nothing and needs no other base's."""
    return needed if group.terms.positioning or (group.bases and not group.terms.base) else group.size


def _lines(problem: TimedProblem, strings: Strings, most: int) -> list[Strings]:
    """One group's strings, chained by an assignment at each airport of the aircraft that land to those that leave."""
    ends, follow_ons = problem.ends(strings), _follow_ons(problem)
    first_kept = problem.options.kept[strings.option[:, 0]]
    last_kept = problem.options.kept[strings.last(strings.option)]
    follows = np.full(strings.size, NONE)
    is_priced = problem.instance.settings.prices_knock_on
    reward, spare_tail = (AS_BEFORE_IF_PRICED, SPARE_TAIL_IF_PRICED) if is_priced else (AS_BEFORE, SPARE_TAIL)
    for price in *spare_tail, NEW_LINE, LINE_AT_ANY_PRICE:
        for airport in np.unique(ends.origin).tolist():
            leaving, landing = np.flatnonzero(ends.origin == airport), np.flatnonzero(ends.destination == airport)
            new_line = price if _may_stand(problem, problem.groups[strings.group[0]], airport) else max(price, NEW_LINE)
            # costs[l, a]: string l follows string a; and in a further column of its own, it starts a line
            buffer = ends.leaves[leaving, None] - ends.ready[landing]
            as_before = (follow_ons[first_kept[leaving], None] == last_kept[landing]) & (last_kept[landing] != NONE)
            turns = np.where(buffer >= 0, _tightness(problem, np.abs(buffer)) - reward * as_before, np.inf)
            started = (first_kept[leaving] != NONE) & (follow_ons[first_kept[leaving]] == NONE)
            starts: Floats = np.where(np.eye(len(leaving)) > 0, new_line - reward * started, np.inf)
            chosen = linear_sum_assignment(np.hstack((turns, starts)))[1]
            follows[leaving] = np.append(landing, np.full(len(leaving), NONE))[chosen]
        if np.count_nonzero(follows == NONE) <= most:
            break
    line = np.arange(strings.size)
    in_order = np.argsort(ends.leaves, kind="stable")
    for row in in_order[follows[in_order] != NONE].tolist():
        line[row] = line[follows[row]]
    return [strings.take(in_order[line[in_order] == first]) for first in in_order[follows[in_order] == NONE].tolist()]


def _tightness(problem: TimedProblem, buffer: Ints) -> Floats:
    """From 1 with no buffer down to 0. With a price on knock-on, it is the chance that a delay outlasts the buffer."""
    settings = problem.instance.settings
    tightness: Floats = np.exp(-buffer / settings.delay_minutes) if settings.prices_knock_on else HOUR / (HOUR + buffer)
    return tightness


def _may_stand(problem: TimedProblem, group: TimedGroup, airport: int) -> bool:
    """Whether one more of the group's aircraft could start and end its week there, at no cost."""
    here = problem.instance.airports[problem.codes[airport]]
    has_room = len(group.bases) == 1 or (not group.bases and here.is_home and here.parking is None)
    return has_room and not group.terms.rent


def _follow_ons(problem: TimedProblem) -> Ints:
    """For each flight of the starting schedule, the one that its tail flies before it. The last entry is for none."""
    flights = problem.request.start.schedule.flights if problem.request.start else ()
    before = np.full(len(flights) + 1, NONE)
    for first, second in pairwise(sorted(range(len(flights)), key=lambda n: (flights[n].tail, flights[n].departure))):
        if flights[first].tail == flights[second].tail:
            before[second] = first
    return before


def _tails(problem: TimedProblem, lines: Sequence[Strings], tails: Sequence[str]) -> list[str]:
    """Each line's tail: the assignment that leaves most flights on their own."""
    flights = problem.request.start.schedule.flights if problem.request.start else ()
    shared = np.zeros((len(lines), len(tails)))
    for row, line in enumerate(lines):
        kept = problem.options.kept[line.option[line.flown]]
        before = Counter(flights[number].tail for number in kept[kept != NONE].tolist())
        shared[row] = [before[tail] for tail in tails]
    return [tails[column] for column in linear_sum_assignment(shared, maximize=True)[1].tolist()]
