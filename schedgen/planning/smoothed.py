"""The Lagrangian bound of prices.py, made smooth, so that a quasi-Newton method can minimise it without any LP.

Routes and aircraft choose softly: each choice has a weight that grows as exp(value / temperature). The gradient is then
the offers supplied less the offers bought. An evaluation takes time in proportion to the problem, where an LP takes
more than the square, so this is how large problems get their prices.
"""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from threadpoolctl import ThreadpoolController

from schedgen.planning.arrays import NONE, Floats, Ints
from schedgen.planning.problem import Problem
from schedgen.solver.deadline import Deadline

COOLING = (0.05, 0.015, 0.005, 0.0015, 0.0005)
"""Temperatures, as parts of what an average offer is worth."""
STEPS = 60
IN_PLAY = 12
"""Temperatures by which a rotation may fall short of its group's best, and still be looked at in the next steps."""

Staffing: TypeAlias = Callable[[Floats, float], tuple[float, Floats]]
"""From each group's worth for one aircraft, and the temperature: the fleet's worth, and each group's aircraft."""


class _Layer(NamedTuple):
    """Arcs that leave nodes of one depth, in order of node."""

    arcs: slice
    nodes: Ints
    starts: Ints
    which: Ints


class Buyers:
    """All routes' knapsacks as one layered graph. A node is a route and its passengers seated; an arc buys an offer."""

    def __init__(self, problem: Problem) -> None:
        arcs: list[tuple[int, int, int, int, float]] = []
        self.at, nodes, levels = np.zeros(len(problem.routes), dtype=int), 0, list[int]()
        for number, route in enumerate(problem.routes):
            offers = [(offer, problem.offers[offer]) for offer in problem.offers_of[number]]
            stride, self.at[number] = min((offer.seats for _, offer in offers), default=1), nodes
            known, waiting = {0: nodes}, [0]
            while waiting:
                seated = waiting.pop()
                for index, offer in offers if seated < route.demand else ():
                    after, earnings = min(seated + offer.seats, route.demand), route.earnings(offer.passenger_cost)
                    if after not in known:
                        known[after] = nodes + len(known)
                        waiting.append(after)
                    arcs.append(
                        (seated // stride, known[seated], known[after], index, earnings[after] - earnings[seated])
                    )
            nodes += len(known)
            levels += known
        self.seated: Ints = np.array(levels, dtype=int)
        table = np.array(sorted(arcs), dtype=float).reshape(-1, 5)
        depth, self.tail, self.head, self.offer = table[:, :4].astype(int).T
        self._earned, self._nodes, self._offers = table[:, 4], nodes, len(problem.offers)
        self.layers = [
            _Layer(slice(*ends), *np.unique(self.tail[slice(*ends)], return_index=True, return_inverse=True))
            for ends in pairwise([*np.unique(depth, return_index=True)[1].tolist(), len(depth)])
        ]

    def demand(self, prices: Floats, temperature: float) -> tuple[float, Floats]:
        """The routes' surplus, and how many of each offer they buy."""
        ahead, weights = np.zeros(self._nodes), (self._earned - prices[self.offer]) / temperature
        for arcs, nodes, starts, which in reversed(self.layers):
            ahead[nodes], weights[arcs] = soft_best(weights[arcs] + ahead[self.head[arcs]], starts, which)
        visits = np.bincount(self.at, minlength=self._nodes).astype(float)
        for layer in self.layers:
            weights[layer.arcs] *= visits[self.tail[layer.arcs]]
            visits += np.bincount(self.head[layer.arcs], weights[layer.arcs], self._nodes)
        return temperature * float(ahead[self.at].sum()), np.bincount(self.offer, weights, self._offers).astype(float)

    def take(self, route: int, offer: int) -> None:
        """Let a route have an offer for nothing."""
        heads = self.head[(self.tail == self.at[route]) & (self.offer == offer)]
        self.at[route] = heads[0] if len(heads) else self.at[route]


class SmoothedDual:
    """`aircraft` are those of each group that are still to be given a rotation, unless `staffing` decides that."""

    def __init__(self, problem: Problem, deadline: Deadline, prices: Floats | None = None) -> None:
        self.problem, self._deadline, self.buyers = problem, deadline, Buyers(problem)
        alone = np.array([problem.travel.most(o.service, o.seats, o.passenger_cost) for o in problem.offers])
        self.unit = float(np.median(alone)) + 1
        self.prices = 0.8 * np.minimum(alone, 10 * self.unit) if prices is None else prices.copy()
        self.aircraft = problem.aircraft.astype(float)
        self.staffing: Staffing = lambda worth, _: (float(worth @ self.aircraft), self.aircraft)
        self.value, self.rows, self.flown = np.inf, np.zeros(0, dtype=int), np.zeros(0)
        self.staffed, self.group_worth = self.aircraft, np.zeros(len(problem.groups))

    def cool(self, first: int = 0) -> Floats:
        """Prices near the best, by way of falling temperatures."""
        for coolness in COOLING[first:]:
            for _ in range(2):
                self.descend(coolness, STEPS // 2)
        return self.prices

    def descend(self, coolness: float, steps: int) -> None:
        """Some steps at one temperature. Afterwards `flown` has the aircraft expected on each rotation of `rows`."""
        from scipy.optimize import Bounds, minimize  # noqa: PLC0415  slow to load, and small problems never need it

        self._deadline.check()
        problem, temperature = self.problem, coolness * self.unit
        self.rows = rows = self._in_play(temperature)
        groups = problem.rotations.group
        offered, cost = problem.offered[rows].T + 1, problem.rotations.cost[rows]
        present, starts, which = np.unique(groups[rows], return_index=True, return_inverse=True)

        def value_and_gradient(scaled: Floats) -> tuple[float, Floats]:
            prices = np.append(0.0, scaled * temperature)
            surplus, bought = self.buyers.demand(prices[1:], temperature)
            soft, shares = soft_best((sum(prices[column] for column in offered) - cost) / temperature, starts, which)
            self.group_worth[present] = soft * temperature
            fleet, self.staffed = self.staffing(self.group_worth, temperature)
            self.value, self.flown = surplus + fleet, shares * self.staffed[present][which]
            supplied = sum(np.bincount(column, self.flown, len(prices)) for column in offered)
            return self.value / temperature, np.asarray(supplied)[1:] - bought

        self.group_worth[:] = 0
        options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 0.0, "gtol": 1e-3}
        reach = max(self.unit / temperature / 20, IN_PLAY)
        box = Bounds(np.maximum(self.prices / temperature - reach, 0), self.prices / temperature + reach)
        with _thread_pools().limit(limits=1):  # on such short vectors, more threads only wait for each other
            start = self.prices / temperature
            found = minimize(value_and_gradient, start, jac=True, method="L-BFGS-B", bounds=box, options=options)
        self.prices = found.x * temperature

    def _in_play(self, temperature: float) -> Ints:
        """The rotations near their group's best, and each offer's best few, without which its price would run away."""
        problem, groups, best = self.problem, self.problem.rotations.group, np.zeros(len(self.aircraft))
        worth = problem.worth(self.prices, np.zeros(0))
        np.maximum.at(best, groups, worth)
        losses = np.where((self.aircraft > 0)[groups], best[groups] - worth, np.inf)
        least = np.full(len(self.prices) + 1, np.inf)
        for column in problem.offered.T:
            np.minimum.at(least, column, losses)
        least[NONE] = 0
        return np.flatnonzero(
            np.isfinite(losses)
            & (losses < least[problem.offered].max(axis=1) + max(IN_PLAY * temperature, self.unit / 10))
        )

    def fix(self, rotation: int) -> None:
        """Give one aircraft that rotation."""
        self.aircraft[self.problem.rotations.group[rotation]] -= 1
        for offer in self.problem.offered[rotation].tolist():
            if offer != NONE:
                self.buyers.take(self.problem.offers[offer].service, offer)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def soft_best(values: Floats, starts: Ints, which: Ints) -> tuple[Floats, Floats]:
    """For each run of values, with zero as one more choice: the soft maximum, and each value's share."""
    if not len(values):
        return values, values
    top = np.maximum(np.maximum.reduceat(values, starts), 0)
    weights = np.exp(np.maximum(values - top[which], -50))
    totals = np.add.reduceat(weights, starts) + np.exp(-top)
    return top + np.log(totals), weights / totals[which]
