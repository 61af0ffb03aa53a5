"""Set schedules side by side under one cost model."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.formats.plan import FORMAT_VERSION, PlanTable
from schedgen.jobs.evaluate import VIOLATION_COLUMNS, evaluate
from schedgen.jobs.result import Comparison
from schedgen.rules.profit import carried
from schedgen.rules.shares import flight_profits, market_profits
from schedgen.views.report.pages import comparison_page

FIGURES = (
    *("profit", "revenue", "costs", "leg_costs", "rent", "positioning", "passenger_costs", "penalties", "passengers"),
    *("spilled", "aircraft_used", "aircraft_days", "rented_days", "flights", "block_hours", "load_factor"),
)
MARKET_COLUMNS = ("schedule", "day", "origin", "destination", "demand", "carried_before", "carried")
FLIGHT_COLUMNS = ("schedule", "day", "origin", "destination", "flights_before", "flights")
PROFIT_COLUMNS = ("profit_before", "profit", "difference")
MOST_SUMMARISED = 10


def compare(instance: Instance, schedules: Mapping[str, Schedule]) -> Comparison:
    """Value each named schedule, and set every other one against the first."""
    if len(schedules) < 2 or not instance.markets:
        raise InputError("compare: give two schedules or more, and an instance with a demand table")
    evaluations = {name: evaluate(instance, schedule) for name, schedule in schedules.items()}
    booked = {name: (instance.with_aircraft(e.schedule.missing), e.schedule) for name, e in evaluations.items()}
    (first, before), *others = booked.items()
    markets = [(name, *row) for name, after in others for row in _largest_first(_market_differences(before, after))]
    flights = [(name, *row) for name, after in others for row in _largest_first(_flight_differences(before, after))]
    figures = [{"name": name, **evaluation.summary} for name, evaluation in evaluations.items()]
    for own in figures:
        own["costs"] = round(own["revenue"] - own["profit"], 2)
    broken = [(own["name"], *map(row.get, VIOLATION_COLUMNS)) for own in figures for row in own["violations"]]
    tables = {
        "comparison": PlanTable(("figure", *schedules), [(key, *(own[key] for own in figures)) for key in FIGURES]),
        "market_differences": PlanTable((*MARKET_COLUMNS, *PROFIT_COLUMNS), markets),
        "flight_differences": PlanTable((*FLIGHT_COLUMNS, *PROFIT_COLUMNS), flights),
        "violations": PlanTable(("schedule", *VIOLATION_COLUMNS), broken),
    }
    records = {name: table.records() for name, table in tables.items()}
    for own in figures[1:]:
        own["gain"] = round(own["profit"] - figures[0]["profit"], 2)
        for key in "market_differences", "flight_differences":
            own[key] = [row for row in records[key] if row["schedule"] == own["name"]][:MOST_SUMMARISED]
    summary = {
        "format_version": FORMAT_VERSION,
        **{key: figures[0][key] for key in ("week_of", "currency")},
        "baseline": first,
        "best": max(figures, key=lambda own: own["profit"])["name"],
        "warnings": list(dict.fromkeys(warning for own in figures for warning in own["warnings"])),
        "schedules": figures,
    }
    pages = {"report.html": lambda: comparison_page(booked, summary, records)}
    return Comparison(evaluations=evaluations, summary=summary, _tables=tables, _documents=pages)


def _market_differences(*sides: tuple[Instance, Schedule]) -> Iterator[tuple[Any, ...]]:
    profits, flown = [market_profits(*side) for side in sides], [carried(*side) for side in sides]
    for index, market in enumerate(sides[0][0].markets):
        about = WEEKDAYS[market.day], *market.route, market.passengers, *(own[index] for own in flown)
        yield *about, *(own.get(index, 0.0) for own in profits)
    yield "", "empty flights", "", 0, 0, 0, *(own.get(None, 0.0) for own in profits)


def _flight_differences(*sides: tuple[Instance, Schedule]) -> Iterator[tuple[Any, ...]]:
    """Flights are matched by day and leg."""
    on_leg = defaultdict[tuple[int, str, str], tuple[dict[Flight, float], dict[Flight, float]]](lambda: ({}, {}))
    for number, side in enumerate(sides):
        for flight, profit in flight_profits(*side).items():
            on_leg[flight.day, flight.origin, flight.destination][number][flight] = profit
    for (day, *leg), both in sorted(on_leg.items()):
        named = (
            ", ".join(f"{f.number} {instance.fleet[f.tail].type}" for f in own)
            for own, (instance, _) in zip(both, sides, strict=True)
        )
        yield WEEKDAYS[day], *leg, *named, *(sum(own.values()) for own in both)


def _largest_first(rows: Iterator[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Rows that end in two profits, with their difference, if they have one."""
    valued = [(*about, round(before, 2), round(after, 2), round(after - before, 2)) for *about, before, after in rows]
    return sorted((row for row in valued if row[-1]), key=lambda row: -abs(row[-1]))
