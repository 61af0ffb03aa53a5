"""Improve a plan one aircraft at a time. From no plan at all, this gives a first one at once."""

import numpy as np

from schedgen.planning.arrays import NONE, Floats
from schedgen.planning.problem import Plan, Problem


class Greedy:
    """Gives each aircraft in turn its best rotation, the others staying as they are, until none can gain."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._gains: dict[tuple[int, tuple[int, ...]], Floats] = {}

    def improve(self, plan: Plan) -> Plan:
        """A plan that earns at least as much."""
        problem = self._problem
        flown: list[list[int]] = [[] for _ in problem.groups]
        for rotation in plan:
            flown[problem.rotations.group[rotation]].append(rotation)
        for rotations, count in zip(flown, problem.aircraft, strict=True):
            rotations.extend([NONE] * (count - len(rotations)))
        supply, gains = problem.supply(plan), np.zeros(len(problem.offers) + 1)

        def change(rotation: int, *, add: bool) -> None:
            for offer in problem.offered[rotation].tolist() if rotation != NONE else ():
                if offer != NONE:
                    route = problem.offers[offer].route
                    (supply[route].append if add else supply[route].remove)(offer)
                    self._update(gains, route, supply[route])

        for route in range(len(problem.routes)):
            self._update(gains, route, supply[route])
        improved = True
        while improved:
            improved = False
            for rotations, span in zip(flown, problem.rotations_of, strict=True):
                rows = slice(span.start, span.stop)
                for position, current in enumerate(rotations if span else ()):
                    change(current, add=False)
                    worth = gains[problem.offered[rows]].sum(axis=1) - problem.rotations.cost[rows]
                    if max(worth.max(), 0) > (0 if current == NONE else worth[current - span.start]) + 1e-6:
                        rotations[position] = span[worth.argmax()] if worth.max() > 0 else NONE
                        improved = True
                    change(rotations[position], add=True)
        return tuple(sorted(rotation for rotations in flown for rotation in rotations if rotation != NONE))

    def _update(self, gains: Floats, route: int, supplied: list[int]) -> None:
        """Set what each of the route's offers would add to those supplied."""
        offers, key = self._problem.offers_of[route], (route, tuple(sorted(supplied)))
        if key not in self._gains:
            with_each = [self._problem.revenue([*supplied, offer]) for offer in offers]
            self._gains[key] = np.array(with_each) - self._problem.revenue(supplied)
        gains[offers.start : offers.stop] = self._gains[key]
