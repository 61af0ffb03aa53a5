"""A SCIP pricer that keeps the LP small: enumerated rotations wait in a pool until their reduced cost is negative."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Pricer

from schedgen.planning.arrays import Floats
from schedgen.planning.model import DayModel

PER_GROUP = 10
"""Rotations that one group may bring in at a time."""
WORTHWHILE = 1e-4


class RotationPool(Pricer):
    """Also records the LP's value and its prices for the offers, each time that no rotation is missing from it."""

    def __init__(self, day: DayModel) -> None:
        self._day = day
        self._waiting = np.ones(len(day.problem.rotations), dtype=bool)
        self._waiting[day.rotations] = False
        self.offer_prices = np.zeros(len(day.problem.offers))
        self.bounds: list[float] = []
        day.scip.model.includePricer(self, "pool", "enumerated rotations")

    def pricerredcost(self) -> dict[str, Any]:
        """Add each group's most promising rotations."""
        self._day.scip.guarded(self._price, None)
        return {"result": SCIP_RESULT.SUCCESS}

    def pricerfarkas(self) -> dict[str, Any]:
        """Flying nothing is always feasible, so no column is ever needed for that."""
        return {"result": SCIP_RESULT.SUCCESS}

    def _price(self) -> None:
        problem = self._day.problem
        prices = self._duals([self._day.offer_rows[offer] for offer in range(len(problem.offers))])
        gains = problem.worth(prices) - self._duals(self._day.group_rows)[problem.rotations.group]
        entering = np.flatnonzero(self._waiting & (gains > WORTHWHILE))
        if not len(entering):
            self.offer_prices = prices
            self.bounds.append(-self._day.scip.model.getLPObjVal())
        for members in np.split(entering, np.flatnonzero(np.diff(problem.rotations.group[entering])) + 1):
            for rotation in members[np.argsort(-gains[members], kind="stable")[:PER_GROUP]].tolist():
                self._day.add_rotation(rotation, priced=True)
                self._waiting[rotation] = False

    def _duals(self, rows: list[Any]) -> Floats:
        model = self._day.scip.model
        return -np.array([model.getDualsolLinear(model.getTransformedCons(row)) for row in rows])
