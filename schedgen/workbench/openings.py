"""Where a spilled market could be flown without moving anything else."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from schedgen.domain.calendar import with_days
from schedgen.domain.clock import DAY, HOUR, WEEK, Period, at_local, local_clock
from schedgen.domain.demand import Market, in_window
from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.rules.legality import violations
from schedgen.rules.operations import is_night_departure
from schedgen.workbench.edits import AddEdit

STEP = 5
PREFERRED = 8 * HOUR
"""Of equally good times, the nearest to this local one is offered."""
MOST_TRIED = 4
"""Times in one stay on the ground."""
MOST_OFFERED = 8


class Opening(NamedTuple):
    """A round trip that fits between an aircraft's flights, and the rules that its line would then break anew."""

    broken: list[str]
    at_night: bool
    add: AddEdit


def openings(instance: Instance, schedule: Schedule, market: Market) -> list[Opening]:
    """The best for each aircraft that has one. Those that break no rule come first, then those that fly by day."""
    lines, found = schedule.lines(), []
    for tail in instance.fleet:
        line = lines.get(tail, [])
        own = [opening for stay in _stays(instance, tail, line) for opening in _tried(instance, line, market, *stay)]
        if own:
            found.append(min(own, key=_rank))
    return sorted(found, key=_rank)[:MOST_OFFERED]


def _rank(opening: Opening) -> tuple[int, bool]:
    return len(opening.broken), opening.at_night


def _stays(instance: Instance, tail: str, line: list[Flight]) -> Iterator[tuple[str, str | None, Period]]:
    """Each airport where the tail stands, with the time from its first possible take-off to its last landing.

    An idle aircraft with no base may stand anywhere, which is None.
    """
    aircraft = instance.fleet[tail]
    monday = at_local(instance.settings.week_of, 0, "UTC")
    first, last = monday - DAY, monday + WEEK + DAY
    if not line:
        yield tail, aircraft.base, (first, last)
        return

    def turnaround(airport: str) -> int:
        return instance.turnaround(airport, aircraft.type)

    yield tail, line[0].origin, (first, line[0].departure - turnaround(line[0].origin))
    for before, after in pairwise(line):
        airport = before.destination
        yield tail, airport, (before.arrival + turnaround(airport), after.departure - turnaround(airport))
    yield tail, line[-1].destination, (line[-1].arrival + turnaround(line[-1].destination), last)


def _tried(
    instance: Instance, line: list[Flight], market: Market, tail: str, airport: str | None, free: Period
) -> Iterator[Opening]:
    """The likeliest round trips in one stay, until one breaks no rule."""
    if airport not in (*market.route, None):
        return
    route = market.route if airport in (market.origin, None) else market.route[::-1]
    trips = sorted(_trips(instance, market, tail, route, free), key=lambda trip: _awkwardness(instance, trip[1]))
    before = _broken(instance, line) if trips else set()
    for add, flights in trips[:: HOUR // STEP][:MOST_TRIED]:
        broken = _broken(instance, with_days(instance, [*line, *flights])) - before
        yield Opening(sorted({rule for rule, _ in broken}), _awkwardness(instance, flights)[0], add)
        if not broken:
            return


def _trips(
    instance: Instance, market: Market, tail: str, route: tuple[str, str], free: Period
) -> Iterator[tuple[AddEdit, list[Flight]]]:
    """Those that fit the stay and the opening hours, and leave the market's origin on its day and in its window."""
    try:
        pattern = AddEdit("add", tail, *route, departure=0).flights(instance)
    except InputError:  # its type does not fly there
        return
    zone = instance.airports[market.origin].timezone
    carrying = next(flight for flight in pattern if flight.origin == market.origin)
    midnight = at_local(instance.settings.date(market.day), 0, zone)
    for leaves in range(midnight, midnight + DAY, STEP):
        departure = leaves - carrying.departure
        fits = free[0] <= departure and departure + pattern[-1].arrival <= free[1]
        if fits and in_window(market.window, local_clock(leaves, zone)):
            add = AddEdit("add", tail, *route, departure)
            flights = add.flights(instance)
            if all(_is_open(instance, flight) for flight in flights):
                yield add, flights


def _is_open(instance: Instance, flight: Flight) -> bool:
    origin, destination = instance.airports[flight.origin], instance.airports[flight.destination]
    return origin.is_open(flight.departure) and destination.is_open(flight.arrival)


def _awkwardness(instance: Instance, flights: list[Flight]) -> tuple[bool, int]:
    clock = local_clock(flights[0].departure, instance.airports[flights[0].origin].timezone)
    return any(is_night_departure(instance, flight) for flight in flights), abs(clock - PREFERRED)


def _broken(instance: Instance, line: list[Flight]) -> set[tuple[str, str]]:
    """What one aircraft's flights break by themselves. The whole week is checked once a flight is added."""
    return {(own.rule, str(own)) for own in violations(instance, Schedule(tuple(line))) if own.flight}
