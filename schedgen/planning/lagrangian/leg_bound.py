"""A bound for any daily rotations that needs neither a list of them nor an LP.

It is the Lagrangian bound of a relaxation that is separable whatever the instance:

- Each direction of a route is a market of its own, in which passengers pay half of their worth. A round trip is then
  worth what it was, but nobody needs a flight back.
- A passenger needs a seat only on the one flight between home and abroad. The legs that some passengers could choose
  between make a *pool*, with all their passengers and all their seats. With no via flights, a pool is one leg.
- Aircraft fly any path of a graph that includes every rotation.
- Side constraints and a limit on total spill are left out. They only forbid plans or charge for them.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from schedgen.planning.data.context import Context
from schedgen.planning.data.demand import Route, routes_of, stopovers
from schedgen.planning.data.itineraries import trips_of
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.data.subproblem import Subproblem, days_apart
from schedgen.planning.lagrangian.directions import at_half_fares
from schedgen.planning.lagrangian.fare_prices import NO_PRICES, FarePrices
from schedgen.planning.lagrangian.path_choice import PathChoice
from schedgen.planning.lagrangian.smoothed import SmoothedDual, unit_of
from schedgen.planning.lagrangian.soft_bases import least_bound
from schedgen.planning.lagrangian.subproblems import in_order, knapsacks_for
from schedgen.planning.model.problem import Offer
from schedgen.planning.rotations.path_graph import PathGraph, path_graph
from schedgen.planning.tuning.day import ROOT
from schedgen.planning.tuning.smoothing import BY_LEGS

DayLeg: TypeAlias = tuple[int, str, str]


class _Pool(NamedTuple):
    """Legs between home and abroad, and the routes whose passengers take one of them."""

    legs: frozenset[DayLeg]
    routes: tuple[Route, ...]


def bounds_by_legs(request: Request, params: Params) -> bool:
    """Whether the week is large enough to wait for any other bound."""
    return params.uses("smoothing") and len(request.instance.markets) >= ROOT.legs_from


def leg_bound(subproblem: Subproblem, context: Context, fares: FarePrices = NO_PRICES) -> float:
    """No plan of any level is worth more. Aircraft that may change base overnight choose one anew for each day."""
    assignment = subproblem.assignment
    if assignment is None or assignment == assignment.still():
        return fares.paid + _with_bases_kept(subproblem, context, fares)
    return fares.paid + sum(_with_bases_kept(day, context, fares) for day in days_apart(subproblem))


def _with_bases_kept(subproblem: Subproblem, context: Context, fares: FarePrices) -> float:
    request, groups = context.request, subproblem.groups
    routes = fares.apart(routes_of(request, subproblem.days, subproblem.spill_price))
    pools = list(_pools(request, routes))
    markets = [at_half_fares(pool.routes) for pool in pools]
    graph = _graph(subproblem, routes, context)

    # A flight's offer is its type's seats in its leg's pool.
    pool_of = {leg: number for number, pool in enumerate(pools) for leg in pool.legs}
    made: list[Offer | None] = []
    for day, origin, destination, type_name in graph.flights:
        kind, pool = request.instance.types[type_name], pool_of.get((day, origin, destination))
        if pool is None:
            made.append(None)
        else:
            made.append(Offer(pool, kind.cost_per_passenger, min(kind.seats, markets[pool].demand)))
    offers = in_order(set(filter(None, made)))
    numbers: dict[Offer | None, int] = {offer: number for number, offer in enumerate([*offers, None])}
    fleet = PathChoice(graph, np.array([numbers[offer] for offer in made], dtype=np.int64), len(offers))

    aircraft = np.array([group.size for group in groups], dtype=float)
    knapsacks = knapsacks_for(markets, offers, len(markets))
    dual = SmoothedDual(knapsacks, fleet, aircraft, 2 * unit_of(markets, offers), context.deadline)
    dual.tuning = BY_LEGS
    return least_bound(dual, groups, subproblem.assignment) - sum(route.forfeit for route in routes)


def _graph(subproblem: Subproblem, routes: Sequence[Route], context: Context) -> PathGraph:
    """It has every leg of the widest level's trips. A rotation's via trip has up to two flights more than another."""
    request, wanted = context.request, {(route.day, route.home, route.abroad) for route in routes}
    trips = {day: list(trips_of(request, day, wanted, subproblem.levels[-1])) for day in subproblem.days}
    legs = {day: {leg for trip in own for leg in trip.legs} for day, own in trips.items()}
    via_flights = 2 if any(trip.stop_out for own in trips.values() for trip in own) else 0
    most_flights = 2 * request.instance.settings.max_round_trips + via_flights
    return path_graph(context.networks, subproblem.groups, legs, most_flights, context.deadline)


def _pools(request: Request, routes: Sequence[Route]) -> Iterator[_Pool]:
    """Each direction of each route is in one, with all legs between home and abroad that its passengers could take."""
    airports = request.instance.airports
    pool_of = defaultdict[DayLeg, _Pool](lambda: _Pool(frozenset(), ()))
    for route in routes:
        for _, start, end in route.directions:
            paths = [(start, end), *((start, stop, end) for stop in stopovers(request, route))]
            flown = (leg for path in paths for leg in pairwise(path))
            legs = [(route.day, a, b) for a, b in flown if airports[a].is_home != airports[b].is_home]
            joined = list({pool_of[leg].legs: pool_of[leg] for leg in legs}.values())
            all_legs = frozenset(legs).union(*(pool.legs for pool in joined))
            pool = _Pool(all_legs, (route, *(other for pool in joined for other in pool.routes)))
            pool_of.update(dict.fromkeys(all_legs, pool))
    yield from {pool.legs: pool for pool in pool_of.values()}.values()
