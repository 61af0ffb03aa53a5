"""Rules for a season's passengers: they fly on their dates, they all come home, and few enough are left behind.

In a season's schedule, a booking's market is a position among the season's stays.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from schedgen.domain.calendar import flying_dates
from schedgen.domain.clock import local_clock, to_local
from schedgen.domain.demand import in_window
from schedgen.domain.errors import Conflict
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Booking, Flight, Schedule
from schedgen.domain.season import Season, Stay, monday_of
from schedgen.rules.bookings import connection_fault
from schedgen.rules.violation import Violation

ROUNDING = 1e-6


class Travelled(NamedTuple):
    """A booking's flights in one direction. `shift` is the days by which they are later than its stay asks for."""

    booking: Booking
    flights: list[Flight]
    is_out: bool
    shift: int


def travelled(instance: Instance, season: Season, schedule: Schedule) -> list[Travelled]:
    """A round trip goes by the flying date of its first flight, and a one-way market by the local date of take-off."""
    journeys, found = schedule.journeys(), []
    dates = flying_dates(instance, [flights[0] for _, flights in journeys])
    for (booking, flights), flying_date in zip(journeys, dates, strict=True):
        stay, first = season.stays[booking.market], flights[0]
        date, is_out = flying_date, first.origin == stay.market.origin
        if stay.market.one_way:
            date = to_local(first.departure, instance.airports[first.origin].timezone).date()
        found.append(Travelled(booking, flights, is_out, (date - (stay.out if is_out else stay.back)).days))
    return found


def shifted_stays(instance: Instance, season: Season, schedule: Schedule) -> Counter[tuple[int, int]]:
    """By stay and shift, the passengers who leave on one of their other days."""
    counts = Counter[tuple[int, int]]()
    if any(stay.market.other_days for stay in season.stays):
        for booking, _, is_out, shift in travelled(instance, season, schedule):
            if is_out and shift:
                counts[booking.market, shift] += booking.passengers
    return +counts


def stay_violations(instance: Instance, season: Season, schedule: Schedule) -> Iterator[Violation]:
    """Passengers on the wrong flights, more than there are, or not flown both ways."""
    if not any(flight.passengers or flight.bookings for flight in schedule.flights):
        return
    for flight in schedule.flights:
        if (booked := sum(booking.passengers for booking in flight.bookings)) != flight.passengers:
            yield Violation("booking", f"has {flight.passengers} passengers and {booked} bookings", flight)
    follows = {(a.tail, a.departure): b.departure for line in schedule.lines().values() for a, b in pairwise(line)}
    out, back = Counter[tuple[int, int]](), Counter[tuple[int, int]]()  # by stay and shift
    for booking, flights, is_out, shift in travelled(instance, season, schedule):
        stay, first, last = season.stays[booking.market], flights[0], flights[-1]
        if shift not in season.shifts(stay) or booking.passengers < 0 or not _serves(instance, stay, flights):
            yield Violation("booking", f"cannot carry {booking.passengers} of {stay}".rstrip(","), first)
            continue
        (out if is_out else back)[booking.market, shift] += booking.passengers
        stays_on_board = first.tail == last.tail and follows.get((first.tail, first.departure)) == last.departure
        if len(flights) == 2 and (fault := connection_fault(instance, first, last, stays_on_board)):
            yield Violation("connection", f"passengers of {stay} from {first.number} {fault} at {last.origin}", last)
    flown = Counter[int]()
    for number, shift in sorted(out | back):
        stay, there, home = season.stays[number], out[number, shift], back[number, shift]
        flown[number] += there
        if there != home and not stay.market.one_way:
            rule = "stranded" if there > home else "return"
            yield Violation(rule, f"{stay} has {there} passengers who fly out and {home} who fly back")
    for number, count in flown.items():
        if count > (stay := season.stays[number]).market.passengers:
            yield Violation("demand", f"{stay} has {count} passengers who fly, of {stay.market.passengers}")
    yield from _weekday_violations(season, out)


def spill_conflicts(instance: Instance, season: Season, carried: Sequence[int]) -> Iterator[Conflict]:
    """Each market's limit on each of its dates, and the limit on all who would leave in one calendar week."""
    by_week = Counter[dt.date]()
    for stay, count in zip(season.stays, carried, strict=True):
        by_week[monday_of(stay.out)] += stay.market.passengers - count
        yield from _over(stay, stay.market.passengers - count, stay.market.max_spill)
    for monday, spill in sorted(by_week.items()):
        yield from _over(f"The week of {monday}", spill, instance.settings.max_total_spill)


def _over(subject: object, spill: int, most: int | None) -> Iterator[Conflict]:
    if most is not None and spill > most:
        text = f"{subject} spills {spill:,} passengers, {spill - most:,} more than its limit of {most:,}"
        yield Conflict(str(subject).rstrip(","), spill - most, text)


def _serves(instance: Instance, stay: Stay, flights: Sequence[Flight]) -> bool:
    """Whether the flights take it one way or the other, in its window, with at most one stop where that is allowed."""
    market, first, last = stay.market, flights[0], flights[-1]
    ends = first.origin, last.destination
    if any(flight.is_ferry for flight in flights) or set(ends) != set(market.route):
        return False
    if ends == market.route and market.window:
        leaves = local_clock(first.departure, instance.airports[first.origin].timezone)
        if not in_window(market.window, leaves):
            return False
    if market.one_way or len(flights) == 1:
        return len(flights) == 1 and (ends == market.route or not market.one_way)
    is_joined = len(flights) == 2 and first.destination == last.origin and first.day == last.day
    return is_joined and instance.may_stop(market, last.origin)


def _weekday_violations(season: Season, out: Counter[tuple[int, int]]) -> Iterator[Violation]:
    """A row of demand is divided among its weekdays in the same shares all season, to within one passenger."""
    shares = defaultdict[int, dict[int, float]](dict)
    named: dict[int, Stay] = {}
    for (number, shift), count in out.items():
        stay = season.stays[number]
        if stay.market.other_days and stay.market.passengers:
            named[stay.row] = stay
            shares[stay.row][shift] = max(shares[stay.row].get(shift, 0), (count - 1) / stay.market.passengers)
    for row, own in shares.items():
        if sum(own.values()) > 1 + ROUNDING:
            yield Violation("booking", f"{named[row].market} does not keep its choice of weekdays from week to week")
