"""The airports table, completed from the airportsdata package."""

import zoneinfo
from functools import cache

import airportsdata

from schedgen.domain.airport import Airport
from schedgen.domain.clock import DAY
from schedgen.formats.findings import mend
from schedgen.formats.grid import Cell
from schedgen.formats.names import Names
from schedgen.formats.table import Layout, Row, Table
from schedgen.formats.times import parse_clock

ROLES = ("home", "abroad")
AIRPORTS = Layout(
    "airports",
    ("airport",),
    ("role", "timezone", "opens", "closes", "turnaround", "connect", "parking", "latitude", "longitude"),
    numeric=("turnaround", "connect", "parking", "latitude", "longitude"),
)


def read_airports(table: Table | None) -> tuple[dict[str, Airport], Names]:
    """The airports by code, and their names with the IATA and ICAO codes as aliases."""
    airports, names = {}, Names(table, "airport")
    for row in table or ():
        code = (row.text("airport") or "").upper()
        record = _directory().get(code)
        airport = _read_airport(row, code, record)
        if code and names.define(row, code, *((record["iata"], record["icao"]) if record else ())):
            airports[code] = airport
    return airports, names


def _read_airport(row: Row, code: str, record: airportsdata.Airport | None) -> Airport:
    if code and record is None and row.cell("timezone") == "":
        row.fault("timezone", f"'{code}' is no known IATA or ICAO code; correct the code or give a zone")
    for given, missing in _half_given(row, "opens", "closes") + _half_given(row, "latitude", "longitude"):
        row.fault(missing, f"is blank though {given} is given; give both or neither")
    position = (record["lat"], record["lon"]) if record else None
    latitude, longitude = row.amount("latitude", -90, 90), row.amount("longitude", -180, 180)
    turnaround, connect = row.minutes("turnaround", 0, DAY // 2), row.minutes("connect", 0, DAY)
    return Airport(
        code,
        is_home=row.read("role", _parse_role) == "home",
        timezone=row.read("timezone", _parse_zone) or (record["tz"] if record else "UTC"),
        opens=row.read("opens", parse_clock),
        closes=row.read("closes", parse_clock),
        turnaround=Airport.turnaround if turnaround is None else turnaround,
        connect=Airport.connect if connect is None else connect,
        parking=row.count("parking"),
        position=position if latitude is None or longitude is None else (latitude, longitude),
    )


def _half_given(row: Row, first: str, second: str) -> list[tuple[str, str]]:
    return [(a, b) for a, b in ((first, second), (second, first)) if row.cell(a) != "" and row.cell(b) == ""]


def _parse_role(cell: Cell) -> str:
    role = str(cell).casefold()
    if role not in ROLES:
        raise ValueError("is not a role; write home or abroad")
    return role


def _parse_zone(cell: Cell) -> str:
    zone = _zones().get(str(cell).casefold().replace(" ", "_"))
    if zone is None:
        raise ValueError(f"is not a time zone; {mend(str(cell), _zones().values(), 'write one like Europe/Berlin')}")
    return zone


@cache
def _zones() -> dict[str, str]:
    return {zone.casefold(): zone for zone in zoneinfo.available_timezones()}


@cache
def _directory() -> dict[str, airportsdata.Airport]:
    by_icao = airportsdata.load("ICAO")
    return by_icao | {record["iata"]: record for record in by_icao.values() if record["iata"]}
