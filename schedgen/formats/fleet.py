"""The types and fleet tables."""

from collections import Counter
from collections.abc import Mapping

from schedgen.domain.airport import Airport
from schedgen.domain.fleet import EVERY_DAY, Aircraft, AircraftType
from schedgen.formats.dates import parse_days
from schedgen.formats.names import Names
from schedgen.formats.table import Layout, Table

MOST_SEATS = 1000
_FIGURES = ("range_km", "speed_kmh", "cost_per_hour", "cost_per_departure", "cost_per_passenger")
TYPES = Layout("types", ("type", "seats"), _FIGURES, numeric=("seats", *_FIGURES))
FLEET = Layout("fleet", ("tail", "type"), ("base", "days", "rent"), numeric=("rent",))


def read_types(table: Table | None) -> tuple[dict[str, AircraftType], Names]:
    """The aircraft types by name."""
    types, names = {}, Names(table, "type")
    for row in table or ():
        kind = AircraftType(
            row.text("type") or "",
            seats=row.count("seats", 1, MOST_SEATS) or 1,
            range_km=row.amount("range_km", 50),
            speed_kmh=row.amount("speed_kmh", 50),
            cost_per_hour=row.amount("cost_per_hour"),
            cost_per_departure=row.amount("cost_per_departure"),
            cost_per_passenger=row.amount("cost_per_passenger") or 0.0,
        )
        if kind.name and names.define(row, kind.name):
            types[kind.name] = kind
    return types, names


def read_fleet(table: Table | None, types: Names, codes: Names, homes: Mapping[str, Airport]) -> dict[str, Aircraft]:
    """The aircraft by tail. `homes` are the airports that may be a base."""
    fleet, tails = {}, Names(table, "tail")
    parked: Counter[str] = Counter()
    for row in table or ():
        days = row.read("days", parse_days)
        aircraft = Aircraft(
            row.text("tail") or "",
            type=types.read(row, "type") or "",
            base=codes.read(row, "base"),
            days=EVERY_DAY if days is None else days,
            rent=row.amount("rent") or 0.0,
        )
        if aircraft.tail and tails.define(row, aircraft.tail):
            fleet[aircraft.tail] = aircraft
        base = aircraft.base
        if base and base not in homes:
            row.fault("base", f"'{base}' is not a home airport; choose one, or change its role")
        elif base and not aircraft.rent:
            parked[base] += 1
            if (parking := homes[base].parking) is not None and parked[base] > parking:
                row.fault("base", f"{base} has parking for {parking} own aircraft; move this one or raise the parking")
    return fleet
