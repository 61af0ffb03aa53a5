"""Turn chosen rotations into a schedule: tails, times, flight numbers and passengers."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Booking, Flight, Schedule
from schedgen.planning.itineraries import day_routes
from schedgen.planning.network import Network
from schedgen.planning.timing import Timer

FIRST_NUMBER = 100


class Line(NamedTuple):
    """A tail and the airports that it visits on one day."""

    tail: str
    stops: tuple[str, ...]


def build_schedule(instance: Instance, days: Mapping[int, Sequence[Line]]) -> Schedule:
    """The timed, numbered and booked schedule of each day's lines."""
    flights = [flight for day, lines in days.items() for flight in _book(instance, day, _time(instance, day, lines))]
    numbered = _number(instance, flights)
    return Schedule(
        tuple(sorted(numbered, key=lambda flight: (flight.day, flight.tail, flight.departure))), instance.checks
    )


def _time(instance: Instance, day: int, lines: Sequence[Line]) -> list[Flight]:
    network = Network(instance, day)
    timer, flights = Timer(network), []
    for line in sorted(lines, key=lambda line: -len(line.stops)):  # the fullest days have least room to give way
        path = np.array([network.index[code] for code in line.stops])
        legs = network.legs(instance.fleet[line.tail].type)
        timed = zip(pairwise(line.stops), timer.departures(path, legs), legs.block[path[:-1], path[1:]], strict=True)
        for (origin, destination), minute, block in timed:
            departure = network.zero + int(minute)
            flights.append(Flight("", day, line.tail, origin, destination, departure, departure + int(block)))
    return flights


def _book(instance: Instance, day: int, flights: Sequence[Flight]) -> Iterator[Flight]:
    """On each leg, the highest revenues take the seats that cost least."""
    waiting = {
        ends: {fare.market: fare.passengers for fare in route.fares}
        for route in day_routes(instance, day)
        for ends in ((route.home, route.abroad), (route.abroad, route.home))
    }
    kinds = {flight: instance.types[instance.fleet[flight.tail].type] for flight in flights}
    for flight in sorted(flights, key=lambda flight: (kinds[flight].cost_per_passenger, -kinds[flight].seats)):
        seats, bookings = kinds[flight].seats, []
        queue = waiting.get((flight.origin, flight.destination), {})
        for market, passengers in queue.items():
            boarding = min(seats, passengers)
            if boarding and instance.markets[market].revenue >= 2 * kinds[flight].cost_per_passenger:
                bookings.append(Booking(market, boarding))
                queue[market] -= boarding
                seats -= boarding
        yield dataclasses.replace(flight, passengers=kinds[flight].seats - seats, bookings=tuple(bookings))


def _number(instance: Instance, flights: Sequence[Flight]) -> Iterator[Flight]:
    """A route keeps its numbers all week: even outbound, the next odd one homeward, rising through the day."""
    flown: Counter[tuple[int, str, str]] = Counter()
    series = defaultdict(list)
    for flight in sorted(flights, key=lambda flight: flight.departure):
        key = flight.day, flight.origin, flight.destination
        flown[key] += 1
        homeward = instance.airports[flight.destination].is_home
        home, abroad = (flight.destination, flight.origin) if homeward else (flight.origin, flight.destination)
        series[home, abroad, flown[key]].append((flight, homeward))
    for position, route in enumerate(sorted(series)):
        for flight, homeward in series[route]:
            number = f"{instance.settings.airline}{FIRST_NUMBER + 2 * position + homeward}"
            yield dataclasses.replace(flight, number=number)
