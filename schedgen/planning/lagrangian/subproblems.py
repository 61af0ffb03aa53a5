"""The two halves into which a problem falls at given prices, as the arrays that their compiled loops work on."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints
from schedgen.planning.data.demand import Route
from schedgen.planning.lagrangian.fleet_choice import FleetSubproblem
from schedgen.planning.lagrangian.route_knapsack import RouteKnapsacks
from schedgen.planning.model.problem import Offer, Problem


def route_knapsacks(problem: Problem) -> RouteKnapsacks:
    """One for each service. A via service is no route's own, and gets no passengers."""
    return knapsacks_for(problem.routes, problem.offers, len(problem.offers_of))


def in_order(offers: Iterable[Offer]) -> list[Offer]:
    """As a problem has them: by service, then cheapest passengers first, then largest first."""
    return sorted(offers, key=lambda offer: (offer.service, offer.passenger_cost, -offer.seats))


def knapsacks_for(routes: Sequence[Route], offers: Sequence[Offer], services: int) -> RouteKnapsacks:
    """The offers are in order of service, and the first services are the routes."""
    demand = np.zeros(services, dtype=int)
    demand[: len(routes)] = [route.demand for route in routes]
    first_offer = np.searchsorted([offer.service for offer in offers], np.arange(services + 1))
    seats = np.array([offer.seats for offer in offers], dtype=int)
    costs, cost_class = np.unique([offer.passenger_cost for offer in offers], return_inverse=True)
    knapsacks = RouteKnapsacks(first_offer, demand, seats, cost_class)

    earnings, seated = np.asarray(knapsacks.earnings), np.asarray(knapsacks.seated)
    for number, route in enumerate(routes):
        nodes = slice(knapsacks.first_node[number], knapsacks.first_node[number + 1])
        for own_class in set(cost_class[first_offer[number] : first_offer[number + 1]].tolist()):
            earnings[own_class, nodes] = route.earnings(float(costs[own_class]))[seated[nodes]]
    return knapsacks


def fleet_subproblem(group: Ints, offered: Ints, cost: Floats, groups: int, offers: int) -> FleetSubproblem:
    """From each rotation's group, offers and cost. Rotations are in order of group."""
    first = np.searchsorted(group, np.arange(groups + 1))
    padded = np.ascontiguousarray(np.where(offered == NONE, offers, offered), dtype=np.int32)
    return FleetSubproblem(first, padded, cost, offers)


def best_worth(problem: Problem, rotation_worth: Floats) -> Floats:
    """What one aircraft of each group is worth: its best rotation, or nothing on the ground."""
    best = np.zeros(len(problem.groups))
    np.maximum.at(best, problem.rotations.group, rotation_worth)
    return best
