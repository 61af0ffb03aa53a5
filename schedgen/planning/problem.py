"""One day as a choice among rotations: the seats that each offers, and what a choice earns."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from schedgen.planning.arrays import NONE, Floats, Ints
from schedgen.planning.groups import Group
from schedgen.planning.itineraries import Route
from schedgen.planning.rotations import Rotations

Plan: TypeAlias = tuple[int, ...]
"""The rotation of each aircraft that flies, in ascending order."""


class Offer(NamedTuple):
    """The seats that a rotation puts on a route each way: twice the aircraft's if it serves the route twice."""

    route: int
    passenger_cost: float
    seats: int


@dataclass(frozen=True)
class Problem:
    """Offers are numbered by route, then cheapest passengers first, then largest first: the order in which they fill.

    Rotations are in order of group. `offered` has each rotation's offers, and `source` its row in the rotations
    from which the problem was built.
    """

    groups: Sequence[Group]
    routes: Sequence[Route]
    offers: Sequence[Offer]
    rotations: Rotations
    offered: Ints
    source: Ints

    @cached_property
    def offers_of(self) -> list[range]:
        """Each route's offers."""
        return _runs(np.array([offer.route for offer in self.offers], dtype=int), len(self.routes))

    @cached_property
    def rotations_of(self) -> list[range]:
        """Each group's rotations."""
        return _runs(self.rotations.group, len(self.groups))

    @cached_property
    def aircraft(self) -> Ints:
        """How many aircraft each group has."""
        return np.array([len(group.tails) for group in self.groups], dtype=int)

    def revenue(self, offers: Iterable[int]) -> float:
        """What one route earns from these offers, less passenger costs."""
        total, seated = 0.0, 0
        for number in sorted(offers):
            offer = self.offers[number]
            route = self.routes[offer.route]
            earnings, before = route.earnings(offer.passenger_cost), seated
            seated = min(seated + offer.seats, route.demand)
            total += earnings[seated] - earnings[before]
        return float(total)

    def supply(self, plan: Iterable[int]) -> defaultdict[int, list[int]]:
        """A plan's offers by route."""
        supply = defaultdict(list)
        for offer in self.offered[list(plan)].ravel().tolist():
            if offer != NONE:
                supply[self.offers[offer].route].append(offer)
        return supply

    def profit(self, plan: Plan) -> float:
        """What a plan earns."""
        return sum(map(self.revenue, self.supply(plan).values())) - float(self.rotations.cost[list(plan)].sum())

    def worth(self, offer_values: Floats) -> Floats:
        """Each rotation's offers at those values, less its cost."""
        worth: Floats = np.append(offer_values, 0.0)[self.offered].sum(axis=1) - self.rotations.cost
        return worth


def build_problem(groups: Sequence[Group], routes: Sequence[Route], rotations: Rotations, *, reduce: bool) -> Problem:
    """Work out the offers, and keep the cheapest rotation of each group for each set of them, if it can pay.

    `reduce` is coefficient reduction: an offer counts no more seats than its route has passengers.
    """
    offers, offered = _offers(groups, routes, rotations, reduce)
    everything = Problem(groups, routes, offers, rotations, offered, np.arange(len(rotations)))
    alone = np.array([everything.revenue([offer]) for offer in range(len(offers))])
    rows = np.lexsort((rotations.cost, *offered.T, rotations.group))
    keys = np.column_stack((rotations.group, offered))[rows]
    is_cheapest = np.ones(len(rows), dtype=bool)
    is_cheapest[1:] = np.any(keys[1:] != keys[:-1], axis=1)
    rows = rows[is_cheapest & (everything.worth(alone)[rows] > 0)]
    used = np.setdiff1d(offered[rows], [NONE])
    renumber = np.full(len(offers) + 1, NONE, dtype=np.int32)
    renumber[used] = np.arange(len(used))
    return Problem(groups, routes, [offers[offer] for offer in used], rotations[rows], renumber[offered[rows]], rows)


def _offers(
    groups: Sequence[Group], routes: Sequence[Route], rotations: Rotations, reduce: bool
) -> tuple[list[Offer], Ints]:
    served = np.sort(rotations.routes, axis=1)
    times = (served[:, :, None] == served[:, None, :]).sum(axis=2, dtype=np.int8)
    served[:, 1:][served[:, 1:] == served[:, :-1]] = NONE
    demand = np.array([*(route.demand for route in routes), 0])[served]
    seats = times * np.array([group.type.seats for group in groups], dtype=int)[rotations.group, None]
    if reduce:
        seats = np.minimum(seats, demand)
    costs, cost_rank = np.unique([2.0 * group.type.cost_per_passenger for group in groups], return_inverse=True)
    most = int(seats.max(initial=0))
    shape = len(routes), len(costs), most + 1
    real = demand > 0
    ranks = np.broadcast_to(cost_rank[rotations.group, None], served.shape)
    keys = (served[real].astype(np.int64) * shape[1] + ranks[real]) * shape[2] + most - seats[real]
    distinct, numbers = np.unique(keys, return_inverse=True)
    offered = np.full(served.shape, NONE, dtype=np.int32)
    offered[real] = numbers
    columns = (column.tolist() for column in np.unravel_index(distinct, shape)) if len(distinct) else ()
    offers = [Offer(route, float(costs[rank]), most - fewer) for route, rank, fewer in zip(*columns, strict=True)]
    return offers, np.sort(offered, axis=1)


def _runs(ascending: Ints, count: int) -> list[range]:
    return [range(*ends) for ends in pairwise(np.searchsorted(ascending, np.arange(count + 1)).tolist())]
