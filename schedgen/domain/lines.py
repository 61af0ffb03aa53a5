"""The lines of aircraft that are not bound to days, and how one week's lines lead into the next week's."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from schedgen.domain.clock import DAY, WEEK, Minute, at_local
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.maintenance import Check
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.season import Season
from schedgen.domain.situation import home_zone

Line = list[Flight]


def base_of(instance: Instance, aircraft: Aircraft, line: Sequence[Flight]) -> str | None:
    """Its base. One that was left to be chosen is the first home airport that its line leaves."""
    if aircraft.base or aircraft.baseless:
        return aircraft.base
    return next((flight.origin for flight in line if instance.airports[flight.origin].is_home), line[0].origin)


def like_lines(instance: Instance, schedule: Schedule) -> dict[Aircraft, list[Line]]:
    """The lines of aircraft that are not bound to days, by the terms and the base that they share."""
    alike = defaultdict(list)
    for tail, line in schedule.lines().items():
        aircraft = instance.fleet[tail]
        if not instance.flies_daily(aircraft):
            alike[replace(aircraft.terms, base=base_of(instance, aircraft, line))].append(line)
    return dict(alike)


def trips_of(line: Sequence[Flight], base: str) -> list[Line]:
    """A line cut at each departure from the base. Its first trip may lack a start, and its last an end."""
    trips: list[Line] = []
    for flight in line:
        if flight.origin == base or not trips:
            trips.append([])
        trips[-1].append(flight)
    return trips


def whole_trips(instance: Instance, terms: Aircraft, lines: Sequence[Line]) -> list[Line]:
    """All trips from the base. One that the end of the week cuts off goes on as a line that starts away from it.

    The two are joined so that as many as possible are back in time. What cannot be joined is returned as it is.
    """
    from scipy.optimize import linear_sum_assignment  # noqa: PLC0415  slow to load

    trips = [trip for line in lines for trip in trips_of(line, terms.base or "")]
    ends = [trip for trip in trips if trip[0].origin == terms.base != trip[-1].destination]
    starts = [trip for trip in trips if trip[0].origin != terms.base == trip[-1].destination]
    joined = [trip for trip in trips if trip not in ends and trip not in starts]

    def faults(end: Line, start: Line) -> int:
        """None if the two make a legal trip, one if it is too long, and more than all others if they do not meet."""
        airport = end[-1].destination
        ready = end[-1].arrival + instance.turnaround(airport, terms.type)
        if start[0].origin != airport or start[0].departure + WEEK < ready:
            return apart
        return int(start[-1].arrival + WEEK - end[0].departure > instance.longest_away(terms))

    apart = len(trips) + 1
    if ends and starts:
        rows, columns = linear_sum_assignment([[faults(end, start) for start in starts] for end in ends])
        for end, start in [(ends[row], starts[column]) for row, column in zip(rows, columns, strict=True)]:
            if faults(end, start) < apart:
                joined.append([*end, *(moved(flight, WEEK) for flight in start)])
                ends.remove(end)
                starts.remove(start)
    return joined + ends + starts


def moved(flight: Flight, minutes: int) -> Flight:
    """The same flight, that much later."""
    return replace(flight, departure=flight.departure + minutes, arrival=flight.arrival + minutes)


def nights_at(instance: Instance, airport: str) -> list[Minute]:
    """The instant before each flying day at which the aircraft that stand at an airport are counted."""
    return nights_on(instance, airport, [instance.settings.date(day) for day in range(7)])


def nights_on(instance: Instance, airport: str, dates: Sequence[dt.date]) -> list[Minute]:
    """The same, for those dates."""
    return [at_local(date, instance.settings.day_starts, instance.airports[airport].timezone) for date in dates]


def checks_in_week(instance: Instance) -> list[Check]:
    """The planned checks that touch the planning week."""
    settings, zone = instance.settings, home_zone(instance, Schedule())
    start, end = at_local(settings.week_of, settings.day_starts, zone), at_local(settings.date(7), 0, zone)
    return [check for check in instance.checks if check.start < end and start < check.end]


def checks_in_season(instance: Instance, season: Season) -> list[Check]:
    """The planned checks that touch its dates."""
    zone = home_zone(instance, Schedule())
    start, end = at_local(season.first, 0, zone), at_local(season.last, DAY, zone)
    return [check for check in instance.checks if check.start < end and start < check.end]
