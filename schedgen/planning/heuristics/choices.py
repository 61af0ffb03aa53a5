"""A problem and its Lagrangian prices, as the arrays that the annealer works on."""

from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints, packed
from schedgen.planning.heuristics.annealer import Choices, PooledDays
from schedgen.planning.lagrangian.bound import LagrangianBound

SPARE_FLIGHTS = 50
"""Those by which a limit's table goes past the limit. Any more are charged as so many."""


class _Offers(NamedTuple):
    """By offer. `paid` is its price to its route, and `price` its price to an aircraft."""

    route: Ints
    day: Ints
    seats: Ints
    price: Floats
    paid: Floats


def annealing_choices(lagrangian: LagrangianBound, core: Ints) -> tuple[Choices, Ints, PooledDays | None]:
    """The choices among those rotations, the rotation that each is, and their days if those are pooled.

    A route's seats all earn at its offers' mean passenger cost. Each offer pays the difference from that as if it were
    full, which is exact but for empty seats.
    """
    problem = lagrangian.problem
    groups = len(problem.groups)
    days = None
    if problem.is_pooled:
        offers, offered, shortfalls, days = _by_cluster(lagrangian, core)
    else:
        offers, offered, shortfalls = _by_route(lagrangian, core)

    # By choice: each group's rotations, and then its choice to stay on the ground.
    group = np.append(problem.rotations.group[core], np.arange(groups))
    order = np.argsort(group, kind="stable")
    first_choice = np.searchsorted(group[order], np.arange(groups + 1))
    rotation_of = np.append(core, np.full(groups, NONE))[order]
    cost = np.append(problem.rotations.cost[core], np.zeros(groups))[order]
    offered = np.vstack((offered, np.full((groups, offered.shape[1]), NONE)))[order]

    # One more offer is the padding, which is on a route of its own.
    offers = _joined(offers, _Offers(*(np.array([entry]) for entry in (len(shortfalls), 0, 0, 0.0, 0.0))))
    shortfalls.append(np.zeros(1))
    first_entry = np.cumsum([0, *map(len, shortfalls)])

    # Only the offers that some choice makes are kept, under new numbers in order of route and day.
    made = np.unique(offered % len(offers.route))
    made = made[np.lexsort((offers.day[made], offers.route[made]))]
    renumbered = np.zeros(len(offers.route), dtype=int)
    renumbered[made] = np.arange(len(made))
    choices = Choices(
        first=np.repeat(first_choice[:-1], problem.aircraft),
        last=np.repeat(first_choice[1:], problem.aircraft),
        reduced_cost=cost - offers.price[offered].sum(axis=1),
        offered=renumbered[offered],
        route=offers.route[made],
        seats=offers.seats[made],
        price=offers.paid[made],
        empty=first_entry[:-1],
        full=first_entry[1:] - 1,
        shortfall=np.concatenate(shortfalls),
    )
    return choices, rotation_of, days and days._replace(of_offer=offers.day[made])


def _by_route(lagrangian: LagrangianBound, core: Ints) -> tuple[_Offers, Ints, list[Floats]]:
    """The offers, those of each rotation, and each route's shortfall by its number of seats."""
    problem = lagrangian.problem
    offers, mean_cost = _seat_offers(lagrangian, np.arange(len(problem.routes)))
    shortfalls = [
        lagrangian.surplus(number) - own.earnings(float(mean_cost[number])) for number, own in enumerate(problem.routes)
    ]
    return offers._replace(day=0 * offers.day), problem.offered[core], shortfalls


def _by_cluster(lagrangian: LagrangianBound, core: Ints) -> tuple[_Offers, Ints, list[Floats], PooledDays]:
    """The same, where the routes are the clusters and then the limits. The annealer fills in a cluster's table."""
    problem, clusters = lagrangian.problem, lagrangian.problem.clusters
    offers, mean_cost = _seat_offers(lagrangian, clusters.of_route)
    surplus = lagrangian.pools.surplus
    shortfalls = [np.full(demand + 1, best) for demand, best in zip(clusters.demand, surplus, strict=True)]

    limits = problem.side.limits
    for row, limit in limits.items():
        missed = np.array([limit.missed_by(flown) for flown in range(limit.flights + SPARE_FLIGHTS)])
        price = lagrangian.duals.side_rows[row]
        penalty = min(limit.price, 2 * problem.side.big_m)  # a cap that may never be passed comes before any quota
        shortfalls.append(penalty * missed - price * limit.flights)
    weekday = np.array([group.day for group in problem.groups], dtype=int)
    flights, counted = _flight_offers(lagrangian, core, weekday[problem.rotations.group[core]])
    flights = flights._replace(route=len(surplus) + flights.route)
    counted = np.where(counted == NONE, NONE, len(offers.route) + counted)

    spill_price = 0.0 if lagrangian.duals.pooled is None else lagrangian.pools.spill_price(lagrangian.duals.pooled)
    less_costs = clusters._replace(worth=clusters.worth + spill_price - mean_cost[clusters.cluster[clusters.market]])
    offers = _joined(offers, flights)
    days = PooledDays(np.repeat(weekday, problem.aircraft), offers.day, less_costs, surplus)
    return offers, packed(np.hstack((problem.offered[core], counted))), shortfalls, days


def _flight_offers(lagrangian: LagrangianBound, core: Ints, weekday: Ints) -> tuple[_Offers, Ints]:
    """All of a rotation's flights in one limit are one offer, of so many seats. Also gives each rotation's offers.

    An offer's route is its limit's position among the limits.
    """
    side = lagrangian.problem.side
    rows = np.array(list(side.limits), dtype=int)
    position = np.full(len(side.rows) + 1, NONE)
    position[rows] = np.arange(len(rows))
    limit = packed(position[lagrangian.problem.side_entries[core]])
    times = (limit[:, :, None] == limit[:, None, :]).sum(axis=2)
    limit[:, 1:][limit[:, 1:] == limit[:, :-1]] = NONE

    keys = np.stack((limit, np.broadcast_to(weekday[:, None], limit.shape), times), axis=2)
    counted = np.full(limit.shape, NONE)
    distinct, counted[limit != NONE] = np.unique(keys[limit != NONE], axis=0, return_inverse=True)
    route, day, flights = distinct.T
    price = lagrangian.duals.side_rows[rows[route]] * flights
    return _Offers(route, day, flights, price, price), counted


def _seat_offers(lagrangian: LagrangianBound, route_of: Ints) -> tuple[_Offers, Floats]:
    """The problem's offers, and the mean passenger cost on each of the annealer's routes, which `route_of` gives."""
    problem = lagrangian.problem
    service = np.array([offer.service for offer in problem.offers], dtype=int)
    seats = np.array([offer.seats for offer in problem.offers], dtype=int)
    passenger_cost = np.array([offer.passenger_cost for offer in problem.offers])
    route, routes = route_of[service], len(route_of)
    mean_cost = np.bincount(route, passenger_cost, routes) / np.maximum(np.bincount(route, minlength=routes), 1)
    price = np.maximum(lagrangian.duals.offers, 0)
    day = np.array([own.day for own in problem.routes], dtype=int)[service]
    return _Offers(route, day, seats, price, price + (passenger_cost - mean_cost[route]) * seats), mean_cost


def _joined(first: _Offers, second: _Offers) -> _Offers:
    return _Offers._make(map(np.concatenate, zip(first, second, strict=True)))
