"""A day's markets by route, and the ways in which passengers can travel."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedgen.domain.clock import HOUR
from schedgen.domain.demand import Market, in_window
from schedgen.planning.data.arrays import Floats
from schedgen.planning.data.request import Request


class Fare(NamedTuple):
    """Passengers of one market who are all worth the same. `market` is its position in the instance.

    A market with a choice of days has its fares on the route of each of those days. The *copies* of a fare are the same
    people, so they are carried once at most.
    """

    market: int
    passengers: int
    revenue: float
    penalty: float = 0.0
    """For each one spilled. It includes the big-M penalty if they are `required`."""
    required: bool = False
    segment: int | None = None
    """If it has copies: which of its market's fares they are."""
    is_shifted: bool = False
    """Whether it is a copy on one of the other days. Its spill is counted, and paid for, on its own day."""

    @property
    def worth(self) -> float:
        """What carrying one of them adds to a plan's value."""
        return self.revenue + self.penalty


class Itinerary(NamedTuple):
    """A way to travel on a route, with a seat in each of some cabins. A cabin is any pool of seats.

    Where a cabin is one leg, a route has itineraries out and itineraries back. Where it is a whole round trip, it has
    only the first kind. A passenger pays the passenger cost of `flights` flights in each cabin.
    """

    route: int
    cabins: tuple[int, ...]
    flights: int
    homeward: bool = False


@dataclass(frozen=True)
class Route:
    """One day's markets between a home airport and one abroad, by falling worth: the order in which they board.

    On a `one_way` route, `home` and `abroad` are any origin and destination. All its markets share one `window`.
    """

    day: int
    home: str
    abroad: str
    fares: tuple[Fare, ...]
    one_way: bool = False
    window: tuple[int, int] | None = None

    @property
    def directions(self) -> tuple[tuple[bool, str, str], ...]:
        """For each way that its passengers fly: whether that is homeward, its origin and its destination."""
        out, back = (False, self.home, self.abroad), (True, self.abroad, self.home)
        return (out,) if self.one_way else (out, back)

    def admits(self, homeward: bool, day: int, leaves: dt.datetime) -> bool:
        """Whether its passengers may start that direction on a flight of that day, which leaves at that local time."""
        if homeward:
            return day == self.day
        own_day = leaves.weekday() if self.one_way else day
        return own_day == self.day and in_window(self.window, leaves.hour * HOUR + leaves.minute)

    @cached_property
    def demand(self) -> int:
        """Passengers of all markets that will travel on it."""
        return sum(fare.passengers for fare in self.fares)

    @cached_property
    def own_fares(self) -> tuple[Fare, ...]:
        """Those of the markets whose own day it is."""
        return tuple(fare for fare in self.fares if not fare.is_shifted)

    @cached_property
    def is_shared(self) -> bool:
        """Whether some of its passengers may take another day's route."""
        return any(fare.segment is not None for fare in self.fares)

    @cached_property
    def forfeit(self) -> float:
        """The penalties if nobody is carried."""
        return sum(fare.passengers * fare.penalty for fare in self.own_fares)

    @cached_property
    def worths(self) -> Floats:
        """Each passenger's worth."""
        return np.repeat([float(fare.worth) for fare in self.fares], [fare.passengers for fare in self.fares])

    def earnings(self, passenger_cost: float) -> Floats:
        """What the first 0, 1, 2, ... passengers add at that cost each. Nobody is carried at a loss."""
        if passenger_cost not in self._earnings:
            self._earnings[passenger_cost] = np.cumsum(np.append(0.0, np.maximum(self.worths - passenger_cost, 0.0)))
        return self._earnings[passenger_cost]

    def after(self, seated: int) -> "Route":
        """The route without its first passengers."""
        fares = []
        for fare in self.fares:
            if fare.passengers > seated:
                fares.append(fare._replace(passengers=fare.passengers - seated))
            seated = max(seated - fare.passengers, 0)
        return replace(self, fares=tuple(fares))

    @cached_property
    def _earnings(self) -> dict[float, Floats]:
        return {}


def routes_of(request: Request, days: Collection[int], spill_price: float = 0.0) -> list[Route]:
    """The routes with passengers on those days. `spill_price` is a further penalty for every passenger."""
    fares = defaultdict[Route, list[Fare]](list)
    for index, market in enumerate(request.instance.markets):
        for day in market.days:
            if day in days and market.passengers:
                route = Route(day, *market.route, (), market.one_way, market.window)
                fares[route] += _fares_on(day, market, fares_of(request, index, market, spill_price))
    in_order = sorted(fares, key=lambda route: (route.day, route.home, route.abroad))
    return [replace(route, fares=tuple(sorted(fares[route], key=lambda fare: -fare.worth))) for route in in_order]


def _fares_on(day: int, market: Market, fares: Iterable[Fare]) -> Iterable[Fare]:
    if not market.is_flexible:
        return fares
    revenue, is_shifted = market.revenue_on(day), day != market.day
    return [fare._replace(revenue=revenue, segment=n, is_shifted=is_shifted) for n, fare in enumerate(fares)]


def clusters_of(routes: Sequence[Route]) -> list[list[int]]:
    """The routes that share passengers, directly or through others. Any other route is a cluster by itself."""
    cluster_of = {number: frozenset([number]) for number in range(len(routes))}
    first_route: dict[int, int] = {}
    for number, route in enumerate(routes):
        for fare in route.fares:
            if fare.segment is not None:
                joined = cluster_of[number] | cluster_of[first_route.setdefault(fare.market, number)]
                cluster_of |= dict.fromkeys(joined, joined)
    return [sorted(cluster) for cluster in dict.fromkeys(cluster_of.values())]


def stopovers(request: Request, route: Route) -> list[str]:
    """The airports at which the route's passengers may stop."""
    via = frozenset[tuple[str, str]]() if route.one_way else request.instance.via
    feeds = {second for first, second in via if first == route.home}
    return sorted(feeds | {a for pair in via if route.abroad in pair for a in pair if a != route.abroad})


def fares_of(request: Request, index: int, market: Market, spill_price: float) -> Iterator[Fare]:
    """Cut the market wherever the next passenger spilled costs more than the last."""
    steps, free_sale = request.instance.settings.spill_penalty, market.passengers - market.contracted
    starts = [free_sale - (-n * market.contracted // len(steps)) for n in range(len(steps))]
    allowed = market.passengers if market.max_spill is None else min(market.max_spill, market.passengers)
    unit = market.revenue if market.penalty is None else market.penalty
    for first, last in pairwise(sorted({0, *starts, allowed, market.passengers})):
        step = max((step for step, start in zip(steps, starts, strict=True) if start <= first), default=0)
        penalty = unit * step + spill_price + (request.big_m if first >= allowed else 0)
        yield Fare(index, last - first, market.revenue, penalty, required=first >= allowed)
