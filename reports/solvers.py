"""One solver in a process of its own, since HiGHS and CP-SAT clash in one. It prints seconds, profit and bound.

usage: python -m reports.solvers SOLVER PATH SECONDS [GAP [TECHNIQUE...]]
"""

import sys
import time
from collections import defaultdict
from typing import Any

# ruff: noqa: PLC0415
START = time.monotonic()
CORES = 2


def say(seconds: float, profit: float, bound: float, *nodes: int) -> None:
    """One step of the run. schedgen's last has its nodes too."""
    print(seconds, profit, bound, *nodes, flush=True)


def schedgen(path: str, seconds: float, gap: str = "0", *without: str) -> None:
    """Its time includes loading the package, reading the instance and enumerating."""
    from schedgen import read_instance, solve

    instance = read_instance(path)
    result = solve(
        instance,
        time_limit=seconds - (time.monotonic() - START),
        gap=float(gap),
        without=without,
        progress=lambda step: say(time.monotonic() - START, step.profit, step.bound),
    )
    say(time.monotonic() - START, result.profit, result.bound, result.summary["stages"]["nodes"])


def _load(path: str) -> tuple[list[tuple[float, int, bool]], list[tuple[list[tuple[int, int]], int]]]:
    import numpy as np

    model, rows = np.load(path), defaultdict(list)
    for row, column, value in model["cells"].astype(int).tolist():
        rows[row].append((column, value))
    columns = list(zip(*(model[name].tolist() for name in ("values", "upper", "whole")), strict=True))
    return columns, [(rows[row], int(limit)) for row, limit in enumerate(model["limits"])]


def scip(path: str, seconds: float) -> None:
    """On default settings it uses one core."""
    from pyscipopt import SCIP_EVENTTYPE, Model, quicksum

    (columns, rows), model = _load(path), Model()
    x = [model.addVar(vtype="I" if whole else "C", ub=upper, obj=value) for value, upper, whole in columns]
    for terms, limit in rows:
        model.addCons(quicksum(value * x[column] for column, value in terms) <= limit)

    def report(*_: object) -> None:
        say(model.getSolvingTime(), model.getSolObjVal(model.getBestSol()), model.getDualbound())

    model.setMaximize()
    model.hideOutput()
    model.setParam("limits/time", seconds)
    model.attachEventHandlerCallback(report, [SCIP_EVENTTYPE.BESTSOLFOUND])
    model.optimize()
    report()


def highs(path: str, seconds: float) -> None:
    """HiGHS."""
    import highspy

    columns, rows = _load(path)
    model: Any = highspy.Highs()
    for option, value in {"output_flag": False, "time_limit": seconds, "threads": CORES}.items():
        model.setOptionValue(option, value)
    for number, (value, upper, whole) in enumerate(columns):
        model.addCol(value, 0, upper, 0, [], [])
        model.changeColIntegrality(number, highspy.HighsVarType(int(whole)))
    for terms, limit in rows:
        model.addRow(-highspy.kHighsInf, limit, len(terms), *zip(*terms, strict=True))
    model.changeObjectiveSense(highspy.ObjSense.kMaximize)
    start = time.monotonic()

    def report(event: Any) -> None:
        say(time.monotonic() - start, event.data_out.objective_function_value, event.data_out.mip_dual_bound)

    model.cbMipImprovingSolution.subscribe(report)
    model.run()
    say(time.monotonic() - start, model.getInfo().objective_function_value, model.getInfo().mip_dual_bound)


def cp_sat(path: str, seconds: float) -> None:
    """Passengers are whole numbers here, which changes no optimum."""
    from ortools.sat.python import cp_model

    (columns, rows), model, solver = _load(path), cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_int_var(0, upper, "") for _, upper, _ in columns]
    for terms, limit in rows:
        model.add(cp_model.LinearExpr.weighted_sum([x[column] for column, _ in terms], [v for _, v in terms]) <= limit)
    model.maximize(cp_model.LinearExpr.weighted_sum(x, [round(100 * value) for value, _, _ in columns]))

    def report(source: Any) -> None:
        say(source.wall_time, source.objective_value / 100, source.best_objective_bound / 100)

    callback = type("Reporter", (cp_model.CpSolverSolutionCallback,), {"on_solution_callback": report})
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, CORES
    if solver.solve(model, callback()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        report(solver)


SOLVERS: dict[str, Any] = {"schedgen": schedgen, "SCIP": scip, "HiGHS": highs, "CP-SAT": cp_sat}

if __name__ == "__main__":
    SOLVERS[sys.argv[1]](sys.argv[2], float(sys.argv[3]), *sys.argv[4:])
