"""What the report's charts are drawn from."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from schedgen.domain.calendar import flying_dates
from schedgen.domain.clock import HOUR, WEEKDAYS, at_local, to_local
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.rules.shares import flight_profits
from schedgen.views.report.land import coastlines

Parts = Sequence[tuple[Instance, Schedule]]
MARGIN = 30
"""Degrees of land kept around the airports, so that the map fills any shape of window."""


def planned_bars(instance: Instance, schedule: Schedule) -> list[dict[str, Any]]:
    """A bar for each flight of a booked schedule, by what it does."""

    def kind(flight: Flight) -> str:
        homes = [instance.airports[code].is_home for code in (flight.origin, flight.destination)]
        return "Empty" if not flight.passengers else "Via" if homes[0] == homes[1] else "Out" if homes[0] else "Back"

    profits = flight_profits(instance, schedule)
    bars = flight_bars(instance, {flight: kind(flight) for flight in schedule.flights})
    return [
        bar | {"profit": round(profits[flight])}
        for flight, bar in zip(dict.fromkeys(schedule.flights), bars, strict=True)
    ]


def repaired_bars(instance: Instance, schedule: Schedule) -> list[dict[str, Any]]:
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


def flight_bars(instance: Instance, kinds: Mapping[Flight, str]) -> list[dict[str, Any]]:
    """Times are minutes since 1970, with each airport's local clock beside them."""
    bars = []
    for (flight, kind), date in zip(kinds.items(), flying_dates(instance, list(kinds)), strict=True):
        ends = (flight.origin, flight.departure), (flight.destination, flight.arrival)
        aircraft = instance.types[instance.fleet[flight.tail].type]
        bars.append(
            {
                **{"kind": kind, "date": date.isoformat(), "number": flight.number, "tail": flight.tail},
                **{"type": aircraft.name, "seats": aircraft.seats, "passengers": flight.passengers},
                **{"origin": flight.origin, "destination": flight.destination},
                **{"start": flight.departure, "end": flight.arrival},
                "local": [f"{to_local(minute, instance.airports[code].timezone):%H:%M}" for code, minute in ends],
            }
        )
    return bars


def calendar(bars: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The dates that have flights."""
    dates = sorted({dt.date.fromisoformat(bar["date"]) for bar in bars})
    return [
        {
            "date": date.isoformat(),
            "label": f"{WEEKDAYS[date.weekday()]} {date.day}",
            "noon": at_local(date, 12 * HOUR, "UTC"),
        }
        for date in dates
    ]


def route_map(instance: Instance, schedules: Iterable[Schedule]) -> dict[str, Any] | None:
    """The airports that are used and have a position, and the land around them."""
    used = {code for schedule in schedules for f in schedule.flights for code in (f.origin, f.destination)}
    airports = {
        code: {"lat": airport.position[0], "lon": airport.position[1], "home": airport.is_home}
        for code, airport in instance.airports.items()
        if code in used and airport.position
    }
    if not airports:
        return None
    lats, lons = ([airport[key] for airport in airports.values()] for key in ("lat", "lon"))
    box = min(lons) - MARGIN, max(lons) + MARGIN, max(min(lats) - MARGIN / 2, -90), min(max(lats) + MARGIN / 2, 90)
    return {"airports": airports, "land": coastlines(*box)}


def fleet_use(instance: Instance, schedule: Schedule, days: Iterable[int]) -> list[dict[str, Any]]:
    """For each type, own and rented apart: the days available and flown, and the block hours."""
    rows: dict[tuple[bool, str], Counter[str]] = {}
    wanted, rotations = set(days), schedule.rotations()
    for tail, aircraft in instance.fleet.items():
        row = rows.setdefault((aircraft.rent > 0, aircraft.type), Counter())
        flights = [flight for day in range(7) for flight in rotations.get((tail, day), ())]
        row.update(available=len(aircraft.days & wanted), flown=len({flight.day for flight in flights}))
        row.update(minutes=sum(flight.arrival - flight.departure for flight in flights))
    return [
        {"name": name + ", rented" * rented, **row} for (rented, name), row in sorted(rows.items()) if row["available"]
    ]


def busiest_week(summary: Mapping[str, Any]) -> str:
    """The Monday of a season's week with most flights."""
    return str(max(summary["weeks"], key=lambda week: week["flights"])["week_of"])


def week_of(parts: Parts, monday: str) -> tuple[Instance, Schedule]:
    """The parts of one week, as one."""
    own = [part for part in parts if str(part[0].settings.week_of) == monday]
    fleet = {
        tail: replace(aircraft, days=frozenset(day for instance, _ in own for day in instance.fleet[tail].days))
        for tail, aircraft in own[0][0].fleet.items()
    }
    return replace(own[0][0], fleet=fleet), Schedule(tuple(f for _, schedule in own for f in schedule.flights))
