"""Cut cycles open into lines, and close them again.

The moves work on lines with fixed ends. So between two steps of a run the week is closed, and cut open on another day.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from schedgen.domain.clock import DAY, HOUR, WEEK
from schedgen.planning.data.arrays import NONE, Ints, padded
from schedgen.planning.timed.annealing.cycles import Cycles, by_group
from schedgen.planning.timed.annealing.line import Boundary, Line
from schedgen.planning.timed.annealing.metropolis import Metropolis
from schedgen.planning.timed.model.groups import TimedGroup
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings

ELBOW_ROOM = 2 * HOUR
"""A boundary keeps this far from the flights on either side of it, where it can."""


class OpenWeek(NamedTuple):
    """Lines that moves may change, each at the position of its aircraft; and those that are held as they are."""

    lines: list[Line]
    held: list[Line]


class _Spell(NamedTuple):
    """A line before its aircraft has a number. `next_spell` is a position among the spells."""

    group: int
    start: Boundary
    rows: list[int]
    next_spell: int


class Cutter:
    """Cuts cycles open and closes them again, in the terms of one Metropolis."""

    def __init__(self, problem: TimedProblem, metropolis: Metropolis, random: np.random.Generator) -> None:
        self._problem, self._metropolis, self._random = problem, metropolis, random
        self._option, self._shift = np.asarray(metropolis.copies.option), np.asarray(metropolis.copies.shift)
        self._copy = np.zeros((2, len(problem.options)), dtype=int)
        """By week and option."""
        self._copy[self._shift // WEEK, self._option] = np.arange(len(self._option))
        wanted = problem.leaves_hub & (problem.options.cabin != NONE)
        self._hubs: list[int] = problem.options.origin[wanted].tolist() or [0]
        """Each as often as flights with passengers could leave it."""
        pool_sizes = Counter(group.pool for group in problem.groups)
        self._any_day = np.array([pool_sizes[g.pool] == 1 and g.period == WEEK for g in problem.groups], dtype=int)
        """Which groups' weeks can be cut on any day."""

    def cut_open(self, cycles: Cycles, day: int) -> OpenWeek | None:
        """A line for each aircraft, from about the start of that day. None if the cycles need too many aircraft."""
        groups, strings = self._problem.groups, cycles.strings
        starts = by_group(self._problem, "cut") + day * DAY * self._any_day
        week = (strings.latest < starts[strings.group]).astype(int)
        spells = self._spells(cycles, starts, week)
        if spells is None or (idle := self._idle_spells(spells, starts)) is None:
            return None
        spells += idle

        held = [_is_held(groups[spell.group]) for spell in spells]
        aircraft = np.argsort(np.argsort(held, kind="stable")).tolist()
        copies = np.where(strings.flown, self._copy[week[:, None], strings.option], NONE).tolist()
        times = (strings.departure + WEEK * week[:, None]).tolist()
        lines = [Line(self._metropolis.capacity) for _ in spells]
        for number, spell in zip(aircraft, spells, strict=True):
            line = lines[number]
            line.start_at(number, spell.group, spell.start)
            line.end_at(aircraft[spell.next_spell], spells[spell.next_spell].start, groups[spell.group].period)
            for row in spell.rows:
                for copy, time in zip(copies[row], times[row], strict=True):
                    if copy != NONE:
                        line.append(copy, time)
        free = held.count(False)
        return OpenWeek(lines[:free], lines[free:])

    def closed(self, week: OpenWeek) -> Cycles:
        """The strings of those lines, each moved into the planning week."""
        lines, fleet = [*week.lines, *week.held], self._metropolis.fleet
        rows, first_rows = list[tuple[int, list[int], list[int]]](), list[int]()
        for line in lines:
            first_rows.append(len(rows))
            copies, times, start = np.asarray(line.copy).tolist(), np.asarray(line.time).tolist(), 0
            while start < line.size:
                end = fleet.string_end(line, start)
                rows.append((line.group, copies[start:end], times[start:end]))
                start = end
        first_rows.append(len(rows))

        follows = np.arange(1, len(rows) + 1)
        for line in lines:
            if line.size:
                successor = lines[line.successor]
                while not successor.size:
                    successor = lines[successor.successor]
                follows[first_rows[line.aircraft + 1] - 1] = first_rows[successor.aircraft]
        return Cycles(self._strings(rows), follows)

    def _strings(self, rows: Sequence[tuple[int, list[int], list[int]]]) -> Strings:
        copy = padded([copies for _, copies, _ in rows])
        time = padded([times for _, _, times in rows])
        option = np.where(copy == NONE, NONE, self._option[copy])
        departure = np.where(copy == NONE, 0, time - self._shift[copy])
        return Strings(np.array([group for group, _, _ in rows], dtype=int), option, departure, departure[:, 0])

    def _spells(self, cycles: Cycles, starts: Ints, week: Ints) -> list[_Spell] | None:
        """Each cycle, cut wherever it passes its group's start. `week` says which strings leave before that."""
        groups, (strings, follows) = self._problem.groups, cycles
        ends, period = self._problem.ends(strings), by_group(self._problem, "period")[strings.group]
        ready = ends.ready + week * WEEK
        next_leaves = ready + (ends.leaves[follows] - ready) % period
        # turns[s]: how often the week turns from string s to the next. Those with any are the last of their lines.
        turns = ((next_leaves - starts[strings.group]) // period).tolist()
        last_rows = np.flatnonzero(turns).tolist()

        def boundary(last: int, turn: int) -> Boundary:
            earlier, wish = turn * int(period[last]), int(starts[strings.group[last]])
            on_the_ground = int(ready[last]) - earlier, int(next_leaves[last]) - earlier
            return _boundary(int(ends.destination[last]), wish, *on_the_ground)

        # Spell n flies what follows the n-th last row. Where the week turns twice, a spell with no flights comes first.
        waiting, next_spell = list[_Spell](), {last: number for number, last in enumerate(last_rows)}
        in_use = Counter(strings.group[follows[last_rows]].tolist())
        for last in last_rows:
            for turn in range(turns[last] - 1, 0, -1):
                pool = groups[strings.group[last]].pool
                spare = [number for number, own in enumerate(groups) if own.pool == pool and in_use[number] < own.size]
                if not spare:
                    return None
                in_use[spare[0]] += 1
                waiting.append(_Spell(spare[0], boundary(last, turn), [], next_spell[last]))
                next_spell[last] = len(last_rows) + len(waiting) - 1

        flying = []
        for last in last_rows:
            rows = [int(follows[last])]
            while not turns[rows[-1]]:
                rows.append(int(follows[rows[-1]]))
            flying.append(_Spell(int(strings.group[rows[0]]), boundary(last, turns[last]), rows, next_spell[rows[-1]]))
        return flying + waiting

    def _idle_spells(self, spells: Sequence[_Spell], starts: Ints) -> list[_Spell] | None:
        """For each aircraft that flies nothing: at any of its bases, or with none at any hub."""
        problem, sharing = self._problem, defaultdict[tuple[str, ...], list[int]](list)
        for number, group in enumerate(problem.groups):
            sharing[group.tails].append(number)
        in_use = Counter(problem.groups[spell.group].tails for spell in spells)
        idle: list[_Spell] = []
        for tails, numbers in sharing.items():
            if in_use[tails] > len(tails):
                return None
            for _ in range(len(tails) - in_use[tails]):
                number = numbers[self._random.integers(len(numbers))]
                airports = [problem.index[base] for base in problem.groups[number].bases] or self._hubs
                boundary = Boundary(int(airports[self._random.integers(len(airports))]), int(starts[number]), DAY, DAY)
                idle.append(_Spell(number, boundary, [], len(spells) + len(idle)))
        return idle


def _boundary(airport: int, wish: int, ready: int, leaves: int) -> Boundary:
    """As near to the wish as an aircraft allows that is on the ground between those minutes."""
    room = min((leaves - ready) // 2, ELBOW_ROOM)
    minute = min(max(wish, ready + room), leaves - room)
    return Boundary(airport, minute, minute - ready, leaves - minute)


def _is_held(group: TimedGroup) -> bool:
    """The moves know nothing of rentals that are fetched from elsewhere, or handed back there."""
    return bool(group.terms.pick_up or group.terms.return_to)
