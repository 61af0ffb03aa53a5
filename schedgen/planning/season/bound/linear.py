"""A bound from a season's LP, which is too large and too degenerate for the simplex method.

Its weeks form a chain, so its Cholesky factor stays sparse and an interior-point method is quick. The bound does not
rest on that solver's tolerances, or on its coming to an end. For any prices y of the rows, with y >= 0 on inequalities,

    reduced = value - y @ matrix
    value @ x  <=  y @ most  +  sum over columns of max(reduced * lower, reduced * upper)
"""

import clarabel
import numpy as np
from scipy import sparse

from schedgen.planning.data.arrays import Floats
from schedgen.planning.season.program import ProgramArrays
from schedgen.solver.deadline import Deadline

GAP, RESIDUAL = 1e-4, 1e-7
LOAD = 150.0


def linear_bound(program: ProgramArrays, largest: float, deadline: Deadline) -> float:
    """Each row is an equation or has no least value. A column with no upper bound need never pass `largest`."""
    prices = _prices(program, deadline)
    prices = np.where(program.least == program.most, prices, np.maximum(prices, 0))
    reduced = program.value - prices @ program.matrix
    upper = np.where(np.isfinite(program.upper), program.upper, largest)
    bound = float(prices @ program.most + np.maximum(reduced * program.lower, reduced * upper).sum())
    return bound if np.isfinite(bound) else np.inf


def _prices(program: ProgramArrays, deadline: Deadline) -> Floats:
    """Near the LP's dual optimum, as far as time allows."""
    # Only passengers earn. They are counted in aircraft loads, and money in about what a flight costs.
    unit = np.where(program.value > 0, LOAD, 1.0)
    money = float(np.median(np.abs(program.value * unit)[program.value != 0])) if program.value.any() else 1.0
    matrix = sparse.csr_array(program.matrix @ sparse.diags_array(unit))
    scale = 1 / np.maximum(abs(matrix).max(axis=1).toarray().ravel(), 1)
    # Clarabel takes equations first, and bounds as rows.
    is_equation, has_upper = program.least == program.most, np.isfinite(program.upper)
    order, identity = np.argsort(~is_equation, kind="stable"), sparse.eye_array(len(unit), format="csr")
    rows = sparse.vstack([sparse.csr_array(sparse.diags_array(scale) @ matrix)[order], -identity, identity[has_upper]])
    sides = np.concatenate([(scale * program.most)[order], -program.lower / unit, (program.upper / unit)[has_upper]])
    equations = int(is_equation.sum())
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(sides) - equations)]

    settings = clarabel.DefaultSettings()
    settings.verbose = settings.equilibrate_enable = settings.iterative_refinement_enable = False
    settings.tol_gap_rel, settings.tol_feas, settings.max_threads = GAP, RESIDUAL, 1
    no_squares = sparse.csc_matrix((len(unit), len(unit)))
    solver = clarabel.DefaultSolver(
        no_squares, -program.value * unit / money, sparse.csc_matrix(rows), sides, cones, settings
    )
    solver.set_termination_callback(lambda _: deadline.passed)
    prices = np.empty(len(order))
    prices[order] = solver.solve().z[: len(order)]
    prices *= scale * money
    return prices
