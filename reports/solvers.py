"""One solver in a process of its own. It prints seconds, profit and bound whenever they change.

usage: python -m reports.solvers SOLVER PATH SECONDS [OPTIONS]

PATH is an instance for schedgen, and a file from mip.py for the others. OPTIONS are keyword arguments, as JSON.
"""

import json
import math
import os
import sys
import threading
import time
from typing import Any

# ruff: noqa: PLC0415
START = time.monotonic()


def say(seconds: float, profit: float, bound: float, *more: float) -> None:
    """One step of the run. schedgen's last has its nodes and its bound on board too."""
    print(seconds, profit, bound, *more, flush=True)


def schedgen(path: str, seconds: float, *, start: str | None = None, **options: Any) -> None:
    """Its time includes loading the package, reading the instance and enumerating.

    With one worker, all its clocks count CPU time, so that other work on the machine changes little.
    """
    from schedgen import read_instance, read_schedule, solve
    from schedgen.solver.scip import SAFE_SETTINGS

    began = START
    if options.get("workers") == 1:
        time.monotonic, began = time.process_time, 0.0
        SAFE_SETTINGS["timing/clocktype"] = 1

    def clock() -> float:
        return time.monotonic() - began

    instance = read_instance(path)
    result = solve(
        instance,
        start=read_schedule(start, instance) if start else None,
        time_limit=seconds - clock(),
        progress=lambda step: say(clock(), step.profit, step.bound),
        **options,
    )
    on_board = result.summary.get("bound_on_board") or result.bound
    say(clock(), result.profit, result.bound, result.summary["stages"]["nodes"], on_board)


class _Peer:
    """A general solver's model, and its clock: CPU time from `begin`. The process ends when that is up."""

    def __init__(self, path: str, seconds: float) -> None:
        import numpy as np

        arrays = np.load(path)
        self.values, self.most, self.whole, start = arrays["columns"].T
        self.limits, self.entries = arrays["limits"], arrays["cells"][:, 2].copy()
        self.column, self.row = arrays["cells"][:, :2].T.astype(np.int32)
        self.start = {int(column): float(start[column]) for column in np.flatnonzero(~np.isnan(start))}
        self._seconds, self._began, self._said = seconds, 0.0, (0.0, math.inf)

    def begin(self) -> None:
        """Building the model is not counted."""
        self._began = time.process_time()
        threading.Thread(target=self._end_in_time, daemon=True).start()

    def report(self, profit: float, bound: float) -> None:
        """Flying nothing is always a plan. While HiGHS completes a start, its bounds are only for that start."""
        if (standing := (max(profit, self._said[0]), bound)) != self._said:
            self._said = standing
            self.end()

    def end(self) -> None:
        """Say where it stands now."""
        say(time.process_time() - self._began, *self._said)

    def _end_in_time(self) -> None:
        while time.process_time() - self._began < self._seconds:
            time.sleep(0.05)
        self.end()
        os._exit(0)


def scip(path: str, seconds: float) -> None:
    """On default settings."""
    from pyscipopt import SCIP_EVENTTYPE, Model, quicksum

    peer, model = _Peer(path, seconds), Model()
    columns = zip(peer.values, peer.most, peer.whole, strict=True)
    x = [model.addVar(vtype="I" if whole else "C", ub=most, obj=value) for value, most, whole in columns]
    terms: list[list[Any]] = [[] for _ in peer.limits]
    for column, row, entry in zip(peer.column, peer.row, peer.entries.tolist(), strict=True):
        terms[row].append(entry * x[column])
    for own, (least, most) in zip(terms, peer.limits.tolist(), strict=True):
        model.addCons(quicksum(own) == most if least == most else quicksum(own) <= most)
    if peer.start:
        start = model.createPartialSol()
        for column, value in peer.start.items():
            model.setSolVal(start, x[column], value)
        model.addSol(start)

    def report(*_: object) -> None:
        peer.report(model.getSolObjVal(model.getBestSol()) if model.getNSols() else 0.0, model.getDualbound())

    model.setMaximize()
    model.hideOutput()
    model.attachEventHandlerCallback(report, [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED])
    peer.begin()
    model.optimizeNogil()
    report()
    peer.end()


def highs(path: str, seconds: float) -> None:
    """On default settings, with one thread."""
    import highspy
    import numpy as np

    peer = _Peer(path, seconds)
    model: Any = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 1)
    columns = np.arange(len(peer.values), dtype=np.int32)
    model.addRows(len(peer.limits), *peer.limits.T, 0, [], [], [])
    matrix = len(peer.row), np.searchsorted(peer.column, columns), peer.row, peer.entries
    model.addCols(len(columns), peer.values, 0 * peer.most, peer.most, *matrix)
    model.changeColsIntegrality(len(columns), columns, peer.whole.astype(np.uint8))
    model.changeObjectiveSense(highspy.ObjSense.kMaximize)
    if peer.start:
        model.setSolution(len(peer.start), np.array([*peer.start], dtype=np.int32), np.array([*peer.start.values()]))

    def report(event: Any) -> None:
        peer.report(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)

    model.cbMipImprovingSolution.subscribe(report)
    model.cbMipInterrupt.subscribe(report)
    peer.begin()
    model.run()
    peer.report(model.getInfo().objective_function_value, model.getInfo().mip_dual_bound)
    peer.end()


SOLVERS: dict[str, Any] = {"schedgen": schedgen, "SCIP": scip, "HiGHS": highs}

if __name__ == "__main__":
    solver, path, seconds, options = [*sys.argv[1:], "{}"][:4]
    SOLVERS[solver](path, float(seconds), **json.loads(options))
