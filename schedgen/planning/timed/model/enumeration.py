"""Enumerate strings from flight options and time points, by labelling on a layered network.

An aircraft with no base has strings of one flight. Any other has whole trips from its base and back, or whole daily
rotations, which are extended a flight at a time. Only a string's first flight leaves at a time point: each later one
leaves as early in its window as the aircraft can.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask, best_of_each, hashed, pareto, ranges
from schedgen.planning.timed.model.idle import IdleTimes
from schedgen.planning.timed.model.points import SPAN, TimePoints
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings, joined, single_flights

MOST_PAIRS = 3_000_000
"""Of a label and an option that could extend it, in one layer."""


class StringBeam(NamedTuple):
    """How much is enumerated. Past `width` labels in a layer, those of the highest score go on."""

    scores: Floats
    """By option."""
    width: int
    flights: int = 100
    """The most in one string."""
    gives_up: bool = False
    """It stops as soon as something would be left out."""


class Enumerated(NamedTuple):
    """Strings, and whether the beam left out none that a best plan might need."""

    strings: Strings
    complete: bool


class _Labels(NamedTuple):
    """Strings that are being extended."""

    option: Ints
    departure: Ints
    latest: Ints
    ready: Ints
    cost: Floats
    score: Floats
    signature: Ints
    """Equal for labels whose flights count the same in every row, in whichever order they are flown."""
    trips: Ints

    def take(self, rows: Ints | Mask) -> "_Labels":
        return _Labels._make(column[rows] for column in self)


class Enumerator:
    """Enumerates for one problem. With `relaxed`, a string stands for all starts up to the next time point."""

    def __init__(self, problem: TimedProblem, *, relaxed: bool = False, fixed: Strings | None = None) -> None:
        """Beside `fixed` strings, a group with one base gets only strings for which it has an aircraft left."""
        self._problem, self._options, self._relaxed = problem, problem.options, relaxed
        self._idle = None if fixed is None else IdleTimes(problem, fixed)
        self._is_trip = problem.is_home[self._options.origin] & ~problem.is_home[self._options.destination]
        self._is_ferry = self._options.ferry

    def strings(self, groups: Iterable[int], allowed: Mask, points: TimePoints, beam: StringBeam) -> Enumerated:
        """Those groups' strings of the allowed options."""
        found = [self._of_group(group, allowed & self._problem.usable(group), points, beam) for group in groups]
        return Enumerated(joined([own.strings for own in found]), all(own.complete for own in found))

    def all_strings(self, groups: Iterable[int], points: TimePoints, most: int) -> Strings | None:
        """Every string of those groups; or None at the first sign that whole trips are more than `most`."""
        parts, beam = [], StringBeam(np.zeros(len(self._options)), most, gives_up=True)
        for group in groups:
            strings, complete = self._of_group(group, self._problem.usable(group), points, beam)
            if self._problem.groups[group].bases:
                most -= strings.size
            if not complete or most < 0:
                return None
            parts.append(strings)
        return joined(parts)

    def out_and_back(self, number: int, outward: Mask, homeward: Mask, points: TimePoints) -> Strings:
        """For a group with no base: each outward flight, followed straight away by one on the reverse leg."""
        options, usable, airports = self._options, self._problem.usable(number), len(self._problem.codes)
        out, departure, _ = self._starts(number, outward & usable, points)
        returns = np.flatnonzero(homeward & usable)
        reverse_legs = options.destination[returns] * airports + options.origin[returns]
        returns, reverse_legs = returns[np.argsort(reverse_legs, kind="stable")], np.sort(reverse_legs)
        leg = options.origin[out] * airports + options.destination[out]
        low, high = np.searchsorted(reverse_legs, leg), np.searchsorted(reverse_legs, leg, side="right")
        row, step = ranges(high - low)
        back, ready = returns[low[row] + step], (departure + options.busy[out])[row]
        fits = (options.first[back] <= ready) & (ready <= options.last[back]) & (options.check_of[back] == NONE)
        flights, departures = np.column_stack((out[row], back)), np.column_stack((departure[row], ready))
        return Strings(np.full(len(row), number), flights, departures, departure[row]).take(fits)

    def _of_group(self, number: int, usable: Mask, points: TimePoints, beam: StringBeam) -> Enumerated:
        group = self._problem.groups[number]
        if not group.bases:
            return Enumerated(single_flights(number, *self._starts(number, usable, points)), True)
        labels = self._first_labels(number, usable, points, beam)
        # A standby is a part of a daily rotation. For any other aircraft it is a string of its own, as a check is.
        onward = np.flatnonzero(usable & ((self._options.check_of == NONE) | group.kind.daily))
        earlier, closed, complete = list[_Labels](), list[Strings](), True
        for flights in range(1, beam.flights + 1):
            labels = labels.take(self._undominated(labels, earlier))
            earlier.append(labels)
            is_closed = self._is_closed(number, labels)
            closed.append(self._worth_flying(number, labels.take(is_closed)))
            labels = labels if group.kind.daily else labels.take(~is_closed)
            if not len(labels.ready):
                break
            complete &= len(labels.ready) <= beam.width and flights < beam.flights
            if flights == beam.flights or (beam.gives_up and not complete):
                break
            best = best_of_each(labels.option[:, -1], labels.score, beam.width)
            labels, all_tried = self._extended(number, labels.take(best), onward, beam)
            complete &= all_tried
            if beam.gives_up and len(labels.ready) > 10 * beam.width:
                return Enumerated(joined([]), False)
        return Enumerated(joined(closed), complete)

    def _starts(self, number: int, usable: Mask, points: TimePoints) -> tuple[Ints, Ints, Ints]:
        """Each first flight's option, take-off and latest take-off. A daily rotation starts on its own date."""
        group, options = self._problem.groups[number], self._options
        option = np.flatnonzero(usable)
        first, last = options.first[option], options.last[option]
        if group.kind.daily and group.bases:
            base = self._problem.index[group.bases[0]] if len(group.bases) == 1 else options.origin[option]
            first = np.maximum(first, self._problem.midnights[base, options.day[option]])
            last = np.minimum(last, self._problem.midnights[base, options.day[option] + 1] - 1)
        first, last = np.maximum(first, group.cut), np.minimum(last, group.cut + group.period - 1)
        option, first, last = option[first <= last], first[first <= last], last[first <= last]
        window, starts, ends = points.intervals(options.origin[option], first, last)
        return option[window], starts, ends if self._relaxed else starts

    def _first_labels(self, number: int, usable: Mask, points: TimePoints, beam: StringBeam) -> _Labels:
        group, options, index = self._problem.groups[number], self._options, self._problem.index
        bases = [index[base] for base in group.bases]
        if group.terms.pick_up:
            usable = usable & self._is_ferry & (options.origin == index[group.terms.pick_up])
            usable &= options.destination == bases[0]
        else:
            usable = usable & np.isin(options.origin, bases)
        if self._idle:
            points = points.plus(np.array(bases), self._idle.openings(number)[:, None])
        option, departure, latest = self._starts(number, usable, points)
        labels = _Labels(
            option[:, None],
            departure[:, None],
            latest,
            ready=departure + options.busy[option],
            cost=self._cost(option, departure, latest),
            score=beam.scores[option],
            signature=self._signatures[option],
            trips=(self._is_trip[option] & (group.terms.pick_up is None)).astype(int),
        )
        return labels.take(self._can_return(number, labels) | (options.check_of[option] != NONE))

    def _extended(self, number: int, labels: _Labels, onward: Ints, beam: StringBeam) -> tuple[_Labels, bool]:
        """Each label with each flight that it can fly next, and whether all such pairs were tried."""
        group, options = self._problem.groups[number], self._options
        last = labels.option[:, -1]
        # Options in order of origin and opening. A label can take those that open within its reach or shortly before.
        keys = options.origin[onward] * SPAN + options.first[onward]
        onward, keys = onward[np.argsort(keys, kind="stable")], np.sort(keys)
        longest_window = int((options.last - options.first)[onward].max(initial=0))
        here = options.destination[last] * SPAN
        low = np.searchsorted(keys, here + labels.ready - longest_window)
        counts = np.maximum(np.searchsorted(keys, here + labels.latest + group.longest_away) - low, 0)
        best_first = np.argsort(-labels.score, kind="stable")
        untried = best_first[np.cumsum(counts[best_first]) > MOST_PAIRS]
        counts[untried] = 0
        row, step = ranges(counts)
        option = onward[low[row] + step]

        fits = options.last[option] >= labels.ready[row]
        if group.kind.daily:
            fits &= options.day[option] == options.day[last[row]]
            away = options.origin[option] != options.origin[labels.option[row, 0]]
            for check in group.checks:  # in the middle of a day, a check must find the aircraft where the day began
                fits &= ~(away & (options.first[last[row]] < check.start) & (options.first[option] >= check.end))
        row, option = row[fits], option[fits]
        departure = np.maximum(labels.ready[row], options.first[option])
        is_repeat = (options.cabin[labels.option[row]] == options.cabin[option, None]).any(axis=1)
        longer = _Labels(
            np.column_stack((labels.option[row], option)),
            np.column_stack((labels.departure[row], departure)),
            labels.latest[row],
            ready=departure + options.busy[option],
            cost=labels.cost[row] + self._cost(option, departure, options.last[option] if self._relaxed else departure),
            score=labels.score[row] + np.where(is_repeat, np.minimum(beam.scores[option], 0), beam.scores[option]),
            signature=labels.signature[row] + self._signatures[option],
            trips=labels.trips[row] + (self._is_trip[option] & ~self._is_return(number, option)),
        )
        is_twice = (options.kept[labels.option[row]] == options.kept[option, None]).any(axis=1)
        legal = self._can_return(number, longer) & ~(is_twice & (options.kept[option] != NONE))
        if group.kind.daily:
            legal &= longer.trips <= self._problem.instance.settings.max_round_trips
        return longer.take(legal), not len(untried)

    def _can_return(self, number: int, labels: _Labels) -> Mask:
        """Whether the quickest way back could still land in time."""
        group, options, last = self._problem.groups[number], self._options, labels.option[:, -1]
        ends = [
            self._problem.index[code] for code in ([group.terms.return_to] if group.terms.return_to else group.bases)
        ]
        way_back = self._least_block[:, ends].min(axis=1)[options.destination[last]]
        landing = np.where(way_back == 0, labels.departure[:, -1] + options.block[last], labels.ready + way_back)
        in_time: Mask = landing - labels.latest <= group.longest_away
        if self._idle:
            in_time &= labels.ready + way_back <= self._idle.until(number, labels.latest)
        return in_time

    def _is_closed(self, number: int, labels: _Labels) -> Mask:
        group, last = self._problem.groups[number], labels.option[:, -1]
        if group.terms.return_to:
            return self._is_return(number, last)
        return np.isin(self._options.destination[last], [self._problem.index[base] for base in group.bases])

    def _is_return(self, number: int, option: Ints) -> Mask:
        """Which are the ferry that hands a rental back."""
        group, options, index = self._problem.groups[number], self._options, self._problem.index
        if not group.terms.return_to:
            return np.zeros(len(option), dtype=bool)
        from_base: Mask = self._is_ferry[option] & (options.origin[option] == index[group.bases[0]])
        is_return: Mask = from_base & (options.destination[option] == index[group.terms.return_to])
        return is_return

    def _worth_flying(self, number: int, labels: _Labels) -> Strings:
        """A string that ends where it began can be left out of any plan, so it must be able to pay on its own.

        Of those that do the same and are ready together, one that must start earlier and costs no less is dropped.
        """
        group = self._problem.groups[number]
        rent = group.terms.rent if group.kind.daily else 0.0
        pays = self._most_gain[labels.option].sum(axis=1) > rent
        labels = labels.take(pays | (len(group.bases) > 1) | (self._options.kept[labels.option] != NONE).any(axis=1))
        strings = Strings(np.full(len(labels.ready), number), labels.option, labels.departure, labels.latest)
        ends = self._problem.ends(strings)
        key = hashed(labels.signature, ends.origin, ends.destination, ends.ready)
        return strings.take(pareto(key, -labels.latest, labels.cost))

    def _undominated(self, labels: _Labels, earlier: list[_Labels]) -> Mask:
        """A label is dropped if one with the same start and flights is at its airport no later, and no dearer."""
        everything, options = [*earlier, labels], self._options
        keys = [
            hashed(
                own.signature,
                own.latest,
                own.trips,
                options.origin[own.option[:, 0]],
                options.destination[own.option[:, -1]],
                options.day[own.option[:, 0]],
                self._is_ferry[own.option[:, -1]] * (options.origin[own.option[:, -1]] + 1),
            )
            for own in everything
        ]
        ready, cost = ([getattr(own, name) for own in everything] for name in ("ready", "cost"))
        stays = pareto(np.concatenate(keys), np.concatenate(ready), np.concatenate(cost))
        return stays[len(stays) - len(labels.ready) :]

    def _cost(self, option: Ints, departure: Ints, latest: Ints) -> Floats:
        problem = self._problem
        cost: Floats = problem.flight_cost[option] + problem.retime_costs(option, departure, latest)
        if not self._relaxed:
            cost += problem.tie_break * problem.flight_dislikes(option, departure)
        return cost

    @cached_property
    def _most_gain(self) -> Floats:
        return self._problem.gains(joined([]), share=1.0)

    @cached_property
    def _signatures(self) -> Ints:
        """By option: the sum of a random number for its cabin and one for each side constraint that counts it."""
        problem, random = self._problem, np.random.default_rng(0)
        cabins = np.append(random.integers(2**52, size=len(problem.demand.users)), 0)
        rows = random.integers(2**44, size=len(problem.side.most))
        signatures: Ints = cabins[self._options.cabin] + (problem.side.matrix != 0).astype(int).T @ rows
        if any(group.terms.rent and not group.kind.daily for group in problem.groups):
            signatures += random.integers(2**52, size=7)[self._options.day % 7]
        return signatures

    @cached_property
    def _least_block(self) -> Floats:
        """By origin and destination: the least time in the air, on any type and by any way."""
        options, direct = self._options, np.full((len(self._problem.codes),) * 2, np.inf)
        np.minimum.at(direct, (options.origin, options.destination), options.block)
        least: Floats = shortest_path(direct)
        return least
