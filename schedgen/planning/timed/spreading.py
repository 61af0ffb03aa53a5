"""Spread each aircraft's spare time over its turns, so that a delay dies out.

A flight stays within its option's window, so it carries the same passengers and counts in the same rows. Each line is
timed in turn, by dynamic programming over its flights' times:

    total[flight, t] = dislike of t + min over s of (total[flight before, s] + knock-on of the buffer from s to t)
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from schedgen.domain.clock import DAY, WEEK
from schedgen.planning.constraints.crew_changes import CrewAwayCost
from schedgen.planning.data.arrays import NONE, Floats, Ints
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings
from schedgen.planning.tuning.timed import SPREADING

STEP = SPREADING.step


def spread(problem: TimedProblem, lines: Sequence[Strings]) -> list[Strings]:
    """The same lines at better times."""
    spreader = _Spreader(problem, lines)
    return [spreader.retimed(number) for number in range(len(lines))]


class _Spreader:
    """All costs are in minutes of knock-on."""

    def __init__(self, problem: TimedProblem, lines: Sequence[Strings]) -> None:
        self._problem, self._options, self._settings = problem, problem.options, problem.instance.settings
        self._lines = lines
        self._crew_bases = [problem.index[code] for code in problem.instance.crew_bases]
        self._crew = CrewAwayCost(problem.request)
        self._passed_on = np.array([self._settings.delays.usual(buffer) for buffer in range(SPREADING.longest_buffer)])
        self._on_leg = defaultdict[tuple[int, int], dict[tuple[int, int], int]](dict)
        """By leg, the take-off of each flight, which is known by its line and its position in that."""
        for number, line in enumerate(lines):
            self._note(number, line.option[line.flown], line.departure[line.flown])
        self._handed_over = max((int(problem.ends(line).ready.max()) - WEEK for line in lines), default=0)
        """By then, every aircraft is ready that the week before left under way."""

    def retimed(self, number: int) -> Strings:
        """One line, among the others as they now are. Old times stay where new ones would cost crews, or do worse."""
        line = self._lines[number]
        flown, now = line.option[line.flown], line.departure[line.flown]
        earliest, latest = (times[line.flown] for times in self._reach(line))
        leaves_base = np.isin(self._options.origin[flown], self._crew_bases)
        trip = np.cumsum(leaves_base)

        def crew_changes(times: Ints) -> Floats:
            changes = self._crew.changes(self._problem.flight_rows(flown[None], times[None]))
            return np.bincount(trip, changes[0]).astype(float)

        while True:
            times = self._best_times(number, flown, now, earliest, latest)
            is_dearer = (crew_changes(times) > crew_changes(now))[trip] & (times != now)
            if not is_dearer.any():
                break
            earliest[is_dearer] = latest[is_dearer] = now[is_dearer]
        departure = line.departure.copy()
        departure[line.flown] = times
        self._note(number, flown, times)
        return line._replace(departure=departure, latest=departure[:, 0])

    def _best_times(self, number: int, flown: Ints, now: Ints, earliest: Ints, latest: Ints) -> Ints:
        """The dynamic program values each turn by itself, though a delay is passed on through several.

        So its times are taken only if they are better than the present ones by the exact knock-on too.
        """
        grids = (np.arange(low + -low % STEP, high + 1, STEP) for low, high in zip(earliest, latest, strict=True))
        choices = [np.union1d(grid, [time]) for grid, time in zip(grids, now, strict=True)]
        dislikes, busy = self._dislikes(number, flown, now, choices), self._options.busy[flown]
        totals, came_from = dislikes[0], list[Ints]()
        for step in range(1, len(flown)):
            # turns[s, t]: the flight before leaves at its s-th time, and this one at its t-th
            buffers = choices[step] - (choices[step - 1] + busy[step - 1])[:, None]
            passed_on = self._passed_on[buffers.clip(0, len(self._passed_on) - 1)]
            turns = totals[:, None] + np.where(buffers < 0, np.inf, passed_on)
            came_from.append(turns.argmin(axis=0))
            totals = dislikes[step] + turns.min(axis=0)

        path = [int(totals.argmin())]
        for before in reversed(came_from):
            path.append(int(before[path[-1]]))
        best = np.array([times[position] for times, position in zip(choices, reversed(path), strict=True)])

        def exact_cost(times: Ints) -> float:
            dislike = sum(own[choices[step] == times[step]].sum() for step, own in enumerate(dislikes))
            return float(dislike + sum(self._settings.delays.inherited((np.diff(times) - busy[:-1]).tolist())))

        return min(best, now, key=exact_cost)

    def _reach(self, line: Strings) -> tuple[Ints, Ints]:
        """The earliest and latest take-off of each flight, by string and step."""
        problem, options, group = self._problem, self._options, self._problem.groups[line.group[0]]
        reach = np.full(line.option.shape, SPREADING.reach)
        if group.bases:  # both ends of a trip may move outwards by half of the time that it has to spare
            away = line.last(line.departure) + options.block[line.last(line.option)] - line.latest
            reach = np.minimum(reach, np.maximum(group.longest_away - away, 0)[:, None] // 2)
        if not self._settings.knock_on_cost:  # a kept flight moves only for gain
            reach[options.kept[line.option] != NONE] = 0
        counts_stands = np.array([problem.instance.airports[code].parking is not None for code in problem.codes])
        if not group.kind.daily:
            reach[counts_stands[options.origin[line.option]] | counts_stands[options.destination[line.option]]] = 0
        earliest = np.maximum(line.departure - reach, options.first[line.option])
        latest = np.minimum(line.departure + reach, options.last[line.option])

        # A string still starts within the week, and a daily rotation on its own date.
        starts, ends = np.full(line.size, group.cut), np.full(line.size, group.cut + group.period)
        if group.kind.daily:
            midnights, day = problem.midnights[problem.ends(line).origin], options.day[line.option[:, 0]]
            starts, ends = midnights[np.arange(line.size), day], midnights[np.arange(line.size), day + 1]
        earliest[:, 0], latest[:, 0] = np.maximum(earliest[:, 0], starts), np.minimum(latest[:, 0], ends - 1)
        # The week turns as it did: the line begins with an aircraft at hand, and is not under way for longer.
        earliest[0, 0] = max(earliest[0, 0], min(self._handed_over, line.latest[0]))
        last = -1, int(line.flown[-1].sum()) - 1
        latest[last] = min(latest[last], group.cut + group.period - 1 - options.busy[line.option[last]])
        return earliest, latest

    def _dislikes(self, number: int, flown: Ints, now: Ints, choices: Sequence[Ints]) -> list[Floats]:
        """For each flight's times: that of moving at all, of the night, and of other flights on the leg."""
        problem, price = self._problem, self._settings.knock_on_cost
        counts = [len(times) for times in choices]
        options, times = np.repeat(flown, counts), np.concatenate(choices)
        dislike = (SPREADING.priced_dislike if price else SPREADING.dislike) * problem.flight_dislikes(options, times)
        dislike += np.abs(times - np.repeat(now, counts)) / DAY + np.where(times % STEP, SPREADING.off_grid, 0)
        if price:
            dislike += problem.retime_costs(options, times, times) / price
        by_flight = np.split(dislike, np.cumsum(counts[:-1], dtype=int))
        return [
            own + self._crowding(int(flown[step]), choices[step], int(now[step]), (number, step))
            for step, own in enumerate(by_flight)
        ]

    def _crowding(self, option: int, times: Ints, now: int, flight: tuple[int, int]) -> Floats:
        """The dislike of other flights on the leg. Infinite within the spacing."""
        on_leg = self._on_leg[self._options.origin[option], self._options.destination[option]]
        others = np.array([leaves for other, leaves in on_leg.items() if other != flight], dtype=int)
        # apart[o, t]: the minutes between the other flight o and the time t, round the week
        apart = np.abs((times - others[:, None] + WEEK // 2) % WEEK - WEEK // 2)
        dislike = SPREADING.same_leg * np.maximum(1 - apart / SPREADING.same_leg_span, 0).sum(axis=0)
        return np.where((apart < self._settings.spacing).any(axis=0) & (times != now), np.inf, dislike)

    def _note(self, number: int, flown: Ints, departures: Ints) -> None:
        for step, (option, minute) in enumerate(zip(flown.tolist(), departures.tolist(), strict=True)):
            if self._options.check_of[option] == NONE:
                self._on_leg[self._options.origin[option], self._options.destination[option]][number, step] = minute
