"""Rules for lines over a whole season. Nothing repeats there: each aircraft goes on from wherever it last landed."""

import datetime as dt
import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from schedgen.domain.calendar import flying_dates
from schedgen.domain.clock import DAY, Minute, at_local, to_local
from schedgen.domain.errors import Conflict
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.lines import Line, base_of, checks_in_season, nights_on, trips_of
from schedgen.domain.schedule import Schedule
from schedgen.domain.season import Season
from schedgen.rules.limits import check_conflict, standby_conflicts
from schedgen.rules.lines import missed_checks, overstay
from schedgen.rules.violation import Violation

NEARBY = 2 * DAY
"""Only flights within this of a standby's date can bear on it."""


def trip_violations(instance: Instance, season: Season, lines: Mapping[str, Line]) -> Iterator[Violation]:
    """Trips that are too long. One that the season's start or end cuts off may be finished by the season beside it."""
    for tail, line in lines.items():
        aircraft = instance.fleet[tail]
        base = base_of(instance, aircraft, line)
        if base is None or instance.flies_daily(aircraft):
            continue
        zone, longest = instance.airports[base].timezone, instance.longest_away(aircraft)
        opens, closes = at_local(season.first, 0, zone), at_local(season.last, DAY, zone)
        for trip in trips_of(line, base):
            first, last = trip[0], trip[-1]
            leaves = first.departure if first.origin == base else min(first.departure, opens)
            returns = last.arrival if last.destination == base else max(last.arrival, closes)
            if returns - leaves > longest:
                yield overstay(first, returns - leaves, base, longest)


def dated_parking_violations(
    instance: Instance, season: Season, lines: Mapping[str, Line], missing: Mapping[str, Aircraft]
) -> Iterator[Violation]:
    """Airports with more own aircraft than they can park, in their fullest night."""
    limited = {code: airport.parking for code, airport in instance.airports.items() if airport.parking is not None}
    parked = Counter[tuple[str, dt.date]]()
    for tail, aircraft in instance.fleet.items():
        if limited and tail not in missing:
            for code, date in _stands(instance, season, aircraft, lines.get(tail, [])):
                if code in limited and not aircraft.rent_on(date):
                    parked[code, date] += 1
    for code, parking in limited.items():
        if (most := max(parked[code, date] for date in season.dates)) > parking:
            yield Violation("parking", f"{code} has {most} own aircraft overnight, and parking for {parking}")


def ground_conflicts(instance: Instance, season: Season, schedule: Schedule) -> Iterator[tuple[str, dt.date, Conflict]]:
    """Each planned check and standby that is missed, with the name of its rule and its date."""
    for check in missed_checks(instance, schedule, checks_in_season(instance, season)):
        date = to_local(check.start, instance.airports[check.airport].timezone).date()
        yield "maintenance", date, check_conflict(check)
    lines = schedule.lines()
    for date in season.dates:
        if standby := tuple(own for own in instance.standby if own.day == date.weekday()):
            day, nearby = _around(replace(instance.during([date]), standby=standby), date, lines)
            yield from ((rule, date, conflict) for rule, conflict in standby_conflicts(day, nearby))


def _around(day: Instance, date: dt.date, lines: Mapping[str, Line]) -> tuple[Instance, Schedule]:
    """The flights near a date. An aircraft that has none then has the airport at which it stands for its base."""
    start, end = at_local(date, -NEARBY, "UTC"), at_local(date, DAY + NEARBY, "UTC")
    flights, idle = [], []
    for tail, line in lines.items():
        first, last = (bisect_left(line, minute, key=lambda flight: flight.departure) for minute in (start, end))
        flights += line[first:last]
        if first == last:
            idle.append(replace(day.fleet[tail], base=line[first - 1].destination if first else line[0].origin))
    return day.with_aircraft(idle), Schedule(tuple(flights))


def _stands(instance: Instance, season: Season, aircraft: Aircraft, line: Line) -> Iterator[tuple[str, dt.date]]:
    """Where it takes a stand in the night before each date: at its base, and wherever else it waits."""
    dates = season.dates
    if not line:
        yield from ((aircraft.base, date) for date in dates if aircraft.base)
    elif instance.flies_daily(aircraft):
        flown, roams = flying_dates(instance, line), instance.settings.reposition and aircraft.base is None
        places = [*(flight.origin for flight in line), line[-1].destination]
        for date in dates:
            yield places[bisect_left(flown, date)] if roams else aircraft.base or places[0], date
    else:
        base = base_of(instance, aircraft, line)
        yield from ((base, date) for date in dates if base)
        nights: dict[str, list[Minute]] = {}
        for code, ready, leaves in _waits(instance, aircraft, line):
            if code != base and instance.airports[code].parking is not None:
                if code not in nights:
                    nights[code] = nights_on(instance, code, dates)
                first, last = bisect_left(nights[code], ready), bisect_right(nights[code], leaves - 1)
                yield from ((code, date) for date in dates[first:last])


def _waits(instance: Instance, aircraft: Aircraft, line: Line) -> Iterator[tuple[str, float, float]]:
    """Each airport at which it is ready, from one minute until it leaves."""
    ready = -math.inf
    for flight in line:
        yield flight.origin, ready, flight.departure
        ready = flight.arrival + instance.turnaround(flight.destination, aircraft.type)
    yield line[-1].destination, ready, math.inf
