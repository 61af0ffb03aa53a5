"""Run one solver, and measure it."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

PATIENCE = 30
"""A solver that is still running at this multiple of its limit is ended. CPU time passes slowly on a busy machine."""


class Run(NamedTuple):
    """Its steps of seconds, profit and bound; and the peak resident megabytes of all its processes together."""

    steps: list[tuple[float, ...]]
    megabytes: float
    limit: float

    @property
    def profit(self) -> float:
        """The best at the end."""
        return max(step[1] for step in self.steps)

    @property
    def gap(self) -> float:
        """The proved one, at the end."""
        bound = self.steps[-1][2]
        return max(1 - self.profit / bound, 0) if 0 < bound < 1e15 else 1.0

    @property
    def optimal(self) -> bool:
        """Whether it proved its plan the best."""
        return self.gap <= 1e-9

    @property
    def seconds(self) -> float:
        """In all."""
        return self.steps[-1][0]

    @property
    def nodes(self) -> float:
        """Of all schedgen's trees."""
        return self.steps[-1][3]

    @property
    def bound_on_board(self) -> float:
        """schedgen's, for plans in which nobody changes aircraft."""
        return self.steps[-1][4]

    def reached(self, profit: float) -> float:
        """When it first had that profit; infinite if not within its limit."""
        return next((step[0] for step in self.steps if step[1] >= profit and step[0] <= self.limit), math.inf)

    def proved(self, gap: float) -> float:
        """From when on it had proved that gap; infinite if not within its limit."""
        seconds = math.inf
        for step in reversed(self.steps):
            if step[1] < (1 - gap) * step[2] - 0.01:
                break
            seconds = step[0]
        return seconds if seconds <= self.limit else math.inf


def run(solver: str, path: Path, limit: float, **options: object) -> Run:
    """One of reports.solvers."""
    printed, megabytes = measured(["reports.solvers", solver, path, limit, json.dumps(options)], PATIENCE * limit)
    steps = [tuple(map(float, line.split())) for line in printed.splitlines()]
    print(solver, path.name, options, steps[-1:], file=sys.stderr, flush=True)
    return Run([(0.0, 0.0, math.inf), *(step for step in steps if math.isfinite(step[1]))], megabytes, limit)


def seconds_text(seconds: float) -> str:
    """For a table."""
    return f"{seconds:.1f}" if math.isfinite(seconds) else "never"


def measured(module: Sequence[object], seconds: float) -> tuple[str, float]:
    """Run a module with an empty facet store. Returns what it prints, and its processes' peak megabytes."""
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile("w+") as output:
        command = [sys.executable, "-m", *map(str, module)]
        process = psutil.Popen(command, stdout=output, env=os.environ | {"SCHEDGEN_CACHE_DIR": scratch})
        end, peak = time.monotonic() + seconds, 0
        while process.poll() is None and time.monotonic() < end:
            with suppress(psutil.Error):
                peak = max(peak, sum(own.memory_info().rss for own in (process, *process.children(recursive=True))))
            time.sleep(0.2)
        if process.poll() is None:
            process.kill()
        if (process.wait() or 0) > 0:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return output.read(), peak / 2**20
