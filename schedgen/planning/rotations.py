"""Enumerate daily rotations, layer by layer, on the network of home airports and airports abroad.

A rotation has symmetric capacities: whoever it can fly out, it can fly back. So at each layer it either opens a round
trip or flies back the last one still open. Up to five round trips, that gives every symmetric rotation: out and back,
W patterns (H1-A-H2-A-H1), and deeper nests. One of its trips may have a via flight, and a ferry may begin or end it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.errors import InputError
from schedgen.planning.arcs import Arcs
from schedgen.planning.arrays import NONE, Floats, Ints, Mask
from schedgen.planning.groups import Group, window_to
from schedgen.planning.network import HORIZON, Network, Paths
from schedgen.solver.deadline import Deadline

MOST_ROTATIONS = 4_000_000
"""For one day; it keeps enumeration within a few gigabytes."""


class Rotations(NamedTuple):
    """One row for each rotation. `window` is a position in its group's windows, and `cost` includes rent."""

    group: Ints
    window: Ints
    cost: Floats
    path: Ints
    ferries: Ints
    through: Ints
    trips: Ints

    @property
    def size(self) -> int:
        """How many there are."""
        return len(self.group)

    @property
    def paths(self) -> Paths:
        """What timing needs."""
        return Paths(self.path, self.ferries, self.through)

    @property
    def end(self) -> Ints:
        """Each one's last airport."""
        last: Ints = self.path[np.arange(self.size), (self.path != NONE).sum(axis=1) - 1]
        return last

    def take(self, rows: Ints | Mask | slice) -> "Rotations":
        """Some of them."""
        return Rotations._make(column[rows] for column in self)

    def stops(self, row: int) -> list[int]:
        """One rotation's airports."""
        return [airport for airport in self.path[row].tolist() if airport != NONE]


class _Walks(NamedTuple):
    """Unfinished rotations. `stack`, `gain` and `unwind` have a column for the base and each open round trip."""

    path: Ints
    legs: Ints
    ferries: Ints
    through: Ints
    trips: Ints
    opened: Ints
    depth: Ints
    stack: Ints
    """The arc of the round trip."""
    gain: Floats
    """The most that the round trip, with those nested in it, can add to a plan's value."""
    unwind: Ints
    """The least time from landing there to landing at the base."""
    ready: Ints
    cost: Floats

    def take(self, rows: Ints | Mask) -> "_Walks":
        return _Walks._make(column[rows] for column in self)

    def top(self, column: Ints | Floats) -> Ints:
        return np.take_along_axis(column, self.depth[:, None].astype(int), axis=1)[:, 0]  # type: ignore[return-value]

    @property
    def here(self) -> Ints:
        return np.take_along_axis(self.path, self.legs[:, None].astype(int), axis=1)[:, 0]


def enumerate_rotations(
    groups: Sequence[tuple[Group, Network, Arcs]], round_trips: int, deadline: Deadline
) -> Rotations:
    """Every legal rotation, but for those with a part that can never pay: leaving that part out is legal too."""
    extra = max((_extra_legs(group, arcs) for group, _, arcs in groups), default=0)
    width, none = 2 * round_trips + extra + 1, np.zeros(0, np.int16)
    parts = [
        Rotations(none, none, np.zeros(0), none.reshape(0, width), none, none, np.zeros((0, round_trips), np.int32))
    ]
    counts = dict.fromkeys(range(7), 0)
    for number, (group, network, arcs) in enumerate(groups):
        for window in range(len(group.windows)):
            for walks in _Layers(network, group, arcs, window).finished(width, deadline):
                owner, when = (np.full(len(walks.cost), value, dtype=np.int32) for value in (number, window))
                parts.append(Rotations(owner, when, walks.cost, walks.path, walks.ferries, walks.through, walks.trips))
                counts[group.day] += len(walks.cost)
                _check_count(counts[group.day], group.day)
    return Rotations._make(np.concatenate(column) for column in zip(*parts, strict=True))


class _Layers:
    """The layered network of one group in one of its windows."""

    def __init__(self, network: Network, group: Group, arcs: Arcs, window: int) -> None:
        self.network, self.group, self.arcs, self.window = network, group, arcs, group.windows[window]
        self.trips = network.instance.settings.max_round_trips
        self.legs, self.shift = network.legs(group.type.name), network.shift(group.base, self.window)
        hours = network.is_open[-1, self.shift.base, : self.shift.end + 1]
        self.closing = int(np.flatnonzero(hours).max(initial=0))

    def finished(self, width: int, deadline: Deadline) -> Iterator[_Walks]:
        """The rotations of no round trip, of one, and so on."""
        walks = self._at_start(width)
        yield from self._ended(walks)
        while len(walks.cost):
            deadline.check()
            onward, back = self._open_trip(walks), self._fly_back(walks)
            walks = _Walks._make(map(np.concatenate, zip(onward, back, strict=True)))
            yield from self._ended(back.take(back.depth == 0))

    def _at_start(self, width: int) -> _Walks:
        path = np.full((1, width), NONE, dtype=np.int16)
        path[0, 0] = self.network.index[self.group.pick_up or self.group.base]
        levels = (1, self.trips + 1)
        walks = _Walks(
            path=path,
            legs=np.zeros(1, dtype=np.int8),
            ferries=np.zeros(1, dtype=np.int16),
            through=np.zeros(1, dtype=np.int16),
            trips=np.full((1, self.trips), NONE, dtype=np.int32),
            opened=np.zeros(1, dtype=np.int8),
            depth=np.zeros(1, dtype=np.int8),
            stack=np.full(levels, NONE, dtype=np.int32),
            gain=np.zeros(levels),
            unwind=np.zeros(levels, dtype=np.int32),
            ready=np.array([self.shift.start], dtype=np.int32),
            cost=np.array([self.group.rent], dtype=float),
        )
        return self._ferry(walks, self.shift.base) if self.group.pick_up else walks

    def _ended(self, walks: _Walks) -> Iterator[_Walks]:
        """Walks that are at the base, taken to each end of the day. A change of base need not pay by itself."""
        network, group = self.network, self.group
        for position, end in enumerate(group.ends if len(walks.cost) else ()):
            moves, toll = group.roams and end != group.base, group.tolls[position] if group.tolls else 0.0
            ended = walks.take(np.arange(len(walks.cost)))
            ended = ended if end == group.base else self._ferry(ended, network.index[end])
            ended = ended.take(moves | ((ended.gain[:, 0] > group.rent + toll) & (ended.opened > 0)))
            shift = network.shift(group.base, window_to(network.instance, group, self.window, end))
            legal = network.earliest(Paths(ended.path, ended.ferries, ended.through), self.legs, shift)[1]
            yield ended._replace(cost=ended.cost + toll).take(legal)

    def _ferry(self, walks: _Walks, there: int) -> _Walks:
        here = walks.here
        walks.gain[:, 0] += self.arcs.leg_gain[here, there]
        walks = walks._replace(
            cost=walks.cost + self.arcs.leg_cost[here, there], ferries=walks.ferries | np.int16(1) << walks.legs
        )
        walks = self._fly(walks, np.arange(len(here)), np.full(len(here), there), ferry=True)
        return walks.take(walks.ready < HORIZON)

    def _open_trip(self, walks: _Walks) -> _Walks:
        arcs = self.arcs
        if not len(arcs.trip):
            return walks.take(np.zeros(0, dtype=int))
        walks = walks.take(
            (walks.opened < self.trips) & ~((walks.depth > 0) & arcs.is_triangle[walks.top(walks.stack)])
        )
        here, parent = walks.here, walks.top(walks.stack)
        options, is_via = arcs.leaving, arcs.is_via[arcs.leaving]
        spare = self.closing - walks.ready - walks.top(walks.unwind)
        choices = (options != NONE)[here] & ((arcs.minutes_out + arcs.minutes_back)[options][here] <= spare[:, None])
        choices &= (arcs.gain > 0)[options][here] | (walks.opened < self.trips - 1)[:, None]
        choices &= ~is_via[here] | (walks.through == 0)[:, None]
        came_from = np.where((walks.depth > 0) & ~arcs.is_via[parent], arcs.origin[parent], NONE)
        choices &= is_via[here] | (arcs.target[options][here] != came_from[:, None])  # that would be flying back
        _check_count(int(choices.sum()), self.group.day)
        rows, columns = np.nonzero(choices)
        walks, arc, rows = walks.take(rows), options[here[rows], columns], np.arange(len(rows))
        walks.unwind[rows, walks.depth + 1] = walks.top(walks.unwind) + arcs.minutes_back[arc]
        walks.stack[rows, walks.depth + 1] = arc
        walks.gain[rows, walks.depth + 1] = arcs.gain[arc]
        walks.trips[rows, walks.opened] = arcs.trip[arc]
        walks = walks._replace(depth=walks.depth + 1, opened=walks.opened + 1, cost=walks.cost + arcs.cost[arc])
        return self._hop(walks, arcs.stop_out[arc], arcs.target[arc], arcs.is_triangle[arc])

    def _fly_back(self, walks: _Walks) -> _Walks:
        walks = walks.take((walks.depth > 0) & (walks.top(walks.gain) > 0))
        arc = walks.top(walks.stack)
        walks.gain[np.arange(len(arc)), walks.depth - 1] += walks.top(walks.gain)
        walks = walks._replace(depth=walks.depth - 1)
        return self._hop(walks, self.arcs.stop_back[arc], self.arcs.origin[arc], np.zeros(len(arc), dtype=bool))

    def _hop(self, walks: _Walks, stop: Ints, there: Ints, stay_on_board: Mask) -> _Walks:
        stopping = np.flatnonzero(stop != NONE)
        walks.through[stopping] |= np.int16(1) << walks.legs[stopping]
        walks = self._fly(walks, stopping, stop[stopping])
        walks.through[stay_on_board] |= np.int16(1) << walks.legs[stay_on_board]
        walks = self._fly(walks, np.arange(len(there)), there)
        return walks.take(walks.ready < HORIZON)

    def _fly(self, walks: _Walks, rows: Ints, there: Ints, *, ferry: bool = False) -> _Walks:
        """Add a leg to those rows, in place. One that cannot be flown is never ready again."""
        here = walks.path[rows, walks.legs[rows]]
        landing = self.network.earliest_landing(here, there, self.legs, walks.ready[rows], self.shift, ferry)
        walks.legs[rows] += 1
        walks.path[rows, walks.legs[rows]] = there
        walks.ready[rows] = landing + self.legs.turnaround[there]
        return walks


def _extra_legs(group: Group, arcs: Arcs) -> int:
    return 2 * bool(arcs.is_via.any()) + bool(group.pick_up) + (group.ends != (group.base,))


def _check_count(count: int, day: int) -> None:
    if count > MOST_ROTATIONS:
        raise InputError(
            f"{WEEKDAYS[day]}: more than {MOST_ROTATIONS:,} rotations are possible; in the settings, lower"
            " max_round_trips or set empty_legs = false"
        )
