"""Rows for the time that a season's aircraft have, and for what it costs to have them."""

from collections import Counter

import numpy as np

from schedgen.domain.clock import DAY, WEEK
from schedgen.planning.data.arrays import NONE, Ints
from schedgen.planning.season.program import ArrayProgram
from schedgen.planning.season.timed.groups import MARGIN
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.timed.model.strings import Strings


def add_hire(program: ArrayProgram, problem: SeasonProblem, strings: Strings, columns: Ints) -> None:
    """Rent for each day on which an aircraft flies, and positioning for each week. `columns` is as in DatedNetwork.

    rotations of a day <= aircraft hired that day <= aircraft hired that week
    or, where strings are not whole days:  busy minutes of a day <= the most for one aircraft * aircraft hired that day
    """
    options, fleet = problem.options, problem.instance.fleet
    is_flight = strings.flown & (options.check_of[strings.option] == NONE)
    for number in np.unique(strings.group[columns != NONE]).tolist():
        group = problem.groups[number]
        alike = Counter((problem.rents[tail].tobytes(), fleet[tail].positioning) for tail in group.tails)
        rents = np.array([np.frombuffer(own) for own, _ in alike])  # by sort of tail and day
        rents -= group.terms.rent * problem.rotates[number]  # which each rotation pays itself
        is_free = not (rents[np.isfinite(rents)].any() or any(positioning for _, positioning in alike))
        is_freed_day = group.kind.daily and not problem.rotates[number]
        if is_free and len(alike) == 1 and not is_freed_day:
            continue
        flights = is_flight & (strings.group == number)[:, None]
        if problem.rotates[number]:
            row = np.flatnonzero(flights.any(axis=1))
            day, use = options.day[strings.option[row, 0]], np.ones(len(row))
        else:
            row, step = np.nonzero(flights)
            option = strings.option[row, step]
            day, use = options.day[option], options.busy[option] / _longest_day(problem, number)
        weeks = np.unique(day[columns[row] != NONE] // 7)
        days = (7 * weeks[:, None] + np.arange(7)).ravel()
        rows, counts = program.rows(np.zeros(len(days))), np.isin(day, days)
        program.count(rows[np.searchsorted(days, day[counts])], columns[row[counts]], use[counts])
        for own, ((_, positioning), size) in zip(rents[:, days], alike.items(), strict=True):
            is_there = np.isfinite(own)
            by_day = program.columns(-np.where(is_there, own, 0), size * is_there, whole=True)
            program.add(rows, by_day, -1)
            if positioning:
                by_week = program.columns(-positioning, np.full(len(weeks), size), whole=True)
                within = program.rows(np.zeros(len(days)))
                program.add(within, by_day)
                program.add(within, np.repeat(by_week, 7), -1)


def add_hours(program: ArrayProgram, problem: SeasonProblem, strings: Strings, columns: Ints) -> None:
    """A relaxed string may be ready before it leaves. Yet no group is busy for longer than its aircraft's weeks:

    busy time of a week's flights  -  spillover[its end]  +  spillover[its start]  <=  aircraft * length of the week

    The spillover at a turn of the week is the time that earlier weeks' flights are busy after it, less the time that
    later weeks' flights are busy before it. Times are in days.
    """
    options, weeks = problem.options, len(problem.season.mondays)
    monday = int(problem.midnights[:, 0].max())
    turns = monday + np.clip(np.arange(weeks + 1) * WEEK, problem.days.start * DAY, problem.days.stop * DAY)
    is_flight = strings.flown & (options.check_of[strings.option] == NONE)
    for number in np.unique(strings.group).tolist():
        tails = problem.groups[number].tails
        row, step = np.nonzero(is_flight & (strings.group == number)[:, None])
        option = strings.option[row, step]
        week = options.day[option] // 7
        late, early = np.zeros(weeks + 1), np.zeros(weeks + 1)
        np.maximum.at(late, week + 1, options.last[option] + options.busy[option] - turns[week + 1])
        np.maximum.at(early, week, turns[week] - options.first[option])
        # A week as short as a day may be passed over by flights of the week beside it.
        late[-1], early[0] = max(late[-2:]), max(early[:2])
        spillover = program.columns(0, len(tails) * late / DAY, -len(tails) * early / DAY)
        is_there, near = problem.availability(number), MARGIN // DAY
        aircraft = [is_there[:, max(7 * w - near, 0) : 7 * w + 7 + near].any(axis=1).sum() for w in range(weeks)]
        rows = program.rows(np.array(aircraft) * np.diff(turns) / DAY)
        program.add(rows[week], columns[row], options.busy[option] / DAY)
        program.add(rows, spillover[1:], -1)
        program.add(rows, spillover[:-1])


def _longest_day(problem: SeasonProblem, number: int) -> int:
    """No aircraft of the group is busy for longer with the flights of one day."""
    group, options = problem.groups[number], problem.options
    flights = problem.usable(number) & (options.check_of == NONE)
    if group.kind.daily:
        return group.longest_away + int((options.busy - options.block)[flights].max(initial=0))
    since_day = options.first[flights] - options.day[flights] * DAY
    ready = since_day + (options.last - options.first + options.busy)[flights]
    return int(ready.max() - since_day.min()) if flights.any() else DAY
