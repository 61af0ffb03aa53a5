"""Put dated flights on their flying days, and into the planning week."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from schedgen.domain.clock import DAY, HOUR, WEEK, Minute, at_local, to_local
from schedgen.domain.instance import HOMEWARD_DATES, LONGEST_ROTATION, Instance
from schedgen.domain.schedule import UNKNOWN, Flight, Schedule
from schedgen.domain.situation import home_zone


def flying_dates(instance: Instance, flights: Sequence[Flight]) -> list[dt.date]:
    """The date on which each flight's rotation starts: by its day if it has one, else by the airline's clock."""
    zone, dates = home_zone(instance, Schedule(tuple(flights))), []
    for flight in flights:
        if flight.day == UNKNOWN:
            dates.append((to_local(flight.departure, zone) - dt.timedelta(minutes=instance.settings.day_starts)).date())
        else:
            tomorrow = to_local(flight.departure, zone).date() + dt.timedelta(1)
            dates.append(tomorrow - dt.timedelta((tomorrow.weekday() - flight.day) % 7))
    return dates


def with_days(instance: Instance, flights: Sequence[Flight]) -> list[Flight]:
    """Fill in the unknown days of flights that have a tail.

    In a daily rotation, a flight from abroad belongs to the rotation that took its aircraft there, and one from the
    base to its own date.
    """
    dates, filled = flying_dates(instance, flights), list(flights)
    charter = any(airport.is_home for airport in instance.airports.values())
    began: dict[str, Flight] = {}
    daily, lines = list[int](), defaultdict[str, list[int]](list)
    for number in sorted((n for n, flight in enumerate(flights) if flight.tail), key=lambda n: flights[n].departure):
        if instance.flies_daily(instance.fleet[flights[number].tail]):
            daily.append(number)
        else:
            lines[flights[number].tail].append(number)
    for numbers in lines.values():
        for number, day in zip(numbers, _days_of_line(instance, [flights[n] for n in numbers]), strict=True):
            if flights[number].day == UNKNOWN:
                filled[number] = replace(flights[number], day=day)
    for number in daily:
        flight, first = flights[number], began.get(flights[number].tail)
        origin, day = instance.airports[flight.origin], dates[number].weekday()
        if charter and first and not origin.is_home and flight.departure - first.departure < LONGEST_ROTATION:
            day = first.day
        elif origin.is_home and (first.origin if first else instance.fleet[flight.tail].base) in (flight.origin, None):
            day = to_local(flight.departure, origin.timezone).weekday()
        filled[number] = replace(flight, day=day) if flight.day == UNKNOWN else flight
        if first is None or first.day != filled[number].day:
            began[flight.tail] = filled[number]
    guessed = [number for numbers in lines.values() for number in numbers if flights[number].day == UNKNOWN]
    return _with_returns_matched(instance, filled, guessed)


def _with_returns_matched(instance: Instance, flights: list[Flight], guessed: Sequence[int]) -> list[Flight]:
    """A round trip's two flights may be on different tails, which no single line shows.

    So a homeward flight whose day was `guessed` moves from a day with more flights back than out to one with fewer.
    """
    homeward = [
        number
        for number in guessed
        if (flights[number].origin, flights[number].destination) in instance.round_trip_legs
        and not (instance.airports[flights[number].origin].is_home or flights[number].is_ferry)
    ]
    if not homeward:
        return flights
    matched = list(flights)
    weekdays = [to_local(f.departure, instance.airports[f.origin].timezone).weekday() for f in flights]
    flown = Counter(
        (weekday if flight.day == UNKNOWN else flight.day, flight.origin, flight.destination)
        for flight, weekday in zip(flights, weekdays, strict=True)
        if not flight.is_ferry
    )
    for days_late in sorted(HOMEWARD_DATES, key=lambda days: (abs(days), -days)):
        for number in homeward:
            flight, day = matched[number], (weekdays[number] - days_late) % 7
            back, out = (flight.origin, flight.destination), (flight.destination, flight.origin)
            is_spare = flown[flight.day, *back] > flown[flight.day, *out]
            is_needed = flown[day, *back] < flown[day, *out]
            if is_spare and is_needed and day in instance.fleet[flight.tail].days:
                flown[flight.day, *back] -= 1
                flown[day, *back] += 1
                matched[number] = replace(flight, day=day)
    return matched


def _days_of_line(instance: Instance, line: Sequence[Flight]) -> list[int]:
    """Each flight has its own local date, but both flights of a round trip have that of the one that leaves home."""
    dates = [to_local(flight.departure, instance.airports[flight.origin].timezone).date() for flight in line]
    days = [date.weekday() for date in dates]
    base = instance.fleet[line[0].tail].base
    unpaired: dict[tuple[str, str], int] = {}
    for number, flight in enumerate(line):
        leg = flight.origin, flight.destination
        if leg not in instance.round_trip_legs:
            continue
        earlier = unpaired.pop((flight.destination, flight.origin), None)
        if earlier is not None:
            outbound, homeward = (number, earlier) if instance.airports[flight.origin].is_home else (earlier, number)
            if (dates[homeward] - dates[outbound]).days in HOMEWARD_DATES:
                days[homeward] = days[outbound]
                continue
        if flight.destination != base:  # a flight back to the base ends a round trip, and opens none
            unpaired[leg] = number
    return days


def in_planning_week(
    instance: Instance, flights: Sequence[Flight], *, dated: bool = True
) -> tuple[dict[int, Flight], list[str]]:
    """By position, the flights of the planning week; failing that, those of the busiest week, moved. And notes.

    Flights in the small hours of a lone week's Monday are the end of its Sunday. That moves them by a week, which
    is noted if they are `dated`.
    """
    week_of, dates = instance.settings.week_of, flying_dates(instance, flights)
    if instance.is_timed:  # flights go on through the night, so the week is cut at one instant
        zone = home_zone(instance, Schedule(tuple(flights)))
        dates = [to_local(flight.departure - instance.settings.day_starts, zone).date() for flight in flights]
    else:  # a flight from home that is not yet part of a rotation may start one, on its own date
        for number, flight in enumerate(flights):
            if flight.day == UNKNOWN and instance.airports[flight.origin].is_home:
                dates[number] = to_local(flight.departure, instance.airports[flight.origin].timezone).date()
    weeks = [(date - week_of).days // 7 for date in dates]
    counts = Counter(weeks)
    week = max(counts, key=lambda week: (counts[week], -abs(week)), default=0)
    week = 0 if 2 * counts[0] >= counts[week] else week
    if instance.is_timed and _is_one_week(instance, flights):
        weeks = [week] * len(flights)
    lone = not flights or max(f.departure for f in flights) - min(f.departure for f in flights) < 7 * DAY
    chosen = {
        number: weeks_later(instance, flight, -weeks[number])
        for number, flight in enumerate(flights)
        if weeks[number] == week or (lone and dates[number] == week_of + dt.timedelta(7 * week - 1))
    }
    notes = [f"{len(flights) - len(chosen):,} flights of other weeks are left out"] * (len(chosen) < len(flights))
    moved = f"the flights of the week of {week_of + dt.timedelta(7 * week)} are moved to the week of {week_of}"
    if week:
        notes.append(moved)
    if dated and (early := [flights[number].number for number in chosen if weeks[number] != week]):
        notes.append(f"{', '.join(early)}: early on Monday, so valued at the end of the week, as Sunday's night")
    return chosen, notes


def _is_one_week(instance: Instance, flights: Sequence[Flight]) -> bool:
    """Whether the flights are a single week's. Trips that begin in it may end in the next, but none is flown twice."""
    departures = [flight.departure for flight in flights]
    span = max(departures, default=0) - min(departures, default=0)
    overhang = max(map(instance.longest_away, instance.fleet.values()), default=0) + DAY
    if span >= WEEK + overhang:
        return False
    alike = defaultdict(list)
    for flight in flights:
        alike[flight.number, flight.origin, flight.day].append(flight.departure)
    gaps = (abs(second - first) for times in alike.values() for first, second in combinations(times, 2))
    return not any(abs(gap - WEEK) <= HOUR for gap in gaps)


def weeks_later(instance: Instance, flight: Flight, weeks: int) -> Flight:
    """The local time at its home end and the block time stay as they are."""
    minute, zone = _home_end(instance, flight)
    date = to_local(minute, zone).date() + dt.timedelta(7 * weeks)
    by = at_local(date, home_time(instance, flight), zone) - minute if weeks else 0
    return replace(flight, departure=flight.departure + by, arrival=flight.arrival + by)


def home_time(instance: Instance, flight: Flight) -> int:
    """Local minutes past midnight at which it leaves home or, on its way back, lands there."""
    local = to_local(*_home_end(instance, flight))
    return local.hour * HOUR + local.minute


def by_date(instance: Instance, flights: Sequence[Flight]) -> dict[dt.date, list[Flight]]:
    """The flights by the date on which their rotations start, in order of date."""
    dated = defaultdict(list)
    for flight, date in zip(flights, flying_dates(instance, flights), strict=True):
        dated[date].append(flight)
    return dict(sorted(dated.items()))


def is_seasonal(instance: Instance, schedule: Schedule) -> bool:
    """Whether it is for the instance's season, and not for one week. Dated demand has no such week."""
    if not (instance.season and instance.routes):
        return False
    if schedule.is_season:
        return True
    dates = flying_dates(instance, schedule.flights)
    within = [flight for flight, date in zip(schedule.flights, dates, strict=True) if date in instance.season]
    return bool(within) and (not instance.markets or spans_weeks(instance, within))


def spans_weeks(instance: Instance, flights: Sequence[Flight]) -> bool:
    """Whether the flights are of more than one week."""
    if instance.is_timed:
        return not _is_one_week(instance, flights)
    dates = flying_dates(instance, flights)
    return bool(dates) and (max(dates) - min(dates)).days >= 7


def _home_end(instance: Instance, flight: Flight) -> tuple[Minute, str]:
    origin, destination = instance.airports[flight.origin], instance.airports[flight.destination]
    homeward = destination.is_home > origin.is_home
    return (flight.arrival, destination.timezone) if homeward else (flight.departure, origin.timezone)
