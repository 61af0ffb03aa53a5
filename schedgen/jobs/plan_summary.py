"""The figures in summary.json. Money and passengers come from the rules; only bounds come from the optimiser."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.planning.counts import RULES
from schedgen.planning.day import DayState
from schedgen.planning.incumbent import HALF_CENT
from schedgen.planning.statistics import Statistics
from schedgen.planning.week import Week
from schedgen.rules.profit import accounts
from schedgen.solver.progress import relative_gap

_COUNTED = (
    "rotations",
    "itineraries",
    "cuts",
    "polyhedra_computed",
    "rotations_searched",
    "dives",
    "neighbourhoods",
    "nodes",
)


def summarise(instance: Instance, week: Week) -> dict[str, Any]:
    """The week's figures, then the same for each day."""
    days = {}
    for state in week.days:
        flights = tuple(flight for flight in week.schedule.flights if flight.day == state.standing.day)
        days[WEEKDAYS[state.standing.day]] = _figures(instance, Schedule(flights), [state])
    return _figures(instance, week.schedule, week.days) | {"days": days}


def _figures(instance: Instance, schedule: Schedule, states: Sequence[DayState]) -> dict[str, Any]:
    books, days = accounts(instance, schedule), {state.standing.day for state in states}
    # A bound within the search's own half cent of the plan is the plan's profit.
    margins = (state.standing.bound - state.standing.profit for state in states)
    profit = round(float(books.profit), 2)
    bound = round(profit + sum(margin for margin in margins if margin > 2 * HALF_CENT), 2)
    seats = sum(instance.types[instance.fleet[flight.tail].type].seats for flight in schedule.flights)
    return {
        "profit": profit,
        "bound": bound,
        "gap": relative_gap(profit, bound),
        "passengers": sum(books.carried),
        "spilled": sum(market.passengers for market in instance.markets if market.day in days) - sum(books.carried),
        "aircraft_used": len(schedule.lines()),
        "aircraft_days": len(schedule.rotations()),
        "rented_days": sum(instance.fleet[tail].rent > 0 for tail, _ in schedule.rotations()),
        "flights": len(schedule.flights),
        "load_factor": round(sum(flight.passengers for flight in schedule.flights) / max(seats, 1), 4),
        **{name: round(getattr(books, name), 2) for name in ("revenue", "leg_costs", "rent", "passenger_costs")},
        "stages": _stages([state.statistics for state in states]),
    }


def _stages(records: Sequence[Statistics]) -> dict[str, Any]:
    stages: dict[str, Any] = {name: sum(getattr(record, name) for record in records) for name in _COUNTED}
    for name in "bound_before_cuts", "bound_after_cuts":
        bounds = [getattr(record, name) for record in records]
        stages[name] = None if None in bounds else round(sum(bounds), 2)
    branchings = {rule: sum(record.branchings[rule] for record in records) for rule in RULES}
    by_scip = sum(record.nodes_branched for record in records) - sum(branchings.values())
    timed = dict.fromkeys(stage for record in records for stage in record.seconds)
    return stages | {
        "branchings": branchings | {"variable": max(by_scip, 0)},
        "plans_found": dict(sum((record.plans_found for record in records), Counter[str]())),
        "seconds": {stage: round(sum(record.seconds.get(stage, 0) for record in records), 2) for stage in timed},
    }
