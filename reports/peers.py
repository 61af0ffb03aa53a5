"""Run schedgen beside HiGHS and SCIP on the strongest plain models that we know. It rewrites the tables of peers.md.

usage: python -m reports.peers [--airlines FOLDER] [--leisure FOLDER] [--keep DIR] [--jobs N] [PART...]

The parts are daily, retimed, clean, leisure and headline. Each rewrites its own table; headline only reads the others.
"""

import math
import pickle
import re
import statistics
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click
from matplotlib.figure import Figure

from reports.airlines import AIRLINES
from reports.generator import write_instance
from reports.mip import Mip
from reports.pages import head, rewrite, row
from reports.path_model import path_model
from reports.runs import Run, run, seconds_text
from reports.time_space_model import TimeSpaceModel
from schedgen import evaluate, read_instance, read_schedule

PAGE, INSTANCES = Path(__file__).with_suffix(".md"), Path(__file__).parent.parent / "instances"
PARTS = "daily", "retimed", "clean", "leisure"
PEERS = "HiGHS", "SCIP"
COLOURS = {"schedgen": "#0072b2", "SCIP": "#e69f00", "HiGHS": "#009e73"}
BUNDLED = "monday", "saturday", "week", "week-free", "thursday-via", "saturday-via", "week-free-via", "saturday-x4"
FRESH = {"seed-21": (21, 0.6, "6"), "seed-22": (22, 1.0, "6"), "seed-23": (23, 0.6, "1234567")}
LEISURE = "long-haul", "resort-based", "any-day", "flexible"
SECONDS, CLEAN_SECONDS, RETIME = 60, 120, 30
NEAR, CLOSE = 0.01, 0.001
"""Parts of the best-known profit. schedgen stops once it has proved the second."""


class Case(NamedTuple):
    """An instance, and for a retimed week the schedule to start from."""

    name: str
    folder: Path
    seconds: int = SECONDS
    start: Path | None = None

    def model(self) -> Mip:
        """The peers' model."""
        instance = read_instance(self.folder)
        if self.start:
            return TimeSpaceModel(instance).retimed(read_schedule(self.start, instance), RETIME)
        return TimeSpaceModel(instance).clean() if instance.is_timed else path_model(instance)

    def kept_profit(self) -> float:
        """That of its plan in best/, if it has one."""
        plan = PAGE.with_name("best") / f"{self.name}.csv"
        if not plan.exists():
            return 0.0
        instance = read_instance(self.folder)
        kept = evaluate(instance, read_schedule(plan, instance))
        if not kept.violations.empty:
            raise ValueError(f"{plan} breaks a rule")
        return kept.profit


class PeerBenchmark:
    """Each part gives its cases. A peer's run is read from the folder `keep` if it is there."""

    def __init__(self, folders: Mapping[str, Path | None], scratch: Path, keep: Path, jobs: int) -> None:
        self._folders, self._scratch, self._keep, self._jobs = folders, scratch, keep, jobs

    def daily(self) -> list[Case]:
        """Synthetic days and weeks of daily rotations."""
        fresh = (Case(name, write_instance(self._scratch / name, *shape)) for name, shape in FRESH.items())
        return [*(Case(name, INSTANCES / name) for name in BUNDLED), *fresh]

    def retimed(self) -> list[Case]:
        """The real weeks, from their own flights."""
        folders = {name: self._folder("airlines") / name for name in AIRLINES}
        return [Case(f"{name}, retimed", own, SECONDS, own / "actual.csv") for name, own in folders.items()]

    def clean(self) -> list[Case]:
        """The real weeks, from a clean sheet."""
        return [Case(f"{name}, clean", self._folder("airlines") / name, CLEAN_SECONDS) for name in AIRLINES]

    def leisure(self) -> list[Case]:
        """Synthetic weeks with timed flights or a choice of days."""
        return [Case(name, self._folder("leisure") / name) for name in LEISURE]

    def table(self, cases: Sequence[Case], picture: Path | None = None) -> Iterator[str]:
        """All solvers on those cases."""
        columns = "Seconds to 1%", "To 0.1%", "Ratio", "To a proved 0.1%", "Profit", "Proved gap", "Memory"
        yield head("Instance", "Solver", *columns)
        results = {}
        for case, runs in zip(cases, self._runs(cases), strict=True):
            best = max(case.kept_profit(), *(own.profit for own in runs.values()))
            results[case.name] = runs, best
            close = {solver: own.reached((1 - CLOSE) * best) for solver, own in runs.items()}
            for solver, own in runs.items():
                name, ratio = (case.name, _ratio(close)) if solver == "schedgen" else ("", "")
                near, proved = seconds_text(own.reached((1 - NEAR) * best)), seconds_text(own.proved(CLOSE))
                ending = f"{own.profit:,.0f}", f"{own.gap:.2%}", f"{own.megabytes:.0f} MB"
                yield row(name, solver, near, seconds_text(close[solver]), ratio, proved, *ending)
        if picture:
            _plot(results, picture)
            yield f"\n![Shortfall from the best-known profit over time]({picture.name})\n"

    def _runs(self, cases: Sequence[Case]) -> list[dict[str, Run]]:
        jobs: list[dict[str, Callable[[], Run]]] = []
        for case in cases:
            options: dict[str, object] = {"workers": 1, "gap": CLOSE}
            if case.start:
                options |= {"start": str(case.start), "retime": RETIME, "new_flights": False}
            jobs.append({"schedgen": partial(run, "schedgen", case.folder, case.seconds, **options)})
            jobs[-1] |= {peer: partial(self._peer, peer, case) for peer in PEERS}
        with ThreadPoolExecutor(self._jobs) as pool:
            futures = [{solver: pool.submit(job) for solver, job in own.items()} for own in jobs]
        return [{solver: future.result() for solver, future in own.items()} for own in futures]

    def _peer(self, peer: str, case: Case) -> Run:
        kept, model = self._keep / f"{case.name} {peer}.pickle", self._scratch / f"{case.name} {peer}.npz"
        if not kept.exists():
            case.model().write(model)
            kept.write_bytes(pickle.dumps(run(peer, model, case.seconds)))
        found: Run = pickle.loads(kept.read_bytes())
        return found

    def _folder(self, option: str) -> Path:
        if (folder := self._folders[option]) is None:
            raise click.UsageError(f"this part needs --{option}")
        return folder


def _ratio(seconds: Mapping[str, float]) -> str:
    """The sooner peer's seconds over schedgen's; or else who never arrives."""
    ours, theirs = seconds["schedgen"], min(seconds[peer] for peer in PEERS)
    if math.isinf(theirs):
        return "nobody" if math.isinf(ours) else "no peer"
    return "only a peer" if math.isinf(ours) else f"{theirs / ours:.3g}"


def _plot(results: Mapping[str, tuple[Mapping[str, Run], float]], picture: Path) -> None:
    """By instance, each solver's shortfall from the best-known profit over time."""
    figure = Figure(figsize=(12, 8), layout="constrained")
    grid = list(figure.subplots(3, 4, sharex=True, sharey=True).flat)
    for axes, (name, (runs, best)) in zip(grid, results.items(), strict=False):
        for solver, found in runs.items():
            seconds = [*(max(step[0], 0.1) for step in found.steps), SECONDS]
            profits = [*(step[1] for step in found.steps), found.profit]
            short = [max(100 * (1 - profit / best), 0.01) for profit in profits]
            axes.step(seconds, short, where="post", label=solver, color=COLOURS[solver])
        axes.axhline(100 * CLOSE, color="grey", linestyle=":")
        axes.set(title=name, xscale="log", yscale="log", xlim=(0.1, SECONDS), ylim=(0.008, 120))
    for axes in grid[len(results) :]:
        axes.axis("off")
    figure.legend(*grid[0].get_legend_handles_labels(), loc="lower right", bbox_to_anchor=(0.95, 0.12))
    figure.supxlabel("CPU seconds")
    figure.supylabel("Short of the best-known profit, in % (0.01 or less at the bottom)")
    figure.savefig(picture, dpi=90)


def headline() -> Iterator[str]:
    """From the ratios in the page's tables."""
    verdicts = {"no peer": "Only schedgen arrives", "only a peer": "Only a peer arrives", "nobody": "Nobody arrives"}
    yield head("Part", "Both arrive", "Times sooner", *verdicts.values())
    text, found = PAGE.read_text(), {}
    for part in PARTS:
        table = text.split(f"<!-- {part} -->")[1].split("<!-- end -->")[0]
        found[part] = re.findall(r"^\| ([^|]+) \| schedgen \| [^|]+ \| [^|]+ \| ([^|]+) \|", table, re.MULTILINE)
    for part, cases in (found | {"**all**": [case for own in found.values() for case in own]}).items():
        ratios = [float(ratio) for _, ratio in cases if ratio not in verdicts]
        names = [[name.split(",")[0] for name, ratio in cases if ratio == verdict] for verdict in verdicts]
        listed = (", ".join(own) if part in PARTS else len(own) for own in names)
        yield row(part, len(ratios), f"{statistics.geometric_mean(ratios):.2g}" if ratios else "", *listed)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice([*PARTS, "headline"]))
@click.option("--airlines", type=click.Path(exists=True, path_type=Path), help="The folder of airlines.py.")
@click.option("--leisure", type=click.Path(exists=True, path_type=Path), default=INSTANCES, help="That of those weeks.")
@click.option("--keep", type=click.Path(path_type=Path), help="A folder that keeps the peers' runs for the next time.")
@click.option("--jobs", default=2, help="Runs at a time. Each has one core.")
def main(parts: Sequence[str], airlines: Path | None, leisure: Path, keep: Path | None, jobs: int) -> None:
    """Run those parts, or all."""
    with tempfile.TemporaryDirectory() as scratch:
        (keep := keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        benchmark = PeerBenchmark({"airlines": airlines, "leisure": leisure}, Path(scratch), keep, jobs)
        for part in parts or (*PARTS, "headline"):
            picture = PAGE.with_suffix(".png") if part == "daily" else None
            lines = headline() if part == "headline" else benchmark.table(getattr(benchmark, part)(), picture)
            rewrite(PAGE, part, "".join(lines))


if __name__ == "__main__":
    main()
