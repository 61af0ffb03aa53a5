"""Score and solve the ROADEF 2009 instances in a folder: `python -m reports.roadef FOLDER [SECONDS]`."""

import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from reports.pages import head, rewrite, row
from schedgen.jobs.roadef import score_solution

PAGE = Path(__file__).with_suffix(".md")
PUBLISHED = {"A01": 28_155.60, "A02": 116_431.70, "A03": 131_694.60, "A04": 108_081.90, "A05": 3_717_376.35}
REPORTED = {"Connection time": "connection", "Final destination": "destination", "Violation of": "late"}


def scored(solution: Path) -> str:
    """Our cost and faults beside the official checkers' reports."""
    name = solution.name.removesuffix("-scored")
    ours = score_solution(solution.with_name(name), solution)
    official = float(re.findall(r"Total Cost: (\S+)", (solution / "results/cost.txt").read_text())[0])
    lines = [line for path in solution.glob("results/check*") for line in path.read_text().splitlines() if line]
    faults = [
        (next(rule for start, rule in REPORTED.items() if line.startswith(start)), line.split()[-1]) for line in lines
    ]
    found = {(own["rule"], own["text"].split()[1]) for own in ours["violations"]}
    counts = len(faults), sum(fault in found for fault in faults), len(ours["violations"]) - len(faults)
    return row(name, f"{official:,.2f}", f"{ours['cost']:,.2f}", *counts)


def solved(folder: Path, seconds: str) -> str:
    """Run the command, and score the files that it writes."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "schedgen", "roadef", str(folder), "--out", out, "--time-limit", seconds]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        megabytes = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
        ours, took = score_solution(folder, Path(out)), json.loads(Path(out, "summary.json").read_text())["seconds"]
    published = f"{PUBLISHED[folder.name]:,.2f}" if folder.name in PUBLISHED else ""
    costs = f"{ours['cost']:,.2f}", f"{ours['costs'].get('operating', 0):,.0f}"
    counts = len(ours["violations"]), ours["cancelled"], ours["ferries"], f"{ours['rebooked']:,}"
    return row(folder.name, published, *costs, *counts, f"{took:.0f}", f"{megabytes:.0f} MB")


if __name__ == "__main__":
    data, limit = Path(sys.argv[1]), [*sys.argv, "300"][2]
    names = head("Solution", "Official cost", "Our cost", "Faults reported", "Of those, found", "Further faults found")
    rewrite(PAGE, "scored", names + "".join(map(scored, sorted(data.glob("*-scored")))))
    names = head(
        "Instance",
        "Published",
        "Ours",
        "Operating part",
        "Rules broken",
        "Cancelled",
        "Added",
        "Rebooked",
        "Seconds",
        "Memory",
    )
    with ThreadPoolExecutor(2) as pool:
        rewrite(
            PAGE,
            "solved",
            names + "".join(pool.map(partial(solved, seconds=limit), sorted(data.glob("[AB][0-9][0-9]")))),
        )
