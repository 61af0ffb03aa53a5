"""Price each market's choice of day, so that the days fall apart again for the bounds that need them to.

Relax the row that carries a flexible fare once at most, with a price m >= 0. Each day may then carry all of its
passengers, but earns m less for each, and the fare is paid m for each passenger that it has:

    value <= the best value of the days apart, at worth - m  +  sum over fares of m * passengers

That holds for any m. The best is about what the fare has left after paying for a seat on its cheapest day: with less,
several days would fly it. Seats' prices come from pools.py, whose own bound is tighter but needs direct round trips.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from schedgen.planning.data.demand import Route
from schedgen.planning.lagrangian.smoothed import rough_dual
from schedgen.planning.lagrangian.soft_bases import least_bound
from schedgen.planning.lagrangian.surrogate import surrogate_of
from schedgen.planning.model.problem import Problem
from schedgen.solver.deadline import Deadline

FareKey: TypeAlias = tuple[int, int | None]


class FarePrices(NamedTuple):
    """By market and segment; and what the fares are paid in all, which is the bound's last term."""

    prices: Mapping[FareKey, float] = {}
    paid: float = 0.0

    def apart(self, routes: Sequence[Route]) -> list[Route]:
        """The routes at those lower fares."""
        return [self._priced(route) if route.is_shared else route for route in routes]

    def _priced(self, route: Route) -> Route:
        fares = (f._replace(revenue=f.revenue - self.prices.get((f.market, f.segment), 0.0)) for f in route.fares)
        return replace(route, fares=tuple(sorted(fares, key=lambda fare: -fare.worth)))


NO_PRICES = FarePrices()


def fare_prices(problem: Problem, deadline: Deadline) -> FarePrices:
    """From a problem of direct or through flights that has all days of its markets."""
    if not (problem.offers and any(route.is_shared for route in problem.routes)):
        return NO_PRICES
    surrogate = surrogate_of(problem, merge_subfleets=False)
    dual, assignment = rough_dual(surrogate, deadline), problem.side.assignment
    least_bound(dual, surrogate.groups, assignment and assignment.still())
    seat_price = [math.inf] * len(problem.routes)
    for offer, price in zip(surrogate.offers, dual.paid()[0].tolist(), strict=True):
        seat_price[offer.service] = min(seat_price[offer.service], price / offer.seats + offer.passenger_cost)

    prices, passengers = defaultdict[FareKey, float](float), dict[FareKey, int]()
    for route, price in zip(problem.routes, seat_price, strict=True):
        for fare in route.fares:
            if fare.segment is not None:
                key = fare.market, fare.segment
                prices[key], passengers[key] = max(prices[key], fare.worth - price), fare.passengers
    return FarePrices(dict(prices), sum(prices[key] * count for key, count in passengers.items()))
