"""A graph whose paths include every rotation, small enough to be searched at each step of the smoothed dual.

A node is a group at an airport after so many flights, ready to leave at some time. Nodes whose times lie in one short
span are merged, and keep the earliest. That is a *relaxed decision diagram*: it loses no rotation, and gains some that
are a few minutes too long. It also ignores the order of round trips, gaps between windows, and the time for ferries.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints, ranges
from schedgen.planning.data.fleet_groups import Group, window_to
from schedgen.planning.data.network import HORIZON, Network, Shift
from schedgen.planning.tuning.day import COLUMNS
from schedgen.solver.deadline import Deadline

NO_STOP = -1e300


class GraphFlight(NamedTuple):
    """A leg on a day, by one type."""

    day: int
    origin: str
    destination: str
    type: str


class PathGraph(NamedTuple):
    """Node g is where group g starts. The arcs from `first_arc[n]` up to `first_arc[n + 1]` leave node n."""

    groups: int
    first_arc: Ints
    head: Ints
    """By arc: the node that it leads to, which is a later one."""
    flight: Ints
    """By arc: a position in `flights` and `cost`."""
    stop: Floats
    """By node: what it gains to end the day there, or NO_STOP. That pays for rent, ferries and multipliers."""
    flights: list[GraphFlight]
    cost: Floats


class _Nodes(NamedTuple):
    """One layer of a fleet's graph. `member` is a position in the fleet's groups."""

    member: Ints
    airport: Ints
    ready: Ints

    def take(self, rows: Ints) -> "_Nodes":
        return _Nodes._make(column[rows] for column in self)


class _LayerArcs(NamedTuple):
    """From one layer to the next, in order of tail. Tails and heads are positions in their layers."""

    tail: Ints
    leg: Ints
    head: Ints


def path_graph(
    networks: Mapping[int, Network],
    groups: Sequence[Group],
    legs: Mapping[int, Collection[tuple[str, str]]],
    most_flights: int,
    deadline: Deadline,
) -> PathGraph:
    """For rotations of at most so many flights, ferries apart, on each day's legs."""
    fleets = defaultdict[tuple[int, str], list[int]](list)
    for number, group in enumerate(groups):
        fleets[group.day, group.type.name].append(number)
    flights, costs = list[GraphFlight](), list[float]()
    stops = [np.zeros(len(groups))]
    tails, heads, arc_flights = ([np.zeros(0, dtype=np.int32)] for _ in range(3))
    nodes = len(groups)
    for (day, _), members in fleets.items():
        deadline.check()
        fleet = _FleetGraph(networks[day], [groups[number] for number in members], legs[day])
        (first_stops, *later_stops), layers = fleet.layers(most_flights)
        stops[0][members] = np.maximum(first_stops, 0)  # it may stay on the ground
        numbers = np.array(members, dtype=np.int32)
        for arcs, stop in zip(layers, later_stops, strict=True):
            tails.append(numbers[arcs.tail])
            numbers = np.arange(nodes, nodes + len(stop), dtype=np.int32)
            heads.append(numbers[arcs.head])
            arc_flights.append((len(flights) + arcs.leg).astype(np.int32))
            stops.append(stop)
            nodes += len(stop)
        flights += fleet.flights
        costs += fleet.cost.tolist()
    tail = np.concatenate(tails)
    order = np.argsort(tail, kind="stable")
    first_arc = np.append(0, np.cumsum(np.bincount(tail, minlength=nodes)))
    head, flight = np.concatenate(heads)[order], np.concatenate(arc_flights)[order]
    return PathGraph(len(groups), first_arc, head, flight, np.concatenate(stops), flights, np.array(costs))


class _FleetGraph:
    """The layers of all groups of one type on one day, which are built together."""

    def __init__(self, network: Network, groups: Sequence[Group], legs: Collection[tuple[str, str]]) -> None:
        self._network, self._groups = network, groups
        index, name = network.index, groups[0].type.name
        self._legs = network.legs(name)
        flyable = sorted(leg for leg in legs if self._legs.block[index[leg[0]], index[leg[1]]])
        self.flights = [GraphFlight(network.day, *leg, name) for leg in flyable]
        ends = np.array([[index[code] for code in leg] for leg in flyable], dtype=np.int16).reshape(-1, 2)
        self._origin, self._destination = ends.T
        self.cost = self._legs.cost[self._origin, self._destination]
        self._first_leg = np.searchsorted(self._origin, np.arange(len(index) + 1))

        self._base, self._start, self._last_departure, self._end = np.array(list(map(self._shift, groups))).T
        self._stop = np.array(list(map(self._stops, groups)))
        self._timekeeper = network.timekeeper(self._legs, Shift(NONE, 0, HORIZON, HORIZON - 1))

    def layers(self, most_flights: int) -> tuple[list[Floats], list[_LayerArcs]]:
        """Each layer's stops, and the arcs between them. Nodes from which no path ends the day are left out."""
        nodes = _Nodes(np.arange(len(self._groups)), self._base, self._start)
        stops, layers = [self._stop[nodes.member, nodes.airport]], []
        for _ in range(most_flights):
            arcs, nodes = self._extended(nodes)
            layers.append(arcs)
            stops.append(self._stop[nodes.member, nodes.airport])
        leads_on = np.zeros(0, dtype=int)
        for depth in reversed(range(most_flights)):
            is_alive = stops[depth + 1] > NO_STOP
            is_alive[leads_on] = True
            renumbered = np.cumsum(is_alive) - 1
            if depth + 1 < most_flights:
                layers[depth + 1] = layers[depth + 1]._replace(tail=renumbered[leads_on])
            tail, leg, head = (column[is_alive[layers[depth].head]] for column in layers[depth])
            layers[depth] = _LayerArcs(tail, leg, renumbered[head])
            stops[depth + 1] = stops[depth + 1][is_alive]
            leads_on = tail
        return stops, layers

    def _extended(self, nodes: _Nodes) -> tuple[_LayerArcs, _Nodes]:
        """Every flight that can follow, at its earliest; and the next layer."""
        tail, position = ranges(np.diff(self._first_leg)[nodes.airport])
        leg = self._first_leg[nodes.airport][tail] + position
        member, origin, destination = nodes.member[tail], self._origin[leg], self._destination[leg]
        landing = self._timekeeper.landings(origin, destination, nodes.ready[tail].astype(np.int32), False)
        departure = landing - self._legs.block[origin, destination]
        leaves_in_time = (origin != self._base[member]) | (departure <= self._last_departure[member])
        legal = np.flatnonzero(leaves_in_time & (landing <= self._end[member]))
        reached = _Nodes(member, destination, landing + self._legs.turnaround[destination]).take(legal)

        span = (reached.ready - self._start[reached.member]) // COLUMNS.merged_minutes
        shape = len(self._groups), len(self._network.codes), int(span.max(initial=0)) + 1
        key = np.ravel_multi_index((reached.member, reached.airport, span), shape)
        earliest = np.full(np.prod(shape), np.iinfo(np.int32).max)
        np.minimum.at(earliest, key, reached.ready.astype(earliest.dtype))
        is_reached = earliest < np.iinfo(np.int32).max
        member, airport, _ = np.unravel_index(np.flatnonzero(is_reached), shape)
        head = np.cumsum(is_reached)[key] - 1
        return _LayerArcs(tail[legal], leg[legal], head), _Nodes(member, airport, earliest[is_reached])

    def _shift(self, group: Group) -> Shift:
        """One that holds all its windows, wherever its day ends. With no window, nothing lands in time."""
        network = self._network
        if not group.windows:
            return Shift(network.index[group.base], 0, 0, 0)
        whole = min(start for start, _ in group.windows), max(end for _, end in group.windows)
        latest = max(window_to(network.instance, group, whole, end)[1] for end in group.ends)
        return network.shift(group.base, (whole[0], latest))

    def _stops(self, group: Group) -> Floats:
        """By airport, the most that it gains to end the day after landing there."""
        index, cost = self._network.index, self._legs.cost
        base, stops = index[group.base], np.full(len(index), NO_STOP)
        fixed = group.rent + (cost[index[group.pick_up], base] if group.pick_up else 0.0)
        for end, multiplier in zip(group.ends, group.multipliers or [0.0] * len(group.ends), strict=True):
            if end == group.base or group.roams:
                stops[index[end]] = max(stops[index[end]], -fixed - multiplier)
            if self._legs.block[base, index[end]]:
                stops[base] = max(stops[base], -fixed - multiplier - cost[base, index[end]])
        return stops
