"""What a schedule asks of the operation: flying at night, tight turns, and the use of each aircraft."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from schedgen.domain.calendar import flying_dates
from schedgen.domain.clock import HOUR, SMALL_HOURS_END, is_at_night, local_clock
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule

TIGHT_BUFFER = 5
"""A turn is tight with fewer minutes than this beyond the turnaround."""
LONGEST_BUFFER = 3 * HOUR
"""An aircraft with more time to spare is parked, and its stop is no turn."""


class Usage(NamedTuple):
    """By tail: its block minutes, and the days that they are spread over."""

    minutes: Counter[str]
    days: Counter[str]


def is_night_departure(instance: Instance, flight: Flight) -> bool:
    """Whether it takes off in the small hours, and is no ferry."""
    clock = local_clock(flight.departure, instance.airports[flight.origin].timezone)
    return not flight.is_ferry and clock < SMALL_HOURS_END


def night_movements(instance: Instance, flights: Iterable[Flight]) -> Counter[str]:
    """The take-offs and landings by night at each airport."""
    movements = (own for f in flights for own in ((f.origin, f.departure), (f.destination, f.arrival)))
    return Counter(code for code, minute in movements if is_at_night(minute, instance.airports[code].timezone))


def night_figures(instance: Instance, flights: Collection[Flight]) -> dict[str, int]:
    """Night departures trouble passengers. Night movements make noise, so those of ferries count too."""
    movements = night_movements(instance, flights).total()
    departures = sum(is_night_departure(instance, flight) for flight in flights)
    return {"night_departures": departures, "night_movements": movements}


def turn_figures(instance: Instance, schedule: Schedule, days: Collection[int] = range(7)) -> dict[str, Any]:
    """The turns before the flights of those days, how many are tight, and the mean knock-on of those flights."""
    every = (turn for line in schedule.lines().values() for turn in turns_of(instance, line))
    buffers = [buffer for flight, buffer in every if flight.day in days and buffer <= LONGEST_BUFFER]
    flights = sum(flight.day in days for flight in schedule.flights)
    tight = sum(buffer < TIGHT_BUFFER for buffer in buffers)
    return {
        "turns": len(buffers),
        "tight_turns": tight,
        "tight_turn_share": round(tight / max(len(buffers), 1), 4),
        "knock_on": round(inherited_minutes(instance, schedule, days) / max(flights, 1), 2),
    }


def inherited_minutes(instance: Instance, schedule: Schedule, days: Collection[int] = range(7)) -> float:
    """The delay that the flights of those days are expected to inherit, in all."""
    total = 0.0
    for line in schedule.lines().values():
        turns = turns_of(instance, line)
        inherited = instance.settings.delays.inherited(buffer for _, buffer in turns)
        total += sum(minutes for (flight, _), minutes in zip(turns, inherited, strict=True) if flight.day in days)
    return total


def turns_of(instance: Instance, line: Sequence[Flight]) -> list[tuple[Flight, int]]:
    """Each flight but the first, with the minutes that its aircraft has to spare before it."""
    kind = instance.fleet[line[0].tail].type
    return [(b, b.departure - a.arrival - instance.turnaround(b.origin, kind)) for a, b in pairwise(line)]


def fleet_usage(instance: Instance, flights: Collection[Flight], days: Collection[int]) -> Usage:
    """An own aircraft counts on each of those weekdays on which it is available, and a rented one only if it flies.

    With no demand the flights may be of many weeks, and each aircraft counts on the dates on which it flies.
    """
    usage = Usage(Counter(), Counter())
    for flight in flights:
        usage.minutes[flight.tail] += flight.arrival - flight.departure
    if not instance.markets:
        dated = set(zip((flight.tail for flight in flights), flying_dates(instance, list(flights)), strict=True))
        usage.days.update(tail for tail, _ in dated)
        return usage
    counted = {(flight.tail, flight.day) for flight in flights}
    for tail, aircraft in instance.fleet.items():
        if not aircraft.rent:
            counted.update((tail, day) for day in days if day in aircraft.days)
    usage.days.update(tail for tail, _ in counted)
    return usage


def usage_figures(usages: Iterable[Usage]) -> dict[str, Any]:
    """Block hours a day over all those periods: for the average aircraft, and for the least and the most used."""
    minutes, days = Counter[str](), Counter[str]()
    for usage in usages:
        minutes.update(usage.minutes)
        days.update(usage.days)
    hours = {tail: round(minutes[tail] / HOUR / days[tail], 2) for tail in sorted(days)}
    least = min(hours, key=hours.__getitem__, default=None)
    most = max(hours, key=hours.__getitem__, default=None)
    return {
        "utilisation": round(minutes.total() / HOUR / max(days.total(), 1), 2),
        "least_used_tail": least,
        "least_utilisation": min(hours.values(), default=0.0),
        "most_used_tail": most,
        "most_utilisation": max(hours.values(), default=0.0),
    }
