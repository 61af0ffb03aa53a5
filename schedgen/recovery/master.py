"""The set-partitioning master over the routes found so far, as an LP."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyscipopt import LP

from schedgen.recovery.decisions import Decision, Flown
from schedgen.recovery.routes import Route
from schedgen.recovery.rows import Rows

Floats = NDArray[np.float64]


class Relaxation(NamedTuple):
    """An LP solution. `pressed` marks the rows whose price is held back by the box."""

    value: float
    shares: list[tuple[Route, float]]
    prices: Floats
    aircraft_prices: Floats
    pressed: NDArray[np.bool_]


class Master:
    """Each aircraft takes one route. Each row is used up to its limit, and what is left of it is paid for.

    The duals of such an LP swing wildly, so those of flights and lines are kept in a box: a row may be left unused at
    the box's upper price, or overused at its lower one.
    """

    def __init__(self, rows: Rows, aircraft: int, impossible: float) -> None:
        self.routes: list[Route] = []
        self.idle_costs = rows.idle_costs.copy()
        self._rows, self._aircraft, self._impossible = rows, aircraft, impossible
        self._known: set[Route] = set()
        self._allowed: list[bool] = []
        self._box = np.zeros((2, rows.items))
        self._lp: Any = LP()
        self._bounds_changed = True
        count = len(rows.limits)
        sides = [*rows.limits.tolist(), *[1.0] * aircraft]
        self._lp.addRows([[]] * len(sides), sides, sides)
        self._lp.addCols([[(row, 1.0)] for row in range(count + aircraft)], [*[0.0] * count, *[impossible] * aircraft])
        self._lp.addCols([[(row, -1.0)] for row in range(rows.items)], [0.0] * rows.items)
        self._first = count + aircraft + rows.items

    def add(self, routes: Iterable[Route]) -> int:
        """Add the routes that are new, and return how many."""
        new = [route for route in dict.fromkeys(routes) if route not in self._known]
        self._known.update(new)
        self.routes += new
        self._allowed += [True] * len(new)
        if new:
            columns = [[*Counter(route.rows).items(), (len(self._rows.limits) + route.aircraft, 1)] for route in new]
            self._lp.addCols(columns, [route.cost for route in new])
        return len(new)

    def restrict(self, decisions: Sequence[Decision]) -> None:
        """Allow only what fits the decisions."""
        self.idle_costs = self._rows.idle_costs.copy()
        self.idle_costs[[d.row for d in decisions if isinstance(d, Flown) and d.holds]] += self._impossible
        for column, route in enumerate(self.routes):
            allowed = all(decision.allows(route) for decision in decisions)
            if allowed != self._allowed[column]:
                self._allowed[column] = allowed
                self._lp.chgBound(self._first + column, 0.0, self._lp.infinity() if allowed else 0.0)
        self._bounds_changed = True

    def set_box(self, lower: Floats, upper: Floats) -> None:
        """Bound the prices of flights and lines. None ever passes its row's idle cost."""
        upper = np.minimum(upper, self.idle_costs[: self._rows.items])
        box = np.array([upper, -np.minimum(lower, upper)])
        for side, row in np.argwhere(box != self._box).tolist():
            self._lp.chgObj(self._first - self._rows.items + row if side else row, box[side, row])
        self._box = box

    def solve(self) -> Relaxation:
        """Solve from the last basis."""
        value = self._lp.solve(dual=self._bounds_changed)
        self._bounds_changed = False
        primal, dual = np.array(self._lp.getPrimal()), np.array(self._lp.getDual())
        items, count = self._rows.items, len(self._rows.limits)
        held_down = (primal[:items] > 1e-7) & (self._box[0] < self.idle_costs[:items])
        pressed = held_down | (primal[self._first - items : self._first] > 1e-7)
        shares = [
            (self.routes[column], primal[self._first + column])
            for column in np.flatnonzero(primal[self._first :] > 1e-7)
        ]
        return Relaxation(value, shares, np.minimum(dual[:count], self.idle_costs), dual[count:], pressed)
