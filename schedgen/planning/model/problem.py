"""Planning as a choice among rotations: the seats that each offers, and the side constraints that it counts in."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask, packed
from schedgen.planning.data.clusters import Clusters, as_clusters
from schedgen.planning.data.demand import Route
from schedgen.planning.data.fleet_groups import Group
from schedgen.planning.data.itineraries import Level, Travel
from schedgen.planning.model.side_rows import SideRows
from schedgen.planning.rotations.columns import Rotations

Plan: TypeAlias = tuple[int, ...]
"""The rotation of each aircraft that flies, in ascending order."""


class Offer(NamedTuple):
    """The seats that a rotation puts on a service each way: twice the aircraft's if it flies the service twice."""

    service: int
    passenger_cost: float
    """For a passenger on two flights."""
    seats: int


class OfferRules(NamedTuple):
    """`reduce` is coefficient reduction: no offer has more seats than passengers who could use it."""

    reduce: bool
    up_to: int = 0
    """Also list the offers that no rotation makes yet, for up to this many trips on a service."""


@dataclass(frozen=True)
class Problem:
    """Offers are numbered by service, then cheapest passengers first, then largest first: the order in which they fill.

    Rotations are in order of group. `offered` has each rotation's offers, `side_entries` its side rows, and `source`
    its row in the rotations from which the problem was built. Every plan includes `fixed`.
    """

    groups: Sequence[Group]
    travel: Travel
    side: SideRows
    offers: Sequence[Offer]
    rotations: Rotations
    offered: Ints
    side_entries: Ints
    source: Ints
    every_order: bool = False
    """Whether rotations that differ only in their times are all there."""
    fixed: Plan = ()
    outside: float = -math.inf
    """If rotations were priced and some left out: the most that a plan with one of those can be worth."""

    @property
    def routes(self) -> Sequence[Route]:
        """Route r is flown direct by service r."""
        return self.travel.routes

    @cached_property
    def offers_of(self) -> list[range]:
        """Each service's offers."""
        return _runs(np.array([offer.service for offer in self.offers], dtype=int), len(self.travel.cabins_of))

    @cached_property
    def rotations_of(self) -> list[range]:
        """Each group's rotations."""
        return _runs(self.rotations.group, len(self.groups))

    @cached_property
    def aircraft(self) -> Ints:
        """How many aircraft each group has."""
        return np.array([group.size for group in self.groups], dtype=int)

    @cached_property
    def linked(self) -> set[int]:
        """The routes that cannot be valued one by one."""
        return self.linked_by(range(len(self.offers)))

    @property
    def timed(self) -> bool:
        """Whether a plan's true value depends on its times."""
        return self.side.timed or self.travel.has_changes

    @property
    def separable(self) -> bool:
        """Whether only aircraft tie the routes together."""
        return not (self.linked or self.side.rows or self.fixed)

    @cached_property
    def is_pooled(self) -> bool:
        """Whether its days share passengers, or a limit on flights. Its Lagrangian is then that of pools.py."""
        return any(route.is_shared for route in self.routes) or any(row.owner.ties_days for row in self.side.rows)

    @property
    def has_lagrangian(self) -> bool:
        """Whether prices alone give a true bound, with no LP."""
        return self.separable or (self.is_pooled and self.travel.level == Level.DIRECT and not self.fixed)

    @cached_property
    def clusters(self) -> Clusters:
        """Its routes, by the passengers whom they share."""
        return as_clusters(self.routes)

    def linked_by(self, offers: Iterable[int]) -> set[int]:
        """The routes that cannot be valued one by one if there are only those offers."""
        if self.side.max_spill is not None:
            return set(range(len(self.routes)))
        return self.travel.linked({self.offers[offer].service for offer in offers})

    def fill(self, route: int, offers: Iterable[int]) -> tuple[float, int]:
        """What a route's own direct offers add to a plan's value, and the passengers that they carry."""
        total, seated, own = 0.0, 0, self.routes[route]
        for number in sorted(offers):
            offer, before = self.offers[number], seated
            paying = sum(fare.passengers for fare in own.fares if fare.worth >= offer.passenger_cost)
            seated = max(min(seated + offer.seats, paying), seated)
            total += own.earnings(offer.passenger_cost)[seated] - own.earnings(offer.passenger_cost)[before]
        return float(total), seated

    def supply(self, plan: Iterable[int]) -> defaultdict[int, list[int]]:
        """A plan's offers by service."""
        supply = defaultdict(list)
        for offer in self.offered[list(plan)].ravel().tolist():
            if offer != NONE:
                supply[self.offers[offer].service].append(offer)
        return supply

    def counts(self, plan: Iterable[int]) -> Counter[int]:
        """How often a plan counts in each side row."""
        return Counter(side_row for side_row in self.side_entries[list(plan)].ravel().tolist() if side_row != NONE)

    def worth(self, offer_values: Floats, side_duals: Floats, rows: slice = slice(None)) -> Floats:
        """Each rotation's offers and side rows at those values, less its cost."""
        worth: Floats = np.append(offer_values, 0.0)[self.offered[rows]].sum(axis=1) - self.rotations.cost[rows]
        if len(side_duals):
            worth += np.append(side_duals, 0.0)[self.side_entries[rows]].sum(axis=1)
        return worth

    def restricted(self, rows: Ints, fixed: Plan = ()) -> "Problem":
        """Only those rotations, in ascending order, and the offers that they make."""
        used = np.setdiff1d(self.offered[rows], [NONE])
        renumber = np.full(len(self.offers) + 1, NONE, dtype=np.int32)
        renumber[used] = np.arange(len(used))
        return replace(
            self,
            offers=[self.offers[offer] for offer in used],
            rotations=self.rotations.take(rows),
            offered=renumber[self.offered[rows]],
            side_entries=self.side_entries[rows],
            source=rows,
            outside=-math.inf if fixed else self.outside,
            fixed=tuple(np.searchsorted(rows, fixed).tolist()),
        )


def pose_problem(
    groups: Sequence[Group],
    travel: Travel,
    side: SideRows,
    rotations: Rotations,
    side_entries: Ints,
    offers: OfferRules,
) -> Problem:
    """Work out the offers, and which of them each rotation makes."""
    # served[r]: the services of rotation r's trips, each once. times[r]: how often it flies each.
    served = packed(travel.services_of[rotations.trips].reshape(rotations.size, -1 if rotations.size else 1))
    times = (served[:, :, None] == served[:, None, :]).sum(axis=2, dtype=np.int8)
    served[:, 1:][served[:, 1:] == served[:, :-1]] = NONE
    demands = np.array([*(sum(travel.routes[route].demand for route in users) for users in travel.users), 0])
    sizes = np.array([group.type.seats for group in groups], dtype=int)
    costs, cost_ranks = np.unique([2.0 * group.type.cost_per_passenger for group in groups], return_inverse=True)
    most_seats = int(sizes.max(initial=0)) * max(offers.up_to, int(times.max(initial=0)))
    shape = len(travel.users), len(costs), most_seats + 1

    def keys(services: Ints, group: Ints, flown: Ints) -> Ints:
        """Each offer as one number, which sorts by service, then by passenger cost, then by falling seats."""
        seats: Ints = np.minimum(flown * sizes[group], demands[services] if offers.reduce else most_seats)
        return np.ravel_multi_index((services, cost_ranks[group], most_seats - seats), shape) if len(seats) else seats

    has_demand = demands[served] > 0
    owners = np.broadcast_to(rotations.group[:, None], served.shape)
    made = keys(served[has_demand], owners[has_demand], times[has_demand])
    group_of_each_type = np.array(list({group.type: n for n, group in enumerate(groups)}.values()), dtype=int)
    combinations = np.meshgrid(np.flatnonzero(demands), group_of_each_type, 1 + np.arange(offers.up_to))
    distinct = np.union1d(made, keys(*(axis.ravel() for axis in combinations)))

    offered = np.full(served.shape, NONE, dtype=np.int32)
    offered[has_demand] = np.searchsorted(distinct, made)
    listed = []
    if len(distinct):
        for service, rank, fewer in np.column_stack(np.unravel_index(distinct, shape)).tolist():
            listed.append(Offer(service, float(costs[rank]), most_seats - fewer))
    source = np.arange(rotations.size)
    return Problem(groups, travel, side, listed, rotations, packed(offered), side_entries, source, every_order=True)


def undominated(problem: Problem, preferred: Sequence[int] = (), *, every_order: bool = False) -> Problem:
    """Keep the rotations that can pay, and of a group's that have the same offers and side rows, the cheapest."""
    rows = np.arange(problem.rotations.size) if every_order else cheapest(problem, preferred)
    return replace(problem.restricted(rows[_can_pay(problem)[rows]]), every_order=every_order)


def cheapest(problem: Problem, preferred: Sequence[int] = ()) -> Ints:
    """Of each group's rotations that have the same offers and side rows, the cheapest."""
    rotations = problem.rotations
    others = ~np.isin(np.arange(rotations.size), preferred)
    rows = np.lexsort((others, rotations.cost.round(6), *problem.side_entries.T, *problem.offered.T, rotations.group))
    keys = np.column_stack((rotations.group, problem.offered, problem.side_entries))[rows]
    is_first_of_its_key = np.ones(len(rows), dtype=bool)
    is_first_of_its_key[1:] = (keys[1:] != keys[:-1]).any(axis=1)
    return np.sort(rows[is_first_of_its_key])


def _can_pay(problem: Problem) -> Mask:
    """A rotation that cannot cover its cost at best can be left out of any plan, unless it moves its aircraft."""
    side, rotations = problem.side, problem.rotations
    bonus = 0.0 if side.max_spill is None else side.big_m
    offers = np.array([problem.travel.most(o.service, o.seats, o.passenger_cost, bonus) for o in problem.offers])
    roams = np.array([group.roams for group in problem.groups], dtype=bool)[rotations.group]
    pays: Mask = (problem.worth(offers, side.rewards) > 0) | (roams & (rotations.end != rotations.path[:, 0]))
    return pays


def _runs(ascending: Ints, count: int) -> list[range]:
    return [range(*ends) for ends in pairwise(np.searchsorted(ascending, np.arange(count + 1)).tolist())]
