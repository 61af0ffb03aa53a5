"""What only a season reads: its dates, the factors on its demand, and the fleet's availability."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product
from math import prod
from typing import NamedTuple

from schedgen.domain.clock import EVERY_DAY
from schedgen.domain.fleet import Aircraft, Spell
from schedgen.domain.instance import Settings
from schedgen.domain.season import Season, Stay, iata_season
from schedgen.formats.cells.dates import date_order, parse_date, parse_days
from schedgen.formats.cells.findings import Findings
from schedgen.formats.cells.grid import Cell
from schedgen.formats.cells.names import Names
from schedgen.formats.cells.numbers import parse_share
from schedgen.formats.cells.table import Layout, Row, Table, as_text, within
from schedgen.formats.instance.demand import MOST_PASSENGERS, Listing

MOST_DAYS, MOST_STAYS, MOST_FACTOR = 400, 300_000, 20
_DATES = {"from_date": "start", "to_date": "end", "until": "end"}
FACTORS = Layout(
    "factors",
    ("start", "factor"),
    ("end", "day", "origin", "destination", "revenue_factor"),
    numeric=("factor", "revenue_factor"),
    aliases={**_DATES, "week": "start", "days": "day"},
)
AVAILABILITY = Layout("availability", ("tail", "start", "end"), ("days", "rent"), numeric=("rent",), aliases=_DATES)


class _Factor(NamedTuple):
    first: dt.date
    last: dt.date
    days: frozenset[int]
    passengers: float
    revenue: float


def season_dates(settings: Settings, findings: Findings) -> Season | None:
    """The season that the settings name, with no demand yet. A date of its own overrides the IATA code's."""
    coded = iata_season(settings.season) if settings.season else None
    first, last = settings.season_start or (coded and coded.first), settings.season_end or (coded and coded.last)
    if not (first and last):
        findings.problems += ["settings: give both season_start and season_end, or neither"] * bool(first or last)
    elif not 0 <= (last - first).days < MOST_DAYS:
        findings.problems.append(f"settings: a season from {first} to {last} is not from 1 to {MOST_DAYS} days long")
    else:
        return Season(first, last)
    return None


def with_stays(
    season: Season, listings: Sequence[Listing], table: Table | None, codes: Names, findings: Findings
) -> Season:
    """A weekday's row holds for each week. Nobody leaves who could not be back by the season's end."""
    factors, dates, stays = _read_factors(table, season, codes), season.dates, list[Stay]()
    if (count := sum(1 if own.date else len(dates) // 7 for own in listings)) > MOST_STAYS:
        findings.problems.append(f"demand: makes {count:,} dated markets, and the most is {MOST_STAYS:,}; split it")
        return season
    for row, (market, date, nights, place) in enumerate(listings):
        ends = product((None, market.origin), (None, market.destination))
        own = [factor for key in ends for factor in factors.get(key, ()) if market.day in factor.days]
        for out in [date] if date else [day for day in dates if day.weekday() == market.day]:
            back = out if market.one_way else out + dt.timedelta(nights)
            now = [f for f in own if f.first <= out <= f.last]
            if out in season and back in season:
                scaled = market.scaled(prod(f.passengers for f in now), prod(f.revenue for f in now))
                stays.append(Stay(scaled, out, back, row))
                if scaled.passengers > MOST_PASSENGERS:
                    findings.problems.append(f"{place}: the factors make it over {MOST_PASSENGERS:,} passengers")
            elif date:
                findings.notes.append(f"{place}: {out} to {back} is not within the season, and is left out")
    return replace(season, stays=tuple(stays))


def _read_factors(table: Table | None, season: Season, codes: Names) -> dict[tuple[str | None, ...], list[_Factor]]:
    """By origin and destination."""
    factors: dict[tuple[str | None, ...], list[_Factor]] = {}
    for row in table or ():
        dates, days = _read_dates(row, season), row.read("day", parse_days)
        origin, destination = codes.read(row, "origin"), codes.read(row, "destination")
        passengers, revenue = _read_factor(row, "factor"), _read_factor(row, "revenue_factor")
        if dates and (dates[1] < season.first or dates[0] > season.last):
            row.table.findings.notes.append(f"{row.place}: lies outside the season, and has no effect")
        elif dates:
            factor = _Factor(*dates, EVERY_DAY if days is None else days, passengers, revenue)
            factors.setdefault((origin, destination), []).append(factor)
    return factors


def _read_factor(row: Row, column: str) -> float:
    def parse(cell: Cell) -> float:
        if as_text(cell).startswith(("+", "-")):
            raise ValueError("is a change; write the factor itself, such as 1.2 or 120%")
        return within(parse_share(cell, row.table.decimal_mark(column)), 0, MOST_FACTOR)

    return 1.0 if (factor := row.read(column, parse)) is None else factor


def _read_dates(row: Row, season: Season) -> tuple[dt.date, dt.date] | None:
    """Both included; a blank end makes it a week. The number of a calendar week stands for its first or last day."""
    table = row.table
    order = table.remember(
        "date order", lambda: date_order(table.cells("start") + table.cells("end"), season.first, len(season.dates))
    )

    def parse(cell: Cell, weekday: int) -> dt.date:
        if not (week := re.fullmatch(r"(?:(\d{4})-?W|K?W ?|CW ?)?(\d\d?)", as_text(cell).upper())):
            return parse_date(cell, order)
        for monday in season.mondays:
            if int(week[2]) == monday.isocalendar().week and week[1] in (None, str(monday.isocalendar().year)):
                return monday + dt.timedelta(weekday)
        raise ValueError("is not a calendar week of the season; write one that is, or a date")

    first, last = row.read("start", lambda cell: parse(cell, 0)), row.read("end", lambda cell: parse(cell, 6))
    if first and last and last < first:
        row.fault("end", "is before the start")
        return None
    return (first, last or first + dt.timedelta(6)) if first else None


def with_spells(
    fleet: Mapping[str, Aircraft], table: Table | None, tails: Names, season: Season, week_of: dt.date
) -> dict[str, Aircraft]:
    """A tail that has rows is available only within them."""
    spells: dict[str, list[tuple[Spell, Row]]] = {}
    for row in table or ():
        tail, dates = tails.read(row, "tail"), _read_dates(row, season)
        days, rent = row.read("days", parse_days), row.amount("rent")
        if tail and tail in fleet and dates:
            own = fleet[tail]
            spell = Spell(*dates, own.days if days is None else days, own.rent if rent is None else rent)
            spells.setdefault(tail, []).append((spell, row))
            if own.pick_up != own.return_to and len(spell.days) > 1:
                row.fault("days", f"{tail} is not returned to where it is picked up, so it can have only one")
    changed, week = dict(fleet), [week_of + dt.timedelta(day) for day in range(7)]
    for tail, listed in spells.items():
        for day in EVERY_DAY:
            on_day = sorted((entry for entry in listed if day in entry[0].days), key=lambda entry: entry[0].first)
            for (before, first), (after, second) in pairwise(on_day):
                if after.first <= before.last:
                    second.fault("start", f"overlaps row {first.number} for {tail}; shorten one of them")
        changed[tail] = replace(fleet[tail], spells=tuple(spell for spell, _ in listed)).during(week)
    return changed
