"""The reports."""

from collections.abc import Mapping, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.disruption import OF_FLIGHTS, OF_TAILS
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.domain.situation import Situation, home_zone
from schedgen.rules.season import Dated
from schedgen.rules.shares import market_profits
from schedgen.views.actions import disruption_text
from schedgen.views.comparison import figure_rows, verdict
from schedgen.views.report.data import (
    Parts,
    busiest_week,
    calendar,
    fleet_use,
    flight_bars,
    planned_bars,
    repaired_bars,
    route_map,
    week_of,
)
from schedgen.views.rosters import changed_rosters, member_rows
from schedgen.views.season import gain_text
from schedgen.views.terminal import STOPPED, gap_text, money, period

Rows = Sequence[Mapping[str, Any]]
Steps = Sequence[tuple[float, float, float]]


def plan_page(
    instance: Instance, schedule: Schedule, summary: Mapping[str, Any], markets: Rows, history: Steps
) -> bytes:
    """A plan."""
    profits = market_profits(instance, schedule)
    rows = [{**row, "profit": profits.get(index, 0.0)} for index, row in enumerate(markets)]
    data = _booked({"plan": (instance, schedule)}) | {"history": history}
    return _render("plan.html", summary, data, markets=sorted(rows, key=lambda row: -row["spilled"] * row["revenue"]))


def season_page(parts: Sequence[Dated], summary: Mapping[str, Any], series: Rows, history: Steps) -> bytes:
    """A season."""
    week = busiest_week(summary)
    data = _booked({"plan": week_of([part[1:] for part in parts], week)}) | {
        "history": history,
        "weeks": summary["weeks"],
    }
    return _render("season.html", summary, data, series=series, busiest=week, gain=gain_text(summary))


def sweep_page(summary: Mapping[str, Any]) -> bytes:
    """Ranked scenarios."""
    solved = [row for row in summary["scenarios"] if row["rank"]]
    given = next((row["value"] for row in solved if row["folder"].startswith("0-")), None)
    return _render("sweep.html", summary, {"scenarios": solved, "given": given})


def comparison_page(parts: Mapping[str, Parts], summary: Mapping[str, Any], tables: Mapping[str, Rows]) -> bytes:
    """Schedules side by side."""
    week = summary.get("week_of") or busiest_week(summary["schedules"][-1])
    data = _booked({name: week_of(own, week) for name, own in parts.items()})
    data["differences"] = [own["market_differences"] for own in summary["schedules"][1:]]
    rows = list(figure_rows(summary["schedules"]))
    return _render("comparison.html", summary, data, verdict=verdict(summary), figures=rows, **tables)


def recovery_page(
    situation: Situation, repairs: Mapping[str, tuple[Schedule, Mapping[str, Any]]], history: Steps
) -> bytes:
    """A recovery and its alternatives, by name; the first is the one chosen."""
    instance, summary = situation.instance, next(iter(repairs.values()))[1]
    before = flight_bars(instance, dict.fromkeys(situation.schedule.flights, "As planned"))
    views = [
        {"name": name, "bars": repaired_bars(instance, schedule), "blocks": _blocks(situation, schedule)}
        for name, (schedule, _) in repairs.items()
    ]
    data = {
        "views": views,
        "before": {"bars": before, "blocks": _blocks(situation, situation.schedule)},
        "days": calendar([*before, *repaired_bars(instance, next(iter(repairs.values()))[0])]),
        "zone": situation.zone,
        "window": [situation.now, situation.until],
        "map": route_map(instance, [schedule for schedule, _ in repairs.values()]),
        "history": history,
        "frontier": summary.get("frontier", []),
    }
    causes = [
        disruption_text(situation, d) for d in situation.disruptions if d.kind in OF_FLIGHTS or d.end > situation.now
    ]
    figures = {
        name: {**own, "rosters": changed_rosters(situation, schedule)} for name, (schedule, own) in repairs.items()
    }
    return _render("recovery.html", summary, data, causes=causes, repairs=figures)


def rosters_page(instance: Instance, schedule: Schedule, summary: Mapping[str, Any]) -> bytes:
    """New rosters."""
    return _render("rosters.html", summary, {}, members=member_rows(instance, schedule))


def _booked(booked: Mapping[str, tuple[Instance, Schedule]]) -> dict[str, Any]:
    instance = next(iter(booked.values()))[0]
    days = {market.day for market in instance.markets}
    views: list[dict[str, Any]] = [
        {"name": name, "bars": planned_bars(*own), "blocks": [], "fleet": fleet_use(*own, days)}
        for name, own in booked.items()
    ]
    return {
        "views": views,
        "days": calendar(bar for view in views for bar in view["bars"]),
        "zone": home_zone(instance, Schedule()),
        "map": route_map(instance, [schedule for _, schedule in booked.values()]),
    }


def _blocks(situation: Situation, schedule: Schedule) -> list[dict[str, Any]]:
    """When tails cannot fly."""
    grounded = [("Grounded", d.subject, d.start, d.end) for d in situation.disruptions if d.kind in OF_TAILS]
    checks = [("Check", check.tail, check.start, check.end) for check in schedule.checks]
    return [dict(zip(("kind", "tail", "start", "end"), block, strict=True)) for block in grounded + checks]


def _render(template: str, summary: Mapping[str, Any], data: Mapping[str, Any], **more: object) -> bytes:
    import jinja2  # noqa: PLC0415  only a written report needs it

    loader = jinja2.PackageLoader(__package__, "page")
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    pages.filters |= {"money": partial(money, summary), "whole": "{:,.0f}".format, "signed": "{:+,.0f}".format}
    pages.globals |= {
        "weekdays": WEEKDAYS,
        "stopped": STOPPED,
        "period": period,
        "gap_text": gap_text,
        "plotly": _plotly(),
    }
    return (
        pages.get_template(template)
        .render(summary=summary, data={**data, "currency": summary["currency"]}, **more)
        .encode()
    )


def _plotly() -> str:
    """The script that the plotly package carries. Importing the package would only cost time."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
