"""Make a legal season of runs that may not fit together, such as one week's in every week.

It rolls through the weeks. Each run first goes to a group that has an aircraft ready for it. Where that leaves a run
over or breaks a rule, a small MIP keeps as many as it can, with a look at the first days of the next week.
"""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from schedgen.domain.clock import WEEK, Minute
from schedgen.domain.lines import Line
from schedgen.planning.data.arrays import NONE
from schedgen.planning.season.timed.limits import string_rows
from schedgen.planning.season.timed.model import DatedModel
from schedgen.planning.season.timed.plan import flown_network
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.season.timed.runs import DatedRun, RunFinder, StringRow, stacked
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.tuning.season import DATED
from schedgen.solver.deadline import Deadline


def mended(problem: SeasonProblem, finder: RunFinder, runs: Iterable[Line], deadline: Deadline, seed: int) -> Strings:
    """A week that is not mended by the deadline stays on the ground."""
    dated = finder.dated(runs)
    rows = _Dispatcher(problem, finder, joined([])).rows(dated)
    whole = stacked([row for row in rows if row])
    if all(rows) and not finder.on_the_ground and _is_legal(problem, whole):
        return whole
    starts, kept = [run.flights[0].departure for run in dated], joined([])
    for first in range(problem.groups[0].cut, problem.groups[0].cut + problem.groups[0].period, WEEK):
        horizon = first + WEEK + DATED.lookahead
        own = dated[bisect_left(starts, first) : bisect_left(starts, horizon)]
        duties = [row for row in finder.on_the_ground if first <= row.departures[0] < horizon]
        rows = _Dispatcher(problem, finder, kept).rows(own)
        week = stacked([row for row in rows if row])
        if duties or not all(rows) or not _is_legal(problem, joined([kept, week])):
            choices = _choices(problem, finder, own, rows, duties)
            week = _most_of(problem, choices, kept, deadline, seed)
        kept = joined([kept, week.take(week.latest < first + WEEK)])
    return kept


def _is_legal(problem: SeasonProblem, strings: Strings) -> bool:
    rows = string_rows(problem, strings, 0.0)
    return not np.isinf(rows.price[rows.excess > 0]).any() and flown_network(problem, strings) is not None


class _Dispatcher:
    """Knows where each group's aircraft stand after some strings, and gives them further runs in order of time."""

    def __init__(self, problem: SeasonProblem, finder: RunFinder, flown: Strings) -> None:
        self._problem, self._finder = problem, finder
        self._unplaced = {group.tails: group.size for group in problem.groups}
        self._ready = defaultdict[tuple[int, int], list[Minute]](list)
        self._last_group: dict[str, int] = {}
        """By the tail that runs come with. Its next run stays with that group if it can."""
        fields = np.column_stack((flown.group, *problem.ends(flown)))
        for group, *ends in fields[np.argsort(flown.latest, kind="stable")].tolist():
            self._fly(group, *ends)

    def rows(self, runs: Sequence[DatedRun]) -> list[StringRow | None]:
        """None for a run that no aircraft is ready for."""
        return [self._dispatched(run) for run in runs]

    def _dispatched(self, run: DatedRun) -> StringRow | None:
        problem, first = self._problem, run.flights[0]
        usual = self._last_group.get(first.tail)
        for may_place in False, True:
            groups = self._finder.groups(run)
            for number in groups if usual is None else [usual, *groups]:
                group = problem.groups[number]
                origin = problem.index[group.bases[0] if len(group.bases) == 1 else first.origin]
                is_own = first.tail in group.tails and usual is None
                has_one = min(self._ready[number, origin][:1], default=first.departure + 1) <= first.departure
                has_one = has_one or (self._unplaced[group.tails] > 0 and (may_place or is_own or number == usual))
                if has_one and (row := self._finder.row(run, number)):
                    self._last_group[first.tail] = number
                    self._fly(number, origin, first.departure, *self._end_of(row))
                    return row
        return None

    def _end_of(self, row: StringRow) -> tuple[int, Minute]:
        problem, group, last = self._problem, self._problem.groups[row.group], row.options[-1]
        airport = problem.index[group.bases[0]] if len(group.bases) == 1 else int(problem.options.destination[last])
        ready = row.departures[-1] + int(problem.options.busy[last])
        if group.kind.daily:
            ready = max(ready, int(problem.midnights[airport, problem.options.day[last] + 1]))
        return airport, ready

    def _fly(self, group: int, origin: int, leaves: Minute, destination: int, ready: Minute) -> None:
        here = self._ready[group, origin]
        if here and here[0] <= leaves:
            del here[0]
        else:
            self._unplaced[self._problem.groups[group].tails] -= 1
        insort(self._ready[group, destination], ready)


def _choices(
    problem: SeasonProblem,
    finder: RunFinder,
    runs: Sequence[DatedRun],
    rows: Sequence[StringRow | None],
    duties: list[StringRow],
) -> list[list[StringRow]]:
    """For each run and each duty on the ground, the strings that could fly it.

    A group with such a duty may exchange runs with any other, and a run that is left over may go to any group.
    """
    troubled, choices = {row.group for row in duties}, [[row] for row in duties]
    is_small = len(runs) * len(problem.groups) <= DATED.mending_strings
    for run, own in zip(runs, rows, strict=True):
        is_open = is_small or own is None or own.group in troubled
        groups = (
            number for number in finder.groups(run) if is_open or number in troubled or (own and own.group == number)
        )
        found = [row for number in groups if (row := finder.row(run, number))]
        choices.append([*found, *(longer for row in found for longer in finder.with_standby(row))])
    return [own for own in choices if own]


def _most_of(
    problem: SeasonProblem, choices: Sequence[Sequence[StringRow]], fixed: Strings, deadline: Deadline, seed: int
) -> Strings:
    """Each flight is worth as much as a usual one costs, and up to twice that if it is likely to earn well."""
    free = stacked([row for own in choices for row in own])
    if not free.size or deadline.passed:
        return joined([])
    is_flight = free.flown & (problem.options.check_of[free.option] == NONE)
    worth = np.clip(problem.gains(joined([])), 0, problem.usual_cost) + problem.usual_cost
    worth += problem.options.cost
    values = (worth[free.option] * is_flight).sum(axis=1) - problem.costs(free)
    model = DatedModel(problem, free, fixed, values)
    model.add_fleet()
    choice = np.repeat(np.arange(len(choices)), [len(own) for own in choices])
    sizes = Counter(
        {n: problem.groups[own[0].group].size for n, own in enumerate(choices) if _is_duty(problem, own[0])}
    )
    model.program.add(model.program.rows([sizes[n] or 1 for n in range(len(choices))])[choice], model.columns)
    found = model.program.branch_and_cut(deadline, seed, nodes=DATED.mending_nodes, gap=problem.usual_cost / 2)
    return joined([]) if found.values is None else model.flown(found.values)


def _is_duty(problem: SeasonProblem, row: StringRow) -> bool:
    return not problem.options.listed[row.options[0]].is_flight
