"""Column generation at one node of the search, stabilised by a box around the prices."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from schedgen.recovery.decisions import Decision
from schedgen.recovery.master import Floats, Master, Relaxation
from schedgen.recovery.pricing import Pricer
from schedgen.recovery.routes import Incumbent

WORTHWHILE = 1e-5
WIDEN = 4.0
"""How much a row's box grows each time that it holds the price back."""


class Solved(NamedTuple):
    """A node's LP solution, and a bound on every recovery that fits its decisions."""

    relaxation: Relaxation
    bound: float


def first_prices(pricer: Pricer) -> tuple[Floats, float]:
    """Prices at which aircraft want their own flights and no others', and the scale on which prices matter."""
    rows, costs = pricer.problem.rows, pricer.problem.situation.policy.costs
    scale = max(
        min(costs.swap, costs.type_swap) / 2, 1e-3 * float(rows.idle_costs[: len(rows.flights)].max(initial=0)), 1.0
    )
    prices = np.zeros(len(rows.limits))
    prices[: rows.items] = scale
    return np.minimum(prices, rows.idle_costs), scale


def generate(  # noqa: PLR0913
    master: Master,
    pricer: Pricer,
    best: Incumbent,
    decisions: Sequence[Decision],
    centre: Floats,
    scale: float,
    *,
    moved: Callable[[Relaxation, float], None],
) -> Solved:
    """Add routes until none pays, or the bound rules the node out. `moved` hears each stable solution and bound.

    The bound is Lagrangian: the rows at their prices, plus each aircraft's least value. It holds at any prices.
    """
    rows = pricer.problem.rows
    centre, width = centre[: rows.items], np.full(rows.items, scale)
    master.restrict(decisions)
    master.set_box(centre - width, centre + width)
    bound, exact = -np.inf, False
    while True:
        relaxation = master.solve()
        best.offer([route for route, share in relaxation.shares if share > 0.5])
        tolls = (-relaxation.prices).tolist()
        priced = [
            pricer.price(aircraft, tolls, price - WORTHWHILE, exact=exact, decisions=decisions)
            for aircraft, price in enumerate(relaxation.aircraft_prices.tolist())
        ]
        added = master.add(route for found in priced for route in found.routes)
        bound = max(bound, float(relaxation.prices @ rows.limits) + sum(found.least for found in priced))
        if exact or not added:
            moved(relaxation, bound)
        if bound >= best.target or (exact and not added and not relaxation.pressed.any()):
            return Solved(relaxation, bound)
        if not added and relaxation.pressed.any():
            centre, width = relaxation.prices[: rows.items], np.where(relaxation.pressed, WIDEN * width, width)
            master.set_box(centre - width, centre + width)
            exact = False
        else:
            exact = not added
