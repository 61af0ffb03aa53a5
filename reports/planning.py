"""The planning benchmark. It rewrites the tables of planning.md.

usage: python -m reports.planning [--round-trips FOLDER] [PART...]

FOLDER is a real week as daily round trips. With it, the part `modes` plans that week too.
"""

import compileall
import shutil
import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import click
import pandas as pd

from reports.generator import write_instance
from reports.pages import head, rewrite, row
from reports.runs import Run, run, seconds_text
from schedgen.planning.data.params import TECHNIQUES

PAGE, INSTANCES = Path(__file__).with_suffix(".md"), Path(__file__).parent.parent / "instances"
PARTS = "targets", "modes", "days", "techniques", "scale"
TARGETS = {"week": 120, "week-free": 240, "thursday-via": 120, "saturday-via": 120, "week-free-via": 120}
OPEN, ROAMING, ON_BOARD = "symmetric = false", "reposition = true", "change_aircraft = false"
MODES = [
    ("saturday", [OPEN]),
    ("week", [OPEN]),
    ("week-free", [OPEN]),
    ("week-free", [ROAMING]),
    ("week-free", [OPEN, ROAMING]),
    ("week-free-via", [ON_BOARD]),
    ("week-free-via", []),
]
DAYS = {f"seed-{seed}": (seed,) for seed in range(41, 53)}
TREE_DAYS = "saturday", "seed-42", "seed-43", "seed-45", "seed-46"
BRANCHING = tuple(name for name in TECHNIQUES if name.endswith("branching"))
MODE_SECONDS, DAY_SECONDS, TECHNIQUE_SECONDS, SCALE_SECONDS = 30, 60, 20, 300
SIZES, WEEK_SIZES, SCALE_SEED, SCALE_GAP = (1, 2, 4, 10), (1, 10), 24, 0.01
DAY_OF_A_WEEK = 0.66
"""The size of each day in a week of the usual size."""


class Benchmark:
    """Each part gives the lines of its table. A best-known profit is the best of any run so far."""

    def __init__(self, scratch: Path, round_trips: Path | None) -> None:
        self._scratch, self._best = scratch, dict[str, float]()
        self._round_trips = round_trips
        self._paths = {path.name: path for path in INSTANCES.iterdir()}
        self._paths |= {name: write_instance(scratch / name, *shape) for name, shape in DAYS.items()}

    def targets(self) -> Iterator[str]:
        """Longer runs on the hard instances."""
        yield head("Instance", "Limit", "Profit", "Bound on board", "Its gap", "Bound", "Gap", "Seconds", "Memory")
        for name, limit in TARGETS.items():
            own, on_board = self._run(name, limit, workers=1), ("", "")
            if "via" in name:
                on_board = f"{own.bound_on_board:,.0f}", f"{max(1 - own.profit / own.bound_on_board, 0):.3%}"
            yield row(name, limit, f"{own.profit:,.0f}", *on_board, f"{own.steps[-1][2]:,.0f}", *_ending(own))

    def modes(self) -> Iterator[str]:
        """Short runs under settings that widen the rotations."""
        yield head("Instance", "Settings", "Seconds to a proved 10%", "To 5%", "Profit", "Gap", "Seconds", "Memory")
        cases = [(self._paths[name], settings) for name, settings in MODES]
        if self._round_trips:
            cases.insert(0, (self._with_free_bases(self._round_trips), [OPEN, ROAMING]))
        for number, (path, settings) in enumerate(cases):
            changed = _copy(path, self._scratch / f"mode-{number}")
            with (changed / "settings.toml").open("a") as file:
                file.write("".join(f"\n{setting}" for setting in settings))
            own = run("schedgen", changed, MODE_SECONDS, workers=1)
            times = (seconds_text(own.proved(gap)) for gap in (0.1, 0.05))
            listed = ", ".join(f"`{line}`" for line in settings)
            yield row(path.name, listed, *times, f"{own.profit:,.0f}", *_ending(own))

    def days(self) -> Iterator[str]:
        """Proofs of single days."""
        runs = sorted((self._run(name, DAY_SECONDS) for name in DAYS), key=lambda own: own.seconds)
        yield head("Days", "Proved optimal", "Seconds for each", "Widest gap")
        seconds = ", ".join(seconds_text(own.seconds) for own in runs)
        yield row(len(runs), sum(own.optimal for own in runs), seconds, f"{max(own.gap for own in runs):.3%}")

    def techniques(self) -> Iterator[str]:
        """Each technique off in turn. A day's runs follow each other, so that a slow spell hits them all."""
        large_only = "smoothing", "neighbourhoods"
        alone = ((name,) for name in TECHNIQUES if name not in large_only)
        cases = [(), *alone, BRANCHING, ("cuts", "mixes"), ("annealing", "dive")]
        runs = [[self._run(name, TECHNIQUE_SECONDS, without=case) for case in cases] for name in TREE_DAYS]
        yield head("Without", "Seconds to 0.1%", "Seconds in all", "Nodes", "Days proved")
        for without, *own in zip(cases, *runs, strict=True):
            close = [self._close(name, day) for name, day in zip(TREE_DAYS, own, strict=True)]
            times = (seconds_text(statistics.geometric_mean(each)) for each in (close, [day.seconds for day in own]))
            nodes = round(statistics.geometric_mean(max(day.nodes, 1) for day in own))
            yield row(", ".join(without) or "(nothing)", *times, nodes, sum(day.optimal for day in own))
        names_large = "saturday-x4", "week-free", "thursday-via"
        yield "\n" + head("Without", *names_large)
        for without in (), ("annealing",), *((name,) for name in large_only):
            large = (self._run(name, TECHNIQUE_SECONDS, without=without) for name in names_large)
            yield row(", ".join(without) or "(nothing)", *(f"{own.profit:,.0f}, gap {own.gap:.2%}" for own in large))

    def scale(self) -> Iterator[str]:
        """Ever larger days and weeks."""
        yield head("Instance", "Markets", "Aircraft", "Seconds to a plan", "To 2%", "Proved gap", "Seconds", "Memory")
        sized = {
            f"day of size {size}": write_instance(self._scratch / f"size-{size}", SCALE_SEED, size) for size in SIZES
        }
        for size in WEEK_SIZES:
            shape = size * DAY_OF_A_WEEK, "1234567"
            sized[f"week of size {size}"] = write_instance(self._scratch / f"week-{size}", SCALE_SEED, *shape)
        for name, path in sized.items():
            own = run("schedgen", path, SCALE_SECONDS, gap=SCALE_GAP, workers=1)
            counts = (len((path / f"{table}.csv").read_text().splitlines()) - 1 for table in ("demand", "fleet"))
            yield row(
                name,
                *counts,
                *(seconds_text(own.reached(least)) for least in (1, 0.98 * own.steps[-1][2])),
                *_ending(own),
            )

    def _run(self, name: str, limit: float, **options: object) -> Run:
        own = run("schedgen", self._paths[name], limit, **options)
        self._best[name] = max(self._best.get(name, 0), own.profit)
        return own

    def _with_free_bases(self, path: Path) -> Path:
        copy = _copy(path, self._scratch / f"{path.name}, free bases")
        pd.read_csv(copy / "fleet.csv", dtype=str).assign(base="").to_csv(copy / "fleet.csv", index=False)
        return copy

    def _close(self, name: str, own: Run) -> float:
        """The seconds to within 0.1%, or else the limit."""
        return min(own.reached(0.999 * self._best[name]), own.limit)


def _ending(own: Run) -> tuple[str, str, str]:
    return "optimal" if own.optimal else f"{own.gap:.3%}", f"{own.seconds:.1f}", f"{own.megabytes:.0f} MB"


def _copy(folder: Path, place: Path) -> Path:
    """One that may be changed, even if the folder may not."""
    place.mkdir()
    for file in folder.iterdir():
        shutil.copyfile(file, place / file.name)
    return place


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--round-trips", type=click.Path(exists=True, path_type=Path), help="A real week as daily round trips.")
def main(parts: Sequence[str], round_trips: Path | None) -> None:
    """Run those parts, or all."""
    for package in "schedgen", "facets":  # as pip does when it installs
        compileall.compile_dir(INSTANCES.parent / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(Path(folder), round_trips)
        for part in parts or PARTS:
            rewrite(PAGE, part, "".join(getattr(benchmark, part)()))


if __name__ == "__main__":
    main()
