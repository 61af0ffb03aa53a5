"""A checked schedule and a comparison for the terminal, as plain text."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from schedgen.domain.clock import WEEKDAYS
from schedgen.views.findings import counted, some_of, unvalued_advice, unvalued_lines, violation_lines
from schedgen.views.terminal import columns, money, period

MOST_FLIGHTS = 5
LABELS = {
    "profit": "Profit",
    "unvalued_costs": "  cost of flights with no demand",
    "set_aside_profit": "  profit of markets set aside",
    "compared_profit": "Profit compared",
    "revenue": "Revenue",
    "costs": "Costs",
    "penalties": "Spill penalties",
    "operating_costs": "Charged for operations",
    "passengers": "Passengers",
    "spilled": "Spilled",
    "aircraft_used": "Aircraft",
    "rented_days": "Rented days",
    "flights": "Flights",
    "new_series": "New series",
    "block_hours": "Block hours",
    "load_factor": "Load factor",
    "night_departures": "Night departures (00-05)",
    "night_movements": "Night movements (23-06)",
    "tight_turns": "Tight turns",
    "tight_turn_share": "  share of all turns",
    "knock_on": "Knock-on (minutes a flight)",
    "crew_changes_away": "Crew changes away from base",
    "layovers": "Crew layovers",
    "missing_slots": "Movements with no slot",
    "utilisation": "Block hours per aircraft and day",
    "least_utilisation": "  least used",
    "most_utilisation": "  most used",
}
FORMS = {
    **dict.fromkeys(("load_factor", "tight_turn_share"), ".1%"),
    **dict.fromkeys(("knock_on", "utilisation", "least_utilisation", "most_utilisation"), ".1f"),
}
ADJUSTMENTS = {"unvalued_costs": 1, "set_aside_profit": -1}
"""The sign with which each leads from the profit to the profit that is compared."""
ONLY_IF_ANY = ("penalties", "operating_costs", "set_aside_profit", "missing_slots")
TAILS = {"least_utilisation": "least_used_tail", "most_utilisation": "most_used_tail"}


def figure_rows(schedules: Sequence[Mapping[str, Any]]) -> Iterator[tuple[str, ...]]:
    """Each figure's label and values. With two schedules, their difference follows."""
    hidden = {key for key in ONLY_IF_ANY if not any(own.get(key) for own in schedules)}
    if len(schedules) == 1 or not has_unvalued(schedules):
        hidden |= {"unvalued_costs", "compared_profit"}
    for key, label in LABELS.items():
        if key in hidden or key not in schedules[0]:
            continue
        form = FORMS.get(key, ",.0f")
        values = [own[key] for own in schedules]
        cells = [f"{value:{form}}" for value in values]
        if key in ADJUSTMENTS:
            values = [ADJUSTMENTS[key] * value for value in values]
            cells = [f"{value:+z{form}}" for value in values]
        if key in TAILS:
            cells = [f"{own[TAILS[key]] or ''} {cell}".lstrip() for own, cell in zip(schedules, cells, strict=True)]
        if len(schedules) == 2:
            cells.append(f"{values[1] - values[0]:+z{form}}")
        yield label, *cells


def has_unvalued(schedules: Sequence[Mapping[str, Any]]) -> bool:
    """Whether any has flights that the instance has no demand for."""
    return any(own.get("unvalued_flights") for own in schedules)


def verdict(summary: Mapping[str, Any]) -> str:
    """The answer to which is better, in one sentence."""
    first, *others = summary["schedules"]
    best = max(others, key=lambda own: own["gain"])
    scope = ", apart from flights with no demand" if has_unvalued(summary["schedules"]) else ""
    if abs(best["gain"]) < 0.5:
        return f"{best['name']} earns the same as {first['name']}{scope}"
    share = f" ({best['gain'] / first['compared_profit']:+.1%})" if first["compared_profit"] > 0 else ""
    more = "more" if best["gain"] > 0 else "less"
    return f"{best['name']} earns {money(summary, abs(best['gain']))} {more} than {first['name']}{share}{scope}"


def unvalued_notice(summary: Mapping[str, Any]) -> list[str]:
    """What a comparison keeps out of its gain, and why. Nothing if all flights are valued."""
    lines = [line for own in summary["schedules"] for line in unvalued_lines(own["name"], own)]
    if not lines:
        return []
    lines.append("Their cost is kept out of the gain.")
    if markets := summary["set_aside_markets"]:
        lines[-1] += f" So is every schedule's profit on the markets that they fly one way: {some_of(markets, 3)}."
    return [*lines, unvalued_advice(summary)]


def changes_text(own: Mapping[str, Any]) -> str:
    """How a schedule's flights differ from the first one's."""
    moved = f"{own['retimed']:,} of them retimed"
    if own["retimed"]:
        moved += f" by {counted(round(own['retimed_minutes'] / own['retimed']), 'minute')} on average"
    kept = counted(own["kept"], "flight")
    return f"{own['name']} keeps {kept} ({moved}), adds {own['added']:,} and drops {own['dropped']:,}"


def departure_text(moment: str, *, dated: bool) -> str:
    """A table's local time as Sat 06:30, or with its date."""
    local = dt.datetime.fromisoformat(moment)
    day = local.date().isoformat() if dated else WEEKDAYS[local.weekday()]
    return f"{day} {local:%H:%M}"


def evaluation_text(summary: Mapping[str, Any], *, valued: bool) -> str:
    """What cannot be valued, what it earns, and what it breaks."""
    lines = unvalued_lines("The schedule", summary)
    if lines:
        lines += [unvalued_advice(summary), ""]
    if valued:
        head = f"Profit {money(summary, summary['profit'])} in {period(summary)}"
        lines += [head, "", columns(list(figure_rows([summary]))[1:]), ""]
    return "\n".join([*lines, *violation_lines("The schedule", summary)])


def comparison_text(summary: Mapping[str, Any]) -> str:
    """What cannot be valued, the verdict, the figures side by side, and where the difference comes from."""
    schedules = summary["schedules"]
    head = ["", *(own["name"] for own in schedules)]
    if len(schedules) == 2:
        head.append("difference")
    blocks = ["\n".join(unvalued_notice(summary)), verdict(summary), columns([head, *figure_rows(schedules)])]
    for own in schedules[1:]:
        if "weeks" in own:
            blocks.append(_by_week(schedules[0], own))
        blocks += _differences(summary, own)
    blocks.append("\n".join(line for own in schedules for line in violation_lines(own["name"], own)))
    return "\n\n".join(filter(None, blocks)) + "\n"


def _by_week(first: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    """Two seasons side by side."""
    rows = [("Week of", first["name"], other["name"], "difference", "flights", "flown out")]
    for before, after in zip(first["weeks"], other["weeks"], strict=True):
        profits = f"{before['profit']:,.0f}", f"{after['profit']:,.0f}", f"{after['profit'] - before['profit']:+z,.0f}"
        flights, passengers = (f"{before[key]:,} > {after[key]:,}" for key in ("flights", "passengers"))
        rows.append((after["week_of"], *profits, flights, passengers))
    return columns(rows)


def _differences(summary: Mapping[str, Any], own: Mapping[str, Any]) -> Iterator[str]:
    """One schedule's largest differences from the first."""
    names = summary["baseline"], own["name"]
    markets = [
        (_route(row), f"{row['carried_before']:,} > {row['carried']:,}", f"{row['difference']:+,.0f}")
        for row in own["market_differences"]
    ]
    if markets:
        yield columns([(f"Markets in {own['name']}", "carried", "profit"), *markets])
    flights = [
        (_route(row), row["flights_before"] or "none", row["flights"] or "none", f"{row['difference']:+,.0f}")
        for row in own["flight_differences"][:MOST_FLIGHTS]
    ]
    if flights:
        yield columns([("Flights", *names, "profit"), *flights])
    yield f"{changes_text(own)}."
    moves = []
    for row in own["retimings"][:MOST_FLIGHTS]:
        times = (departure_text(row[key], dated="first" in summary) for key in ("departure_before", "departure"))
        moves.append((f"{row['flight_before']} {row['origin']}-{row['destination']}", *times, f"{row['minutes']:+,}"))
    if moves:
        yield columns([("Largest retimings", *names, "minutes"), *moves])


def _route(row: Mapping[str, Any]) -> str:
    return f"{row['day']} {row['origin']}-{row['destination']}".strip(" -")
