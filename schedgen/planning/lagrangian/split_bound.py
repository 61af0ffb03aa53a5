"""A bound for via flights on which passengers stay on board: the Lagrangian bound with every split of their seats.

Two routes share a via trip's cabin. In any plan, each such trip could be sold as two offers: s seats to one route and
the rest to the other, for some whole s. So let routes buy offers of every size, and let a via trip take its best split:

    price of a via offer = max over s of (price of s seats on its first route + price of the rest on its second)

The problem is then separable, and bound.py's argument holds. As everywhere, all the seats that one rotation puts on a
route are one offer. Side constraints and a limit on total spill are left out.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints, padded
from schedgen.planning.data.demand import Route
from schedgen.planning.lagrangian.fare_prices import fare_prices
from schedgen.planning.lagrangian.fleet_choice import FleetSubproblem
from schedgen.planning.lagrangian.smoothed import SmoothedDual, unit_of
from schedgen.planning.lagrangian.soft_bases import least_bound
from schedgen.planning.lagrangian.subproblems import fleet_subproblem, in_order, knapsacks_for
from schedgen.planning.model.problem import Offer, Problem
from schedgen.planning.tuning.smoothing import EVERY_SPLIT, EVERY_SPLIT_OF_A_WEEK
from schedgen.solver.deadline import Deadline


class _SharedCabin(NamedTuple):
    """A via trip's seats; and for each of its one or two routes, what the rotation's direct flights offer there."""

    seats: int
    beside: tuple[Offer, ...]


def split_bound(problem: Problem, deadline: Deadline) -> float:
    """For direct or through flights. Aircraft with a choice of base keep it for all of the problem's days."""
    fares = fare_prices(problem, deadline)
    routes, rotations = fares.apart(problem.routes), problem.rotations
    direct = [offer for offer in problem.offers if offer.service < len(routes)]
    cabins, offered = _shared_cabins(problem, len(direct))
    splits = [list(_splits(cabin, routes)) for cabin in cabins]
    offers = in_order({*direct, *(share for own in splits for split in own for share in split)})
    numbers = {offer: number for number, offer in enumerate(offers)}

    # Choosing a split is like choosing a rotation: each cabin is a group, whose splits cost nothing.
    owner = np.repeat(np.arange(len(cabins)), [len(own) for own in splits])
    shares = padded([[numbers[share] for share in split] for own in splits for split in own])
    split_choice = fleet_subproblem(owner, shares, np.zeros(len(owner)), len(cabins), len(offers))

    # To the rotations, the cabins are offers that come after all others.
    all_offers = len(offers) + len(cabins)
    offered = np.array([*map(numbers.get, direct), *range(len(offers), all_offers), NONE])[offered]
    rotation_choice = fleet_subproblem(rotations.group, offered, rotations.cost, len(problem.groups), all_offers)

    fleet, knapsacks = _SplitFleet(rotation_choice, split_choice), knapsacks_for(routes, offers, len(routes))
    dual = SmoothedDual(knapsacks, fleet, problem.aircraft.astype(float), unit_of(routes, offers), deadline)
    if cabins:
        dual.tuning = EVERY_SPLIT if len({group.day for group in problem.groups}) == 1 else EVERY_SPLIT_OF_A_WEEK
    least = fares.paid + least_bound(dual, problem.groups, problem.side.assignment)
    return max(least - sum(route.forfeit for route in routes) + problem.side.constant, problem.outside)


def _shared_cabins(problem: Problem, direct: int) -> tuple[list[_SharedCabin], Ints]:
    """The distinct cabins, and each rotation's other offers and its cabin. Cabins are numbered after direct offers."""
    on_board = defaultdict(list)
    for itinerary in problem.travel.itineraries:
        on_board[itinerary.cabins[0]].append(itinerary)
    cabins: dict[_SharedCabin, int] = {}
    kinds, kind_of = np.unique(problem.offered, axis=0, return_inverse=True)
    for offered in kinds:
        if offered[-1] < direct:  # a rotation has at most one via offer, and it is numbered last
            continue
        via, beside = problem.offers[offered[-1]], []
        for itinerary in on_board[via.service]:
            own = Offer(itinerary.route, via.passenger_cost * itinerary.flights / 2, 0)
            for column, number in enumerate(offered[:-1].tolist()):
                if number != NONE and problem.offers[number]._replace(seats=0) == own:
                    own, offered[column] = problem.offers[number], NONE
            beside.append(own)
        offered[-1] = direct + cabins.setdefault(_SharedCabin(via.seats, tuple(beside)), len(cabins))
    return list(cabins), kinds[kind_of.ravel()]


def _splits(cabin: _SharedCabin, routes: Sequence[Route]) -> Iterator[list[Offer]]:
    """Each way to share out as many of its seats as the routes can use."""
    wanted = [max(routes[offer.service].demand - offer.seats, 0) for offer in cabin.beside]
    seats = min(cabin.seats, sum(wanted))
    for first in range(max(seats - sum(wanted[1:]), 0), min(wanted[0], seats) + 1):
        shares = zip(cabin.beside, (first, seats - first), strict=False)
        yield [offer._replace(seats=offer.seats + share) for offer, share in shares if offer.seats + share]


class _SplitFleet:
    """The fleet's half of the Lagrangian, in two steps: cabins choose splits, and aircraft choose rotations."""

    def __init__(self, rotations: FleetSubproblem, splits: FleetSubproblem) -> None:
        self._rotations, self._splits = rotations, splits
        self.worth = rotations.worth
        self.supplied = np.zeros(len(splits.supplied))

    def solve(self, prices: Floats) -> None:
        self._splits.solve(prices)
        self._rotations.solve(self._with_cabins(prices))

    def narrow(self, margin: float) -> None:
        self._splits.narrow(margin)
        self._rotations.narrow(margin)

    def choose(self, prices: Floats, temperature: float) -> None:
        self._splits.choose(prices, temperature)
        self._rotations.choose(self._with_cabins(prices), temperature)

    def supply(self, aircraft: Floats) -> None:
        self._rotations.supply(aircraft)
        made, offers = np.asarray(self._rotations.supplied), len(self.supplied) - 1
        self._splits.supply(made[offers:-1])
        self.supplied[:offers] = made[:offers] + np.asarray(self._splits.supplied)[:offers]

    def _with_cabins(self, prices: Floats) -> Floats:
        return np.concatenate((prices[:-1], self._splits.worth, [0.0]))
