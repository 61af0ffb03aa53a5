"""Rules for passengers: they fly on one of their days and in their window, both ways, and their connections hold."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from schedgen.domain.clock import WEEKDAYS, local_clock
from schedgen.domain.demand import Market, in_window
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.rules.violation import Violation


def booking_violations(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Passengers on the wrong flights, more than there are, or not flown both ways."""
    for flight in schedule.flights:
        if (booked := sum(booking.passengers for booking in flight.bookings)) != flight.passengers:
            yield Violation("booking", f"has {flight.passengers} passengers and {booked} bookings", flight)
    follow_ons = {pair for line in schedule.lines().values() for pair in pairwise(line)}
    out, back = Counter[tuple[int, int]](), Counter[tuple[int, int]]()  # by market and weekday
    for booking, flights in schedule.journeys():
        market, first, last = instance.markets[booking.market], flights[0], flights[-1]
        ends = first.origin, last.destination
        usable = _is_on_time(instance, market, flights) and not any(flight.is_ferry for flight in flights)
        stop = first.destination
        joined = len(flights) == 1 or (len(flights) == 2 and stop == last.origin and instance.may_stop(market, stop))
        if not (usable and joined) or set(ends) != set(market.route) or booking.passengers < 0:
            yield Violation("booking", f"cannot carry {booking.passengers} of {market}", first)
            continue
        direction = out if ends == market.route else back
        direction[booking.market, instance.travel_day(market, first)] += booking.passengers
        if len(flights) == 2 and (fault := connection_fault(instance, first, last, (first, last) in follow_ons)):
            yield Violation("connection", f"passengers of {market} from {first.number} {fault} at {stop}", last)
    for index in sorted({index for index, _ in out | back}):
        market = instance.markets[index]
        for day in market.days:
            if out[index, day] != back[index, day] and not market.one_way:
                when = f" on {WEEKDAYS[day]}" if market.is_flexible else ""
                text = f"{market}: {out[index, day]} passengers fly out{when} and {back[index, day]} back"
                yield Violation("return", text)
        if (flown := sum(out[index, day] for day in market.days)) > market.passengers:
            yield Violation("demand", f"{market}: {flown} passengers fly, of {market.passengers}")


def _is_on_time(instance: Instance, market: Market, flights: list[Flight]) -> bool:
    """A one-way market flies direct, on its local date. A round trip goes by the flights' day."""
    first, zone = flights[0], instance.airports[market.origin].timezone
    is_outbound = first.origin == market.origin
    if is_outbound and not in_window(market.window, local_clock(first.departure, zone)):
        return False
    if instance.travel_day(market, first) not in market.days:
        return False
    if market.one_way:
        return is_outbound and len(flights) == 1
    return all(flight.day == first.day for flight in flights)


def connection_fault(instance: Instance, first: Flight, second: Flight, stay_on_board: bool) -> str | None:
    """What keeps passengers from taking one flight and then the other, if anything."""
    wait, least = second.departure - first.arrival, instance.airports[second.origin].connect
    if wait > instance.settings.max_connect_minutes:
        return f"wait {wait} minutes, over {instance.settings.max_connect_minutes},"
    if not stay_on_board and not instance.settings.change_aircraft:
        return "change aircraft"
    return f"have {wait} minutes to change aircraft, not {least}," if not stay_on_board and wait < least else None
