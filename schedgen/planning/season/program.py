"""A linear or integer program that is built from arrays, since a season has too many columns to add one by one."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pyscipopt import SCIP_PARAMSETTING
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask
from schedgen.solver.deadline import Deadline
from schedgen.solver.failures import SolverError
from schedgen.solver.scip import LinearSum, Scip

WHOLE = 1e-6
"""A value this close to a whole number is one."""
ROUNDING_REACH, ROUNDING_NODES = 2, 100
"""A whole solution is sought this near to the LP's, in that many nodes."""


class ProgramArrays(NamedTuple):
    """maximise  value @ x   with   least <= matrix @ x <= most,   lower <= x <= upper."""

    value: Floats
    lower: Floats
    upper: Floats
    whole: Mask
    matrix: csr_array
    least: Floats
    most: Floats


class ProgramSolution(NamedTuple):
    """The best solution that was found, if any, and a value that none passes."""

    values: Floats | None
    bound: float
    finished: bool


class ArrayProgram:
    """It maximises. Wherever arrays are given together, they are broadcast against each other."""

    def __init__(self) -> None:
        self.constant = 0.0
        """A part of every solution's value."""
        self.width = self._height = 0
        self._columns = [np.zeros((4, 0))]
        self._rows = [np.zeros((2, 0))]
        self._constants = [np.zeros((2, 0))]
        self._entries = [np.zeros((3, 0))]

    def columns(self, value: ArrayLike, upper: ArrayLike, lower: ArrayLike = 0, *, whole: bool = False) -> Ints:
        """Add variables, and return their numbers."""
        self._columns.append(_stacked(value, lower, upper, whole))
        first, self.width = self.width, self.width + self._columns[-1].shape[1]
        return np.arange(first, self.width)

    def rows(self, most: ArrayLike, least: ArrayLike = -math.inf) -> Ints:
        """Add rows with no entries yet, and return their numbers."""
        self._rows.append(_stacked(least, most))
        first, self._height = self._height, self._height + self._rows[-1].shape[1]
        return np.arange(first, self._height)

    def add(self, rows: ArrayLike, columns: ArrayLike, weights: ArrayLike = 1) -> None:
        """Entries in the same place add up."""
        self._entries.append(_stacked(rows, columns, weights))

    def add_constants(self, rows: ArrayLike, amounts: ArrayLike) -> None:
        """To the sums of those rows."""
        self._constants.append(_stacked(rows, amounts))

    def count(self, rows: Ints, columns: Ints, weights: ArrayLike = 1) -> None:
        """Add entries, in which a column of NONE stands for the constant one."""
        weights, varies = np.broadcast_to(weights, columns.shape), columns != NONE
        self.add(rows[varies], columns[varies], weights[varies])
        self.add_constants(rows[~varies], weights[~varies])

    def holds_at_lower_bounds(self) -> bool:
        """Whether those are a solution."""
        own = self.arrays()
        sums = own.matrix @ own.lower
        return bool((own.lower <= own.upper).all() and (own.least <= sums).all() and (sums <= own.most).all())

    def arrays(self) -> ProgramArrays:
        """All that has been added."""
        value, lower, upper, whole = np.hstack(self._columns)
        rows, amounts = np.hstack(self._constants)
        least, most = np.hstack(self._rows) - np.bincount(rows.astype(int), amounts, self._height)
        rows, columns, weights = np.hstack(self._entries)
        matrix = csr_array((weights, (rows.astype(int), columns.astype(int))), shape=(self._height, self.width))
        matrix.eliminate_zeros()
        return ProgramArrays(value, lower, upper, whole > 0, matrix, least, most)

    def branch_and_cut(
        self, deadline: Deadline, seed: int, *, nodes: int, gap: float = 0.0, start: Floats | None = None
    ) -> ProgramSolution:
        """Solve it in SCIP. `start` has values of the first columns, which SCIP completes to a solution."""
        own = self.arrays()
        with Scip(deadline, seed, presolve=True) as scip:
            model = scip.model
            model.setSeparating(SCIP_PARAMSETTING.FAST)
            model.setHeuristics(SCIP_PARAMSETTING.FAST)
            model.setParams({"limits/nodes": nodes, "limits/absgap": gap, "branching/pscost/priority": 100_000})
            variables = _load(model, own)
            if start is not None:
                model.setParam("heuristics/completesol/maxunknownrate", 1.0)
                partial = model.createPartialSol()
                for variable, value in zip(variables, start.tolist(), strict=False):
                    model.setSolVal(partial, variable, value)
                model.addSol(partial)
            status = scip.solve()
            best = model.getBestSol() if model.getNSols() else None
            values = None if best is None else np.array([best[variable] for variable in variables], dtype=float)
            return ProgramSolution(values, self.constant - model.getDualbound(), status in ("optimal", "gaplimit"))

    def rounded_optimum(self) -> Floats:
        """For a program whose LP is whole or nearly so: that LP's optimum, or else the best whole solution near it."""
        own = self.arrays()
        if not self.width:
            return own.lower
        relaxed = _highs(own._replace(whole=np.zeros_like(own.whole)))
        if relaxed is None:
            raise SolverError("the LP that seats a season's passengers failed")
        is_fractional = own.whole & (np.abs(relaxed - np.rint(relaxed)) > WHOLE)
        if not is_fractional.any():
            return relaxed
        # Columns that no chain of rows links to a fractional one stay as they are.
        pattern = csr_array(own.matrix != 0)
        rows, columns = pattern.nonzero()
        size = self.width + self._height
        links = csr_array((np.ones(len(rows)), (columns, self.width + rows)), shape=(size, size))
        part = connected_components(links, directed=False)[1][: self.width]
        is_open = np.isin(part, part[is_fractional])
        for reach in ROUNDING_REACH, math.inf:
            room = np.where(is_open, reach, 0)
            lower = np.where(own.whole, np.maximum(np.rint(relaxed) - room, own.lower), own.lower)
            upper = np.where(own.whole, np.minimum(np.rint(relaxed) + room, own.upper), own.upper)
            if (found := _highs(own._replace(lower=lower, upper=upper))) is not None:
                return found
        raise SolverError("no whole numbers of passengers were found for a season's seats")


def _stacked(*fields: ArrayLike) -> Floats:
    return np.array(np.broadcast_arrays(*fields), dtype=float).reshape(len(fields), -1)


def _highs(own: ProgramArrays) -> Floats | None:
    """With no whole columns this is the simplex method, which ends on a vertex."""
    found = milp(
        -own.value,
        integrality=own.whole,
        bounds=Bounds(own.lower, own.upper),
        constraints=LinearConstraint(own.matrix, own.least, own.most) if len(own.most) else None,
        options={"node_limit": ROUNDING_NODES, "mip_rel_gap": 1e-7},
    )
    values: Floats | None = found.x
    return values


def _load(model: Any, own: ProgramArrays) -> list[Any]:
    """SCIP minimises, so the signs of the values change."""

    def finite(values: Floats) -> list[Any]:
        return [value if math.isfinite(value) else None for value in values.tolist()]

    columns = zip(own.value.tolist(), finite(own.lower), finite(own.upper), own.whole.tolist(), strict=True)
    variables = [
        model.addVar(vtype="I" if whole else "C", lb=lower, ub=upper, obj=-value)
        for value, lower, upper, whole in columns
    ]
    starts, indices, weights = (field.tolist() for field in (own.matrix.indptr, own.matrix.indices, own.matrix.data))
    for row, (least, most) in enumerate(zip(finite(own.least), finite(own.most), strict=True)):
        entries = range(starts[row], starts[row + 1])
        LinearSum((variables[indices[entry]], weights[entry]) for entry in entries).constrain(model, least, most)
    return variables
