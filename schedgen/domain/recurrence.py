"""Carry a schedule over to a season's dates: one week into every week, or another year's season into this one."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from schedgen.domain.calendar import by_date, flying_dates, in_planning_week, is_seasonal, spans_weeks, weeks_later
from schedgen.domain.clock import Minute
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.lines import Line, like_lines, trips_of, whole_trips
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.season import Season, monday_of

YEAR = 365.25


def runs_of(instance: Instance, flights: Sequence[Flight], *, repeats: bool) -> list[Line]:
    """A *run* is a daily rotation, a trip from a base and back, or one flight of an aircraft with no base.

    In a week that `repeats`, a trip that its end cuts off is whole again.
    """
    daily = [flight for flight in flights if instance.flies_daily(instance.fleet[flight.tail])]
    runs = [line for own in by_date(instance, daily).values() for line in Schedule(tuple(own)).lines().values()]
    for terms, lines in like_lines(instance, Schedule(tuple(flights))).items():
        if not terms.base:
            runs += ([flight] for line in lines for flight in line)
        elif repeats:
            runs += whole_trips(instance, terms, lines)
        else:
            runs += (trip for line in lines for trip in trips_of(line, terms.base))
    return runs


def recurring(instance: Instance, season: Season, week: Sequence[Flight]) -> Iterator[Line]:
    """Each run of a week that repeats, wherever the season holds all of it. It keeps its tail and its times at home."""
    for run in runs_of(instance, week, repeats=True):
        dates = flying_dates(instance, run)
        for weeks in range(-((min(dates) - season.first).days // 7), (season.last - max(dates)).days // 7 + 1):
            yield [weeks_later(instance, flight, weeks) for flight in run]


def repeated(instance: Instance, season: Season, flights: Sequence[Flight]) -> list[Flight]:
    """One week's flights throughout the season, as far as their aircraft are available.

    A line need not end its week where it began, so like aircraft that are not bound to days take over each other's.
    """
    week = list(in_planning_week(instance, flights)[0].values())
    alike = defaultdict[Aircraft, list[Aircraft]](list)
    for aircraft in instance.fleet.values():
        alike[aircraft.terms].append(aircraft)
    flown: list[Flight] = []
    stands: dict[str, tuple[str, Minute]] = {}  # where each tail is, and from when it is ready
    flies_for: dict[str, str] = {}  # the tail that last flew a run of each of the week's lines

    def is_ready(tail: str, flight: Flight) -> bool:
        airport, ready = stands.get(tail, (flight.origin, flight.departure))
        return airport == flight.origin and ready <= flight.departure

    for run in sorted(recurring(instance, season, week), key=lambda run: run[0].departure):
        own, last = instance.fleet[run[0].tail], run[-1]
        others = [own] if instance.flies_daily(own) or own.is_hired else alike[own.terms]
        dates = flying_dates(instance, run)
        able = [other.tail for other in others if all(map(other.is_available, dates))]
        usual = flies_for.get(own.tail, own.tail)
        able.sort(key=lambda tail: (tail != usual, stands.get(tail, ("", math.inf))[1]))
        if monday_of(dates[0]) > season.first:  # a further aircraft joins only if none is waiting
            able.sort(key=lambda tail: tail not in stands)
        tail = next((tail for tail in able if is_ready(tail, run[0])), usual)
        if tail in able:
            flies_for[own.tail] = tail
            stands[tail] = last.destination, last.arrival + instance.turnaround(last.destination, own.type)
            flown += (replace(flight, tail=tail) for flight in run)
    return flown


def weeks_to(instance: Instance, season: Season, flights: Sequence[Flight]) -> int:
    """The weeks by which a schedule of several weeks must move, in whole years, for most of it to be in the season."""
    if not spans_weeks(instance, flights):
        return 0
    dates = sorted(flying_dates(instance, flights))
    if 2 * sum(date in season for date in dates) >= len(dates):
        return 0
    middle = season.first + (season.last - season.first) / 2
    weeks = round(round((middle - dates[len(dates) // 2]).days / YEAR) * YEAR / 7)
    return weeks if any(date + dt.timedelta(7 * weeks) in season for date in dates) else 0


def in_season(instance: Instance, season: Season, schedule: Schedule) -> Schedule:
    """Its flights on the season's dates, with a note of how they came there. Those of other dates are left out."""
    flights, notes = list(schedule.flights), list(schedule.notes)
    if weeks := weeks_to(instance, season, flights):
        flights = [weeks_later(instance, flight, weeks) for flight in flights]
        notes.append(moved_note(weeks))
    elif not is_seasonal(instance, schedule):
        flights = repeated(instance, season, flights)
        notes.append("a schedule of one week is flown in every week")
    within = [flight for date, own in by_date(instance, flights).items() if date in season for flight in own]
    if outside := len(flights) - len(within):
        notes.append(f"{outside:,} flights outside the season are left out")
    return replace(schedule, flights=tuple(within), notes=tuple(notes), is_season=True)


def moved_note(weeks: int) -> str:
    """For a schedule of another year."""
    return f"a season of another year is flown {abs(weeks)} weeks {'later' if weeks > 0 else 'earlier'}"
