"""Choose who flies on a season's flights, so that those are worth most."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedgen.domain.calendar import flying_dates
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Booking, Flight
from schedgen.domain.season import Season, monday_of
from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask
from schedgen.planning.data.money import in_units, money_unit
from schedgen.planning.season.journeys import DatedFlights, SeasonDemand, Ways, scattered
from schedgen.planning.season.passengers import PassengerColumns, linked_stays
from schedgen.planning.season.program import ArrayProgram


class SeatedStays(NamedTuple):
    """`loads` is by segment. By stay: what it earns, and a hash of the ways that it has."""

    loads: Ints
    earnings: Floats
    choices: Ints

    def value(self, demand: SeasonDemand) -> float:
        """Revenue, less passenger costs and all penalties."""
        return float(self.earnings.sum() - demand.forfeit.sum()) - 2 * demand.big_m * self._excess(demand)

    def short(self, demand: SeasonDemand) -> int:
        """The passengers by which hard limits are missed."""
        return int((demand.size - self.loads)[demand.required].sum()) + self._excess(demand)

    def _excess(self, demand: SeasonDemand) -> int:
        if (most := demand.instance.settings.max_total_spill) is None:
            return 0
        spilled = np.bincount(demand.stay_week[demand.stay], demand.size - self.loads)
        return int(np.maximum(spilled - most, 0).sum())


def seated(demand: SeasonDemand, flights: DatedFlights, before: SeatedStays | None = None) -> SeatedStays:
    """Only the stays that are linked to a change since `before` are seated again."""
    stays = len(demand.stay_size)
    before = before or SeatedStays(np.zeros_like(demand.size), np.zeros(stays), np.zeros(stays, dtype=np.int64))
    ways = demand.ways(flights)
    names = np.append(scattered(flights.origin, flights.destination, flights.departure, flights.type), 0)
    choices = np.zeros(stays, dtype=np.int64)
    np.add.at(choices, demand.journey_stay[ways.end // 2], scattered(ways.end, names[ways.first], names[ways.second]))
    again = linked_stays(demand, ways, np.flatnonzero(choices != before.choices))
    passengers, values = _solved(demand, flights, ways, again)
    loads = np.where(again[demand.stay], passengers.loads(values), before.loads)
    return SeatedStays(loads, np.where(again, passengers.earnings(values), before.earnings), choices)


def booked(instance: Instance, season: Season, flights: Sequence[Flight]) -> list[Flight]:
    """The flights with their passengers. A booking's market is a position among the season's stays."""
    in_own_units = in_units(replace(instance, season=season), money_unit(instance))
    demand = SeasonDemand(in_own_units, in_own_units.season or season)
    sold, arrays = _dated_flights(demand, season, flights)
    everyone = np.ones(len(season.stays), dtype=bool)
    passengers, values = _solved(demand, arrays, demand.ways(arrays), everyone)

    # A pool's largest aircraft fill first, and of those the earliest.
    room = demand.seats[arrays.type].tolist()
    in_pool = defaultdict[int, deque[int]](deque)
    for flight in np.lexsort((arrays.departure, -demand.seats[arrays.type])).tolist():
        in_pool[int(passengers.pool[flight])].append(flight)
    bookings = defaultdict[int, list[Booking]](list)
    ways, counts = passengers.ways, passengers.on_ways(values)
    fields = demand.journey_stay[ways.end // 2], ways.first, ways.second, counts
    for journey, (stay, first, second, count) in enumerate(np.column_stack(fields)[counts > 0].tolist()):
        for pool in {first, second} - {NONE}:
            waiting = count
            while waiting:
                flight = in_pool[pool][0]
                boarding = min(waiting, room[flight])
                bookings[sold[flight]].append(Booking(stay, boarding, None if second == NONE else journey))
                waiting -= boarding
                room[flight] -= boarding
                if not room[flight]:
                    in_pool[pool].popleft()
    return [
        replace(flight, passengers=sum(own.passengers for own in bookings[number]), bookings=tuple(bookings[number]))
        for number, flight in enumerate(flights)
    ]


def _solved(demand: SeasonDemand, flights: DatedFlights, ways: Ways, stays: Mask) -> tuple[PassengerColumns, Floats]:
    program = ArrayProgram()
    passengers = PassengerColumns(program, demand, flights, ways, stays, timed=True)
    passengers.add_seats(np.ones_like(flights.day), np.full_like(flights.day, NONE))
    return passengers, program.rounded_optimum()


def _dated_flights(demand: SeasonDemand, season: Season, flights: Sequence[Flight]) -> tuple[list[int], DatedFlights]:
    """Those that are no ferries, with their positions."""
    instance, monday = demand.instance, monday_of(season.first)
    types, dates = list(instance.types), flying_dates(instance, flights)
    sold, rows = list[int](), list[tuple[int, ...]]()
    last_of: dict[str, int] = {}
    for number in sorted(range(len(flights)), key=lambda number: (flights[number].departure, flights[number].tail)):
        flight = flights[number]
        before = last_of.pop(flight.tail, NONE)
        if not flight.is_ferry:
            leg = demand.index[flight.origin], demand.index[flight.destination]
            kind, last_of[flight.tail] = types.index(instance.fleet[flight.tail].type), len(sold)
            rows.append((*leg, (dates[number] - monday).days, flight.departure, flight.arrival, kind, before))
            sold.append(number)
    return sold, DatedFlights._make(np.array(rows, dtype=int).reshape(-1, len(DatedFlights._fields)).T)
