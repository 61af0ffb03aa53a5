"""Rules of a charter week: daily rotations from a base, and passengers who fly both ways."""

from collections import Counter
from collections.abc import Iterator

from schedgen.domain.clock import DAY, HOUR, WEEKDAYS, at_local, to_local
from schedgen.domain.instance import LONGEST_ROTATION, Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.rules.flying import turn_violations
from schedgen.rules.violation import Violation


def rotation_violations(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """What is wrong with each tail's days, and with flying the same week again."""
    lines = schedule.lines()
    for (tail, day), flights in schedule.rotations().items():
        aircraft, first, last = instance.fleet[tail], flights[0], flights[-1]
        base = aircraft.base or lines[tail][0].origin
        if day not in aircraft.days:
            yield Violation("availability", f"the aircraft is not available on {WEEKDAYS[day]}", first)
        if first.origin != base:
            yield Violation("base", f"starts the day at {first.origin}, not at the base {base}", first)
        if last.destination != base:
            yield Violation("base", f"ends the day at {last.destination}, not at the base {base}", last)
        if to_local(first.departure, instance.airports[base].timezone).date() != instance.settings.date(day):
            yield Violation("day", f"does not start the rotation on {instance.settings.date(day)}", first)
        if last.arrival - first.departure > LONGEST_ROTATION:
            yield Violation("day", f"lands over {LONGEST_ROTATION // HOUR} hours after the rotation began", last)
        trips = sum(instance.airports[f.origin].is_home > instance.airports[f.destination].is_home for f in flights)
        if trips > (most := instance.settings.max_round_trips):
            yield Violation("round_trips", f"ends a day of {trips} round trips; the most is {most}", last)
    for line in lines.values():
        if line[-1].destination == line[0].origin:
            yield from turn_violations(instance, line[-1], line[0], _next_week(instance, line[0]) - line[-1].arrival)


def booking_violations(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Passengers on the wrong flight, more than there are, or not flown both ways."""
    out: Counter[int] = Counter()
    back: Counter[int] = Counter()
    for flight in schedule.flights:
        if (booked := sum(booking.passengers for booking in flight.bookings)) != flight.passengers:
            yield Violation("booking", f"has {flight.passengers} passengers and {booked} bookings", flight)
        for booking in flight.bookings:
            market = instance.markets[booking.market]
            ends = flight.origin, flight.destination
            if flight.day != market.day or set(ends) != set(market.route) or booking.passengers < 0:
                yield Violation("booking", f"cannot carry {booking.passengers} of {market}", flight)
            else:
                (out if ends == market.route else back)[booking.market] += booking.passengers
    for index in sorted(out | back):
        market = instance.markets[index]
        if out[index] != back[index]:
            yield Violation("return", f"{market}: {out[index]} passengers fly out and {back[index]} back")
        if out[index] > market.passengers:
            yield Violation("demand", f"{market}: {out[index]} passengers fly, of {market.passengers}")


def _next_week(instance: Instance, flight: Flight) -> int:
    zone = instance.airports[flight.origin].timezone
    local = to_local(flight.departure, zone)
    return at_local(local.date(), 7 * DAY + local.hour * HOUR + local.minute, zone)
