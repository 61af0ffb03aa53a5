"""A review of slots for the terminal, as plain text."""

from collections.abc import Mapping
from typing import Any

from schedgen.views.findings import counted
from schedgen.views.terminal import columns

HEADINGS = {
    **{name: name for name in ("held", "used", "unused", "missing")},
    "series_lost": "series under 80%",
    "to_request": "request",
    "to_change": "change",
    "to_return": "return",
}


def slots_text(summary: Mapping[str, Any]) -> str:
    """Whether every movement has a slot, and a row for each airport."""
    when = (
        f"from {summary['first']} to {summary['last']}"
        if "first" in summary
        else f"in the week of {summary['week_of']}"
    )
    verdict = f"No slot is held for {counted(summary['missing'], 'movement')}"
    if not summary["missing"]:
        verdict = "Every movement has a slot"
    entries = [*summary["airports"].items()]
    idle = [code for code, own in entries if own["held"] and not own["used"]]
    warning = f"\nNo slot at {', '.join(idle)} is used, so the draft messages give all of them up.\n" if idle else ""
    if len(entries) > 1:
        entries.append(("All", summary))
    rows = [(name, *(f"{own[key]:,}" for key in HEADINGS)) for name, own in entries]
    return f"{verdict} {when}\n\n{columns([('', *HEADINGS.values()), *rows])}\n{warning}"
