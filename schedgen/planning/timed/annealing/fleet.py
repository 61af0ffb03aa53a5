"""What the aircraft of each group may fly. These are the rules that the enumeration keeps, for a whole line."""

import numpy as np

from schedgen.planning.constraints.registry import needs_timed_flights
from schedgen.planning.data import arrays
from schedgen.planning.timed.annealing.copies import Copies
from schedgen.planning.timed.annealing.line import Line
from schedgen.planning.timed.model.flights import kind_number
from schedgen.planning.timed.model.problem import TimedProblem

NONE = arrays.NONE


class FleetRules:
    """The groups' terms as arrays, and the test of a line against them."""

    def __init__(self, problem: TimedProblem, copies: Copies) -> None:
        groups, options = problem.groups, problem.options
        self._copies = copies
        self.kind = np.array([kind_number(problem.instance, group.kind) for group in groups], dtype=int)
        self.is_daily = np.array([group.kind.daily for group in groups], dtype=int)
        self.has_bases = np.array([bool(group.bases) for group in groups], dtype=int)
        self.is_base = np.array([[code in group.bases for code in problem.codes] for group in groups], dtype=int)
        self.midnights = problem.midnights
        self._cut = np.array([group.cut for group in groups], dtype=int)
        self._period = np.array([group.period for group in groups], dtype=int)
        self._longest_away = np.array([group.longest_away for group in groups], dtype=int)
        self._is_home = problem.is_home.astype(int)
        self._most_trips = problem.instance.settings.max_round_trips
        # A week that is timed only in passing keeps to the rotations that it asks for.
        self._is_symmetric = problem.instance.settings.symmetric and not needs_timed_flights(problem.request)
        # _checks_done[group, option]: how many of the group's checks end before it; NONE if the group may not fly it
        checks_done = np.zeros((len(groups), len(options)), dtype=np.int8)
        for number, group in enumerate(groups):
            done = np.searchsorted(sorted([check.end for check in group.checks]), options.first, side="right")
            checks_done[number] = np.where(problem.usable(number), done, NONE)
        self._checks_done = checks_done

    def may_fly(self, group: int, copy: int, before: int) -> bool:
        """Whether the group may fly that copy after another, or after NONE. Away from base, a string keeps its date."""
        copies = self._copies
        if self._checks_done[group, copies.option[copy]] == NONE:
            return False
        if before == NONE or not self.has_bases[group] or self.is_base[group, copies.origin[copy]]:
            return True
        return copies.date[copy] == copies.date[before]

    def string_end(self, line: Line, start: int) -> int:
        """One past the last flight of the string that starts at that position."""
        copies, group, end = self._copies, line.group, start + 1
        if self.is_daily[group]:
            while end < line.size and copies.date[line.copy[end]] == copies.date[line.copy[start]]:
                end += 1
        elif self.has_bases[group]:
            while end < line.size and not self.is_base[group, copies.origin[line.copy[end]]]:
                end += 1
        return end

    def allow(self, line: Line) -> bool:
        """Whether all its strings are legal. Its flights must already join up, in place and in time."""
        copies, group, start = self._copies, line.group, 0
        while start < line.size:
            since_cut = line.time[start] - copies.shift[line.copy[start]] - self._cut[group]
            if not 0 <= since_cut < self._period[group]:
                return False
            end = self.string_end(line, start)
            if self.has_bases[group] and not self._is_trip(line, start, end):
                return False
            if self.is_daily[group] and not self._is_rotation(line, start, end):
                return False
            start = end
        return True

    def released(self, copy: int) -> int:
        """The midnight until which a daily rotation that ends with that copy holds its aircraft."""
        copies = self._copies
        return self.midnights[copies.destination[copy], copies.day[copy] + 1] + copies.shift[copy]

    def _is_trip(self, line: Line, start: int, end: int) -> bool:
        """Whether those flights lead from a base to a base, under one date and in time. A check may take any time."""
        copies, group = self._copies, line.group
        first, last = line.copy[start], line.copy[end - 1]
        if not (self.is_base[group, copies.origin[first]] and self.is_base[group, copies.destination[last]]):
            return False
        for position in range(start + 1, end):
            if copies.date[line.copy[position]] != copies.date[first]:
                return False
        away = line.time[end - 1] + copies.block[last] - line.time[start]
        return away <= self._longest_away[group] or (end - start == 1 and not copies.is_flight[first])

    def _is_rotation(self, line: Line, start: int, end: int) -> bool:
        """Whether they start on their date, leave home few enough times, and are back for each check between them."""
        copies, group, first = self._copies, line.group, line.copy[start]
        base, day, leaves = copies.origin[first], copies.day[first], line.time[start] - copies.shift[first]
        if not self.midnights[base, day] <= leaves < self.midnights[base, day + 1]:
            return False
        if self.released(line.copy[end - 1]) > line.closes:
            return False
        trips, checks = 0, self._checks_done[group, copies.option[first]]
        for position in range(start, end):
            copy = line.copy[position]
            if self._is_home[copies.origin[copy]] and not self._is_home[copies.destination[copy]]:
                trips += 1
            if self._checks_done[group, copies.option[copy]] != checks and copies.origin[copy] != base:
                return False
            checks = self._checks_done[group, copies.option[copy]]
        return trips <= self._most_trips and (not self._is_symmetric or self._flies_back(line, start, end))

    def _flies_back(self, line: Line, start: int, end: int) -> bool:
        """Whether those flights have each leg as often one way as the other, apart from ferries between homes."""
        copies = self._copies
        for position in range(start, end):
            origin, destination = copies.origin[line.copy[position]], copies.destination[line.copy[position]]
            surplus = 0
            for other in range(start, end):
                copy = line.copy[other]
                surplus += copies.origin[copy] == origin and copies.destination[copy] == destination
                surplus -= copies.origin[copy] == destination and copies.destination[copy] == origin
            if surplus and not (self._is_home[origin] and self._is_home[destination]):
                return False
        return True
