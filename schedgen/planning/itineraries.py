"""A day's markets by route, and the ways in which their passengers can travel."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schedgen.domain.instance import Instance
from schedgen.planning.arrays import Floats


class Fare(NamedTuple):
    """One market's passengers on a route. `market` is its position in the instance."""

    market: int
    passengers: int
    revenue: float


class Itinerary(NamedTuple):
    """A direct round trip at one of a route's fares, on aircraft with one cost for a passenger's round trip."""

    fare: int
    passenger_cost: float
    margin: float


@dataclass(frozen=True)
class Route:
    """The markets between one home airport and one abroad, highest revenue first: the order in which they board."""

    home: str
    abroad: str
    fares: tuple[Fare, ...]

    @cached_property
    def demand(self) -> int:
        """Passengers of all its markets."""
        return sum(fare.passengers for fare in self.fares)

    def itineraries(self, passenger_costs: Iterable[float]) -> list[Itinerary]:
        """Each way to travel that earns something."""
        return [
            Itinerary(index, cost, fare.revenue - cost)
            for cost in sorted(set(passenger_costs))
            for index, fare in enumerate(self.fares)
            if fare.revenue > cost
        ]

    def earnings(self, passenger_cost: float) -> Floats:
        """What the first 0, 1, 2, ... passengers earn at that cost each. Nobody is carried at a loss."""
        if passenger_cost not in self._earnings:
            margins = [max(fare.revenue - passenger_cost, 0.0) for fare in self.fares]
            each = np.repeat([0.0, *margins], [1, *(fare.passengers for fare in self.fares)])
            self._earnings[passenger_cost] = np.cumsum(each)
        return self._earnings[passenger_cost]

    def after(self, seated: int) -> "Route":
        """The route without its first passengers."""
        fares = []
        for fare in self.fares:
            if fare.passengers > seated:
                fares.append(fare._replace(passengers=fare.passengers - seated))
            seated = max(seated - fare.passengers, 0)
        return Route(self.home, self.abroad, tuple(fares))

    @cached_property
    def _earnings(self) -> dict[float, Floats]:
        return {}


def day_routes(instance: Instance, day: int) -> list[Route]:
    """The routes with passengers on that day."""
    fares = defaultdict(list)
    for index, market in enumerate(instance.markets):
        if market.day == day and market.passengers:
            fares[market.route].append(Fare(index, market.passengers, market.revenue))
    return [Route(*ends, tuple(sorted(fares[ends], key=lambda fare: -fare.revenue))) for ends in sorted(fares)]
