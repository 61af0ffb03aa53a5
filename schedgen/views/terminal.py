"""Short summaries for the terminal, as plain text."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from facets.cover import Cover, Inequality

MOST_WORTH = 5
STOPPED = {
    "optimal": "Requested gap reached",
    "time_limit": "Time limit reached",
    "interrupted": "Interrupted",
    "stalled": "No further progress",
}


def plan_text(summary: Mapping[str, Any]) -> str:
    """The profit, what is proved, and a row for each day."""
    days = summary["days"] | ({"Week": summary} if len(summary["days"]) > 1 or summary["positioning"] else {})
    rows: list[tuple[str, ...]] = [("", "profit", "gap", "flights", "aircraft", "rented", "carried", "spilled", "load")]
    for name, day in days.items():
        counts = (f"{day[key]:,}" for key in ("flights", "aircraft_used", "rented_days", "passengers", "spilled"))
        rows.append((name, f"{day['profit']:,.0f}", gap_text(day["gap"]), *counts, f"{day['load_factor']:.0%}"))
    headline = f"Profit {money(summary, summary['profit'])} in {period(summary)}"
    if summary["penalties"]:
        spilled = f"{summary['contracted_spilled']:,} contracted passengers"
        headline += f"\nPenalties of {money(summary, summary['penalties'])} for {spilled} left behind"
    headline += f"\n{operations_text(summary)}"
    if "shifted" in summary:
        headline += f"\n{shifts_text(summary)}"
    if "changes" in summary:
        charged = f", charged {money(summary, summary['change_costs'])}" if summary["change_costs"] else ""
        headline += f"\nFlights added to the starting schedule or dropped from it: {summary['changes']}{charged}"
        if summary["changes"]:
            headline += " (a change of type is one of each)"
        headline += f"\nFlights retimed: {summary['retimed']:,}"
        if summary["retimed"]:
            headline += f", by {summary['retimed_minutes']:,} minutes in all"
        if summary["retime_costs"]:
            headline += f", charged {money(summary, summary['retime_costs'])}"
    if summary["status"] == "infeasible":
        verdict = "No plan can meet the hard limits" if summary["proved"] else "No plan was found that meets them"
        missed = "".join(f"\n  {conflict['text']}" for conflict in summary["conflicts"])
        return f"THIS PLAN MISSES HARD LIMITS. {verdict}; this is the nearest:{missed}\n{headline}\n\n{columns(rows)}\n"
    if summary["value"] != summary["profit"]:
        headline += f"\nAfter all that is charged, it is worth {money(summary, summary['value'])}. The gap is on that."
    lines = headline, f"{proof(summary)} ({summary['seconds']:.1f} s)", proof_on_board(summary)
    return "\n".join([*filter(None, lines), "", columns(rows), "", *worth_lines(summary)])


def shifts_text(summary: Mapping[str, Any]) -> str:
    """Who travels on another day, and what that gains."""
    text = f"Passengers on another day: {summary['shifted']:,}"
    if summary["shift_costs"]:
        text += f", for {money(summary, summary['shift_costs'])} off their fares"
    if (own := summary.get("own_days")) and summary["shifted"]:
        text += f". That gains {'about ' if own['is_estimate'] else ''}{money(summary, own['gain'])}"
        if own["is_estimate"] and own["gain_at_least"]:
            text += f", and at least {money(summary, math.floor(own['gain_at_least']))}"
    elif summary["shifted"]:
        text += ". The gain is not known, since no plan was found in which nobody moves; more time may help"
    return text


def worth_lines(summary: Mapping[str, Any]) -> list[str]:
    """The few additions that would add most, and then a blank line. None if they were not valued."""
    rows = [("One more", "would add", "")]
    for row in summary.get("worth", [])[:MOST_WORTH]:
        place = "with no base" if row["airport"] == "none" else f"at {row['airport']}"
        kind = "estimate" if row["estimate"] == "yes" else "proved"
        rows.append((f"{row['type'] or row['one_more']} {place}", f"{row['worth']:,.0f}", kind))
    return [columns(rows), ""] if len(rows) > 1 else []


def operations_text(summary: Mapping[str, Any]) -> str:
    """Night flying, knock-on delay and any new slots, each with what it is charged; then what crews are in for."""
    parts = {
        "night_costs": f"Night departures: {summary['night_departures']:,}",
        "knock_on_costs": f"Knock-on delay: {summary['knock_on']:.1f} minutes a flight",
    }
    if summary["missing_slots"]:
        parts["new_slot_costs"] = f"New slots: {summary['missing_slots']:,}"

    def charged(text: str, key: str) -> str:
        return f"{text}, charged {money(summary, summary[key])}" if summary[key] else text

    crews = charged(f"Crew changes away from base: {summary['crew_changes_away']:,}", "crew_away_costs")
    return f"{'. '.join(charged(text, key) for key, text in parts.items())}\n{crews}. Layovers: {summary['layovers']:,}"


def proof(summary: Mapping[str, Any]) -> str:
    """What is proved of a plan."""
    covers = f" {summary['covers']}" if summary.get("covers") else ""
    if summary["gap"] == 0:
        return f"Proved optimal{covers}"
    verb = "earns" if summary["value"] == summary["profit"] else "is worth"
    return (
        f"{STOPPED[summary['status']]}: no plan {verb} more than {money(summary, math.ceil(summary['bound']))}{covers}"
    )


def proof_on_board(summary: Mapping[str, Any]) -> str:
    """What more is proved of plans in which nobody changes aircraft; nothing if their bound is no lower."""
    bound = summary.get("bound_on_board")
    if bound is None or bound >= summary["bound"]:
        return ""
    if bound <= summary["value"]:
        return "No plan in which nobody changes aircraft is better than this one"
    amount, gap = money(summary, math.ceil(bound)), gap_text((bound - summary["value"]) / abs(bound or 1))
    return f"If nobody changes aircraft, that bound is {amount}, and the gap is {gap}"


def period(summary: Mapping[str, Any]) -> str:
    """The week or the season that a summary is of."""
    if "first" in summary:
        return f"the season from {summary['first']} to {summary['last']}"
    return f"the week of {summary['week_of']}"


def facets_text(cover: Cover, facets: Sequence[Inequality]) -> str:
    """The inequalities, with a letter for each size."""
    few = len(cover.sizes) <= 26
    letters = [chr(ord("a") + n) if few else f" y{n + 1}" for n in range(len(cover.sizes))]
    legend = ", ".join(f"{letter.strip()} = {size} seats" for letter, size in zip(letters, cover.sizes, strict=True))
    lines = [f"Demand {cover.demand}; aircraft of {legend}. Facets beside non-negativity: {len(facets)}"]
    for facet in facets:
        terms = zip((*facet.weights, facet.spill_weight), (*letters, " spill"), strict=True)
        left = " + ".join(f"{'' if weight == 1 else weight}{name}".strip() for weight, name in terms if weight)
        lines.append(f"{left} >= {facet.least}")
    return "\n".join(lines)


def money(summary: Mapping[str, Any], amount: float) -> str:
    """An amount in the summary's currency."""
    return f"{summary['currency']} {amount:,.0f}".lstrip()


def gap_text(gap: float | None) -> str:
    """Rounded up, so that no more is claimed than is proved."""
    return f"{math.ceil(gap * 10_000) / 10_000:.2%}" if gap else "" if gap is None else "0"


def columns(rows: Sequence[Sequence[str]]) -> str:
    """A table with the first column to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows
    )
