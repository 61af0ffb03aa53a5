"""The reports."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache, partial
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from schedgen.domain.clock import WEEK, WEEKDAYS, at_local
from schedgen.domain.disruption import OF_FLIGHTS
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.situation import Situation, home_zone
from schedgen.rules.season import Dated
from schedgen.rules.shares import market_profits
from schedgen.views.actions import disruption_text
from schedgen.views.comparison import changes_text, departure_text, figure_rows, unvalued_notice, verdict
from schedgen.views.findings import REASONS, counted, outcome_text, remedy_text
from schedgen.views.recovery import headline, offer_texts, shortfalls
from schedgen.views.report import timeline
from schedgen.views.report.data import Parts, busiest_week, fleet_use, route_map, week_of
from schedgen.views.rosters import changed_rosters, member_rows
from schedgen.views.season import gain_text
from schedgen.views.terminal import STOPPED, gap_text, money, period, proof_on_board

if TYPE_CHECKING:
    import jinja2

Rows = Sequence[Mapping[str, Any]]
Marked = Mapping[str, Collection[Flight]]
"""Some flights of each schedule, by its name."""
Steps = Sequence[tuple[float, float, float]]


def plan_page(
    instance: Instance, schedule: Schedule, summary: Mapping[str, Any], markets: Rows, history: Steps, shifts: Rows = ()
) -> bytes:
    """A plan."""
    profits = market_profits(instance, schedule)
    rows = [{**row, "profit": profits.get(index, 0.0)} for index, row in enumerate(markets)]
    rows.sort(key=lambda row: -row["spilled"] * row["revenue"])
    data = _booked({"plan": (instance, schedule)}, {}, repeats=True) | {"history": history}
    return _render("plan.html", summary, data, markets=rows, shifts=shifts)


def season_page(parts: Sequence[Dated], summary: Mapping[str, Any], series: Rows, history: Steps) -> bytes:
    """A season."""
    week = busiest_week(summary)
    data = _booked({"plan": week_of([part[1:] for part in parts], week)}, {}, repeats=False) | {
        "history": history,
        "weeks": summary["weeks"],
    }
    return _render("season.html", summary, data, series=series, busiest=week, gain=gain_text(summary))


def sweep_page(summary: Mapping[str, Any]) -> bytes:
    """Ranked scenarios."""
    solved = [row for row in summary["scenarios"] if row["rank"]]
    given = next((row["value"] for row in solved if row["folder"].startswith("0-")), None)
    return _render("sweep.html", summary, {"scenarios": solved, "given": given, "against": summary["against"]})


def comparison_page(
    parts: Mapping[str, Parts], unvalued: Marked, summary: Mapping[str, Any], tables: Mapping[str, Rows]
) -> bytes:
    """Schedules side by side."""
    week = summary.get("week_of") or busiest_week(summary["schedules"][-1])
    data = _booked({name: week_of(own, week) for name, own in parts.items()}, unvalued, repeats="week_of" in summary)
    data["differences"] = [own["market_differences"] for own in summary["schedules"][1:]]
    rows = list(figure_rows(summary["schedules"]))
    notice = unvalued_notice(summary)
    return _render("comparison.html", summary, data, verdict=verdict(summary), notice=notice, figures=rows, **tables)


def recovery_page(
    situation: Situation, repairs: Mapping[str, tuple[Schedule, Mapping[str, Any]]], history: Steps
) -> bytes:
    """A recovery and its alternatives, by name; the first is the one chosen."""
    instance, summary = situation.instance, next(iter(repairs.values()))[1]
    before = timeline.flight_bars(instance, dict.fromkeys(situation.schedule.flights, "As planned"))
    rows = timeline.rows(instance, situation.schedule)
    views: list[dict[str, Any]] = [
        {
            "name": name,
            "bars": timeline.repaired_bars(instance, schedule),
            "blocks": _blocks(situation, schedule),
            "rows": rows,
        }
        for name, (schedule, _) in repairs.items()
    ]
    data = {
        "views": views,
        "before": {"bars": before, "blocks": _blocks(situation, situation.schedule)},
        "days": timeline.calendar((bar["date"] for bar in (*before, *views[0]["bars"])), situation.zone),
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
        name: {**own, "rosters": changed_rosters(situation, schedule), "shortfalls": shortfalls(own)}
        for name, (schedule, own) in repairs.items()
    }
    return _render(
        "recovery.html",
        summary,
        data,
        causes=causes,
        repairs=figures,
        headline=headline(summary),
        offers=offer_texts(summary),
    )


def rosters_page(instance: Instance, schedule: Schedule, summary: Mapping[str, Any]) -> bytes:
    """New rosters."""
    return _render("rosters.html", summary, {}, members=member_rows(instance, schedule))


def _booked(booked: Mapping[str, tuple[Instance, Schedule]], unvalued: Marked, *, repeats: bool) -> dict[str, Any]:
    """The charts of one week's schedules. A season's week does not repeat."""
    instance = next(iter(booked.values()))[0]
    days = {day for market in instance.markets for day in market.days}
    zone, monday = home_zone(instance, Schedule()), instance.settings.week_of
    week = at_local(monday, 0, zone), at_local(monday, WEEK, zone)
    views: list[dict[str, Any]] = []
    for name, (own, schedule) in booked.items():
        bars = timeline.planned_bars(own, schedule, unvalued.get(name, ()))
        views.append(
            {
                "name": name,
                "bars": bars,
                "repeated": timeline.repeated_bars(bars, week) if repeats else [],
                "blocks": timeline.check_blocks(own.checks),
                "rows": timeline.rows(own, schedule),
                "fleet": fleet_use(own, schedule, days),
            }
        )
    dates = (timeline.in_week(bar["date"], monday) for view in views for bar in view["bars"])
    return {
        "views": views,
        "days": timeline.calendar(dates, zone),
        "week": week,
        "zone": zone,
        "map": route_map(instance, [schedule for _, schedule in booked.values()]),
    }


def _blocks(situation: Situation, schedule: Schedule) -> list[dict[str, Any]]:
    """When tails cannot fly."""
    return timeline.grounded_blocks(situation.disruptions) + timeline.check_blocks(schedule.checks)


def _render(template: str, summary: Mapping[str, Any], data: Mapping[str, Any], **more: object) -> bytes:
    page = _templates(summary["currency"]).get_template(template)
    return page.render(summary=summary, data={**data, "currency": summary["currency"]}, **more).encode()


@cache
def _templates(currency: str) -> "jinja2.Environment":
    import jinja2  # noqa: PLC0415  only a written report needs it

    loader = jinja2.PackageLoader(__package__, "page")
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    pages.filters["money"] = partial(money, {"currency": currency})
    pages.filters |= {"whole": "{:,.0f}".format, "signed": "{:+,.0f}".format}
    pages.globals |= {
        "weekdays": WEEKDAYS,
        "stopped": STOPPED,
        "period": period,
        "gap_text": gap_text,
        "proof_on_board": proof_on_board,
        "counted": counted,
        "changes_text": changes_text,
        "departure_text": departure_text,
        "remedy_text": remedy_text,
        "outcome_text": outcome_text,
        "reasons": REASONS,
        "plotly": _plotly(),
        "chart": _chart_file,
    }
    return pages


def _chart_file(name: str) -> str:
    """A file of the Gantt chart, which the workbench shares. None is a template."""
    return files(__package__).joinpath("chart", name).read_text(encoding="utf-8")


def _plotly() -> str:
    """The script that the plotly package carries. Importing the package would only cost time."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
