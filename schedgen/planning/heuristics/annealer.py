"""Simulated annealing on a plan's Lagrangian reduced costs, which add up to its distance from the bound.

One aircraft at a time chooses again, each rotation with a chance in proportion to exp(-charges / temperature): the heat
bath rule, or Gibbs sampling.

On true profit it could hardly move, since whatever it leaves is spilled and whatever it takes is flown twice. So a
route is charged its reduced cost only up to a cap. An aircraft can then leave a route badly served at little cost, and
another can take it over. The cap rises for as long as the route stays above it.

Where passengers may move between days, a route is a whole cluster. Aircraft choose in order of day, and a cluster's
table of shortfalls is worked out anew for each day, with the seats that it then has on the others.
"""

from typing import NamedTuple

import numpy as np
from cython.cimports.libc.math import exp
from cython.cimports.schedgen.planning.data.day_choice import DayChoice

from schedgen.planning.data.arrays import Floats, Ints
from schedgen.planning.data.clusters import Clusters

FAR = 9.0
"""Temperatures by which a choice may fall short of the best before it has no chance at all."""
BEYOND_CAP = 0.015
"""The part of a reduced cost beyond the cap that is still charged."""
LEAST_GAIN = 1e-3
"""Anything less may be rounding."""
NO_DAY = -1


class PooledDays(NamedTuple):
    """For aircraft of several days. The first routes are the clusters."""

    of_aircraft: Ints
    of_offer: Ints
    """Weekdays. A route's offers are in that order."""
    clusters: Clusters
    surplus: Floats
    """By cluster, the best that it could have."""


class Choices(NamedTuple):
    """What the aircraft can do. Staying on the ground is a choice too, and the last offer and route are padding."""

    first: Ints
    last: Ints
    """By aircraft: its choices are from the first up to the last. Those of one group are next to each other."""
    reduced_cost: Floats
    offered: Ints
    """By choice."""
    route: Ints
    seats: Ints
    price: Floats
    """By offer, in order of route."""
    empty: Ints
    full: Ints
    """By route: where its entries in `shortfall` begin and end."""
    shortfall: Floats
    """By route and seats: the route's best surplus, less what those seats earn."""


class WorkingPlan:
    """`flown` has each aircraft's choice, and `route_reduced_cost` each route's reduced cost with those offers.

    That is the route's entry in `shortfall` for the seats that it has, plus the prices that it has paid for them.
    """

    def __init__(self, choices: Choices, flown: Ints, days: PooledDays | None = None) -> None:
        self.choice_reduced_cost = choices.reduced_cost
        self.offered = choices.offered
        self.route = choices.route
        self._seats = choices.seats
        self._price = choices.price
        self._empty = choices.empty
        self._full = choices.full.copy()
        self._shortfall = choices.shortfall.copy()
        self.flown = flown.copy()
        self._entry = choices.empty.copy()
        self._paid = np.zeros(len(choices.empty))
        self.route_reduced_cost = choices.shortfall[choices.empty]
        self._clusters = 0
        if days is not None:
            self._clusters = len(days.surplus)
            self._surplus = days.surplus
            self._day_of_offer = days.of_offer
            self._day_choice = DayChoice(days.clusters)
            self._seats_on = np.zeros((self._clusters, 7), dtype=np.int64)  # but for the open day's, in `_entry`
            self._free = np.zeros(7)
            self._open_day = np.full(self._clusters, NO_DAY)
        for aircraft in range(len(self.flown)):
            self.count(self.flown[aircraft], 1)

    def count(self, choice: int, times: int) -> None:
        """Give the routes a choice's offers, or with -1 take them away."""
        for column in range(self.offered.shape[1]):
            offer = self.offered[choice, column]
            route = self.route[offer]
            if route < self._clusters:
                self.turn_to(route, self._day_of_offer[offer])
            self._entry[route] += times * self._seats[offer]
            self._paid[route] += times * self._price[offer]
            entry = min(self._entry[route], self._full[route])
            self.route_reduced_cost[route] = self._shortfall[entry] + self._paid[route]

    def turn_to(self, route: int, day: int) -> None:
        """Let a cluster's table be that of the day's seats."""
        if route >= self._clusters or self._open_day[route] == day:
            return
        empty = self._empty[route]
        if self._open_day[route] != NO_DAY:
            self._seats_on[route, self._open_day[route]] = self._entry[route] - empty
        self._open_day[route] = day
        self._entry[route] = empty + self._seats_on[route, day]
        self._full[route] = self._day_choice.earnings(route, self._seats_on, self._free, day, self._shortfall, empty)
        for entry in range(empty, self._full[route] + 1):
            self._shortfall[entry] = self._surplus[route] - self._shortfall[entry]

    def reduced_cost_with(self, route: int, offer: int) -> float:
        """A route's reduced cost if it were given that offer too."""
        entry = min(self._entry[route] + self._seats[offer], self._full[route])
        return self._shortfall[entry] + self._paid[route] + self._price[offer]

    def unmatched(self, route: int, other: int) -> float:
        """What a route earns from seats that the other does not have too."""
        own = min(self._entry[route], self._full[route])
        matched = min(self._empty[route] + self._entry[other] - self._empty[other], own)
        return self._shortfall[matched] - self._shortfall[own]

    def fly(self, aircraft: int, choice: int) -> None:
        """Change an aircraft's choice."""
        self.count(self.flown[aircraft], -1)
        self.count(choice, 1)
        self.flown[aircraft] = choice


class Annealer:
    """`best` is the best plan so far. It takes over each separate part in which the current plan does better."""

    def __init__(self, choices: Choices, flown: Ints, cap: float, days: PooledDays | None = None) -> None:
        routes = len(choices.empty)
        self._first = choices.first
        self._last = choices.last
        # A route's offers of a day begin at `_first_offer[7 * route + day]`. With no `days`, all are on the first.
        self._day = np.zeros(len(flown), dtype=np.int64) if days is None else days.of_aircraft
        self._today = NO_DAY
        offer_keys = 7 * choices.route + (0 if days is None else days.of_offer)
        self._first_offer = np.searchsorted(offer_keys, np.arange(7 * routes + 1))
        self._current = WorkingPlan(choices, flown, days)
        self.best = WorkingPlan(choices, flown, days)
        self._cap = np.full(routes, cap)
        self._charge = np.zeros(len(choices.route))  # by offer: what one more of it would add to its route's charge
        self._odds = np.zeros(len(choices.reduced_cost))
        self._part = np.zeros(routes, dtype=np.int64)  # a union-find forest: each route's parent
        self._gain = np.zeros(routes)
        self._directions = 0

    def pair_routes(self, directions: int) -> None:
        """So many of the first routes are, in pairs, the two directions of one. `best` gains only by matched seats."""
        self._directions = directions

    def sweep(self, draws: Floats, temperature: float, rise: float, easing: float) -> None:
        """Each row of uniform draws lets every aircraft choose once. Then caps rise, or ease by that part."""
        for row in range(draws.shape[0]):
            for route in range(len(self._cap)):
                if self._current.route_reduced_cost[route] > self._cap[route]:
                    self._cap[route] += rise
                self._cap[route] *= 1 - easing
            self._today = NO_DAY
            for aircraft in range(len(self._first)):
                if self._day[aircraft] != self._today:
                    self._today = self._day[aircraft]
                    for route in range(len(self._cap)):
                        self._recharge(route)
                self._count(self._current.flown[aircraft], -1)
                self._current.flown[aircraft] = self._draw(aircraft, draws[row, aircraft], temperature)
                self._count(self._current.flown[aircraft], 1)
            if row % 2 == 1:
                self._align()
                self._graft()

    def _count(self, choice: int, times: int) -> None:
        self._current.count(choice, times)
        for column in range(self._current.offered.shape[1]):
            self._recharge(self._current.route[self._current.offered[choice, column]])

    def _recharge(self, route: int) -> None:
        """Work out what each of a route's offers of the day would add to its charge."""
        first, last = self._first_offer[7 * route + self._today], self._first_offer[7 * route + self._today + 1]
        if first == last:
            return
        self._current.turn_to(route, self._today)
        cap = self._cap[route]
        now = _capped(self._current.route_reduced_cost[route], cap)
        for offer in range(first, last):
            self._charge[offer] = _capped(self._current.reduced_cost_with(route, offer), cap) - now

    def _draw(self, aircraft: int, uniform: float, temperature: float) -> int:
        """A choice, each with a chance that falls as exp(-charges / temperature)."""
        least = 1e300
        for choice in range(self._first[aircraft], self._last[aircraft]):
            charges = self._current.choice_reduced_cost[choice]
            for column in range(self._current.offered.shape[1]):
                charges += self._charge[self._current.offered[choice, column]]
            self._odds[choice] = charges
            least = min(least, charges)
        total = 0.0  # `_odds` held the charges, and now gets the running total of the weights
        for choice in range(self._first[aircraft], self._last[aircraft]):
            if self._odds[choice] - least < FAR * temperature:
                total += exp((least - self._odds[choice]) / temperature)
            self._odds[choice] = total
        choice = self._first[aircraft]
        while choice < self._last[aircraft] - 1 and self._odds[choice] <= uniform * total:
            choice += 1
        return choice

    def _align(self) -> None:
        """Aircraft of one group are alike, so let each fly what it does in the best plan if any of them does."""
        for one in range(len(self._first)):
            other = one + 1
            while other < len(self._first) and self._first[other] == self._first[one]:
                mine, theirs = self._current.flown[one], self._current.flown[other]
                astray = mine != self.best.flown[one] and theirs != self.best.flown[other]
                if astray and (theirs == self.best.flown[one] or mine == self.best.flown[other]):
                    self._current.flown[one], self._current.flown[other] = theirs, mine
                other += 1

    def _graft(self) -> None:
        """Partition crossover: copy into the best plan each part in which the current plan does better.

        Two routes are in one part if an aircraft that differs between the plans flies both, in either plan. Parts then
        share no such aircraft and no route, so each one's gain is the same whichever others are copied.
        """
        for route in range(len(self._part)):
            self._part[route] = route
            self._gain[route] = 0.0
        for route in range(1, self._directions, 2):
            self._part[route] = route - 1
        for aircraft in range(len(self._first)):
            self._join(aircraft)
        for route in range(len(self._part)):
            gain = self.best.route_reduced_cost[route] - self._current.route_reduced_cost[route]
            if route < self._directions:
                gain += self.best.unmatched(route, route ^ 1) - self._current.unmatched(route, route ^ 1)
            self._gain[self._find(route)] += gain
        for aircraft in range(len(self._first)):
            new, old = self._current.flown[aircraft], self.best.flown[aircraft]
            self._gain[self._join(aircraft)] += self.best.choice_reduced_cost[old] - self.best.choice_reduced_cost[new]
        for aircraft in range(len(self._first)):
            if self._gain[self._join(aircraft)] > LEAST_GAIN:
                self.best.fly(aircraft, self._current.flown[aircraft])

    def _join(self, aircraft: int) -> int:
        """Put the routes of an aircraft's two choices into one part, and return that. The padding if they agree."""
        new, old = self._current.flown[aircraft], self.best.flown[aircraft]
        padding = len(self._part) - 1
        if new == old:
            return padding
        return self._join_routes(old, self._join_routes(new, padding))

    def _join_routes(self, choice: int, part: int) -> int:
        """Add a choice's routes to a part, and return it. The padding stands for a part that has no route yet."""
        padding = len(self._part) - 1
        for column in range(self._current.offered.shape[1]):
            route = self._current.route[self._current.offered[choice, column]]
            if route != padding:
                part = self._find(route if part == padding else part)
                self._part[self._find(route)] = part
        return part

    def _find(self, route: int) -> int:
        while self._part[route] != route:
            self._part[route] = self._part[self._part[route]]
            route = self._part[route]
        return route


def _capped(reduced_cost: float, cap: float) -> float:
    """What a route is charged."""
    return min(reduced_cost, cap + BEYOND_CAP * (reduced_cost - cap))
