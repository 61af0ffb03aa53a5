"""A week's figures and tables. Money and passengers come from the rules; only bounds come from the optimiser."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.domain.steering import Start
from schedgen.formats.output.plan import PlanTable, flights_table, markets_table, passengers_table
from schedgen.jobs.shifts import shifts_table
from schedgen.planning.analysis.spill_reasons import explain_spill
from schedgen.planning.analysis.timed_spill import explain_timed_spill
from schedgen.planning.branching.candidates import RULES
from schedgen.planning.data.request import Request
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.week.solve import Week
from schedgen.rules.changes import changes_from, charged_changes
from schedgen.rules.crew_needs import crew_figures
from schedgen.rules.operating_costs import operating_costs
from schedgen.rules.operations import fleet_usage, night_figures, turn_figures, usage_figures
from schedgen.rules.profit import accounts, shifted
from schedgen.rules.slots import missing_slots
from schedgen.solver.progress import relative_gap

_COUNTED = {
    "rotations": "rotations",
    "itineraries": "itineraries",
    "pricing_rounds": "pricing_rounds",
    "cuts": "cuts",
    "via_cuts": "via_cuts",
    "polyhedra_computed": "polyhedra_computed",
    "rotations_searched": "rotations_searched",
    "heats": "annealing_runs",
    "dives": "dives",
    "neighbourhoods": "neighbourhoods",
    "nodes": "nodes",
}
"""Each key of the summary, and the field of Statistics that it adds up."""


def summarise(request: Request, week: Week) -> dict[str, Any]:
    """The week's figures, then the same for each day. A day has a bound only if days are independent."""
    days = {}
    for day in request.days:
        records = [record for covered, record in week.records if covered == (day,)]
        days[WEEKDAYS[day]] = _searched(request, week, [day], week.day_bounds.get(day), records)
    figures = _searched(request, week, range(7), week.bound, [record for _, record in week.records])
    if request.instance.via:
        figures["bound_on_board"] = _bound_on_board(week, figures)
    if not week.day_bounds:  # several rounds have each had a root of their own
        for entry in figures, *days.values():
            entry["stages"] |= {"bound_before_cuts": None, "bound_after_cuts": None}
    return figures | {"days": days}


def _bound_on_board(week: Week, figures: Mapping[str, Any]) -> float | None:
    """A plan with no change of aircraft is one of those that it covers, even if it came from a starting schedule."""
    if figures["bound"] is None:
        return None
    bound: float = min(figures["bound"], round(week.bound_on_board, 2))
    is_close = bound <= figures["value"] + 2 * HALF_CENT * max(week.money_unit, 1) * (len(WEEKDAYS) + 1)
    return figures["value"] if is_close and not figures["journeys_with_change"] else bound


def schedule_figures(instance: Instance, schedule: Schedule, days: Collection[int] = range(7)) -> dict[str, Any]:
    """What a booked schedule earns, carries and uses on those days."""
    turns = turn_figures(instance, schedule, days)  # a day's first turn may follow a flight of the day before
    priced = operating_costs(instance, schedule, days)
    needs = crew_figures(instance, schedule, days) | {"missing_slots": missing_slots(instance, schedule, days)}
    # Passengers who move count where they fly, and their market's spill on its own day.
    whole, schedule = schedule, _on(schedule, days)
    books, flights = accounts(instance, schedule), schedule.flights
    by_market = accounts(instance, whole) if instance.is_flexible else books
    shifts = {"shifted": shifted(instance, schedule).total(), "shift_costs": round(books.shift_costs, 2)}
    markets = [index for index, market in enumerate(instance.markets) if market.day in days]
    carried = sum(by_market.carried[index] for index in markets) if instance.is_flexible else sum(books.carried)
    seats = sum(instance.types[instance.fleet[f.tail].type].seats for f in flights if not f.is_ferry)
    stops = [(booking.passengers, own) for booking, own in schedule.journeys() if len(own) > 1]
    busy_days = {flight.day for flight in flights} | {instance.markets[index].day for index in markets}
    weekly = books.positioning if len(days) > 1 else 0.0
    return {
        "profit": round(float(books.profit + books.positioning - weekly), 2),
        "penalties": round(float(sum(by_market.penalties[index] for index in markets)), 2),
        "passengers": sum(books.carried),
        "spilled": sum(instance.markets[index].passengers for index in markets) - carried,
        "contracted_spilled": sum(max(instance.markets[n].contracted - by_market.carried[n], 0) for n in markets),
        **(shifts if instance.is_flexible else {}),
        "journeys_with_stop": sum(count for count, _ in stops),
        "journeys_with_change": sum(count for count, own in stops if own[0].tail != own[1].tail),
        "aircraft_used": len(schedule.lines()),
        "aircraft_days": len(schedule.rotations()),
        "rented_days": sum(instance.fleet[tail].rent > 0 for tail, _ in schedule.rotations()),
        "flights": len(flights),
        "ferries": sum(flight.is_ferry for flight in flights),
        "block_hours": round(sum(flight.arrival - flight.departure for flight in flights) / 60, 2),
        "load_factor": round(sum(flight.passengers for flight in flights) / max(seats, 1), 4),
        **{name: round(getattr(books, name), 2) for name in ("revenue", "leg_costs", "rent", "passenger_costs")},
        "positioning": round(weekly, 2),
        **night_figures(instance, flights),
        **turns,
        **needs,
        **priced,
        **usage_figures([fleet_usage(instance, flights, busy_days)]),
    }


def plan_tables(
    request: Request, schedule: Schedule, on_own_days: Schedule | None = None
) -> tuple[dict[str, PlanTable], list[str]]:
    """The tables of a booked schedule, and a warning for each market that no aircraft can reach."""
    books = accounts(request.instance, schedule)
    if request.instance.is_timed:
        reasons = explain_timed_spill(request, schedule, books.carried)
    else:
        reasons = explain_spill(request, schedule, books.carried)
    tables = {
        "flights": flights_table(request.instance, schedule),
        "passengers": passengers_table(request.instance, schedule),
        "markets": markets_table(request.instance, books, reasons.spill),
    }
    if request.instance.is_flexible:
        tables["shifts"] = shifts_table(request.instance, schedule, on_own_days)
    return tables, reasons.warnings


def _searched(
    request: Request, week: Week, days: Collection[int], bound: float | None, records: Sequence[Statistics]
) -> dict[str, Any]:
    schedule, cent = week.schedule, 2 * HALF_CENT * max(week.money_unit, 1)
    figures = schedule_figures(request.instance, schedule, days)
    figures["retimed"] = 0
    if request.start:
        figures |= _changed(request.instance, request.start, schedule, days)
    charges = figures["operating_costs"] + figures.get("change_costs", 0) + figures.get("retime_costs", 0)
    value = round(figures["profit"] - figures["penalties"] - charges, 2)
    bound = None if bound == math.inf else bound
    if bound is not None:  # one within the search's own half cents of the plan is the plan's value
        bound = value if bound <= value + cent * (len(days) + 1) else round(bound, 2)
    gap = None if bound is None else relative_gap(value, bound)
    return {
        "profit": figures["profit"],
        "value": value,
        "bound": bound,
        "gap": gap,
        **figures,
        "stages": _stages(records, week.money_unit),
    }


def value_of(request: Request, schedule: Schedule) -> float:
    """A booked schedule's profit, less penalties, operating costs and the charges for departing from its start."""
    books = accounts(request.instance, schedule)
    value = books.profit - sum(books.penalties) - operating_costs(request.instance, schedule)["operating_costs"]
    if request.start:
        changed = _changed(request.instance, request.start, schedule, range(7))
        value -= changed["change_costs"] + changed["retime_costs"]
    return value


def _changed(instance: Instance, start: Start, schedule: Schedule, days: Collection[int]) -> dict[str, Any]:
    """How the flights of those days differ from the starting schedule, and what that is charged."""
    count = sum(count for day, count in charged_changes(instance, start, schedule).items() if day in days)
    moves = [abs(kept.minutes) for kept in changes_from(start, schedule).retimed if kept.after.day in days]
    return {
        "changes": count,
        "change_costs": round(start.price * count, 2),
        "retimed": len(moves),
        "retimed_minutes": sum(moves),
        "retime_costs": round(start.retime_cost * sum(moves), 2),
    }


def _on(schedule: Schedule, days: Collection[int]) -> Schedule:
    return Schedule(tuple(flight for flight in schedule.flights if flight.day in days))


def _stages(records: Sequence[Statistics], money_unit: float) -> dict[str, Any]:
    stages: dict[str, Any] = {key: sum(getattr(record, name) for record in records) for key, name in _COUNTED.items()}
    for name in "bound_before_cuts", "bound_after_cuts":
        bounds = [getattr(record, name) for record in records]
        stages[name] = None if None in bounds else round(money_unit * sum(bounds), 2)
    branchings = {rule: sum(record.branchings[rule] for record in records) for rule in RULES}
    by_scip = sum(record.nodes_branched for record in records) - sum(branchings.values())
    timed = dict.fromkeys(stage for record in records for stage in record.seconds)
    return stages | {
        "branchings": branchings | {"variable": max(by_scip, 0)},
        "plans_found": dict(sum((record.plans_found for record in records), Counter[str]())),
        "seconds": {stage: round(sum(record.seconds.get(stage, 0) for record in records), 2) for stage in timed},
    }
