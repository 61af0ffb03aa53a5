"""Check and value any schedule, with its passengers routed at best."""

import math
from dataclasses import replace
from typing import Any

from schedgen.domain.calendar import in_planning_week
from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.formats.plan import FORMAT_VERSION, PlanTable, flights_table, markets_table, passengers_table
from schedgen.jobs.plan_summary import schedule_figures
from schedgen.jobs.result import Evaluation
from schedgen.planning.brief import Brief
from schedgen.planning.reasons import explain_spill
from schedgen.planning.seating import book
from schedgen.rules.crew import crew_violations
from schedgen.rules.duties import StandardRules
from schedgen.rules.flying import flying_violations
from schedgen.rules.legality import violations
from schedgen.rules.profit import accounts
from schedgen.rules.violation import Violation
from schedgen.solver.deadline import Deadline

VIOLATION_COLUMNS = ("rule", "day", "flight", "tail", "message", "place")


def evaluate(instance: Instance, schedule: Schedule) -> Evaluation:
    """Value the schedule's planning week as `solve` values its own plans, and list each rule that it breaks.

    An instance with no demand has only the rules of flying checked, on all dates.
    """
    instance, notes = instance.with_aircraft(schedule.missing), list[str]()
    of_crew = crew_violations(instance, schedule, StandardRules(instance)) if schedule.rosters else []
    if instance.markets:
        chosen, notes = in_planning_week(instance, schedule.flights)
        given = Schedule(tuple(chosen.values()))
        schedule = replace(schedule, flights=tuple(book(Brief(instance), given.flights, Deadline(math.inf))))
        overfull = [violation for violation in flying_violations(instance, given) if violation.rule == "seats"]
        broken = [*violations(instance, schedule), *overfull]
    else:
        broken = violations(instance, schedule, charter=False)
    tables, _ = plan_tables(Brief(instance), schedule)
    listed, tables["violations"] = violations_table([*broken, *of_crew])
    days = sorted({flight.day for flight in schedule.flights} | {market.day for market in instance.markets})
    summary = {
        "format_version": FORMAT_VERSION,
        "week_of": instance.settings.week_of.isoformat(),
        "currency": instance.settings.currency,
        **schedule_figures(instance, schedule),
        "violations": listed,
        "warnings": [*instance.notes, *schedule.notes, *notes],
        "days": {WEEKDAYS[day]: schedule_figures(instance, schedule, [day]) for day in days},
    }
    return Evaluation(profit=summary["profit"], summary=summary, schedule=schedule, _tables=tables)


def plan_tables(brief: Brief, schedule: Schedule) -> tuple[dict[str, PlanTable], list[str]]:
    """The tables of a booked schedule, and a warning for each market that no aircraft can reach."""
    books = accounts(brief.instance, schedule)
    reasons = explain_spill(brief, schedule, books.carried)
    tables = {
        "flights": flights_table(brief.instance, schedule),
        "passengers": passengers_table(brief.instance, schedule),
        "markets": markets_table(brief.instance, books, reasons.spill),
    }
    return tables, reasons.warnings


def violations_table(broken: list[Violation]) -> tuple[list[dict[str, Any]], PlanTable]:
    """Violations for a summary, and as a table."""
    listed = [_described(violation) for violation in broken]
    return listed, PlanTable(VIOLATION_COLUMNS, [tuple(map(row.get, VIOLATION_COLUMNS)) for row in listed])


def _described(violation: Violation) -> dict[str, Any]:
    flight = violation.flight
    about = (WEEKDAYS[flight.day], flight.number, flight.tail) if flight else (None, None, None)
    values = violation.rule, *about, violation.message, (flight and flight.place) or None
    return dict(zip(VIOLATION_COLUMNS, values, strict=True)) | {"text": str(violation)}
