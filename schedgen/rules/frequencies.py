"""A route's flights in a week that repeats: not too few, not too many, and spread over the days."""

from collections.abc import Iterator

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.errors import Conflict
from schedgen.domain.frequency import Frequency
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.rules.violation import Violation


def frequency_violations(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Routes with too many flights, and flights that follow another too soon."""
    for frequency in instance.frequencies:
        flights, most, apart = _counted(frequency, schedule), frequency.max_flights, frequency.min_days_apart
        if most is not None and len(flights) > most:
            yield Violation("most_frequency", f"{frequency} has {_flights(len(flights))} a week; the most is {most}")
        for before, after, days in _gaps(flights):
            if days < apart:
                text = f"is {days} day{'s' * (days != 1)} after {before.number}; on {frequency} the least is {apart}"
                yield Violation("most_frequency", text, after)


def frequency_conflicts(instance: Instance, schedule: Schedule) -> Iterator[Conflict]:
    """Routes with too few flights, or with too long a gap between two."""
    for frequency in instance.frequencies:
        flights, longest = _counted(frequency, schedule), frequency.longest_gap
        least = max(frequency.min_flights, 1 if longest else 0)
        if len(flights) < least:
            text = f"{frequency} has {_flights(len(flights))} a week; the least is {least}"
            yield Conflict(str(frequency), least - len(flights), text)
            continue
        for before, after, days in _gaps(flights):
            if longest and days > longest:
                between = f"from {WEEKDAYS[before.day]} to {WEEKDAYS[after.day]}"
                text = f"{frequency} has {days} days between flights, {between}; the most is {longest}"
                yield Conflict(str(frequency), (days - 1) // longest, text)


def _counted(frequency: Frequency, schedule: Schedule) -> list[Flight]:
    leg = frequency.origin, frequency.destination
    flights = (f for f in schedule.flights if (f.origin, f.destination) == leg and not f.is_ferry)
    return sorted(flights, key=lambda flight: (flight.day, flight.departure))


def _gaps(flights: list[Flight]) -> Iterator[tuple[Flight, Flight, int]]:
    """Each flight with the one before it, and the days between them. The first follows the last of the week before."""
    for number, after in enumerate(flights):
        before = flights[number - 1]
        yield before, after, after.day - before.day + (7 if number == 0 else 0)


def _flights(count: int) -> str:
    return "1 flight" if count == 1 else f"{count} flights"
