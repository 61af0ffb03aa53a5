"""Choose who flies, given the seats. It is a minimum-cost flow from days out to days back, so its LP is whole."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from schedgen.planning.data.arrays import Floats, Ints
from schedgen.planning.season.demand import DemandSegments
from schedgen.solver.failures import SolverError

TIE = 1e-6
"""Nobody is left behind for nothing."""


class CellSeating(NamedTuple):
    """The passengers of each segment who fly; the segments' cells, and the passenger costs in each."""

    loads: Ints
    cells: Ints
    paid: Floats


def seat(segments: DemandSegments, seats: Ints, chosen: Ints) -> CellSeating:
    """For the chosen segments, which share no cell with others. A *pool* is a cell's seats of one passenger cost.

    maximise   sum of worth * load[segment] - sum of cost * seated[pool]
    each cell  sum of its segments' loads = sum of its pools' seated
    """
    cells, segment_rows = np.unique(segments.cell[:, chosen].ravel(), return_inverse=True)
    pool_rows, pool_classes = np.nonzero(seats[cells])
    count, pools = len(chosen), len(pool_rows)
    if not pools:
        return CellSeating(np.zeros(count, dtype=int), cells, np.zeros(len(cells)))
    rows = np.append(segment_rows, pool_rows)
    columns = np.append(np.tile(np.arange(count), 2), count + np.arange(pools))
    signs = np.repeat([1, -1], [2 * count, pools])
    upper = np.append(segments.size[chosen], seats[cells[pool_rows], pool_classes])
    pool_costs = segments.passenger_costs[pool_classes]
    found = linprog(
        np.append(-segments.worth[chosen] - TIE, pool_costs),
        A_eq=sparse.csr_array((signs, (rows, columns))),
        b_eq=np.zeros(len(cells)),
        bounds=np.column_stack((np.zeros(len(upper)), upper)),
        method="highs-ds",  # the simplex method ends on a vertex, which is whole
    )
    if not found.success:
        raise SolverError(f"the LP that seats a season's passengers failed: {found.message}")
    loads, seated = np.split(np.rint(found.x), [count])
    return CellSeating(loads.astype(int), cells, np.bincount(pool_rows, seated * pool_costs, len(cells)).astype(float))
