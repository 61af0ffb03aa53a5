"""A season for the terminal, as plain text."""

from collections.abc import Mapping
from typing import Any

from schedgen.views.terminal import columns, gap_text, money, period, proof

_COUNTS = ("flights", "empty_flights", "new_series", "rented_days", "passengers", "spilled")


def season_text(summary: Mapping[str, Any]) -> str:
    """The profit, what is proved, the gain, and a row for each week."""
    rows: list[tuple[str, ...]] = [
        ("week of", "profit", "gain", "flights", "empty", "new series", "rented", "flown out", "spilled", "load")
    ]
    for week in *summary["weeks"], summary:
        amounts = f"{week['profit']:,.0f}", f"{week['profit'] - week['repeated_profit']:+,.0f}"
        counts = (f"{week[key]:,}" for key in _COUNTS)
        rows.append((week.get("week_of", "Season"), *amounts, *counts, f"{week['load_factor']:.0%}"))
    lines = [f"Profit {money(summary, summary['profit'])} in {period(summary)}", gain_text(summary)]
    if summary["penalties"] or summary["series_costs"]:
        charges = (money(summary, summary[key]) for key in ("penalties", "series_costs"))
        lines.append("Charged beside it: {} for contracted passengers left behind, {} for new series".format(*charges))
    if summary["operating_costs"]:
        lines.append(
            f"Charged for night flying, knock-on, crews and slots: {money(summary, summary['operating_costs'])}"
        )
    if "start_profit" in summary:
        lines.append(start_text(summary))
    if summary["shifted"]:
        lines.append(f"{summary['shifted']:,} passengers travel on another weekday; shifts.csv lists them")
    resumed = ", resumed from an earlier run" * summary["resumed"]
    gap = f"gap {gap_text(summary['gap'])}, " * bool(summary["gap"])
    return "\n".join([*lines, f"{proof(summary)} ({gap}{summary['seconds']:.0f} s{resumed})", "", columns(rows), ""])


def gain_text(summary: Mapping[str, Any]) -> str:
    """Against the repeated week."""
    share = f" ({summary['gain'] / summary['repeated_profit']:+.1%})" if summary["repeated_profit"] > 0 else ""
    more = "more" if summary["gain"] >= 0 else "less"
    return f"That is {money(summary, abs(summary['gain']))} {more} than repeating one week{share}"


def start_text(summary: Mapping[str, Any]) -> str:
    """Against the starting schedule."""
    gain = summary["profit"] - summary["start_profit"]
    amount = f"{money(summary, abs(gain))} {'more' if gain >= 0 else 'less'}"
    changes = f"{summary['changes']:,} flights added or dropped and {summary['retimed']:,} retimed"
    charge = summary["change_costs"] + summary["retime_costs"]
    return f"It earns {amount} than the starting schedule, with {changes}" + (
        f", for which {money(summary, charge)} is charged" if charge else ""
    )
