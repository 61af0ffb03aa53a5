"""A checked schedule and a comparison for the terminal, as plain text."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from schedgen.views.terminal import columns, money, period

MOST_VIOLATIONS = 40
LABELS = {
    "profit": "Profit",
    "revenue": "Revenue",
    "costs": "Costs",
    "penalties": "Spill penalties",
    "passengers": "Passengers",
    "spilled": "Spilled",
    "aircraft_used": "Aircraft",
    "rented_days": "Rented days",
    "flights": "Flights",
    "new_series": "New series",
    "block_hours": "Block hours",
    "load_factor": "Load factor",
}


def figure_rows(schedules: Sequence[Mapping[str, Any]]) -> Iterator[tuple[str, ...]]:
    """Each figure's label and values. With two schedules, their difference follows."""
    for key, label in LABELS.items():
        values, form = [own[key] for own in schedules if key in own], ".1%" if key == "load_factor" else ",.0f"
        if values and (any(values) or key != "penalties"):
            change = [f"{values[1] - values[0]:+{form}}"] if len(values) == 2 else []
            yield label, *(f"{value:{form}}" for value in values), *change


def verdict(summary: Mapping[str, Any]) -> str:
    """The answer to which is better, in one sentence."""
    first, *others = summary["schedules"]
    best = max(others, key=lambda own: own["profit"])
    if abs(best["gain"]) < 0.5:
        return f"{best['name']} earns the same as {first['name']}"
    share = f" ({best['gain'] / first['profit']:+.1%})" if first["profit"] > 0 else ""
    more = "more" if best["gain"] > 0 else "less"
    return f"{best['name']} earns {money(summary, abs(best['gain']))} {more} than {first['name']}{share}"


def evaluation_text(summary: Mapping[str, Any], *, valued: bool) -> str:
    """What it earns, and what it breaks."""
    head = f"Profit {money(summary, summary['profit'])} in {period(summary)}"
    figures = [head, "", columns(list(figure_rows([summary]))[1:]), ""] if valued else []
    return "\n".join([*figures, *_violations("The schedule", summary["violations"])])


def comparison_text(summary: Mapping[str, Any]) -> str:
    """The verdict, the figures side by side, and where the difference comes from."""
    schedules = summary["schedules"]
    head = ("", *(own["name"] for own in schedules), *["difference"] * (len(schedules) == 2))
    lines = [verdict(summary), "", columns([head, *figure_rows(schedules)]), ""]
    for own in schedules[1:]:
        markets = [
            (_route(row), f"{row['carried_before']:,} > {row['carried']:,}", f"{row['difference']:+,.0f}")
            for row in own["market_differences"]
        ]
        flights = [
            (_route(row), row["flights_before"] or "none", row["flights"] or "none", f"{row['difference']:+,.0f}")
            for row in own["flight_differences"][:5]
        ]
        lines += [columns([(f"Markets in {own['name']}", "carried", "profit"), *markets]), ""] if markets else []
        lines += [columns([("Flights", summary["baseline"], own["name"], "profit"), *flights]), ""] if flights else []
    for own in schedules:
        lines += _violations(own["name"], own["violations"])
    return "\n".join(lines) + "\n"


def _route(row: Mapping[str, Any]) -> str:
    return f"{row['day']} {row['origin']}-{row['destination']}".strip(" -")


def _violations(name: str, violations: Sequence[Mapping[str, Any]]) -> list[str]:
    if not violations:
        return [f"{name} breaks no rule."]
    lines = [f"{name} breaks the rules in {len(violations):,} place{'s' * (len(violations) > 1)}:"]
    lines += [f"  {row['text']}" + f" [{row['place']}]" * bool(row["place"]) for row in violations[:MOST_VIOLATIONS]]
    return lines + [f"  and {len(violations) - MOST_VIOLATIONS:,} more; --json has them all"] * (
        len(violations) > MOST_VIOLATIONS
    )
