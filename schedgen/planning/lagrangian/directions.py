"""Prices for rotations that need not be symmetric, where passengers fly direct.

A route then earns from the lesser of its seats out and its seats back. Let each direction be a route of its own, whose
passengers pay half. That can only earn more, and it is separable, so its Lagrangian bound holds for the real problem.
The two directions of route r are the routes 2r and 2r + 1.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from schedgen.planning.data.arrays import NONE, packed, padded
from schedgen.planning.data.demand import Route
from schedgen.planning.data.itineraries import Level
from schedgen.planning.lagrangian.bound import Duals
from schedgen.planning.lagrangian.smoothed import SmoothedDual, unit_of
from schedgen.planning.lagrangian.subproblems import fleet_subproblem, in_order, knapsacks_for
from schedgen.planning.model.problem import Offer, Problem
from schedgen.planning.tuning.smoothing import BY_LEGS
from schedgen.solver.deadline import Deadline


def has_directions(problem: Problem) -> bool:
    """Whether each leg is a cabin that only one route's passengers use, on one day."""
    return problem.travel.level == Level.CHANGES and not (problem.travel.has_changes or problem.is_pooled)


def at_half_fares(routes: Iterable[Route]) -> Route:
    """All passengers of some routes as one, for one direction."""
    routes = list(routes)
    fares = (fare for route in routes for fare in route.fares)
    halves = (fare._replace(revenue=fare.revenue / 2, penalty=fare.penalty / 2) for fare in fares)
    return replace(routes[0], fares=tuple(sorted(halves, key=lambda fare: -fare.worth)))


def by_direction(problem: Problem) -> tuple[list[Route], list[list[Offer]]]:
    """The directions as routes, and for each of the problem's offers the one or two that it makes on those."""
    travel = problem.travel
    routes = [half for route in problem.routes for half in 2 * [at_half_fares([route])]]
    direction_of = {way.cabins[0]: 2 * way.route + way.homeward for way in travel.itineraries}
    shares = []
    for service, passenger_cost, seats in problem.offers:
        directions = [direction_of[cabin] for cabin in travel.cabins_of[service] if cabin in direction_of]
        shares.append([Offer(own, passenger_cost / 2, min(seats, routes[own].demand)) for own in directions])
    return routes, shares


def duals_by_direction(problem: Problem, deadline: Deadline) -> Duals:
    """For a problem with no side rows. An offer's price is the sum of its directions' prices."""
    (routes, shares), rotations = by_direction(problem), problem.rotations
    offers = in_order({share for own in shares for share in own})
    numbers = {offer: number for number, offer in enumerate(offers)}
    made = padded([[numbers[share] for share in own] for own in shares] + [[NONE]])
    offered = packed(made[problem.offered].reshape(rotations.size, -1))
    fleet = fleet_subproblem(rotations.group, offered, rotations.cost, len(problem.groups), len(offers))
    knapsacks, unit = knapsacks_for(routes, offers, len(routes)), 2 * unit_of(routes, offers)
    dual = SmoothedDual(knapsacks, fleet, problem.aircraft.astype(float), unit, deadline)
    dual.tuning = BY_LEGS
    prices = np.append(dual.cool(steps=2 * BY_LEGS.steps), 0.0)
    bound = dual.value - sum(route.forfeit for route in problem.routes) + problem.side.constant
    return Duals(prices[made[:-1]].sum(axis=1), np.zeros(0), bound)
