"""What the report's map and other charts are drawn from."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.views.report.land import coastlines

Parts = Sequence[tuple[Instance, Schedule]]
MARGIN = 40
"""Degrees of land kept around the airports, so that the map fills any shape of window."""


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
    checks = tuple(dict.fromkeys(check for instance, _ in own for check in instance.checks))
    flights = tuple(flight for _, schedule in own for flight in schedule.flights)
    return replace(own[0][0], fleet=fleet, checks=checks), Schedule(flights)
