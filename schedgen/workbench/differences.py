"""What the page shows of one schedule against another: a proposal, a repair, or two versions."""

from collections.abc import Sequence
from typing import Any

from schedgen.domain.clock import WEEK
from schedgen.domain.disruption import Disruption
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight
from schedgen.jobs.result import Comparison, Recovery
from schedgen.rules.changes import Kept, changes_between
from schedgen.views.comparison import changes_text, figure_rows, verdict
from schedgen.views.report import timeline
from schedgen.workbench.draft import WeekDraft


def difference_view(comparison: Comparison, draft: WeekDraft) -> dict[str, Any]:
    """The second schedule's flights by what has become of them, and both sets of figures. `draft` has its locks."""
    summary = comparison.summary
    (old_instance, before), (instance, after) = (own._side.parts[0] for own in comparison.evaluations.values())
    instance = instance.with_aircraft(old_instance.fleet.values())
    changes = changes_between(before, after)
    was = {kept.after: kept for kept in changes.kept}
    kinds = {flight: _kind(instance, was.get(flight)) for flight in after.flights}
    locked = {_place(draft.flights[key]) for key in draft.locked}
    bars = timeline.flight_bars(instance, kinds)
    for flight, bar in zip(kinds, bars, strict=True):
        bar |= {"locked": _place(flight) in locked, "ferry": flight.is_ferry}
        if kept := was.get(flight):
            bar |= {"was": kept.before.tail, "was_type": instance.fleet[kept.before.tail].type, "moved": kept.minutes}
    bars += timeline.flight_bars(instance, dict.fromkeys(changes.dropped, "Dropped"))
    schedules = summary["schedules"]
    broken = ("Broken rules", *(f"{len(own['violations']):,}" for own in schedules), "")
    figures = list(figure_rows(schedules))
    return {
        "kind": "difference",
        "names": [own["name"] for own in schedules],
        "title": verdict(summary),
        "lines": [f"{changes_text(schedules[1])}."],
        "alerts": [],
        "figures": [figures[0], broken, *figures[1:]],
        "bars": bars,
        "before": timeline.planned_bars(old_instance, before),
        "rows": timeline.rows(instance, after),
        "blocks": timeline.check_blocks(instance.checks),
    }


def repair_view(instance: Instance, repair: Recovery, disruptions: Sequence[Disruption]) -> dict[str, Any]:
    """The repaired flights, the outages, and the actions by aircraft."""
    return {
        "kind": "repair",
        "names": ["As planned", "Repair"],
        "bars": timeline.repaired_bars(instance, repair.schedule),
        "rows": timeline.rows(instance, repair.schedule),
        "blocks": timeline.grounded_blocks(disruptions) + timeline.check_blocks(repair.schedule.checks),
        "actions": repair.summary["action_groups"],
        "waivers": [waiver["text"] for waiver in repair.summary["waivers"]],
        "warnings": repair.summary["warnings"],
    }


def _kind(instance: Instance, kept: Kept | None) -> str:
    if kept is None:
        return "Added"
    if instance.fleet[kept.before.tail].type != instance.fleet[kept.after.tail].type:
        return "Other type"
    if kept.minutes:
        return "Retimed"
    return "Unchanged" if kept.before.tail == kept.after.tail else "Other tail"


def _place(flight: Flight) -> tuple[str, int]:
    return flight.tail, flight.departure % WEEK
