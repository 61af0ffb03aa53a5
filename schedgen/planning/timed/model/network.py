"""The fleet's rows: each group flows through a cyclic time-space network of the week.

A station is one group at one airport. Its events, in order of time, are aircraft that become ready and aircraft that
leave. A run of arrivals and the departures after it are one node, and ground arcs join the nodes:

    ground after = ground before + arrivals - departures          ground >= 0
    aircraft of a group = its ground at the cut + its strings that cross the cut

Strings that are fixed add constants. A node with nothing else needs no row: it only bounds its ground arc from below.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from schedgen.domain.clock import DAY, HOUR, WEEK
from schedgen.domain.instance import Instance
from schedgen.domain.lines import nights_at
from schedgen.planning.data.arrays import NONE, Ints, Mask
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings
from schedgen.solver.scip import LinearSum

ARRIVAL, DEPARTURE, NIGHT = range(3)
"""Kinds of event, in their order within a minute. At a night, the aircraft on the ground are counted."""


class _Events(NamedTuple):
    """`minute` counts from the group's cut. `column` is a position among the variables, or NONE for one aircraft."""

    group: Ints
    airport: Ints
    minute: Ints
    kind: Ints
    column: Ints


class FleetNetwork:
    """Adds the rows for some strings. The first of them have `variables`, and the others are flown once each.

    With `relaxed`, the strings are those of a relaxation, and parking is left out.
    """

    def __init__(
        self, model: Any, problem: TimedProblem, strings: Strings, variables: Sequence[Any], *, relaxed: bool
    ) -> None:
        self._model, self._problem, self._strings = model, problem, strings
        self._variables, self._ends = list(variables), problem.ends(strings)
        self._column = np.where(np.arange(strings.size) < len(variables), np.arange(strings.size), NONE)
        self._pool = np.array([group.pool for group in problem.groups], dtype=int)
        self._pool_sizes = np.bincount(self._pool)
        self._in_use = [LinearSum() for _ in problem.groups]
        self._parked = defaultdict[tuple[int, int], LinearSum](LinearSum)
        self._nights = [] if relaxed else self._nights_to_count()
        self._add_stations(self._events())
        self.aircraft = self._add_fleet_sizes()
        """Each group's number of aircraft."""
        self._add_rents()
        if relaxed:
            self._add_hours()
        else:
            self._add_parking()

    def _events(self) -> _Events:
        groups, group, ends = self._problem.groups, self._strings.group, self._ends
        cut, period = (np.array([getattr(own, name) for own in groups], dtype=int) for name in ("cut", "period"))
        weeks, ready = np.divmod(ends.ready - cut[group], period[group])
        changes_hands = (weeks > 0) & (self._pool_sizes[self._pool[group]] > 1)
        for row in np.flatnonzero((weeks > 0) & ~changes_hands).tolist():
            self._count(self._in_use[group[row]], row, int(weeks[row]))
        rows = [
            np.column_stack(
                (group, ends.origin, ends.leaves - cut[group], np.full_like(group, DEPARTURE), self._column)
            ),
            np.column_stack((group, ends.destination, ready, np.full_like(group, ARRIVAL), self._column))[
                ~changes_hands
            ],
            np.array(self._handovers(np.flatnonzero(changes_hands), ready, weeks), dtype=int).reshape(-1, 5),
            np.array([(g, a, (at - cut[g]) % period[g], NIGHT, NONE) for g, a, at, _ in self._nights]).reshape(-1, 5),
        ]
        return _Events(*np.concatenate(rows).astype(int).T)

    def _handovers(self, rows: Ints, ready: Ints, weeks: Ints) -> list[tuple[int, int, int, int, int]]:
        """An aircraft that is under way as the week turns may go on in any group of its pool. Returns the arrivals."""
        arriving = defaultdict[tuple[int, int, int, int], LinearSum](LinearSum)
        for row in rows.tolist():
            pool = self._pool[self._strings.group[row]]
            self._count(arriving[pool, self._ends.destination[row], ready[row], int(weeks[row])], row, 1)
        events = []
        for (pool, airport, minute, times), balance in arriving.items():
            for group in np.flatnonzero(self._pool == pool).tolist():
                events.append((group, airport, minute, ARRIVAL, len(self._variables)))
                self._variables.append(entering := self._model.addVar(vtype="I"))
                self._in_use[group].add(entering, times)
                balance.add(entering, -1)
            balance.constrain(self._model, 0, 0)
        return events

    def _add_stations(self, events: _Events) -> None:
        order = np.lexsort((events.kind, events.minute, events.airport, events.group))
        group, airport, _, kind, column = (field[order] for field in events)
        change = np.select([kind == ARRIVAL, kind == DEPARTURE], [1, -1], 0)
        opens_station = _differs(group) | _differs(airport)
        before = np.roll(kind, 1)
        opens_node = opens_station | (before == NIGHT) | ((kind == ARRIVAL) & (before != ARRIVAL))
        station, node = np.cumsum(opens_station) - 1, np.cumsum(opens_node) - 1
        firsts, lasts = np.flatnonzero(opens_station), np.flatnonzero(np.roll(opens_station, -1))

        # level[e]: what the fixed strings have added to the station's ground, up to and with event e
        fixed = np.where(column == NONE, change, 0)
        level = np.cumsum(fixed) - (np.cumsum(fixed) - fixed)[firsts][station]
        # arc[e]: the ground variable after event e's node. The true ground there is that variable plus the level.
        has_row = np.bincount(node, column != NONE) > 0
        arc = np.cumsum(has_row)[node] + station
        first_arcs = arc[firsts] - has_row[node[firsts]]
        least = np.full(int(has_row.sum()) + len(firsts), -np.inf)
        least[first_arcs] = 0
        closes_node = np.roll(opens_node, -1)
        np.maximum.at(least, arc[closes_node], -level[closes_node])
        is_whole = np.zeros(len(least), dtype=bool)
        is_whole[first_arcs] = self._pool_sizes[self._pool[group[firsts]]] > 1
        ground = [
            self._model.addVar(lb=low, vtype="I" if whole else "C") for low, whole in zip(least, is_whole, strict=True)
        ]

        balances = defaultdict[int, LinearSum](LinearSum)
        has_variable = column != NONE
        for after, own, sign in np.column_stack((arc, column, change))[has_variable].tolist():
            balances[after].add(self._variables[own], sign)
        for after, balance in balances.items():
            balance.add(ground[after - 1], 1)
            balance.add(ground[after], -1)
            balance.constrain(self._model, 0, 0)

        turns = defaultdict[tuple[int, int], LinearSum](LinearSum)
        for first, last, first_arc in zip(firsts.tolist(), lasts.tolist(), first_arcs.tolist(), strict=True):
            self._in_use[group[first]].add(ground[first_arc], 1)
            turn = turns[self._pool[group[first]], airport[first]]
            turn.add(ground[arc[last]], 1)
            turn.add(ground[first_arc], -1)
            turn.constant += level[last]
        for turn in turns.values():
            turn.constrain(self._model, 0, 0)

        for event in np.flatnonzero(kind == NIGHT).tolist():
            day = self._nights[order[event] - len(order)][-1]
            self._parked[airport[event], day].add(ground[arc[event]], 1)
            self._parked[airport[event], day].constant += level[event]

    def _add_fleet_sizes(self) -> list[Any]:
        """Positioning is paid for each aircraft that is used. Groups at different bases share their tails."""
        aircraft, sharing = [], defaultdict[tuple[str, ...], LinearSum](LinearSum)
        for group, in_use in zip(self._problem.groups, self._in_use, strict=True):
            aircraft.append(self._model.addVar(vtype="I", ub=group.size, obj=group.terms.positioning))
            in_use.add(aircraft[-1], -1)
            in_use.constrain(self._model, None, 0)
            if group.chooses_base:
                sharing[group.tails].add(aircraft[-1], 1)
        for tails, total in sharing.items():
            total.constrain(self._model, None, len(tails))
        return aircraft

    def _add_rents(self) -> None:
        """For aircraft whose strings are not whole days: busy minutes of a day <= most for one * aircraft that fly."""
        problem, options, strings = self._problem, self._problem.options, self._strings
        for number, group in enumerate(problem.groups):
            fleet = [problem.instance.fleet[tail] for tail in group.tails]
            if (group.kind.daily and group.bases) or not any(aircraft.rent for aircraft in fleet):
                continue
            busy = defaultdict[int, LinearSum](LinearSum)
            for row, step in np.argwhere(strings.flown & (strings.group == number)[:, None]).tolist():
                option = strings.option[row, step]
                if options.check_of[option] == NONE:
                    self._count(busy[int(options.day[option]) % 7], row, int(options.busy[option]))
            for day, minutes in busy.items():
                for rent, count in Counter(aircraft.rent for aircraft in fleet if day in aircraft.days).items():
                    minutes.add(self._model.addVar(vtype="I", ub=count, obj=rent), -self._longest_day(number))
                minutes.constrain(self._model, None, 0)

    def _longest_day(self, number: int) -> int:
        """No aircraft of the group is busy for longer with the flights of one day."""
        group, options = self._problem.groups[number], self._problem.options
        flights = self._problem.usable(number) & (options.check_of == NONE)
        if group.kind.daily:
            return group.longest_away + int((options.busy - options.block)[flights].max())
        starts, ends = options.first - options.day * DAY, options.last + options.busy - options.day * DAY
        return int(ends[flights].max() - starts[flights].min()) + HOUR

    def _add_hours(self) -> None:
        """A relaxed string may be ready before it leaves. Yet no pool is busy for longer than its aircraft's weeks."""
        problem, strings = self._problem, self._strings
        minutes = (problem.options.busy[strings.option] * strings.flown).sum(axis=1).tolist()
        totals = defaultdict[int, LinearSum](LinearSum)
        for row, pool in enumerate(self._pool[strings.group].tolist()):
            self._count(totals[pool], row, minutes[row] / WEEK)
        for group, aircraft in zip(problem.groups, self.aircraft, strict=True):
            totals[group.pool].add(aircraft, -group.period / WEEK)
        for total in totals.values():
            total.constrain(self._model, None, 0)

    def _nights_to_count(self) -> list[tuple[int, int, int, int]]:
        """The group, airport, minute and day of each count of the own aircraft that stand at no base of theirs."""
        problem, nights = self._problem, list[tuple[int, int, int, int]]()
        for code, airport in problem.instance.airports.items():
            for number, group in enumerate(problem.groups):
                if airport.parking is None or group.terms.rent or len(group.bases) == 1:
                    continue
                here = problem.index[code]
                minutes = problem.midnights[here, :7] - 1 if group.bases else nights_at(problem.instance, code)
                nights += [(number, here, int(minute), day) for day, minute in enumerate(minutes)]
        return nights

    def _add_parking(self) -> None:
        """Based aircraft hold a stand at their base. All others take one where they stand in the night."""
        problem = self._problem
        for code, stands in free_stands(problem.instance).items():
            here = problem.index[code]
            for day, night in enumerate(nights_at(problem.instance, code)):
                parked = self._parked[here, day]
                for row in np.flatnonzero(self._stays_over(here, day, night)).tolist():
                    self._count(parked, row, 1)
                for group, aircraft in zip(problem.groups, self.aircraft, strict=True):
                    if group.chooses_base and group.bases == (code,) and not group.terms.rent:
                        parked.add(aircraft, 1)
                parked.constrain(self._model, None, stands)

    def _stays_over(self, airport: int, day: int, night: int) -> Mask:
        """The strings of own aircraft that take a stand that night while they are on no ground arc."""
        groups, options, strings = self._problem.groups, self._problem.options, self._strings
        bases = np.array([len(group.bases) for group in groups], dtype=int)[strings.group]
        is_own = np.array([not group.terms.rent for group in groups], dtype=bool)[strings.group]
        first, ready = strings.option[:, 0], strings.departure + options.busy[strings.option]
        waits = strings.flown[:, 1:] & (options.origin[strings.option[:, 1:]] == airport)
        waits &= (night - ready[:, :-1]) % WEEK < strings.departure[:, 1:] - ready[:, :-1]
        in_check = (options.check_of[first] != NONE) & (bases == 0) & (options.origin[first] == airport)
        in_check &= (night - strings.latest) % WEEK < options.block[first]
        repositions = (bases > 1) & (self._ends.destination == airport) & (options.day[first] == (day - 1) % 7)
        stays: Mask = is_own & ((waits.any(axis=1) & ~options.daily[first]) | in_check | repositions)
        return stays

    def _count(self, total: LinearSum, row: int, weight: float) -> None:
        """Add a string's aircraft to a sum."""
        if self._column[row] == NONE:
            total.constant += weight
        else:
            total.add(self._variables[row], weight)


def free_stands(instance: Instance) -> dict[str, int]:
    """At each airport with a limit, the stands that its own based aircraft leave."""
    based = Counter(aircraft.base for aircraft in instance.fleet.values() if not aircraft.rent)
    return {code: own.parking - based[code] for code, own in instance.airports.items() if own.parking is not None}


def _differs(values: Ints) -> Mask:
    """Where an entry is not the one before it."""
    differs: Mask = np.diff(values, prepend=NONE) != 0
    return differs
