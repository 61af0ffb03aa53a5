"""Rules for aircraft that are not bound to days: their time away from base, and a week that can be flown again."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate

from schedgen.domain.clock import DAY, HOUR, WEEK, WEEKDAYS, at_local, clock_text, local_clock, to_local
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import HOMEWARD_DATES, NIGHT_ENDS, Instance
from schedgen.domain.lines import Line, base_of, like_lines, nights_at, whole_trips
from schedgen.domain.maintenance import Check
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.situation import home_zone
from schedgen.rules.violation import Violation


def line_violations(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """What is wrong with their days, their trips and the end of their week."""
    yield from day_violations(instance, schedule)
    spare = Counter(aircraft.terms for aircraft in instance.fleet.values())
    for terms, lines in like_lines(instance, schedule).items():
        ground = _Ground(instance, lines)
        if terms.base:
            yield from _away_violations(instance, terms, lines, closes=not ground.shortfalls())
        for airport, count in ground.shortfalls().items():
            yield Violation(
                "closure", f"the week ends with {count} fewer of the {terms.type} at {airport} than it begins with"
            )
        if not ground.shortfalls():
            short = ground.aircraft_needed()
            # Those that are given this base come first, since the others may be needed at another.
            for own in dict.fromkeys([terms, *(instance.fleet[line[0].tail].terms for line in lines)]):
                taken = min(short, spare[own])
                spare[own] -= taken
                short -= taken
            if short:
                yield Violation("closure", f"flying the week again takes {short} more of the {terms.type}")


def day_violations(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Flights that their aircraft is not there for, or that cannot count for their day."""
    home = home_zone(instance, schedule)
    for (tail, _), flights in schedule.rotations().items():
        aircraft = instance.fleet[tail]
        if not instance.flies_daily(aircraft):
            zone = instance.airports[aircraft.base].timezone if aircraft.base else home
            yield from availability_violations(instance, flights, zone)
            yield from filter(None, (_day_violation(instance, flight) for flight in flights))
            yield from _flown_in_checks(instance, flights)


def overstay(first: Flight, minutes: int, base: str | None, longest: int) -> Violation:
    """That of a trip which is away for so long."""
    hours = math.ceil(10 * minutes / HOUR) / 10
    return Violation("hours_away", f"begins {hours:.1f} hours away from {base}; the most is {longest / HOUR:g}", first)


def availability_violations(instance: Instance, flights: Sequence[Flight], zone: str) -> Iterator[Violation]:
    """One tail's flights of one day, against its days and its hours in that zone."""
    first, last = flights[0], flights[-1]
    aircraft, date = instance.fleet[first.tail], instance.settings.date(first.day)
    if first.day not in aircraft.days:
        yield Violation("availability", f"the aircraft is not available on {WEEKDAYS[first.day]}", first)
    opens = at_local(date, aircraft.available_from or 0, zone)
    # A line may begin or end with flights of a day that belongs to the week before or after.
    departure = min(flight.departure - _weeks_off(flight, opens) for flight in flights)
    arrival = max(flight.arrival - _weeks_off(flight, opens) for flight in flights)
    if (clock := aircraft.available_from) is not None and departure < opens:
        yield Violation("availability", f"the aircraft is not available before {clock_text(clock)}", first)
    if (clock := aircraft.available_until) is not None and arrival > at_local(date, clock, zone):
        yield Violation("availability", f"the aircraft is not available after {clock_text(clock % DAY)}", last)


def missed_checks(instance: Instance, schedule: Schedule, checks: Sequence[Check]) -> Iterator[Check]:
    """Those of the checks that find their aircraft neither at their airport nor at its base."""
    lines = schedule.lines()
    for check in checks:
        aircraft, line = instance.fleet.get(check.tail), lines.get(check.tail)
        if aircraft and line and not instance.flies_daily(aircraft):
            flown = [flight for flight in line if flight.departure < check.end]
            place = flown[-1].destination if flown else line[0].origin
            if place not in (check.airport, base_of(instance, aircraft, line)):
                yield check


def visitors_by_night(instance: Instance, schedule: Schedule) -> list[Counter[str]]:
    """For the night before each day, the own aircraft that stand at each airport other than their base."""
    visitors = [Counter[str]() for _ in WEEKDAYS]
    for terms, lines in like_lines(instance, schedule).items():
        ground = _Ground(instance, lines)
        for airport in ground.events:
            if airport != terms.base and not terms.rent and instance.airports[airport].parking is not None:
                for parked, night in zip(visitors, nights_at(instance, airport), strict=True):
                    parked[airport] += ground.waiting(airport, night)
    return visitors


class _Ground:
    """Like aircraft on the ground through a week that repeats. Times are minutes of the week.

    An aircraft counts from when it is ready to when it leaves. Each airport has the fewest that never run out.
    """

    def __init__(self, instance: Instance, lines: Sequence[Line]) -> None:
        self.events = defaultdict[str, Counter[int]](Counter)
        self._in_the_air = 0
        for flight in (flight for line in lines for flight in line):
            ready = flight.arrival + instance.turnaround(flight.destination, instance.fleet[flight.tail].type)
            self.events[flight.origin][flight.departure % WEEK] -= 1
            self.events[flight.destination][ready % WEEK] += 1
            self._in_the_air += ready // WEEK - flight.departure // WEEK

    def shortfalls(self) -> dict[str, int]:
        """The airports that more aircraft leave than reach."""
        return {airport: -changes.total() for airport, changes in self.events.items() if changes.total() < 0}

    def aircraft_needed(self) -> int:
        """Those on the ground and in the air as the week turns."""
        return self._in_the_air + sum(self.waiting(airport, WEEK - 1) for airport in self.events)

    def waiting(self, airport: str, minute: int) -> int:
        """The aircraft at an airport after all that happens in that minute."""
        changes = sorted(self.events[airport].items())
        at_first = -min(accumulate((change for _, change in changes), initial=0))
        return at_first + sum(change for time, change in changes if time <= minute % WEEK)


def _weeks_off(flight: Flight, day_starts: int) -> int:
    """The whole weeks, in minutes, by which a flight is apart from its day in the planning week."""
    return round((flight.departure - day_starts) / WEEK) * WEEK


def _day_violation(instance: Instance, flight: Flight) -> Violation | None:
    """A round trip leaves home on its day, or in the night after. Other flights may be a day early or two late."""
    origin = instance.airports[flight.origin]
    days_late = (to_local(flight.departure, origin.timezone).weekday() - flight.day + 3) % 7 - 3
    if origin.is_home and (flight.origin, flight.destination) in instance.round_trip_legs and not flight.is_ferry:
        at_night = local_clock(flight.departure, origin.timezone) < NIGHT_ENDS
        fits = days_late == 0 or (days_late == 1 and at_night)
    else:
        fits = days_late in HOMEWARD_DATES
    return None if fits else Violation("day", f"cannot count as a flight of {WEEKDAYS[flight.day]}", flight)


def _flown_in_checks(instance: Instance, flights: Sequence[Flight]) -> Iterator[Violation]:
    for check in instance.checks:
        for flight in flights:
            if check.tail == flight.tail and flight.departure < check.end and check.start < flight.arrival:
                yield Violation("maintenance", "keeps the aircraft from its planned check", flight)


def _away_violations(
    instance: Instance, terms: Aircraft, lines: Sequence[Line], *, closes: bool
) -> Iterator[Violation]:
    """In a week that `closes`, a trip with no end has missed the line that was to bring it back."""
    longest = instance.longest_away(terms)
    for trip in whole_trips(instance, terms, lines):
        away = trip[-1].arrival - trip[0].departure
        if terms.base not in (trip[0].origin, trip[-1].destination):
            yield Violation("base", f"begins a week that never passes its base {terms.base}", trip[0])
        elif away > longest:
            yield overstay(trip[0], away, terms.base, longest)
        elif closes and trip[-1].destination != terms.base:
            text = f"is not ready at {trip[-1].destination} for next week's flight back to {terms.base}"
            yield Violation("hours_away", text, trip[-1])
