"""Split each segment's worth between its day out and its day back, so that the weeks' bounds add up to little.

Any split gives a true bound, so this is free to be rough: one week's rotations stand for those of all weeks, and every
passenger costs the mean. Copies of that week, side by side, are one problem for the smoothed dual of
lagrangian/smoothed.py. After each of its steps on the offers' prices, the multipliers of the split take a step too.
"""

import math
from dataclasses import replace

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints, queued, ranges
from schedgen.planning.data.request import Request
from schedgen.planning.lagrangian.fleet_choice import FleetSubproblem
from schedgen.planning.lagrangian.route_knapsack import RouteKnapsacks
from schedgen.planning.lagrangian.smoothed import SmoothedDual, next_speed
from schedgen.planning.lagrangian.subproblems import fleet_subproblem
from schedgen.planning.model.problem import Problem
from schedgen.planning.season.curves import modest_worth, widest_markets
from schedgen.planning.season.days import Days, untied
from schedgen.planning.season.demand import DemandSegments
from schedgen.planning.season.direct import direct_problem
from schedgen.planning.tuning.season import SPLIT
from schedgen.solver.deadline import Deadline, OutOfTime


def even_split(segments: DemandSegments) -> Floats:
    """The multipliers under which each way earns half."""
    return np.full(len(segments.size), 0.5)


def find_multipliers(deadline: Deadline, days: Days, segments: DemandSegments) -> Floats:
    """The part of each segment's worth that is earned on the way out."""
    widest = Request(replace(untied(days.typical()), markets=widest_markets(segments)))
    try:
        week = direct_problem(widest, deadline).problem
    except OutOfTime:
        return even_split(segments)
    if not week.offers:
        return even_split(segments)

    split = _Split(week, segments, len(days.weeks))
    fleet, aircraft = _stacked_fleet(week, days)
    dual = SmoothedDual(split.knapsacks, fleet, aircraft, split.unit, Deadline(math.inf))
    least, best = math.inf, split.multipliers
    seconds = deadline.seconds_left
    for descent in range(SPLIT.descents):
        if deadline.passed:
            break
        progress = descent / SPLIT.descents
        if seconds < math.inf:
            progress = max(progress, 1 - SPLIT.hurry * deadline.seconds_left / seconds)
        before = split.multipliers
        dual.descend(SPLIT.hot * (SPLIT.cold / SPLIT.hot) ** progress, SPLIT.steps, split.step)
        if dual.value < least:
            least, best = dual.value, before

    # What `modest_worth` has left out of a segment's worth is split evenly.
    modest = modest_worth(segments)
    counted = np.divide(modest, segments.worth, out=np.ones(len(modest)), where=modest < segments.worth)
    multipliers: Floats = 0.5 + (best - 0.5) * counted
    return multipliers


def _stacked_fleet(week: Problem, days: Days) -> tuple[FleetSubproblem, Floats]:
    """The week's groups once for each week of the season, at that week's rents; and the aircraft that each has."""
    weeks, groups, offers = len(days.weeks), len(week.groups), len(week.offers)
    aircraft = np.zeros((weeks, groups))
    extra_rent = np.zeros((weeks, groups))
    for number, group in enumerate(week.groups):
        for day in days.of_weekday(group.day):
            fleet = days.on(day).fleet
            rents = [fleet[tail].rent + fleet[tail].positioning / 2 for tail in group.tails if fleet[tail].days]
            if rents:
                aircraft[day // 7, number] = len(rents)
                extra_rent[day // 7, number] = np.mean(rents) - group.rent

    # Each rotation is copied into the weeks in which its group has aircraft.
    copy, row = np.nonzero(aircraft[:, week.rotations.group])
    group_of = copy * groups + week.rotations.group[row]
    offered = week.offered[row]
    np.add(offered, offers * copy[:, None], out=offered, where=offered != NONE)
    cost = week.rotations.cost[row] + extra_rent.ravel()[group_of]
    return fleet_subproblem(group_of, offered, cost, weeks * groups, weeks * offers), aircraft.ravel()


class _Split:
    """The multipliers, and the knapsacks of the week's routes once for each week, whose earnings follow from them.

    An *end* is a segment on its way out, or on its way back. Arrays by end have all ways out first.
    """

    def __init__(self, week: Problem, segments: DemandSegments, weeks: int) -> None:
        self._segments = segments
        self._worth = modest_worth(segments)
        self.multipliers = even_split(segments)
        self._speed = np.zeros(len(self._worth))

        # Knapsacks are in order of week and then of route. Each has room for its fuller way.
        route_in_week = np.zeros((len(segments.routes), 7), dtype=int)
        for number, route in enumerate(week.routes):
            route_in_week[segments.route_number[route.home, route.abroad], route.day] = number
        knapsack = (segments.day // 7 * len(week.routes) + route_in_week[segments.route, segments.day % 7]).ravel()
        demand = np.zeros(weeks * len(week.routes), dtype=int)
        np.maximum.at(demand, knapsack, segments.by_cell(segments.size)[segments.cell.ravel()])
        offers_of_each = np.tile([len(week.offers_of[route]) for route in range(len(week.routes))], weeks)
        seats: Ints = np.tile([offer.seats for offer in week.offers], weeks)
        self.knapsacks = RouteKnapsacks(np.append(0, np.cumsum(offers_of_each)), demand, seats, np.zeros_like(seats))
        self._usual_seats = float(np.median(seats))

        # One entry for each end and each node of its knapsack. `_boarded` is in the same shape.
        first_node = np.asarray(self.knapsacks.first_node)
        self._end, position = ranges(np.diff(first_node)[knapsack])
        self._node = first_node[knapsack[self._end]] + position
        self._seats = np.asarray(self.knapsacks.seated)[self._node]
        self._size = np.tile(segments.size, 2)
        self._board()
        alone = self.knapsacks.earned_alone()
        self.unit = float(np.median(alone[alone > 0])) + 1 if alone.any() else 1.0

    def _board(self) -> None:
        """Fill each node's seats both ways, dearest first, and let it earn what those passengers leave.

        boarded = clip(the node's seats - the passengers ahead in the end's cell, 0, the segment's size)
        """
        segments = self._segments
        shares = np.append(self.multipliers, 1 - self.multipliers)
        margin = np.maximum(shares * np.tile(self._worth, 2) - segments.passenger_costs.mean(), 0)
        ahead = queued(segments.cell.ravel(), self._size, margin)
        willing = np.where(margin > 0, self._size, 0)
        self._boarded = np.clip(self._seats - ahead[self._end], 0, willing[self._end])
        earnings = np.asarray(self.knapsacks.earnings)
        earnings[0] = np.bincount(self._node, self._boarded * margin[self._end], earnings.shape[1])

    def step(self, temperature: float) -> None:
        """Move worth from the way that carries more of a segment to the way that carries fewer.

        The bound's slope in a multiplier is worth * (expected passengers out - expected passengers back). So it is a
        price like any other: the way back demands passengers, and the way out supplies them, in aircraft loads.
        """
        chance = np.asarray(self.knapsacks.stopped)[self._node]
        out, back = np.bincount(self._end, chance * self._boarded, len(self._size)).reshape(2, -1) / self._usual_seats
        speed = next_speed(self._speed, back + SPLIT.trace, out + SPLIT.trace)
        stride = SPLIT.rate * temperature / (self._worth * self._usual_seats + 1)
        moved = np.clip(self.multipliers + stride * speed, 0, 1)
        self._speed = (moved - self.multipliers) / stride
        self.multipliers = moved
        self._board()
