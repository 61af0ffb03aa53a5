"""A separable surrogate for a problem with via flights or quotas, so that it can be priced and annealed.

A via trip's seats are split between its two routes beforehand, in each way that can just fill one of them. A quota
becomes a route whose passengers are the flights wanted. Slots, parking and a limit on total spill are left out. So
the surrogate's plans are only candidates, and its bounds prove nothing.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints, packed, ranges
from schedgen.planning.data.demand import Fare, Itinerary, Route
from schedgen.planning.data.fleet_groups import Group
from schedgen.planning.data.itineraries import Level
from schedgen.planning.lagrangian.directions import by_direction, has_directions
from schedgen.planning.model.problem import Offer, Problem
from schedgen.planning.model.side_rows import SideRows
from schedgen.planning.tuning.smoothing import SMOOTHING


class _Share(NamedTuple):
    """Seats that a rotation puts on one of the surrogate's routes. In an array, the last axis has these three."""

    route: int
    passenger_cost: float
    seats: int


NO_SHARE = _Share(NONE, 0.0, 0)


def surrogate_of(problem: Problem, *, merge_subfleets: bool = True) -> Problem:
    """For a problem in which nobody changes aircraft. Its `source` has each rotation's row in the problem."""
    if problem.has_lagrangian:
        return replace(problem, source=np.arange(problem.rotations.size))
    own_routes, source, seat_shares = _by_direction(problem) if has_directions(problem) else _by_round_trip(problem)
    quota_routes, side_shares = _quotas_as_routes(problem, len(own_routes))
    routes = [*own_routes, *quota_routes]
    shares = np.hstack((seat_shares, side_shares[problem.side_entries[source]]))
    offers, offered = _as_offers(shares, np.array([*(route.demand for route in routes), 0]))

    groups, rotations = problem.groups, problem.rotations.take(source)
    if merge_subfleets:
        groups, merged = _subfleets_merged(problem)
        rotations = rotations._replace(group=merged[rotations.group])
    travel = replace(
        problem.travel,
        level=Level.DIRECT,
        routes=routes,
        cabins_of=[(route,) for route in range(len(routes))],
        itineraries=[Itinerary(route, (route,), 2) for route in range(len(routes))],
    )
    if problem.is_pooled:
        return Problem(groups, travel, problem.side, offers, rotations, offered, problem.side_entries[source], source)
    side = SideRows(constant=problem.side.constant)
    return Problem(groups, travel, side, offers, rotations, offered, np.full((len(source), 1), NONE), source)


def _by_round_trip(problem: Problem) -> tuple[Sequence[Route], Ints, Floats]:
    """The routes; and for each split of each rotation, the rotation and its shares."""
    direct = [offer if offer.service < len(problem.routes) else NO_SHARE for offer in problem.offers]
    direct_shares = np.array([*direct, NO_SHARE], dtype=float)
    source, via_shares = _split_rotations(problem)
    return problem.routes, source, np.hstack((direct_shares[problem.offered[source]], via_shares))


def _by_direction(problem: Problem) -> tuple[Sequence[Route], Ints, Floats]:
    """The same, where each direction is a route."""
    routes, made = by_direction(problem)
    shares = np.array([[*own, NO_SHARE, NO_SHARE][:2] for own in (*made, [])], dtype=float)
    return routes, np.arange(problem.rotations.size), shares[problem.offered].reshape(problem.rotations.size, -1, 3)


def _quotas_as_routes(problem: Problem, first_route: int) -> tuple[list[Route], Floats]:
    """A route for each quota, and by side row the share of a rotation that counts in it: one seat on that route."""
    routes: list[Route] = []
    shares = [NO_SHARE] * (len(problem.side.rows) + 1)
    if problem.is_pooled:  # its Lagrangian prices them itself
        return routes, np.array(shares, dtype=float)
    for side_row, quota in problem.side.quotas.items():
        shares[side_row] = _Share(first_route + len(routes), 0.0, 1)
        routes.append(Route(0, "", "", (Fare(NONE, quota.flights, 0.0, quota.price),)))
    return routes, np.array(shares, dtype=float)


def _subfleets_merged(problem: Problem) -> tuple[list[Group], Ints]:
    """Where bases are to be chosen, a subfleet is one group on each day. Also gives each group's new number."""
    groups: list[Group] = []
    merged = []
    for group in problem.groups:
        if not problem.side.assignment or group.subfleet is None:
            groups.append(group)
        elif not groups or (groups[-1].day, groups[-1].subfleet) != (group.day, group.subfleet):
            groups.append(replace(group, size=len(group.tails)))
        merged.append(len(groups) - 1)
    return groups, np.array(merged, dtype=int)


def _split_rotations(problem: Problem) -> tuple[Ints, Floats]:
    """A row for each split of each rotation's via offer: the rotation, and the split's two shares."""
    itineraries_of: dict[int, list[Itinerary]] = {}
    for itinerary in problem.travel.itineraries:
        itineraries_of.setdefault(itinerary.cabins[0], []).append(itinerary)
    leftovers = [_leftovers(problem, route) for route in range(len(problem.routes))]
    first_via = sum(map(len, problem.offers_of[: len(problem.routes)]))
    splits = [_splits(problem, offer, itineraries_of[offer.service], leftovers) for offer in problem.offers[first_via:]]
    splits.append([(NO_SHARE, NO_SHARE)])  # for a rotation with no via offer
    counts = np.array([len(own) for own in splits])
    first_split = np.cumsum(counts) - counts
    all_splits = np.array([split for own in splits for split in own], dtype=float)

    via = np.maximum(problem.offered[:, -1] - first_via, NONE)  # a rotation has at most one, and it is numbered last
    source, position = ranges(counts[via])
    return source, all_splits[first_split[via[source]] + position]


def _leftovers(problem: Problem, route: int) -> list[int]:
    """The passengers who would be left after no direct flight, then after any one, then after any two, and so on."""
    sizes = {problem.offers[offer].seats for offer in problem.offers_of[route]}
    leftovers = [problem.routes[route].demand]
    seen: set[int] = set()
    for left in leftovers:  # a breadth-first search, so the list grows as it is read
        new = {left - size for size in sizes if size < left} - seen
        leftovers += sorted(new)
        seen |= new
    return leftovers


def _splits(
    problem: Problem, offer: Offer, itineraries: list[Itinerary], leftovers: list[list[int]]
) -> list[tuple[_Share, _Share]]:
    """The ways to share a via offer's seats between its two routes that just take one route's leftover passengers."""
    routes = [itinerary.route for itinerary in itineraries]
    costs = [offer.passenger_cost * itinerary.flights / 2 for itinerary in itineraries]
    if len(routes) == 1:
        return [(_Share(routes[0], costs[0], offer.seats), NO_SHARE)]
    demands = [problem.routes[route].demand for route in routes]
    seats = min(offer.seats, sum(demands))

    # A split is known by the first route's seats.
    fewest, most = max(seats - demands[1], 0), min(demands[0], seats)
    splits = {fewest, most}
    for filling in leftovers[routes[0]], [seats - left for left in leftovers[routes[1]]]:
        splits.update([split for split in filling if fewest < split < most][: SMOOTHING.via_splits])
    splits -= {0, seats}  # a direct flight does that
    return [
        (_Share(routes[0], costs[0], split), _Share(routes[1], costs[1], seats - split))
        for split in sorted(splits or {seats // 2})
    ]


def _as_offers(shares: Floats, demands: Ints) -> tuple[list[Offer], Ints]:
    """The distinct offers, and each rotation's. `shares` is by rotation and then by share."""
    by_route = np.argsort(shares[:, :, :1], axis=1)
    shares = np.take_along_axis(shares, by_route, axis=1)
    route = shares[:, :, 0].astype(int)
    cost = shares[:, :, 1]
    seats = shares[:, :, 2].astype(int)

    # A rotation's shares of one route become one offer, at the higher passenger cost.
    for column in range(1, route.shape[1]):
        same = route[:, column] == route[:, column - 1]
        seats[same, column] += seats[same, column - 1]
        seats[same, column - 1] = 0
        cost[same, column] = np.maximum(cost[same, column], cost[same, column - 1])
    seats = np.minimum(seats, demands[route])

    # One key for each offer, in a Problem's order: by route, then cheapest passengers first, then largest first.
    is_real = seats > 0
    offered = np.full(route.shape, NONE, dtype=np.int32)
    if not is_real.any():
        return [], packed(offered)
    most = int(seats.max())
    costs, cost_rank = np.unique(cost[is_real], return_inverse=True)
    shape = len(demands), len(costs), most
    keys = np.ravel_multi_index((route[is_real], cost_rank, most - seats[is_real]), shape)
    distinct, offered[is_real] = np.unique(keys, return_inverse=True)
    listed = np.column_stack(np.unravel_index(distinct, shape)).tolist()
    return [Offer(own, float(costs[rank]), most - fewer) for own, rank, fewer in listed], packed(offered)
