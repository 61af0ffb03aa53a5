"""The Lagrangian bound at given prices for the offers, and the reduced costs of rotations and capacity patterns.

In a plan, routes use no more of an offer than rotations make. So adding price * (made - used) for every offer, at any
prices of zero or more, cannot lower its value. The sum then has one term for each route and one for each aircraft, and
no term exceeds the best that this route or aircraft could do alone:

    value <= sum over routes of (best surplus - forfeit) + sum over groups of aircraft * best worth

A route's surplus is what its passengers earn less the prices that it pays, and its forfeit is the penalty for carrying
nobody. This holds whether or not the prices are an LP's optimal duals, so for a separable problem nothing rests on the
LP solver's tolerances or on which rotations it has seen. Where routes share cabins or there are side constraints, the
bound is the LP's. Days that share passengers or limits have the bound of pools.py, whose routes are whole clusters.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats
from schedgen.planning.lagrangian.pools import Pools
from schedgen.planning.lagrangian.subproblems import best_worth, route_knapsacks
from schedgen.planning.model.core import Core
from schedgen.planning.model.problem import Problem
from schedgen.planning.tuning.smoothing import PATTERNS

ROUNDING = 1e-4


class Duals(NamedTuple):
    """An LP's prices for offers and side rows, and the bound that they prove over all rotations."""

    offers: Floats
    side_rows: Floats
    bound: float = math.inf
    pooled: Floats | None = None
    """If they come from no LP, but from the multipliers of pools: those."""


class LagrangianBound:
    """`reduced_costs[r]` is the least by which a plan that flies rotation r falls short of `bound`."""

    def __init__(self, problem: Problem, duals: Duals) -> None:
        self.problem = problem
        self.duals = duals
        prices = np.maximum(duals.offers, 0.0)
        self._knapsacks = route_knapsacks(problem)
        self._knapsacks.solve(prices)
        worth = problem.worth(prices, duals.side_rows)
        best = best_worth(problem, worth)

        self.bound = duals.bound
        but_for_surplus = float(best @ problem.aircraft) + problem.side.constant
        but_for_surplus -= sum(route.forfeit for route in problem.routes)
        offer_reduced_costs = self._offer_reduced_costs()
        if problem.separable:
            self.bound = but_for_surplus + sum(map(self.surplus, range(len(problem.routes))))
        elif duals.pooled is not None:
            self.bound = but_for_surplus + self.pools.solve(duals.pooled)
            self.duals = duals._replace(bound=self.bound)
            offer_reduced_costs = np.append(self.pools.offer_reduced_costs(), 0.0)

        # A plan with the rotation loses in that aircraft's term, and in the term of each route that must take one of
        # its offers. Those are different terms of the bound, so the losses add up.
        aircraft_loses = best[problem.rotations.group] - worth
        routes_lose = offer_reduced_costs[problem.offered].sum(axis=1)
        self.reduced_costs: Floats = aircraft_loses + routes_lose
        self.reduced_costs[list(problem.fixed)] = 0

    @cached_property
    def pools(self) -> Pools:
        """The routes' half, where the duals are pooled."""
        return Pools(self.problem)

    def _offer_reduced_costs(self) -> Floats:
        """Zero for the padding, and where other passengers than the route's own could use the seats."""
        problem = self.problem
        service = np.array([offer.service for offer in problem.offers], dtype=int)
        is_alone = (service < len(problem.routes)) & ~np.isin(service, list(problem.linked))
        return np.append(np.where(is_alone, self._knapsacks.offer_reduced_costs(), 0.0), 0.0)

    def surplus(self, route: int) -> float:
        """That of a route's best capacity pattern."""
        return float(self._knapsacks.surplus[route])

    def reduced_cost_at_rank(self, count: int) -> float:
        """The reduced cost that admits that many rotations; infinite if there are no more than that."""
        if count >= len(self.reduced_costs):
            return math.inf
        return float(np.partition(self.reduced_costs, count)[count])

    def core(self, reduced_cost: float, *, patterns: bool) -> Core:
        """All that a plan can use if it comes within `reduced_cost` of the bound."""
        problem, limit = self.problem, reduced_cost + ROUNDING
        core = Core(np.flatnonzero(self.reduced_costs <= limit), {})
        if not patterns:
            return core
        available = set(problem.offered[core.rotations].ravel().tolist()) - {NONE}
        for route in sorted(set(range(len(problem.routes))) - problem.linked_by(available)):
            offers = [offer for offer in problem.offers_of[route] if offer in available]
            listed = self._knapsacks.patterns(route, offers, limit, PATTERNS.most, PATTERNS.most * PATTERNS.steps_each)
            if listed is not None:
                core.patterns[route] = listed
        return core


def bound_at(problem: Problem, prices: Floats) -> LagrangianBound:
    """At the prices of its smoothed dual. A separable problem has no side rows to price."""
    if problem.is_pooled:
        return LagrangianBound(problem, Duals(*Pools(problem).prices(prices), pooled=prices))
    return LagrangianBound(problem, Duals(prices, np.zeros(0)))
