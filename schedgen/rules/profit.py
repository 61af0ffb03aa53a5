"""The one cost function of a charter schedule."""

from collections import Counter
from dataclasses import dataclass

from schedgen.domain.demand import Market
from schedgen.domain.instance import Instance
from schedgen.domain.legs import estimate_cost
from schedgen.domain.schedule import Flight, Schedule


@dataclass(frozen=True)
class Accounts:
    """What a schedule earns and costs. `carried` and `penalties` have an entry for each market.

    `revenue` is what is left after `shift_costs`.
    """

    carried: tuple[int, ...]
    penalties: tuple[float, ...]
    revenue: float
    leg_costs: float
    rent: float
    positioning: float
    passenger_costs: float
    shift_costs: float = 0.0

    @property
    def profit(self) -> float:
        """Revenue less all costs. Penalties are no costs."""
        return self.revenue - self.leg_costs - self.rent - self.positioning - self.passenger_costs


def accounts(instance: Instance, schedule: Schedule) -> Accounts:
    """Value a schedule with its bookings."""
    fleet, flown = instance.fleet, carried(instance, schedule)
    markets = list(zip(instance.markets, flown, strict=True))
    shifts = shifted(instance, schedule).items()
    shift_costs = sum(instance.markets[index].shift_cost * count for (index, _), count in shifts)
    return Accounts(
        carried=flown,
        penalties=tuple(_penalty(market, count, instance.settings.spill_penalty) for market, count in markets),
        revenue=sum(market.revenue * count for market, count in markets) - shift_costs,
        leg_costs=sum(leg_cost(instance, flight) for flight in schedule.flights),
        rent=sum(fleet[tail].rent for tail, _ in schedule.rotations()),
        positioning=sum(fleet[tail].positioning for tail in schedule.lines()),
        passenger_costs=sum(
            instance.types[fleet[flight.tail].type].cost_per_passenger * flight.passengers
            for flight in schedule.flights
        ),
        shift_costs=shift_costs,
    )


def carried(instance: Instance, schedule: Schedule) -> tuple[int, ...]:
    """Each market's passengers who fly both ways, or the one way that they want."""
    out, back = [0] * len(instance.markets), [0] * len(instance.markets)
    for booking, flights in schedule.journeys():
        direction = out if flights[0].origin == instance.markets[booking.market].origin else back
        direction[booking.market] += booking.passengers
    return tuple(
        there if market.one_way else min(there, home)
        for market, there, home in zip(instance.markets, out, back, strict=True)
    )


def shifted(instance: Instance, schedule: Schedule) -> Counter[tuple[int, int]]:
    """By market and weekday, the passengers who leave their origin on one of their other days."""
    counts = Counter[tuple[int, int]]()
    if not instance.is_flexible:
        return counts
    for booking, (first, *_) in schedule.journeys():
        market = instance.markets[booking.market]
        day = instance.travel_day(market, first)
        if first.origin == market.origin and day in market.days[1:]:
            counts[booking.market, day] += booking.passengers
    return +counts


def leg_cost(instance: Instance, flight: Flight) -> float:
    """What it costs to fly the flight empty. A leg that its type may not fly is costed as listed, or else estimated."""
    kind, listed = instance.types[instance.fleet[flight.tail].type], instance.legs or {}
    ends = flight.origin, flight.destination
    leg = instance.leg(*ends, kind.name) or listed.get((*ends, kind.name)) or listed.get((ends[1], ends[0], kind.name))
    return leg.cost if leg else estimate_cost(kind, flight.arrival - flight.departure)


def _penalty(market: Market, flown: int, steps: tuple[float, ...]) -> float:
    """Free sale is spilled first, at no penalty. Then each share of the contracted costs its step."""
    unit = market.revenue if market.penalty is None else market.penalty
    return unit * sum(steps[n * len(steps) // market.contracted] for n in range(market.contracted - flown))
