"""Say why passengers are left behind in a week of timed flights. It asks what one more flight would cost."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from schedgen.domain.demand import Market
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.planning.analysis.spare_slots import SpareSlots
from schedgen.planning.analysis.spill_reasons import (
    NEAREST_FIRST,
    NO_AIRCRAFT,
    NO_SLOT,
    NOT_WORTH_IT,
    OUT_OF_REACH,
    Reasons,
    no_leg,
)
from schedgen.planning.data.arrays import Floats
from schedgen.planning.data.demand import fares_of
from schedgen.planning.data.request import Request


def explain_timed_spill(request: Request, schedule: Schedule, carried: Sequence[int]) -> Reasons:
    """One more flight needs a flight back too. For a one-way market, that may carry the other direction's spill."""
    instance, reasons = request.instance, Reasons({}, [])
    spilled = {
        n: spilled_worths(request, n, carried[n]) for n, m in enumerate(instance.markets) if carried[n] < m.passengers
    }
    one_way = defaultdict(list)
    for number in (number for number in spilled if instance.markets[number].one_way):
        one_way[instance.markets[number].route].append(number)
    fleet = list(dict.fromkeys(aircraft.terms for aircraft in instance.fleet.values()))
    spare = SpareSlots(instance, schedule)
    for number, worths in spilled.items():
        market, found = instance.markets[number], []
        for day in market.days:
            that_day = replace(market.on_own_day(), day=day)
            types = {aircraft.type for aircraft in fleet if can_serve(instance, aircraft, that_day)}
            back = [
                spilled[other]
                for other in one_way[market.destination, market.origin]
                if market.one_way and any((own - day + 1) % 7 <= 2 for own in instance.markets[other].days)
            ]
            less_shift = worths - (market.revenue - market.revenue_on(day))
            gains = {name: _gain(instance, market, name, less_shift, back) for name in types}
            found.append(_reason(instance, that_day, gains, spare) if types or carried[number] else OUT_OF_REACH)
        reasons.spill[number] = min(found, key=NEAREST_FIRST.index)
        if reasons.spill[number] == OUT_OF_REACH:
            reasons.warnings.append(f"{market} is left out: {_obstacle(instance, market, fleet)}")
    return reasons._replace(warnings=list(dict.fromkeys(reasons.warnings)))


def _reason(instance: Instance, market: Market, gains: Mapping[str, float], spare: SpareSlots) -> str:
    """`gains` has what one more flight and its way back would add, by type."""
    paying = [name for name, gain in gains.items() if gain > 0]
    if not paying:
        return NOT_WORTH_IT
    is_limited = any(instance.airports[code].movements_per_hour is not None for code in market.route)
    lacks_slots = all(spare.cost_of_trip(market, name) >= gains[name] for name in paying)
    return NO_SLOT if is_limited or lacks_slots else NO_AIRCRAFT


def spilled_worths(request: Request, number: int, carried: int) -> Floats:
    """What each of a market's spilled passengers is worth, highest first."""
    fares = list(fares_of(request, number, request.instance.markets[number], 0.0))
    worths = np.repeat([float(fare.worth) for fare in fares], [fare.passengers for fare in fares])
    return np.sort(worths)[::-1][carried:]


def _gain(instance: Instance, market: Market, type_name: str, worths: Floats, back: Sequence[Floats]) -> float:
    kind = instance.types[type_name]
    passenger_cost = kind.cost_per_passenger * (1 if market.one_way else 2)
    incomes = [float(np.maximum(own[: kind.seats] - passenger_cost, 0).sum()) for own in (worths, *back)]
    legs = instance.leg(*market.route, type_name), instance.leg(market.destination, market.origin, type_name)
    return incomes[0] + max(incomes[1:], default=0.0) - sum(leg.cost for leg in legs if leg)


def can_serve(instance: Instance, aircraft: Aircraft, market: Market) -> bool:
    """False only if it surely cannot: it lacks the leg, the day, or the hours for the leg and the way back."""
    leg = instance.leg(*market.route, aircraft.type)
    days = {market.day, (market.day - 1) % 7} if market.one_way else {market.day}
    forbidden = (steer for steer in instance.steering if steer.rule == "forbid")
    if (
        leg is None
        or not aircraft.days & days
        or any(s.covers(market.day, *market.route, aircraft.type) for s in forbidden)
    ):
        return False
    back = instance.leg(market.destination, market.origin, aircraft.type)
    longest = math.inf if aircraft.baseless else instance.longest_away(aircraft)
    if market.one_way:
        return leg.block_minutes <= longest
    return back is not None and leg.block_minutes + back.block_minutes <= longest


def _obstacle(instance: Instance, market: Market, fleet: Sequence[Aircraft]) -> str:
    types = sorted({aircraft.type for aircraft in fleet if market.day in aircraft.days})
    if not types:
        return "no aircraft is available on that day"
    if not any(instance.leg(*market.route, name) for name in types):
        return no_leg(instance, market, types)
    if any(steer.rule == "forbid" and steer.covers(market.day, *market.route, types[0]) for steer in instance.steering):
        return "the steering table forbids it"
    return "no aircraft that can fly it is back at its base in time; give its type a larger max_hours_away"
