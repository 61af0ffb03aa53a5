"""The same master by subgradient steps: no LP, a valid bound, but no promise that the gap closes."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from schedgen.recovery.generation import WORTHWHILE, first_prices
from schedgen.recovery.master import Floats
from schedgen.recovery.pricing import Pricer
from schedgen.recovery.repair import local_search, repair
from schedgen.recovery.routes import Incumbent, Route, unused

STEPS = 30
"""Subgradient steps over the known routes, between two rounds of pricing."""
MEMORY = 0.85
"""The part of the last direction that the next one keeps, which damps the zigzag."""
PATIENCE = 4
SMALLEST_STRIDE = 1e-4
LOCAL_TRIES = 5


class _Pool:
    """The routes found so far, as arrays."""

    def __init__(self) -> None:
        self.routes: list[Route] = []
        self._known: set[Route] = set()
        self._costs = np.zeros(0)
        self._aircraft = self._rows = self._columns = np.zeros(0, dtype=int)

    def add(self, routes: Iterable[Route]) -> None:
        new = [route for route in dict.fromkeys(routes) if route not in self._known]
        entries = np.array(
            [(row, n) for n, r in enumerate(new, len(self.routes)) for row in r.rows], dtype=int
        ).reshape(-1, 2)
        self._known.update(new)
        self.routes += new
        self._costs = np.append(self._costs, [route.cost for route in new])
        self._aircraft = np.append(self._aircraft, np.array([route.aircraft for route in new], dtype=int))
        self._rows, self._columns = np.append(self._rows, entries[:, 0]), np.append(self._columns, entries[:, 1])

    def best(self, prices: Floats, aircraft: int) -> tuple[list[Route], Floats]:
        """Each aircraft's route of least value, and that value."""
        values = self._costs - np.bincount(self._columns, prices[self._rows], minlength=len(self.routes))
        least, columns = np.full(aircraft, np.inf), np.zeros(aircraft, dtype=int)
        np.minimum.at(least, self._aircraft, values)
        tied = np.flatnonzero(values == least[self._aircraft])
        columns[self._aircraft[tied]] = tied
        return [self.routes[column] for column in columns], least


def lagrangian(pricer: Pricer, best: Incumbent, seed: int, work: Counter[str]) -> None:
    """Alternate between steps on the rows' prices, exact pricing for the bound, and greedy repair with local search."""
    rows, random, pool = pricer.problem.rows, np.random.default_rng(seed), _Pool()
    count = len(rows.tails)
    centre, _ = first_prices(pricer)
    prices, height, stride, failures = centre, -np.inf, 0.5, 0
    wanted = best.routes
    pool.add(best.routes)
    while not best.settled and stride > SMALLEST_STRIDE:
        tolls, values = (-prices).tolist(), pool.best(prices, count)[1].tolist()
        priced = [pricer.price(aircraft, tolls, values[aircraft] - WORTHWHILE, exact=True) for aircraft in range(count)]
        pool.add(route for found in priced for route in found.routes)
        bound = float(prices @ rows.limits) + sum(found.least for found in priced)
        best.prove(min(bound, best.cost))
        if bound > height + 1e-5 * best.cost:
            centre, height, failures = prices, bound, 0
        elif (failures := failures + 1) == PATIENCE:
            stride, failures = stride / 2, 0
        if best.offer(repaired := repair(pricer, wanted, prices)) or not failures:
            local_search(pricer, best, centre, random, LOCAL_TRIES)
        pool.add([*repaired, *best.routes])
        prices, wanted = _climb(pricer, pool, centre, stride, best.cost)
        work["rounds"] += 1
        work["routes"] = len(pool.routes)


def _climb(pricer: Pricer, pool: _Pool, prices: Floats, stride: float, goal: float) -> tuple[Floats, list[Route]]:
    """Polyak steps towards the goal. Returns the best prices, and the routes chosen on the way, commonest first."""
    rows = pricer.problem.rows
    direction, top, top_prices = np.zeros(len(prices)), -np.inf, prices
    chosen: Counter[Route] = Counter()
    for step in range(STEPS):
        routes, values = pool.best(prices, len(rows.tails))
        chosen.update(routes)
        height = float(prices @ rows.limits + values.sum())
        if step and height > top:
            top, top_prices = height, prices
        direction = MEMORY * direction + unused(rows, routes)
        direction[(prices >= rows.idle_costs) & (direction > 0)] = 0
        if not direction.any():
            break
        prices = np.minimum(
            prices + stride * max(goal - height, 0) / (direction @ direction) * direction, rows.idle_costs
        )
    return top_prices, [route for route, _ in chosen.most_common()]
