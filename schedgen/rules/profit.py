"""The one cost function of a charter schedule."""

from dataclasses import dataclass

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule


@dataclass(frozen=True)
class Accounts:
    """What a schedule earns and costs. `carried` has each market's passengers who fly both ways."""

    carried: tuple[int, ...]
    revenue: float
    leg_costs: float
    rent: float
    passenger_costs: float

    @property
    def profit(self) -> float:
        """Revenue less all costs."""
        return self.revenue - self.leg_costs - self.rent - self.passenger_costs


def accounts(instance: Instance, schedule: Schedule) -> Accounts:
    """Value a legal schedule with its bookings."""
    out, back = [0] * len(instance.markets), [0] * len(instance.markets)
    leg_costs = passenger_costs = 0.0
    for flight in schedule.flights:
        kind = instance.types[instance.fleet[flight.tail].type]
        leg = instance.leg(flight.origin, flight.destination, kind.name)
        if leg is None:
            raise ValueError(f"{flight.number} flies a leg that has no cost")
        leg_costs += leg.cost
        passenger_costs += kind.cost_per_passenger * flight.passengers
        for booking in flight.bookings:
            direction = out if flight.origin == instance.markets[booking.market].origin else back
            direction[booking.market] += booking.passengers
    carried = tuple(map(min, out, back))
    revenue = sum(market.revenue * count for market, count in zip(instance.markets, carried, strict=True))
    rent = sum(instance.fleet[tail].rent for tail, _ in schedule.rotations())
    return Accounts(carried, revenue, leg_costs, rent, passenger_costs)
