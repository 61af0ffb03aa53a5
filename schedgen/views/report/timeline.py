"""What the Gantt chart is drawn from: its bars, rows, days and checks. Times are minutes since 1970."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from schedgen.domain.calendar import flying_dates
from schedgen.domain.clock import DAY, WEEK, WEEKDAYS, at_local, to_local
from schedgen.domain.disruption import OF_TAILS, Disruption
from schedgen.domain.instance import Instance
from schedgen.domain.lines import base_of
from schedgen.domain.maintenance import Check
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.situation import home_zone
from schedgen.rules.shares import flight_profits

Bar = dict[str, Any]


def planned_bars(instance: Instance, schedule: Schedule, unvalued: Collection[Flight] = ()) -> list[Bar]:
    """A bar for each flight of a booked schedule, by what it does."""
    one_way = any(market.one_way for market in instance.markets)
    outbound, homeward = ("From home", "To home") if one_way else ("Out", "Back")

    def kind(flight: Flight) -> str:
        origin, destination = instance.airports[flight.origin], instance.airports[flight.destination]
        if flight in unvalued:
            return "No demand"
        if not flight.passengers:
            return "Empty"
        if origin.is_home != destination.is_home:
            return outbound if origin.is_home else homeward
        if any(booking.journey is not None for booking in flight.bookings):
            return "Via"
        return "Home to home" if origin.is_home else "Abroad to abroad"

    profits = flight_profits(instance, schedule)
    kinds = {flight: kind(flight) for flight in schedule.flights}
    bars = flight_bars(instance, kinds)
    return [bar | {"profit": round(profits[f]), "ferry": f.is_ferry} for f, bar in zip(kinds, bars, strict=True)]


def repaired_bars(instance: Instance, schedule: Schedule) -> list[Bar]:
    """A bar for each flight of a recovery, by what became of it."""

    def kind(flight: Flight) -> str:
        if flight.planned is None:
            return "Ferry"
        if flight.tail != flight.planned.tail:
            return "Swapped"
        return "Delayed" if flight.departure > flight.planned.departure else "As planned"

    kinds = {flight: kind(flight) for flight in schedule.flights} | dict.fromkeys(schedule.cancelled, "Cancelled")
    bars = flight_bars(instance, kinds)
    for flight, bar in zip(kinds, bars, strict=True):
        if flight.planned:
            bar |= {"was": flight.planned.tail, "delay": flight.departure - flight.planned.departure}
        elif bar["kind"] == "Cancelled":
            bar["kind"] = "Cancelled before"
    return bars


def flight_bars(instance: Instance, kinds: Mapping[Flight, str]) -> list[Bar]:
    """Each has its airports' local times. Its date is that of its daily rotation, or else of its take-off at home."""
    bars, zone = [], home_zone(instance, Schedule(tuple(kinds)))
    for (flight, kind), rotation_date in zip(kinds.items(), flying_dates(instance, list(kinds)), strict=True):
        aircraft = instance.fleet[flight.tail]
        date = rotation_date if instance.flies_daily(aircraft) else to_local(flight.departure, zone).date()
        leaves = to_local(flight.departure, instance.airports[flight.origin].timezone)
        lands = to_local(flight.arrival, instance.airports[flight.destination].timezone)
        bars.append(
            {
                **{"kind": kind, "date": date.isoformat(), "number": flight.number, "tail": flight.tail},
                **{"type": aircraft.type, "seats": instance.types[aircraft.type].seats},
                **{"origin": flight.origin, "destination": flight.destination, "passengers": flight.passengers},
                **{"start": flight.departure, "end": flight.arrival},
                "local": [f"{leaves:%H:%M}", f"{lands:%H:%M}"],
                "weekdays": [WEEKDAYS[leaves.weekday()], WEEKDAYS[lands.weekday()]],
            }
        )
    return bars


def repeated_bars(bars: Iterable[Bar], week: tuple[int, int]) -> list[Bar]:
    """A week repeats, so what is in the air after its end is in the air at its start too, and the other way round."""
    copies = []
    for bar in bars:
        for weeks, overhangs in (-1, bar["end"] > week[1]), (1, bar["start"] < week[0]):
            if overhangs:
                times = {"start": bar["start"] + weeks * WEEK, "end": bar["end"] + weeks * WEEK}
                copies.append(bar | times | {"date": None, "weeks": weeks})
    return copies


def rows(instance: Instance, schedule: Schedule) -> list[dict[str, Any]]:
    """Each tail with its base and type. An own aircraft with no flights is `idle`."""
    lines, found = schedule.lines(), []
    for tail, aircraft in instance.fleet.items():
        line = lines.get(tail)
        base = base_of(instance, aircraft, line) if line and instance.routes else aircraft.base
        idle = not line and not aircraft.rent and bool(aircraft.days)
        found.append({"tail": tail, "base": base, "type": aircraft.type, "rented": aircraft.rent > 0, "idle": idle})
    return found


def grounded_blocks(disruptions: Iterable[Disruption]) -> list[Bar]:
    """A block for each time that a tail cannot fly."""
    grounded = (own for own in disruptions if own.kind in OF_TAILS)
    return [{"kind": "Grounded", "tail": own.subject, "start": own.start, "end": own.end} for own in grounded]


def check_blocks(checks: Iterable[Check]) -> list[Bar]:
    """A block for each planned check."""
    return [{"kind": "Check", "tail": c.tail, "airport": c.airport, "start": c.start, "end": c.end} for c in checks]


def calendar(dates: Iterable[str], zone: str) -> list[dict[str, Any]]:
    """Those dates in order, each from midnight to midnight."""
    return [
        {
            "date": date.isoformat(),
            "label": f"{WEEKDAYS[date.weekday()]} {date.day}",
            "start": at_local(date, 0, zone),
            "end": at_local(date, DAY, zone),
        }
        for date in sorted(map(dt.date.fromisoformat, set(dates)))
    ]


def in_week(date: str, monday: dt.date) -> str:
    """The date with the same weekday in that week."""
    return (monday + dt.timedelta(dt.date.fromisoformat(date).weekday())).isoformat()
