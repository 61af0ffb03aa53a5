"""The time-space model of a week that repeats, for the general solvers. It shares no code with schedgen's optimiser.

A column is a flight, or a round trip from a base, at a time on a grid. Aircraft of one type and base flow through a
cyclic network, in which a run of arrivals and the departures after it share a node. Each cabin, which is a leg or a
round trip on one day, has a binary for each capacity pattern.

It is for instances with no rents, contracts, passenger costs, slots or limits on parking.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from reports.mip import Mip
from schedgen.domain.clock import DAY, at_local, to_local
from schedgen.domain.demand import Market
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule

WEEK = 7 * DAY
STEPS = 15, 30, 60
MOST_COLUMNS = 30_000
"""A new flight may leave at each step, in minutes. The grid is the finest that has no more columns than this."""
RETIME_STEP = 10
ARRIVAL, DEPARTURE = range(2)
"""An aircraft that is ready at some minute may leave at it."""


class Fleet(NamedTuple):
    """Aircraft that are alike."""

    type: str
    base: str | None


class Column(NamedTuple):
    """Times are minutes from the week's start in UTC. `cabin` is a weekday and a route, or None for a ferry."""

    fleet: Fleet
    origin: str
    leaves: int
    destination: str
    ready: int
    cost: float
    cabin: tuple[int, str, str] | None
    copy_of: int | None = None
    """The flight of a starting schedule that it stands for."""
    is_in_start: bool = False


class TimeSpaceModel:
    """The models of one instance."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._zero = instance, at_local(instance.settings.date(0), 0, "UTC")
        self._fleets = Counter(Fleet(aircraft.type, aircraft.base) for aircraft in instance.fleet.values())
        self._markets = defaultdict[tuple[int, str, str], list[Market]](list)
        for market in instance.markets:
            self._markets[market.day, *market.route].append(market)
        self._is_open = cache(lambda code, minute: instance.airports[code].is_open(self._zero + minute))
        self._weekday = cache(
            lambda code, minute: to_local(self._zero + minute, instance.airports[code].timezone).weekday()
        )

    def retimed(self, start: Schedule, most: int) -> Mip:
        """Each flight of the schedule is dropped, or flown by any type and moved by up to so many minutes."""
        return self._mip(list(self._copies(start, most)))

    def clean(self) -> Mip:
        """Aircraft with no base fly one-way markets' legs, or back empty. Others fly round trips from their base."""
        for step in STEPS:
            columns = [*self._flights(step), *self._round_trips(step)]
            if len(columns) <= MOST_COLUMNS:
                break
        return self._mip(columns)

    def _copies(self, start: Schedule, most: int) -> Iterator[Column]:
        instance = self._instance
        for (number, flight), fleet in product(enumerate(start.flights), self._fleets):
            leg, block = instance.leg(flight.origin, flight.destination, fleet.type), flight.arrival - flight.departure
            if leg is None or abs(block - leg.block_minutes) > instance.settings.block_tolerance:
                continue
            for shift in range(-most, most + 1, RETIME_STEP):
                leaves = flight.departure + shift - self._zero
                if column := self._flight(fleet, (flight.origin, flight.destination), leaves, block):
                    is_in_start = shift == 0 and fleet.type == instance.fleet[flight.tail].type
                    cabin = None if flight.is_ferry else column.cabin
                    yield column._replace(cabin=cabin, copy_of=number, is_in_start=is_in_start)

    def _flights(self, step: int) -> Iterator[Column]:
        wanted = {(day, *way) for day, a, b in self._markets for way in ((a, b), (b, a))}
        ways = sorted({(origin, destination) for _, origin, destination in wanted})
        for fleet, way in product(self._fleets, ways):
            if fleet.base is None and (leg := self._instance.leg(*way, fleet.type)):
                for leaves in range(0, WEEK, step):
                    if (self._weekday(way[0], leaves), *way) in wanted:
                        yield from filter(None, [self._flight(fleet, way, leaves, leg.block_minutes)])

    def _flight(self, fleet: Fleet, way: tuple[str, str], leaves: int, block: int) -> Column | None:
        """None if an airport is closed."""
        (origin, destination), leg = way, self._instance.leg(*way, fleet.type)
        if not (leg and self._is_open(origin, leaves) and self._is_open(destination, leaves + block)):
            return None
        ready = leaves + block + self._instance.turnaround(destination, fleet.type)
        return Column(fleet, origin, leaves, destination, ready, leg.cost, (self._weekday(origin, leaves), *way))

    def _round_trips(self, step: int) -> Iterator[Column]:
        """Of those that land together and serve one cabin, only the latest to leave."""
        for fleet, route in product(self._fleets, sorted({market.route for market in self._instance.markets})):
            if fleet.base in route:
                trips = filter(None, (self._round_trip(fleet, route, leaves) for leaves in range(0, WEEK, step)))
                yield from {(trip.ready, trip.cabin): trip for trip in trips if trip.cabin in self._markets}.values()

    def _round_trip(self, fleet: Fleet, route: tuple[str, str], leaves: int) -> Column | None:
        """It flies back as soon as it can. Both flights count for the day of the one that leaves home."""
        instance, (base, away) = self._instance, route if fleet.base == route[0] else route[::-1]
        there, back = instance.leg(base, away, fleet.type), instance.leg(away, base, fleet.type)
        if not (there and back and (first := self._flight(fleet, (base, away), leaves, there.block_minutes))):
            return None
        last_landing = leaves + (instance.types[fleet.type].max_minutes_away or DAY)
        for returns in range(first.ready, last_landing - back.block_minutes + 1, 5):
            if second := self._flight(fleet, (away, base), returns, back.block_minutes):
                cabin = first.cabin if base == route[0] else second.cabin
                return Column(fleet, base, leaves, base, second.ready, first.cost + second.cost, cabin)
        return None

    def _mip(self, columns: Sequence[Column]) -> Mip:
        """The rows:

        each node    aircraft that arrive or wait into it = aircraft that leave or wait out of it
        each fleet   aircraft in the air or on the ground as the week ends <= its size
        each cabin   flights of a type that its pattern uses <= those that are flown
        each flight of a start   its copies <= 1
        """
        mip, has_start = Mip(), any(column.is_in_start for column in columns)
        node_at = self._add_ground(mip, columns)
        seats = defaultdict[tuple[int, str, str], dict[Hashable, int]](dict)
        for column in columns:
            fleet, entries = column.fleet, defaultdict[Hashable, float](float)
            entries[node_at[fleet, column.origin, column.leaves % WEEK, DEPARTURE]] -= 1
            entries[node_at[fleet, column.destination, column.ready % WEEK, ARRIVAL]] += 1
            entries[fleet] = column.ready // WEEK - column.leaves // WEEK
            if column.cabin and column.cabin in self._markets:
                entries[column.cabin, fleet.type] = -1
                seats[column.cabin][column.cabin, fleet.type] = self._instance.types[fleet.type].seats
            most = self._fleets[fleet]
            if column.copy_of is not None:
                entries["copies", column.copy_of] = most = 1
                mip.limit(("copies", column.copy_of), 1)
            mip.add(-column.cost, entries, most, whole=True, start=column.is_in_start if has_start else float("nan"))
        for cabin, by_type in seats.items():
            mip.add_patterns(cabin, self._markets[cabin], by_type)
        return mip

    def _add_ground(self, mip: Mip, columns: Iterable[Column]) -> dict[tuple[Fleet, str, int, int], Hashable]:
        """Add the nodes and the ground arcs. Returns the node of each fleet, airport, minute and kind of event."""
        events = defaultdict[tuple[Fleet, str], set[tuple[int, int]]](set)
        for column in columns:
            events[column.fleet, column.origin].add((column.leaves % WEEK, DEPARTURE))
            events[column.fleet, column.destination].add((column.ready % WEEK, ARRIVAL))
        node_at: dict[tuple[Fleet, str, int, int], Hashable] = {}
        for (fleet, airport), own in events.items():
            last, kind_before = 0, ARRIVAL
            for minute, kind in sorted(own):
                if (kind_before, kind) == (DEPARTURE, ARRIVAL):
                    last += 1
                node_at[fleet, airport, minute, kind], kind_before = (fleet, airport, last), kind
            mip.limit(fleet, self._fleets[fleet])
            for node in range(last + 1):
                mip.limit((fleet, airport, node), 0, 0)
                entries = defaultdict[Hashable, float](float, {(fleet, airport, node): -1, fleet: node == last})
                entries[fleet, airport, (node + 1) % (last + 1)] += 1
                mip.add(0, entries, self._fleets[fleet], whole=False)
        return node_at
