"""The demand table."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.demand import Market
from schedgen.formats.dates import DateOrder, date_order, date_readings, parse_date, parse_weekday
from schedgen.formats.grid import Cell
from schedgen.formats.names import Names
from schedgen.formats.table import Layout, Row, Table

MOST_PASSENGERS = 20_000
DEMAND = Layout(
    "demand",
    ("day", "origin", "destination", "passengers", "revenue"),
    ("contracted", "max_spill", "penalty"),
    numeric=("passengers", "revenue", "contracted", "max_spill", "penalty"),
)


def read_demand(table: Table, codes: Names, homes: Collection[str] | None, week_of: dt.date) -> tuple[Market, ...]:
    """One market for each row. `homes` is None where the airports' roles are not known."""
    order = date_order(table.cells("day"), week_of)
    markets, rows_of_route = [], defaultdict(list)
    for row in table:
        market = Market(
            day=_read_day(row, order, week_of),
            origin=codes.read(row, "origin") or "",
            destination=codes.read(row, "destination") or "",
            passengers=row.count("passengers", 0, MOST_PASSENGERS) or 0,
            revenue=row.amount("revenue") or 0.0,
            contracted=row.count("contracted") or 0,
            max_spill=row.count("max_spill"),
            penalty=row.amount("penalty"),
        )
        if homes is not None and market.origin and market.origin not in homes:
            row.fault("origin", f"'{market.origin}' is not a home airport; list a market once, from home to abroad")
        elif homes is not None and market.destination in homes:
            row.fault("destination", f"'{market.destination}' is a home airport; a market ends abroad")
        if market.contracted > market.passengers:
            row.fault("contracted", f"{market.contracted} is more than the passengers, which include the contracted")
        markets.append(market)
        rows_of_route[market.day, market.origin, market.destination].append(str(row.number))
    for (day, origin, destination), numbers in rows_of_route.items():
        if len(numbers) > 1:
            table.findings.notes.append(
                f"{table.name}, rows {', '.join(numbers)}: {WEEKDAYS[day]} {origin}-{destination} is listed"
                f" {len(numbers)} times; each row is planned, at its own revenue"
            )
    return tuple(markets)


def _read_day(row: Row, order: DateOrder | None, week_of: dt.date) -> int:
    def parse(cell: Cell) -> int:
        if not date_readings(cell):
            return parse_weekday(cell)
        date = parse_date(cell, order)
        if not 0 <= (date - week_of).days < 7:
            row.table.findings.notes.append(
                f"{row.table.name}: {date} is outside the week of {week_of}; it is planned as that week's {date:%A}"
            )
        return date.weekday()

    return row.read("day", parse) or 0
