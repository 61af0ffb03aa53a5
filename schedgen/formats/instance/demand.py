"""The demand table."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import partial
from typing import NamedTuple

from schedgen.domain.airport import Airport
from schedgen.domain.clock import DAY, EVERY_DAY, WEEKDAYS
from schedgen.domain.demand import Market
from schedgen.domain.season import Season
from schedgen.formats.cells.dates import DateOrder, date_order, date_readings, parse_date, parse_days, parse_weekday
from schedgen.formats.cells.grid import Cell
from schedgen.formats.cells.names import Names
from schedgen.formats.cells.periods import read_hours
from schedgen.formats.cells.table import Layout, Row, Table, parse_switch

MOST_PASSENGERS = 20_000
DEMAND = Layout(
    "demand",
    ("day", "origin", "destination", "passengers", "revenue"),
    ("contracted", "max_spill", "penalty", "nights", "one_way", "earliest", "latest", "other_days", "shift_cost"),
    numeric=("passengers", "revenue", "contracted", "max_spill", "penalty", "nights", "shift_cost"),
    aliases={"date": "day", "stay": "nights", "length_of_stay": "nights"},
    clocks=("earliest", "latest"),
)
USUAL_NIGHTS, MOST_NIGHTS = 7, 366
NO_DAYS, ANY_DAY = ("none", "no", "fixed"), ("any", "any day")


class Listing(NamedTuple):
    """A row of demand. With a `date` it holds for that alone, and is no part of the standard week."""

    market: Market
    date: dt.date | None
    nights: int
    place: str


def read_demand(
    table: Table,
    codes: Names,
    airports: Mapping[str, Airport],
    homes: Collection[str] | None,
    week_of: dt.date,
    season: Season | None,
) -> list[Listing]:
    """`homes` is None where the airports' roles are not known.

    In a season, dates stand for themselves if the table has nights or more than a week of them. Else they are weekdays.
    """
    order = date_order(table.cells("day"), *((season.first, len(season.dates)) if season else (week_of,)))
    order = order or date_order(table.cells("day"), week_of)
    days = [row.read("day", partial(_parse_day, order=order)) for row in table]
    dates = [day for day in days if isinstance(day, dt.date)]
    is_dated = bool(dates) and ("nights" in table.columns or bool(season and (max(dates) - min(dates)).days >= 7))
    if is_dated and season is None:
        table.findings.problems.append(f'{table.name}: has dates and nights, so it needs a season; set season = "S27"')
    listings, rows_of_route = [], defaultdict(list)
    for row, day in zip(table, days, strict=True):
        date = day if isinstance(day, dt.date) else None
        if date and not is_dated and not 0 <= (date - week_of).days < 7:
            table.findings.notes.append(
                f"{table.name}: {date} is outside the week of {week_of}; it is planned as that week's {date:%A}"
            )
        origin = codes.read(row, "origin")
        weekday = day.weekday() if isinstance(day, dt.date) else day or 0
        market = Market(
            day=weekday,
            origin=origin or "",
            destination=codes.read(row, "destination") or "",
            passengers=row.count("passengers", 0, MOST_PASSENGERS) or 0,
            revenue=row.amount("revenue") or 0.0,
            contracted=row.count("contracted") or 0,
            max_spill=row.count("max_spill"),
            penalty=row.amount("penalty"),
            one_way=row.read("one_way", parse_switch) or False,
            window=_read_window(row, airports[origin].timezone if origin else None, week_of),
            other_days=(row.read("other_days", _parse_other_days) or frozenset()) - {weekday},
            shift_cost=row.amount("shift_cost") or 0.0,
        )
        _check_ends(row, market, homes)
        if market.contracted > market.passengers:
            row.fault("contracted", f"{market.contracted} is more than the passengers, which include the contracted")
        nights, date = row.count("nights", 1, MOST_NIGHTS) or USUAL_NIGHTS, date if is_dated else None
        listings.append(Listing(market, date, nights, row.place))
        terms = nights, market.one_way, market.window, market.other_days
        rows_of_route[date or WEEKDAYS[market.day], *market.route, terms].append(str(row.number))
    if "shift_cost" in table.columns and "other_days" not in table.columns:
        table.findings.notes.append(f"{table.name}: shift_cost is not used, since there is no column other_days")
    for (when, origin, destination, _), numbers in rows_of_route.items():
        if len(numbers) > 1:
            table.findings.notes.append(
                f"{table.name}, rows {', '.join(numbers)}: {when} {origin}-{destination} is listed"
                f" {len(numbers)} times; each row is planned, at its own revenue"
            )
    return listings


def _check_ends(row: Row, market: Market, homes: Collection[str] | None) -> None:
    if market.one_way:
        if market.origin and market.origin == market.destination:
            row.fault("destination", f"'{market.destination}' is the origin too; correct one of them")
    elif homes is not None and market.origin and market.origin not in homes:
        advice = "list a market once, from home to abroad, or set one_way to yes"
        row.fault("origin", f"'{market.origin}' is not a home airport; {advice}")
    elif homes is not None and market.destination in homes:
        advice = "a market ends abroad, unless one_way is yes"
        row.fault("destination", f"'{market.destination}' is a home airport; {advice}")


def _read_window(row: Row, zone: str | None, week_of: dt.date) -> tuple[int, int] | None:
    """A blank end is midnight."""
    earliest, latest = read_hours(row, "earliest", "latest", zone, week_of)
    first = (earliest or 0) % DAY
    last = DAY - 1 if latest is None else min(latest, DAY - 1)
    return None if (first, last) == (0, DAY - 1) else (first, last)


def _parse_other_days(cell: Cell) -> frozenset[int]:
    word = str(cell).casefold()
    if word in NO_DAYS or not word.strip("0.-_ "):
        return frozenset()
    return EVERY_DAY if word in ANY_DAY else parse_days(cell)


def _parse_day(cell: Cell, order: DateOrder | None) -> dt.date | int:
    return parse_date(cell, order) if date_readings(cell) else parse_weekday(cell)
