"""The fleet's rows: each group flows through a time-space network of the whole season.

A station is one group at one airport. A run of arrivals there and the departures after it are one node:

    ground after = ground before + arrivals - departures          ground >= 0
    aircraft of a group = the sum of its stations' first ground

Strings that are fixed add constants. A node with nothing else needs no row: it only bounds its ground arc from below.
"""

from collections import Counter, defaultdict

import numpy as np

from schedgen.domain.lines import nights_on
from schedgen.planning.data.arrays import NONE, Ints, ranges
from schedgen.planning.season.program import ArrayProgram
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.timed.model.network import ARRIVAL, DEPARTURE, NIGHT
from schedgen.planning.timed.model.strings import Strings


class DatedNetwork:
    """`columns` has each string's column, or NONE if it is flown once.

    With `relaxed`, visitors need no stands. A `step` relaxes it further, to fewer nodes: aircraft are taken at the next
    multiple of so many minutes, and freed at the last.
    """

    def __init__(
        self,
        program: ArrayProgram,
        problem: SeasonProblem,
        strings: Strings,
        columns: Ints,
        *,
        relaxed: bool,
        step: int = 1,
    ) -> None:
        self._program, self._problem, self._strings, self._columns = program, problem, strings, columns
        ends = problem.ends(strings)
        self._ends = ends._replace(leaves=-(-ends.leaves // step) * step, ready=ends.ready // step * step)
        airports = problem.instance.airports
        self._limited = [number for number, code in enumerate(problem.codes) if airports[code].parking is not None]
        self._is_own = np.array([self._own_nights(group.tails) for group in problem.groups], dtype=bool)
        """By group and date: whether its aircraft take stands."""
        nights = np.zeros((4, 0), dtype=int) if relaxed else self._nights_to_count()
        night_arcs, night_levels = self._add_stations(nights)
        self._add_fleet_sizes()
        stands = self._add_stands()
        _, airport, _, date = nights
        program.add(stands[airport, date], night_arcs)
        program.add_constants(stands[airport, date], night_levels)
        if not relaxed:
            self._add_visitors(stands)

    def _add_stations(self, nights: Ints) -> tuple[Ints, Ints]:
        """Returns each night's ground arc, and what must be added to that for the aircraft on the ground."""
        program, ends, groups, count = self._program, self._ends, self._strings.group, self._strings.size
        station = np.concatenate((groups, groups, nights[0])) * len(self._problem.codes)
        station += np.concatenate((ends.origin, ends.destination, nights[1]))
        minute = np.concatenate((ends.leaves, ends.ready, nights[2]))
        kind = np.repeat([DEPARTURE, ARRIVAL, NIGHT], [count, count, nights.shape[1]])
        column = np.concatenate((self._columns, self._columns, np.full(nights.shape[1], NONE)))
        order = np.lexsort((kind, minute, station))
        station, kind, column = station[order], kind[order], column[order]

        change = np.select([kind == ARRIVAL, kind == DEPARTURE], [1, -1], 0)
        opens_station, before = np.diff(station, prepend=NONE) != 0, np.roll(kind, 1)
        opens_node = opens_station | (before == NIGHT) | ((kind == ARRIVAL) & (before != ARRIVAL))
        number, node = np.cumsum(opens_station) - 1, np.cumsum(opens_node) - 1
        firsts, lasts = np.flatnonzero(opens_station), np.flatnonzero(np.roll(opens_station, -1))
        # level[e]: what the fixed strings have added to the station's ground, up to and with event e
        fixed = np.where(column == NONE, change, 0)
        level = np.cumsum(fixed) - (np.cumsum(fixed) - fixed)[firsts][number]
        # arc[e]: the ground variable after event e's node. The true ground there is that variable plus the level.
        has_row = np.bincount(node, column != NONE) > 0
        arc = np.cumsum(has_row)[node] + number
        first_arcs = arc[firsts] - has_row[node[firsts]]
        lower, upper = (np.full(int(has_row.sum()) + len(firsts), limit) for limit in (-np.inf, np.inf))
        lower[first_arcs] = 0
        closes_node = np.roll(opens_node, -1)
        np.maximum.at(lower, arc[closes_node], -level[closes_node])

        self.group, self.airport = np.divmod(station[firsts], len(self._problem.codes))
        self.least = lower[first_arcs].astype(int)
        """By station: the aircraft that must start the season there, if all strings are fixed."""
        at_rest = self._at_rest()[self.group, self.airport]
        upper[first_arcs] = at_rest
        upper[arc[lasts]] = np.minimum(upper[arc[lasts]], at_rest - level[lasts])
        ground = program.columns(0, upper, lower)
        self._starts = ground[first_arcs]
        varies = column != NONE
        arcs, row = np.unique(arc[varies], return_inverse=True)
        rows = program.rows(np.zeros(len(arcs)), 0)
        program.add(rows[row], column[varies], change[varies])
        program.add(rows, ground[arcs - 1])
        program.add(rows, ground[arcs], -1)
        event = np.argsort(order)[2 * count :]
        return ground[arc[event]], level[event]

    def _at_rest(self) -> Ints:
        """By group and airport: the most aircraft that can start or end the season there.

        A group that is freed from its bases still starts and ends at them.
        """
        problem = self._problem
        places = defaultdict[str, set[str]](set)
        for group in problem.with_bases:
            for tail in group.tails:
                places[tail].update(group.bases or problem.codes)
        most = np.zeros((len(problem.groups), len(problem.codes)), dtype=int)
        for number, group in enumerate(problem.groups):
            for code, count in Counter(code for tail in group.tails for code in places[tail]).items():
                most[number, problem.index[code]] = count
        return most

    def _add_fleet_sizes(self) -> None:
        """Groups at different bases share their tails."""
        groups = self._problem.groups
        fleets = {tails: number for number, tails in enumerate(dict.fromkeys(group.tails for group in groups))}
        rows = self._program.rows([len(tails) for tails in fleets])
        self._program.add(rows[[fleets[group.tails] for group in groups]][self.group], self._starts)

    def _own_nights(self, tails: tuple[str, ...]) -> list[bool]:
        fleet = self._problem.instance.fleet
        return [bool(self._limited and tails) and not fleet[tails[0]].rent_on(d) for d in self._problem.season.dates]

    def _nights_to_count(self) -> Ints:
        """The group, airport, minute and date of each count of the own aircraft that stand at no base of theirs."""
        problem, nights = self._problem, [np.zeros((4, 0), dtype=int)]
        for airport in self._limited:
            for number, group in enumerate(problem.groups):
                if len(group.bases) != 1:
                    dates = np.flatnonzero(self._is_own[number])
                    minutes = problem.midnights[airport, problem.days] - 1 if group.bases else self._nights(airport)
                    nights.append(np.array(np.broadcast_arrays(number, airport, minutes[dates], dates)))
        return np.hstack(nights)

    def _nights(self, airport: int) -> Ints:
        problem = self._problem
        return np.array(nights_on(problem.instance, problem.codes[airport], problem.season.dates), dtype=int)

    def _add_stands(self) -> Ints:
        """Rows by airport and date. A based aircraft holds a stand at its base, whether it is there or not."""
        problem, program = self._problem, self._program
        stands = np.full((len(problem.codes), len(problem.days)), NONE)
        for airport in self._limited:
            code = problem.codes[airport]
            based = sum(
                np.array(self._own_nights((a.tail,))) for a in problem.instance.fleet.values() if a.base == code
            )
            room = np.maximum((problem.instance.airports[code].parking or 0) - based, 0)
            stands[airport] = program.rows(np.broadcast_to(room, len(problem.days)))
            for station in np.flatnonzero(self.airport == airport).tolist():
                if problem.groups[self.group[station]].chooses_base:
                    program.add(stands[airport, self._is_own[self.group[station]]], self._starts[station])
        return stands

    def _add_visitors(self, stands: Ints) -> None:
        """Own aircraft that take a stand while they are on no ground arc."""
        problem, options, strings = self._problem, self._problem.options, self._strings
        bases = np.array([len(group.bases) for group in problem.groups], dtype=int)[strings.group]
        first, ready = strings.option[:, 0], strings.departure + options.busy[strings.option]
        for airport in self._limited:
            # Between two flights of a trip; and in a check, or on standby, with no base.
            waits = strings.flown[:, 1:] & (options.origin[strings.option[:, 1:]] == airport)
            rows, steps = np.nonzero(waits & ~options.daily[first, None])
            held = np.flatnonzero((options.check_of[first] != NONE) & (bases == 0) & (options.origin[first] == airport))
            since = np.append(ready[rows, steps], strings.latest[held])
            until = np.append(strings.departure[rows, steps + 1], ready[held, 0])
            low, high = (np.searchsorted(self._nights(airport), minutes) for minutes in (since, until))
            position, step = ranges(np.maximum(high - low, 0))
            # A rotation that repositions holds its aircraft until midnight, at its last airport.
            dates = options.day[first] + 1 - problem.days.start
            lands = np.flatnonzero((bases > 1) & (self._ends.destination == airport) & (dates < len(problem.days)))
            row = np.append(np.append(rows, held)[position], lands)
            date = np.append(low[position] + step, dates[lands])
            is_own = self._is_own[strings.group[row], date]
            self._program.count(stands[airport, date[is_own]], self._columns[row[is_own]])
