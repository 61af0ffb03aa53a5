"""Time `schedgen solve` on the bundled instances, each with an empty facet store, and rewrite planning.md's table."""

import json
import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
TIME_LIMITS = {"paper-example": 60, "monday": 60, "saturday": 60, "week": 120}
TIME_LIMITS |= {"week-free": 120, "thursday-via": 120, "saturday-via": 120, "week-free-via": 300}
HEADER = (
    "| Instance | Rotations | Bound before cuts | After cuts | Profit | Proved bound | Gap | Seconds | Memory |\n"
    "|---|---|---|---|---|---|---|---|---|\n"
)


def measure(name: str, time_limit: int) -> str:
    """One row of the table. Memory is the peak resident size of all the command's processes together."""
    with tempfile.TemporaryDirectory() as scratch:
        arguments = ["solve", str(ROOT / "instances" / name), "--out", f"{scratch}/plan", f"--time-limit={time_limit}"]
        start, peak = time.monotonic(), 0
        run = psutil.Popen(
            [sys.executable, "-m", "schedgen", *arguments], env=os.environ | {"SCHEDGEN_CACHE_DIR": scratch}
        )
        while run.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(process.memory_info().rss for process in (run, *run.children(recursive=True))))
            time.sleep(0.1)
        seconds = time.monotonic() - start
        summary = json.loads(Path(scratch, "plan", "summary.json").read_text())
    stages = summary["stages"]
    figures = [
        *(stages[key] for key in ("rotations", "bound_before_cuts", "bound_after_cuts")),
        summary["profit"],
        summary["bound"],
    ]
    gap = f"{summary['gap']:.3%}" if summary["gap"] else "optimal"
    cells = (
        name,
        *("" if figure is None else f"{figure:,.0f}" for figure in figures),
        gap,
        f"{seconds:.1f}",
        f"{peak / 2**20:.0f} MB",
    )
    return f"| {' | '.join(cells)} |\n"


if __name__ == "__main__":
    page = Path(__file__).with_suffix(".md")
    table = HEADER + "".join(measure(name, limit) for name, limit in TIME_LIMITS.items())
    page.write_text(page.read_text().partition(HEADER)[0] + table)
