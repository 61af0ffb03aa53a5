"""What the page shows of an instance and of its plan. Times are minutes since 1970."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from schedgen.domain.clock import DAY, WEEK, Period, at_local, to_local, without
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.situation import home_zone
from schedgen.domain.slots import Slot
from schedgen.jobs.plan_summary import plan_tables
from schedgen.planning.analysis.spill_reasons import NO_AIRCRAFT
from schedgen.planning.data.request import Request
from schedgen.rules.operations import TIGHT_BUFFER, turns_of
from schedgen.rules.remedies import HINTS
from schedgen.rules.slots import slot_matching
from schedgen.rules.violation import Violation
from schedgen.views.report import timeline
from schedgen.workbench.assessment import Assessment

OVERHANG = 3 * DAY
"""Opening hours are given for so long before and after the days."""


def instance_view(instance: Instance, schedule: Schedule) -> dict[str, Any]:
    """What no edit changes. With no demand there is no planning week, and the days are those of the schedule."""
    zone, monday = home_zone(instance, schedule), instance.settings.week_of
    dates = {to_local(flight.departure, zone).date() for flight in schedule.flights}
    if instance.markets or not dates:
        dates = {instance.settings.date(day) for day in range(7)}
    days = timeline.calendar((date.isoformat() for date in dates), zone)
    period = days[0]["start"] - OVERHANG, days[-1]["end"] + OVERHANG
    return {
        "currency": instance.settings.currency,
        "zone": zone,
        "week_of": monday.isoformat(),
        "week": (at_local(monday, 0, zone), at_local(monday, WEEK, zone)) if instance.markets else None,
        "days": days,
        "has_demand": bool(instance.markets),
        "days_off": _days_off(instance, days),
        "seats": {name: kind.seats for name, kind in instance.types.items()},
        "airports": {
            code: {"zone": airport.timezone, "home": airport.is_home, "closed": _closed(instance, code, period)}
            for code, airport in instance.airports.items()
        },
    }


def plan_view(instance: Instance, assessed: Assessment) -> dict[str, Any]:
    """The chart with its marks, the figures, and the broken rules."""
    week, booked = assessed.week, assessed.booked
    whole, schedule = assessed.draft.whole(instance), week.schedule
    drawn = timeline.planned_bars(whole, schedule, {own.flight for own in week.unvalued})
    bar_of = dict(zip(dict.fromkeys(schedule.flights), drawn, strict=True))
    lines, matching = schedule.lines().values(), slot_matching(whole, schedule.flights)
    spare = {flight: minutes for line in lines for flight, minutes in turns_of(whole, line)}
    trips = {flight: trip[0].departure for line in lines for trip in round_trips(whole, line) for flight in trip}
    bars = []
    for key, flight in booked.items():
        bar = bar_of[flight] | {"key": key, "trip": trips[flight], "locked": key in assessed.draft.locked}
        if flight in spare:
            bar |= {"spare": spare[flight], "tight": 0 <= spare[flight] < TIGHT_BUFFER}
        if not instance.markets:
            bar |= {"kind": "Ferry" if flight.is_ferry else "Flight", "profit": None}
        bars.append(bar)
    key_of = {_identity(flight): key for key, flight in booked.items()}
    return {
        "bars": bars,
        "rows": timeline.rows(whole, schedule),
        "blocks": timeline.check_blocks(instance.checks),
        "figures": assessed.figures,
        "violations": [_violation(own, key_of) for own in assessed.violations],
        "slots": [
            *(_slot(slot, used=True) for _, slot in matching.used),
            *(_slot(slot, used=False) for slot in matching.unused),
        ],
        "unslotted": [(key_of[_identity(movement.flight)], movement.direction) for movement in matching.missing],
    }


def spill_view(assessed: Assessment) -> list[dict[str, Any]]:
    """The markets that leave passengers behind, and why. Those that lose most revenue come first."""
    tables, _ = plan_tables(Request(assessed.week.instance), assessed.week.schedule)
    spilled = [row for row in tables["markets"].records() if row["spilled"]]
    for row in spilled:
        if row["reason"] == NO_AIRCRAFT:  # only of an optimised plan does it follow that none is free
            row["reason"] = "needs a free aircraft"
    return sorted(spilled, key=lambda row: -row["spilled"] * row["revenue"])


def round_trips(instance: Instance, line: Sequence[Flight]) -> list[list[Flight]]:
    """A line cut at each departure from its own side: home, or abroad for an aircraft that is based there.

    One with no base belongs to the side on which it stands longest.
    """
    standing = Counter[bool]()
    for before, after in pairwise(line):
        standing[instance.airports[after.origin].is_home] += after.departure - before.arrival
    base = instance.fleet[line[0].tail].base
    is_at_home = instance.airports[base].is_home if base else standing[True] >= standing[False]
    trips: list[list[Flight]] = []
    for flight in line:
        is_joined = bool(trips) and trips[-1][-1].destination == flight.origin
        if instance.airports[flight.origin].is_home == is_at_home or not is_joined:
            trips.append([])
        trips[-1].append(flight)
    return trips


def _days_off(instance: Instance, days: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """A block for each day on which a tail may not start flying."""
    return [
        {"kind": "Not available", "tail": tail, "start": day["start"], "end": day["end"]}
        for tail, aircraft in instance.fleet.items()
        for day in days
        if not aircraft.is_available(dt.date.fromisoformat(day["date"]))
    ]


def _closed(instance: Instance, code: str, period: Period) -> list[Period]:
    closed = [period]
    for open_period in instance.airports[code].open_periods(*period):
        closed = without(closed, open_period)
    return closed


def _slot(slot: Slot, *, used: bool) -> dict[str, Any]:
    place = {"airport": slot.series.airport, "direction": slot.series.direction}
    return place | {"minute": slot.minute, "tolerance": slot.tolerance, "used": used}


def _identity(flight: Flight) -> tuple[str, str, str, int]:
    """A rule may name a flight as it is flown in the week before or after."""
    return flight.number, flight.tail, flight.origin, flight.departure % WEEK


def _violation(violation: Violation, key_of: dict[tuple[str, str, str, int], int]) -> dict[str, Any]:
    key = key_of.get(_identity(violation.flight)) if violation.flight else None
    words = {"text": str(violation), "message": violation.message, "hint": HINTS.get(violation.rule)}
    return {"rule": violation.rule, "key": key, **words}
