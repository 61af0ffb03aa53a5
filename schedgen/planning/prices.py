"""What prices for the offers prove: a bound on profit, and how far below it each rotation or mix puts a plan.

Let routes buy offers and aircraft sell them at any prices of zero or more. No plan earns more than each route's best
surplus plus each aircraft's best rotation. That holds whether or not the prices are an LP's optimal duals, so nothing
here rests on the LP solver's tolerances or on which rotations it has seen.
"""

import math
from typing import NamedTuple

import numpy as np

from schedgen.planning.arrays import NONE, Floats, Ints
from schedgen.planning.mixes import Mix, RouteMixes
from schedgen.planning.problem import Problem

MOST_MIXES = 3000
"""A route with more is modelled by counts and cuts."""
ROUNDING = 1e-4


class Core(NamedTuple):
    """The part of a problem that a model is built on. Routes with no entry in `mixes` are modelled by counts."""

    rotations: Ints
    mixes: dict[int, list[Mix]]


class Prices:
    """`losses[r]` is the least by which a plan that flies rotation r falls short of `bound`."""

    def __init__(self, problem: Problem, offer_prices: Floats) -> None:
        self.problem = problem
        self.offer_prices = np.maximum(offer_prices, 0)
        self.routes = [RouteMixes(problem, route, self.offer_prices) for route in range(len(problem.routes))]
        worth = problem.worth(self.offer_prices)
        best = np.zeros(len(problem.groups))
        np.maximum.at(best, problem.rotations.group, worth)
        self.bound = sum(route.surplus for route in self.routes) + float(best @ problem.aircraft)
        offer_losses = np.concatenate([*(route.offer_losses() for route in self.routes), [0.0]])
        self.losses: Floats = best[problem.rotations.group] - worth + offer_losses[problem.offered].sum(axis=1)

    def loss_of_best(self, count: int) -> float:
        """The loss that admits that many rotations; infinite if there are no more than that."""
        return float(np.partition(self.losses, count)[count]) if count < len(self.losses) else math.inf

    def core(self, loss: float, *, mixes: bool) -> Core:
        """All that a plan can use if it comes within `loss` of the bound."""
        rotations = np.flatnonzero(self.losses <= loss + ROUNDING)
        available = set(self.problem.offered[rotations].ravel().tolist()) - {NONE}
        found = (route.within(loss + ROUNDING, available, MOST_MIXES) for route in (self.routes if mixes else ()))
        return Core(rotations, {route: listed for route, listed in enumerate(found) if listed is not None})
