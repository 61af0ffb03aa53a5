"""Ranked scenarios for the terminal, as plain text."""

from collections.abc import Mapping
from typing import Any

from schedgen.views.terminal import columns, gap_text


def sweep_text(summary: Mapping[str, Any]) -> str:
    """The ranking, and why any scenario failed."""
    solved = [row for row in summary["scenarios"] if row["rank"]]
    rows: list[tuple[str, ...]] = [
        ("scenario", "profit", "difference", "gap", "carried", "spilled", "aircraft", "rented")
    ]
    for row in solved:
        difference = "" if row["difference"] is None else f"{'' if row['proved'] else '~'}{row['difference']:+,.0f}"
        counts = (f"{row[key]:,}" for key in ("passengers", "spilled", "aircraft_used", "rented_days"))
        rows.append(
            (f"{row['rank']}. {row['scenario']}", f"{row['profit']:,.0f}", difference, gap_text(row["gap"]), *counts)
        )
    lines = [columns(rows)] * bool(solved)
    if any(row["value"] != row["profit"] for row in solved):
        lines.append("Ranks and differences are of profit less penalties.")
    if any(row["proved"] is False for row in solved):
        lines.append("~ is within the gaps, so its sign is not proved.")
    lines += [f"{row['scenario']} failed: {row['error']}" for row in summary["scenarios"] if not row["rank"]]
    return "\n".join(lines) + "\n"
