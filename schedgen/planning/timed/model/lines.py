"""Chain a plan's strings into lines, one for each tail."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from schedgen.domain.clock import HOUR
from schedgen.planning.data.arrays import NONE, Floats, Ints
from schedgen.planning.timed.model.groups import TimedGroup
from schedgen.planning.timed.model.problem import Ends, TimedProblem
from schedgen.planning.timed.model.strings import Strings

UNKNOWN = -2
AS_BEFORE = 100.0
"""What it is worth to follow the same flight as in the starting schedule. A turn with no buffer costs 1."""
SPARE_TAIL, SPARE_TAIL_IF_PRICED, UNWELCOME_TAIL = 0.02, 0.001, 10.0
"""What an idle aircraft must save to be given a line: where it can stand at no cost, and anywhere else."""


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
    """One group's strings in no more lines than that. Each spare aircraft goes to the airport where it saves most."""
    ends, before = problem.ends(strings), _strings_before(problem, strings)
    turns = [_Turns(problem, ends, airport, before) for airport in np.unique(ends.origin).tolist()]
    welcome = SPARE_TAIL_IF_PRICED if problem.instance.settings.prices_knock_on else SPARE_TAIL
    may_stand = [_may_stand(problem, problem.groups[strings.group[0]], own.airport) for own in turns]
    least = np.where(may_stand, welcome, UNWELCOME_TAIL)
    savings = [own.saving() for own in turns]
    for _ in range(most - sum(own.standing for own in turns)):
        worthwhile = [number for number in range(len(turns)) if savings[number] > least[number]]
        if not worthwhile:
            break
        best = max(worthwhile, key=savings.__getitem__)
        turns[best].standing += 1
        savings[best] = turns[best].saving()

    follows = np.full(strings.size, NONE)
    for own in turns:
        follows[own.leaving] = own.chained(own.standing)
    line = np.arange(strings.size)
    in_order = np.argsort(ends.leaves, kind="stable")
    for row in in_order[follows[in_order] != NONE].tolist():
        line[row] = line[follows[row]]
    return [strings.take(in_order[line[in_order] == first]) for first in in_order[follows[in_order] == NONE].tolist()]


class _Turns:
    """One group's turns at one airport, where `standing` aircraft start their lines. At first those are the fewest.

    First in, first out gives the most even buffers. Before that, turns of the starting schedule are set aside.
    """

    def __init__(self, problem: TimedProblem, ends: Ends, airport: int, before: Ints) -> None:
        self._problem, self._ends, self.airport = problem, ends, airport
        leaving, landing = np.flatnonzero(ends.origin == airport), np.flatnonzero(ends.destination == airport)
        self.leaving = leaving[np.argsort(ends.leaves[leaving], kind="stable")]
        self._landing = landing[np.argsort(ends.ready[landing], kind="stable")]
        self._leaves, self._before = ends.leaves[self.leaving], before[self.leaving]
        # balance[d] = aircraft that are ready by departure d - departures up to and with d
        landed = np.searchsorted(ends.ready[self._landing], self._leaves, side="right")
        self._balance = landed - np.arange(1, len(leaving) + 1)
        self.standing = -int(self._balance.min(initial=0))

    def chained(self, standing: int) -> Ints:
        """For each departure in order, the string that it follows; or NONE if it starts a line."""
        follows, left = np.full(len(self.leaving), UNKNOWN), self._balance + standing
        for departure in np.flatnonzero(self._before != UNKNOWN).tolist():
            before = self._before[departure]
            # Setting an aircraft aside keeps it from all departures that it would otherwise be ready for.
            since = 0 if before == NONE else np.searchsorted(self._leaves, self._ends.ready[before])
            if left[since:departure].all() and (before != NONE or standing):
                left[since:departure] -= 1
                standing -= int(before == NONE)
                follows[departure] = before
        queue = np.append(np.full(standing, NONE), self._landing[~np.isin(self._landing, follows)])
        is_open = follows == UNKNOWN
        follows[is_open] = queue[: np.count_nonzero(is_open)]
        return follows

    def saving(self) -> float:
        """What one more standing aircraft would save."""
        return self._cost(self.chained(self.standing)) - self._cost(self.chained(self.standing + 1))

    def _cost(self, follows: Ints) -> float:
        buffers = (self._leaves - self._ends.ready[follows])[follows != NONE]
        return float(_tightness(self._problem, buffers).sum() - AS_BEFORE * np.count_nonzero(follows == self._before))


def _strings_before(problem: TimedProblem, strings: Strings) -> Ints:
    """For each string, the one that it follows in the starting schedule, if it still can. NONE if it started a line.

    Any other is UNKNOWN, as all are where knock-on has a price: then only the buffers count.
    """
    before = np.full(strings.size, UNKNOWN)
    if problem.request.start is None or problem.instance.settings.prices_knock_on:
        return before
    ends, follow_ons = problem.ends(strings), _follow_ons(problem)
    first_kept = problem.options.kept[strings.option[:, 0]]
    ending_with = {kept: row for row, kept in enumerate(problem.options.kept[strings.last(strings.option)].tolist())}
    for row in np.flatnonzero(first_kept != NONE).tolist():
        if (flight := follow_ons[first_kept[row]]) == NONE:
            before[row] = NONE
        elif (other := ending_with.get(flight)) is not None:
            can_follow = ends.destination[other] == ends.origin[row] and ends.ready[other] <= ends.leaves[row]
            before[row] = other if can_follow else UNKNOWN
    return before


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
    """For each flight of the starting schedule, the one that its tail flies before it."""
    flights = problem.request.start.schedule.flights if problem.request.start else ()
    before = np.full(len(flights), NONE)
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
