"""Say what seats are worth in the terms of the week's planner, where as many fly out as back.

A round trip offers its seats both ways. So its first seat is worth the dearest passenger out and the dearest back, and
so on down. That curve falls, and its steps are markets.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedgen.domain.demand import Market
from schedgen.planning.data.arrays import Floats, Ints, Mask, queued
from schedgen.planning.season.days import Days
from schedgen.planning.season.demand import DemandSegments
from schedgen.planning.tuning.season import SEASON


class Claims(NamedTuple):
    """Passengers who want seats in one cell, and what each is worth there."""

    cell: Ints
    size: Ints
    worth: Floats


def claims_on(segments: DemandSegments, days: Mask, worth: Floats, size: Ints | None = None) -> Claims:
    """Those on some days. `worth` and `size` are by direction and segment."""
    sizes = np.broadcast_to(segments.size if size is None else size, segments.day.shape)
    chosen = days[segments.day] & (sizes > 0)
    return Claims(segments.cell[chosen], sizes[chosen], worth[chosen])


def split_worth(segments: DemandSegments, multipliers: Floats | float) -> Floats:
    """Each segment's worth by direction, if that share of it is earned on the way out."""
    return np.stack((multipliers * segments.worth, (1 - multipliers) * segments.worth))


def exact_markets(segments: DemandSegments, claims: Claims) -> tuple[Market, ...]:
    """For claims within one week. Whatever type flies, no seat is worth more than these markets make it.

    Let a seat's passengers be worth a out and b back, on a type that costs c for each, and let C be the highest such
    cost. The seat earns max(a - c, 0) + max(b - c, 0). Its market pays max(a, C) + max(b, C), and the planner takes 2c
    off that, which leaves at least as much.
    """
    return _markets(segments, claims, 0, 1, float(segments.passenger_costs[-1]), exact=True)


def mean_markets(segments: DemandSegments, claims: Claims, weeks: int, taken: Ints | None = None) -> tuple[Market, ...]:
    """Roughly, for seats that are added in each of so many weeks to those `taken`, by cell."""
    ahead = 0 if taken is None else taken[claims.cell]
    return _markets(segments, claims, ahead, weeks, float(segments.passenger_costs.mean()), exact=False)


def mean_week(days: Days, segments: DemandSegments, weekdays: Iterable[int]) -> tuple[Market, ...]:
    """The season's mean demand on those weekdays."""
    markets: list[Market] = []
    for weekday in weekdays:
        own = days.of_weekday(weekday)
        claims = claims_on(segments, segments.on_days(own), split_worth(segments, 0.5))
        markets += mean_markets(segments, claims, max(len(own), 1))
    return tuple(markets)


def modest_worth(segments: DemandSegments) -> Floats:
    """Each segment's worth, without the big-M penalties that would swamp a heuristic."""
    worth: Floats = np.minimum(segments.worth, SEASON.dearest * np.median(segments.worth))
    return worth


def widest_markets(segments: DemandSegments) -> tuple[Market, ...]:
    """Each route and weekday at its greatest demand and a hopeful fare, so that few rotations are ruled out."""
    fares = np.zeros(segments.cells)
    np.maximum.at(fares, segments.cell.ravel(), np.tile(modest_worth(segments), 2))
    shape = len(segments.routes), -1, 7, 2  # a cell's route, week, weekday and direction
    most = segments.by_cell(segments.size).reshape(shape).max(axis=(1, 3))
    dearest = fares.reshape(shape).max(axis=(1, 3))
    return tuple(
        Market(day, *segments.routes[route], int(most[route, day]), SEASON.hope * float(dearest[route, day]))
        for route, day in np.argwhere(most).tolist()
    )


def _markets(
    segments: DemandSegments, claims: Claims, taken: Ints | int, weeks: int, passenger_cost: float, *, exact: bool
) -> tuple[Market, ...]:
    """The planner charges for a passenger each way in every seat that it fills, so a market pays that on top."""
    # Each claim sits in the new seats of its cell from `first_seat` up to `last_seat`.
    ahead = queued(*claims) - taken
    first_seat = np.maximum(ahead, 0)
    last_seat = np.maximum(ahead + claims.size, 0)
    margin = np.maximum(claims.worth - passenger_cost, 0) / weeks
    can_pay = claims.worth > segments.passenger_costs[0]

    useful = np.flatnonzero(can_pay & (last_seat > first_seat))
    routes, days = segments.route_and_day(claims.cell[useful])
    claims_of = defaultdict[tuple[int, int], list[int]](list)
    for claim, weekday, route in zip(useful.tolist(), (days % 7).tolist(), routes.tolist(), strict=True):
        claims_of[weekday, route].append(claim)

    markets = []
    for (weekday, route), own in sorted(claims_of.items()):
        for seats, height in curve_steps(first_seat[own], last_seat[own], margin[own], exact=exact):
            revenue = height + 2 * passenger_cost
            markets.append(Market(weekday, *segments.routes[route], seats, revenue if exact else round(revenue, 2)))
    return *markets, *segments.licences


def curve_steps(first_seat: Ints, last_seat: Ints, margin: Floats, *, exact: bool) -> Iterator[tuple[int, float]]:
    """The width and height of each step of the curve: height(seat) = the sum of the margins of the claims in it."""
    breaks = np.unique(np.append(first_seat, last_seat))
    starts, widths = breaks[:-1], np.diff(breaks)
    sits_in = (first_seat[:, None] <= starts) & (starts < last_seat[:, None])  # by claim and piece of the curve
    heights = margin @ sits_in
    levels = heights.round(6) if exact else _levels(heights, widths)
    new_levels = np.flatnonzero(np.diff(levels, prepend=-1)).tolist()
    for first, last in pairwise([*new_levels, len(levels)]):
        yield int(widths[first:last].sum()), float(np.average(heights[first:last], weights=widths[first:last]))


def _levels(heights: Floats, widths: Ints) -> Floats:
    """Pieces of about one height get one level. The usual height is that of the seat a quarter of the way down.

    Above it the scale is logarithmic, so that a hard limit's big-M penalty stays apart but makes few levels.
    """
    usual = heights[np.searchsorted(np.cumsum(widths), widths.sum() / 4)] + 1
    relative = heights / usual
    scaled = np.where(relative > 1, 1 + np.log(np.maximum(relative, 1)), relative)
    levels: Floats = np.floor(SEASON.curve_levels * scaled)
    return levels
