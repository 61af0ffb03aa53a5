"""Set schedules side by side under one cost model."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from schedgen.domain.calendar import is_seasonal
from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.formats.output.folder import FORMAT_VERSION
from schedgen.formats.output.plan import VIOLATION_COLUMNS, PlanTable
from schedgen.jobs.differences import flight_changes, flight_differences, market_differences, retimings
from schedgen.jobs.evaluate import evaluate, evaluate_season
from schedgen.jobs.result import Comparison, Evaluation
from schedgen.views.report.pages import comparison_page

FIGURES = (
    *("profit", "revenue", "costs", "leg_costs", "rent", "positioning", "passenger_costs", "penalties", "passengers"),
    *("spilled", "aircraft_used", "aircraft_days", "rented_days", "flights", "block_hours", "load_factor"),
    *("night_departures", "night_movements", "turns", "tight_turns", "tight_turn_share", "knock_on", "utilisation"),
    *("least_used_tail", "least_utilisation", "most_used_tail", "most_utilisation"),
    *("crew_changes_away", "layovers", "missing_slots"),
    *("unvalued_costs", "set_aside_profit", "compared_profit", "operating_costs"),
)
MARKET_COLUMNS = ("schedule", "day", "origin", "destination", "demand", "carried_before", "carried")
FLIGHT_COLUMNS = ("schedule", "day", "origin", "destination", "flights_before", "flights")
PROFIT_COLUMNS = ("profit_before", "profit", "difference", "in_gain")
RETIMING_COLUMNS = (
    *("schedule", "day", "origin", "destination", "flight_before", "flight", "departure_before", "departure"),
    "minutes",
)
UNVALUED_COLUMNS = ("day", "flight", "origin", "destination", "departure", "reason", "cost", "place")
WEEK_FIGURES = ("flights", "passengers", "spilled", "block_hours", "load_factor", "new_series")
MOST_SUMMARISED = 10


def compare(instance: Instance, schedules: Mapping[str, Schedule]) -> Comparison:
    """Value each named schedule, and set every other one against the first.

    Flights that the instance has no demand for are kept out of the gain. So are, in every schedule, the round-trip
    markets that such flights serve in one direction: one schedule would be paid for them, and the other not.
    """
    if len(schedules) < 2 or not instance.routes:
        raise InputError("compare: give two schedules or more, and an instance with a demand table")
    if instance.season and any(is_seasonal(instance, own) for own in schedules.values()):
        evaluations = {name: evaluate_season(instance, instance.season, own) for name, own in schedules.items()}
    else:
        evaluations = {name: evaluate(instance, schedule) for name, schedule in schedules.items()}
    (first, before), *others = ((name, own._side) for name, own in evaluations.items())
    set_aside = {index for own in evaluations.values() for flight in own._side.unvalued for index in flight.markets}
    changes = {name: flight_changes(before, after) for name, after in others}
    markets = [(name, *row) for name, after in others for row in market_differences(before, after, set_aside)]
    flights = [(name, *row) for name, after in others for row in flight_differences(before, after, set_aside)]
    moves = [(name, *row) for name, own in changes.items() for row in retimings(instance, own)]
    figures = [_figures(name, evaluation, set_aside) for name, evaluation in evaluations.items()]
    unvalued = [(own["name"], *map(row.get, UNVALUED_COLUMNS)) for own in figures for row in own["unvalued_flights"]]
    broken = [(own["name"], *map(row.get, VIOLATION_COLUMNS)) for own in figures for row in own["violations"]]
    tables = {
        "comparison": PlanTable(("figure", *schedules), [(key, *(own[key] for own in figures)) for key in FIGURES]),
        "market_differences": PlanTable((*MARKET_COLUMNS, *PROFIT_COLUMNS), markets),
        "flight_differences": PlanTable((*FLIGHT_COLUMNS, *PROFIT_COLUMNS), flights),
        "retimings": PlanTable(RETIMING_COLUMNS, moves),
        "unvalued_flights": PlanTable(("schedule", *UNVALUED_COLUMNS), unvalued),
        "violations": PlanTable(("schedule", *VIOLATION_COLUMNS), broken),
    }
    if "weeks" in figures[0]:
        tables["weeks"] = _weeks_table(figures)
    records = {name: table.records() for name, table in tables.items()}
    for own in figures[1:]:
        changed = changes[own["name"]]
        own["gain"] = round(own["compared_profit"] - figures[0]["compared_profit"], 2)
        own["profit_difference"] = round(own["profit"] - figures[0]["profit"], 2)
        own |= {"kept": len(changed.kept), "added": len(changed.added), "dropped": len(changed.dropped)}
        own |= {"retimed": len(changed.retimed), "retimed_minutes": changed.minutes_moved}
        for key in "market_differences", "flight_differences", "retimings":
            rows = [row for row in records[key] if row["schedule"] == own["name"] and row.get("in_gain") != "no"]
            own[key] = rows[:MOST_SUMMARISED]
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        **{key: figures[0][key] for key in ("week_of", "first", "last", "currency") if key in figures[0]},
        "baseline": first,
        "best": max(figures, key=lambda own: own["compared_profit"])["name"],
        "set_aside_markets": [str(instance.markets[index]) for index in sorted(set_aside)],
        "warnings": list(dict.fromkeys(warning for own in figures for warning in own["warnings"])),
        "schedules": figures,
    }
    parts = {name: own._side.parts for name, own in evaluations.items()}
    marked = {name: {entry.flight for entry in own._side.unvalued} for name, own in evaluations.items()}
    pages = {"report.html": lambda: comparison_page(parts, marked, summary, records)}
    return Comparison(evaluations=evaluations, summary=summary, _tables=tables, _documents=pages)


def _weeks_table(figures: Sequence[Mapping[str, Any]]) -> PlanTable:
    """For seasons: each calendar week of each other schedule, beside the same week of the first."""
    rows: list[tuple[object, ...]] = []
    for own in figures[1:]:
        for before, after in zip(figures[0]["weeks"], own["weeks"], strict=True):
            profits = before["profit"], after["profit"], round(after["profit"] - before["profit"], 2)
            pairs = (week[key] for key in WEEK_FIGURES for week in (before, after))
            rows.append((own["name"], after["week_of"], *profits, *pairs))
    names = (name for key in WEEK_FIGURES for name in (f"{key}_before", key))
    return PlanTable(("schedule", "week_of", *PROFIT_COLUMNS[:3], *names), rows)


def _figures(name: str, evaluation: Evaluation, set_aside: Collection[int]) -> dict[str, Any]:
    """What `check` gives, and the profit that is compared."""
    own = {"name": name, **evaluation.summary}
    own["costs"] = round(own["revenue"] - own["profit"], 2)
    own["set_aside_profit"] = round(evaluation._side.profit_of(set_aside), 2)
    own["compared_profit"] = round(own["profit"] + own["unvalued_costs"] - own["set_aside_profit"], 2)
    return own
