"""Enumerate daily rotations, layer by layer, on the network of home airports and airports abroad.

A rotation has symmetric capacities: it flies each leg as often one way as the other. So at each layer it either opens
a round trip or flies back the last one still open. Up to five round trips, that gives every symmetric rotation:
out and back, W patterns (H1-A-H2-A-H1), and deeper nests.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.errors import InputError
from schedgen.domain.instance import LONGEST_ROTATION
from schedgen.planning.arrays import NONE, Floats, Ints, Mask
from schedgen.planning.groups import Group
from schedgen.planning.itineraries import Route
from schedgen.planning.network import HORIZON, Network
from schedgen.solver.deadline import Deadline

MOST_ROTATIONS = 4_000_000
"""For one day; it keeps enumeration within a few gigabytes."""


@dataclass(frozen=True)
class Rotations:
    """One row for each rotation: its group, its cost with rent, its airports, and the route of each round trip."""

    group: Ints
    cost: Floats
    path: Ints
    routes: Ints

    def __len__(self) -> int:
        return len(self.group)

    def __getitem__(self, rows: Ints | Mask) -> "Rotations":
        return Rotations(self.group[rows], self.cost[rows], self.path[rows], self.routes[rows])

    def stops(self, row: int) -> list[int]:
        """One rotation's airports."""
        return [airport for airport in self.path[row].tolist() if airport != NONE]


class _Walks(NamedTuple):
    """Unfinished rotations. `stack`, `gain` and `unwind` have a column for the base and each open round trip."""

    path: Ints
    routes: Ints
    opened: Ints
    depth: Ints
    stack: Ints
    gain: Floats
    """The most that the round trip, with those nested in it, can add to profit."""
    unwind: Ints
    """The least time from landing there to landing at the base."""
    ready: Ints
    cost: Floats

    def take(self, rows: Ints | Mask) -> "_Walks":
        return _Walks._make(column[rows] for column in self)


def enumerate_rotations(
    network: Network, groups: Sequence[Group], routes: Sequence[Route], deadline: Deadline
) -> Rotations:
    """Every legal rotation, but for those with a part that can never pay: leaving that part out is legal too."""
    trips = network.instance.settings.max_round_trips
    parts = [(np.zeros(0, int), np.zeros(0), np.zeros((0, 2 * trips + 1), np.int16), np.zeros((0, trips), np.int32))]
    count = 0
    for number, group in enumerate(groups):
        for walks in _Layers(network, group, routes).finished(deadline):
            parts.append((np.full(len(walks.cost), number), walks.cost, walks.path, walks.routes))
            count += len(walks.cost)
            _check_count(count, network)
    return Rotations(*(np.concatenate(column) for column in zip(*parts, strict=True)))


class _Layers:
    """The layered network of one group."""

    def __init__(self, network: Network, group: Group, routes: Sequence[Route]) -> None:
        self.network, self.group = network, group
        self.trips = network.instance.settings.max_round_trips
        self.legs, self.day = network.legs(group.type.name), network.flying_day(group.base)
        self.trip_cost = self.legs.cost + self.legs.cost.T
        self.trip_minutes = (self.legs.block + network.turnaround + self.legs.block.T).astype(np.int16)
        self.route, self.gain = np.full(self.trip_cost.shape, NONE), -self.trip_cost
        for number, route in enumerate(routes):
            home, abroad = network.index[route.home], network.index[route.abroad]
            both_ways = (home, abroad), (abroad, home)
            self.route[both_ways] = number
            self.gain[both_ways] += route.earnings(2 * group.type.cost_per_passenger)[: group.type.seats + 1][-1]
        self.allowed = (self.legs.block > 0) & (network.instance.settings.empty_legs | (self.route != NONE))

    def finished(self, deadline: Deadline) -> Iterator[_Walks]:
        """The rotations of two legs, of four, and so on."""
        walks = self._at_base()
        for layer in range(1, 2 * self.trips + 1):
            deadline.check()
            onward, back = self._open_trip(walks, layer), self._fly_back(walks, layer)
            walks = _Walks._make(map(np.concatenate, zip(onward, back, strict=True)))
            home = back.take((back.depth == 0) & (back.gain[:, 0] > self.group.rent))
            if len(home.cost) and self.day.end - self.day.start > LONGEST_ROTATION:
                home = home.take(self.network.earliest_landings(home.path[:, : layer + 1], self.legs, self.day)[1])
            yield home

    def _at_base(self) -> _Walks:
        path = np.full((1, 2 * self.trips + 1), NONE, dtype=np.int16)
        path[0, 0] = self.day.base
        levels = (1, self.trips + 1)
        return _Walks(
            path=path,
            routes=np.full((1, self.trips), NONE, dtype=np.int32),
            opened=np.zeros(1, dtype=np.int8),
            depth=np.zeros(1, dtype=np.int8),
            stack=np.full(levels, self.day.base, dtype=np.int16),
            gain=np.zeros(levels),
            unwind=np.zeros(levels, dtype=np.int32),
            ready=np.array([self.day.start]),
            cost=np.array([self.group.rent], dtype=float),
        )

    def _open_trip(self, walks: _Walks, layer: int) -> _Walks:
        walks = walks.take(walks.opened < self.trips)
        rows, here = np.arange(len(walks.cost)), walks.path[:, layer - 1]
        is_last = walks.opened == self.trips - 1
        choices = np.where(is_last[:, None], (self.allowed & (self.gain > 0))[here], self.allowed[here])
        choices[rows, walks.stack[rows, np.maximum(walks.depth - 1, 0)]] = False  # that would be flying back
        spare = self.day.end - walks.ready - walks.unwind[rows, walks.depth]
        choices &= self.trip_minutes[here] <= spare[:, None]
        _check_count(int(choices.sum()), self.network)
        rows, there = np.nonzero(choices)
        walks, here, rows = walks.take(rows), here[rows], np.arange(len(rows))
        way_back = self.network.turnaround[there] + self.legs.block[there, here]
        walks.unwind[rows, walks.depth + 1] = walks.unwind[rows, walks.depth] + way_back
        walks.stack[rows, walks.depth + 1] = there
        walks.gain[rows, walks.depth + 1] = self.gain[here, there]
        walks.routes[rows, walks.opened] = self.route[here, there]
        cost = walks.cost + self.trip_cost[here, there]
        return self._fly(walks._replace(depth=walks.depth + 1, opened=walks.opened + 1, cost=cost), layer, there)

    def _fly_back(self, walks: _Walks, layer: int) -> _Walks:
        walks = walks.take((walks.depth > 0) & (walks.gain[np.arange(len(walks.cost)), walks.depth] > 0))
        rows = np.arange(len(walks.cost))
        walks.gain[rows, walks.depth - 1] += walks.gain[rows, walks.depth]
        return self._fly(walks._replace(depth=walks.depth - 1), layer, walks.stack[rows, walks.depth - 1])

    def _fly(self, walks: _Walks, layer: int, there: Ints) -> _Walks:
        here = walks.path[:, layer - 1]
        landing = self.network.earliest_landing(here, there, self.legs.block[here, there], walks.ready, self.day)
        walks.path[:, layer] = there
        return walks._replace(ready=landing + self.network.turnaround[there]).take(landing < HORIZON)


def _check_count(count: int, network: Network) -> None:
    if count > MOST_ROTATIONS:
        raise InputError(
            f"{WEEKDAYS[network.day]}: more than {MOST_ROTATIONS:,} rotations are possible; in the settings, lower"
            " max_round_trips or set empty_legs = false"
        )
