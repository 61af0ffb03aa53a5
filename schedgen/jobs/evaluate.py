"""Check and value any schedule, with its passengers routed at best."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from schedgen.domain.calendar import in_planning_week, is_seasonal
from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.instance import Instance
from schedgen.domain.recurrence import in_season
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.season import Season
from schedgen.formats.cells.moments import moment_text
from schedgen.formats.output.folder import FORMAT_VERSION
from schedgen.formats.output.plan import diagnosis_figures, violations_table
from schedgen.jobs.differences import Side
from schedgen.jobs.plan_summary import plan_tables, schedule_figures
from schedgen.jobs.result import Evaluation
from schedgen.jobs.season_summary import value_season
from schedgen.planning.data.request import Request
from schedgen.planning.season.seating import booked
from schedgen.planning.timetable.booking import book
from schedgen.rules.crew import crew_violations
from schedgen.rules.duties import StandardRules
from schedgen.rules.flying import flying_violations
from schedgen.rules.legality import violations
from schedgen.rules.profit import carried
from schedgen.rules.remedies import diagnose, grouped
from schedgen.rules.season import dated_parts, season_violations
from schedgen.rules.stranding import stranded
from schedgen.rules.unvalued import Unvalued, unvalued_flights, unvalued_in_season
from schedgen.rules.violation import Violation
from schedgen.solver.deadline import Deadline


class BookedWeek(NamedTuple):
    """A schedule's planning week with its passengers routed. The instance has the aircraft that its fleet lacks."""

    instance: Instance
    schedule: Schedule
    unvalued: list[Unvalued]
    given_faults: list[Violation]
    """Those of the loads and rosters that the schedule came with."""
    notes: list[str]

    def broken_under(self, rules: Instance) -> list[Violation]:
        """What it breaks under the rules of that instance."""
        return [*violations(rules, self.schedule, charter=bool(self.instance.markets)), *self.given_faults]


def booked_week(instance: Instance, schedule: Schedule) -> BookedWeek:
    """The flights stay in their order. With no demand, they keep their dates and their loads."""
    instance = instance.with_aircraft(schedule.missing)
    of_crew = _crew_violations(instance, schedule)
    if not instance.markets:
        return BookedWeek(instance, schedule, [], of_crew, [])
    chosen, notes = in_planning_week(instance, schedule.flights)
    given = Schedule(tuple(chosen.values()))
    schedule = replace(schedule, flights=tuple(book(Request(instance), given.flights, Deadline(math.inf))))
    unvalued = unvalued_flights(instance, given.flights, schedule.flights)
    return BookedWeek(instance, schedule, unvalued, _overfull(instance, given) + of_crew, notes)


def evaluate(instance: Instance, schedule: Schedule) -> Evaluation:
    """Value the schedule's planning week as `solve` values its own plans, and list each rule that it breaks.

    A schedule of several weeks in the instance's season is valued for all of that. An instance with no demand has only
    the rules of flying checked, on all dates.
    """
    if instance.season and is_seasonal(instance, schedule):
        return evaluate_season(instance, instance.season, schedule)
    week = booked_week(instance, schedule)
    instance, schedule, unvalued = week.instance, week.schedule, week.unvalued
    broken = week.broken_under(instance)
    tables, _ = plan_tables(Request(instance), schedule)
    listed, tables["violations"] = violations_table(broken)
    side = Side([(instance, schedule)], list(range(len(instance.markets))), carried(instance, schedule), unvalued)
    days = sorted({flight.day for flight in schedule.flights} | {market.day for market in instance.markets})
    summary = {
        "format_version": FORMAT_VERSION,
        "week_of": instance.settings.week_of.isoformat(),
        "currency": instance.settings.currency,
        **schedule_figures(instance, schedule),
        **_unvalued_figures(instance, side),
        "violations": listed,
        **diagnosis_figures(diagnose(instance, schedule, broken, week.broken_under)),
        "warnings": [*instance.notes, *schedule.notes, *week.notes],
        "days": {WEEKDAYS[day]: schedule_figures(instance, schedule, [day]) for day in days},
    }
    return Evaluation(profit=summary["profit"], summary=summary, schedule=schedule, _tables=tables, _side=side)


def evaluate_season(instance: Instance, season: Season, schedule: Schedule) -> Evaluation:
    """A schedule of one week is flown in every week. Loads that a dated one gives must all have seats home."""
    instance = instance.with_aircraft(schedule.missing)
    has_own_dates = is_seasonal(instance, schedule)
    given = in_season(instance, season, schedule)
    broken = _given_faults(instance, season, given, schedule) if has_own_dates else []
    flights = booked(instance, season, given.flights)
    valued = value_season(instance, season, replace(schedule, flights=tuple(flights)))
    tables = valued.tables()
    unvalued = list(unvalued_in_season(season, given.flights, flights))
    rows = [stay.row for stay in season.stays]
    side = Side([part[1:] for part in valued.parts], rows, valued.books.carried, unvalued)
    broken += season_violations(*valued[:4])
    listed, tables["violations"] = violations_table(broken)
    summary = {
        "format_version": FORMAT_VERSION,
        "currency": instance.settings.currency,
        "violations": listed,
        **diagnosis_figures(grouped(broken)),
        "warnings": [*instance.notes, *given.notes],
        **valued.figures,
        **_unvalued_figures(instance, side),
    }
    return Evaluation(
        profit=summary["profit"], summary=summary, schedule=valued.schedule.unbooked(), _tables=tables, _side=side
    )


def broken_rules(instance: Instance, schedule: Schedule) -> list[Violation]:
    """What `evaluate` lists, found without valuing the schedule. Other weeks are held to the rules of any airline.

    Passengers are routed only if there is a limit on spill, since no other rule is broken by routing them.
    """
    limits_spill = any(market.max_spill is not None for market in instance.markets)
    limits_total = instance.settings.max_total_spill is not None
    if (season := instance.season) and is_seasonal(instance, schedule):
        given = in_season(instance, season, schedule)
        broken, flights = _given_faults(instance, season, given, schedule), _emptied(given.flights)
        if limits_total or any(stay.market.max_spill is not None for stay in season.stays):
            flights = tuple(booked(instance, season, given.flights))
        schedule = replace(schedule, flights=flights)
        return broken + season_violations(instance, season, schedule, dated_parts(instance, season, schedule))
    of_crew = _crew_violations(instance, schedule)
    if not instance.markets:
        return violations(instance, schedule, charter=False) + of_crew
    chosen = in_planning_week(instance, schedule.flights)[0]
    given = Schedule(tuple(chosen.values()))
    others = Schedule(tuple(flight for number, flight in enumerate(schedule.flights) if number not in chosen))
    flights = _emptied(given.flights)
    if limits_spill or limits_total:
        flights = tuple(book(Request(instance), given.flights, Deadline(math.inf)))
    of_others = [own for own in violations(instance, others, charter=False) if own.rule != "continuity"]
    return violations(instance, replace(schedule, flights=flights)) + _overfull(instance, given) + of_crew + of_others


def _given_faults(instance: Instance, season: Season, within: Schedule, whole: Schedule) -> list[Violation]:
    """What is wrong with the loads and rosters that a schedule comes with. `within` is its part in the season."""
    broken = _overfull(instance, within)
    if not whole.unloaded:
        broken += stranded(instance, season, within)
    return broken + _crew_violations(instance, whole)


def _emptied(flights: Iterable[Flight]) -> tuple[Flight, ...]:
    return tuple(replace(flight, passengers=0, bookings=()) for flight in flights)


def _overfull(instance: Instance, schedule: Schedule) -> list[Violation]:
    return [violation for violation in flying_violations(instance, schedule) if violation.rule == "seats"]


def _crew_violations(instance: Instance, schedule: Schedule) -> list[Violation]:
    return list(crew_violations(instance, schedule, StandardRules(instance))) if schedule.rosters else []


def _unvalued_figures(instance: Instance, side: Side) -> dict[str, Any]:
    """The flights that are valued as empty for want of demand, and what they cost."""
    costs = side.unvalued_costs()
    rows = [
        {
            "day": WEEKDAYS[flight.day],
            "flight": flight.number,
            "origin": flight.origin,
            "destination": flight.destination,
            "departure": moment_text(flight.departure, instance.airports[flight.origin].timezone),
            "reason": reason,
            "cost": round(costs[flight], 2),
            "place": flight.place or None,
        }
        for flight, reason, _ in side.unvalued
    ]
    return {"unvalued_flights": rows, "unvalued_costs": round(float(sum(costs.values())), 2)}
