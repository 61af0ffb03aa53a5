"""Clusters of routes, as arrays. A cluster is one route on all the days between which its passengers can move."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints
from schedgen.planning.data.demand import Route, clusters_of


class Clusters(NamedTuple):
    """Markets are numbered afresh, in order of cluster. Fares are in order of market, and then of falling worth."""

    of_route: Ints
    """By route, its cluster."""
    demand: Ints
    """By cluster: its passengers, each counted once."""
    cluster: Ints
    """By market."""
    route: Ints
    shift_cost: Floats
    """By market and weekday. On a day on which it will not travel, they are NONE and infinite."""
    market: Ints
    passengers: Ints
    worth: Floats
    """By fare, on its own day."""


def as_clusters(routes: Sequence[Route]) -> Clusters:
    """The routes must include every day of each of their markets."""
    members = clusters_of(routes)
    of_route = np.zeros(len(routes), dtype=int)
    for number, own in enumerate(members):
        of_route[own] = number

    fares = [(int(of_route[number]), fare) for number, route in enumerate(routes) for fare in route.own_fares]
    fares.sort(key=lambda entry: (entry[0], entry[1].market, -entry[1].worth))
    cluster_of = {fare.market: cluster for cluster, fare in fares}
    numbers = {market: number for number, market in enumerate(cluster_of)}
    revenue = {fare.market: fare.revenue for _, fare in fares}

    route_on = np.full((len(numbers), 7), NONE)
    shift_cost = np.full((len(numbers), 7), np.inf)
    for number, route in enumerate(routes):
        for fare in route.fares:
            route_on[numbers[fare.market], route.day] = number
            shift_cost[numbers[fare.market], route.day] = revenue[fare.market] - fare.revenue
    return Clusters(
        of_route=of_route,
        demand=np.array([sum(f.passengers for n in own for f in routes[n].own_fares) for own in members], dtype=int),
        cluster=np.array(list(cluster_of.values()), dtype=int),
        route=route_on,
        shift_cost=shift_cost,
        market=np.array([numbers[fare.market] for _, fare in fares], dtype=int),
        passengers=np.array([fare.passengers for _, fare in fares], dtype=int),
        worth=np.array([fare.worth for _, fare in fares], dtype=float),
    )
