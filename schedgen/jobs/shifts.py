"""Who travels on another day, and what that gains over the week in which everybody keeps their own."""

from collections import Counter, defaultdict
from typing import Any

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.formats.output.plan import PlanTable
from schedgen.jobs.worth import Bracket
from schedgen.rules.profit import accounts, shifted
from schedgen.rules.shares import market_profits

_WHO = "market", "origin", "destination", "day", "new_day", "passengers", "demand"
COLUMNS = (*_WHO, "flights", "return_flights", "shift_costs", "revenue", "gain")


def shifts_table(instance: Instance, schedule: Schedule, on_own_days: Schedule | None = None) -> PlanTable:
    """A row for each market and each other day that some of it takes, by route.

    A route's gain is shared among its rows by passengers. With no plan `on_own_days` to gain over, it is blank.
    """
    shifts, flights = shifted(instance, schedule), _flights_taken(instance, schedule)
    moved = Counter[tuple[str, str]]()
    for (index, _), count in shifts.items():
        moved[instance.markets[index].route] += count
    now, before = _route_values(instance, schedule), on_own_days and _route_values(instance, on_own_days)
    rows: list[tuple[object, ...]] = []
    for index, day in sorted(shifts, key=lambda key: (instance.markets[key[0]].route, key)):
        market, count = instance.markets[index], shifts[index, day]
        gain = round((now[market.route] - before[market.route]) * count / moved[market.route], 2) if before else None
        who = index + 1, *market.route, WEEKDAYS[market.day], WEEKDAYS[day], count, market.passengers
        numbers = (" ".join(dict.fromkeys(flights[index, day, is_outbound])) for is_outbound in (True, False))
        money = round(count * market.shift_cost, 2), round(count * market.revenue_on(day), 2), gain
        rows.append((*who, *numbers, *money))
    return PlanTable(COLUMNS, rows)


def own_days_figures(plan: Bracket, on_own_days: Bracket, table: PlanTable) -> dict[str, Any]:
    """For the summary. The gain is exact if both plans are proved optimal."""
    gain = plan.value - on_own_days.value
    on_routes = sum(row["gain"] for row in table.records())
    return {
        "value": round(on_own_days.value, 2),
        "bound": round(on_own_days.bound, 2),
        "gain": round(gain, 2),
        "gain_at_least": round(max(plan.value - on_own_days.bound, 0.0), 2),
        "gain_elsewhere": round(gain - on_routes, 2),
        "is_estimate": plan.bound > plan.value or on_own_days.bound > on_own_days.value,
    }


def _flights_taken(instance: Instance, schedule: Schedule) -> defaultdict[tuple[int, int, bool], list[str]]:
    """By market, weekday and whether they are on their way out. Flights with a stop between them are joined by a +."""
    taken = defaultdict(list)
    for booking, flights in sorted(schedule.journeys(), key=lambda journey: journey[1][0].departure):
        market = instance.markets[booking.market]
        key = booking.market, instance.travel_day(market, flights[0]), flights[0].origin == market.origin
        taken[key].append("+".join(flight.number for flight in flights))
    return taken


def _route_values(instance: Instance, schedule: Schedule) -> dict[tuple[str, str], float]:
    """Each route's share of the profit, less its penalties."""
    profits, values = market_profits(instance, schedule), defaultdict[tuple[str, str], float](float)
    for index, penalty in enumerate(accounts(instance, schedule).penalties):
        values[instance.markets[index].route] += profits.get(index, 0.0) - penalty
    return values
