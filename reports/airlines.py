"""Plan real airlines' weeks and the bundled timed weeks. It rewrites the tables of airlines.md.

usage: python -m reports.airlines FOLDER [--keep DIR] [PART...]

FOLDER has an instance for each airline, with the week that it flew as actual.csv, and its slots in slots/.
"""

import json
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from reports.enlarge import enlarge
from reports.pages import head, rewrite, row
from reports.runs import measured

PAGE, INSTANCES = Path(__file__).with_suffix(".md"), Path(__file__).parent.parent / "instances"
AIRLINES, BUNDLED = ("transavia", "corendon", "edelweiss"), ("long-haul", "resort-based")
PARTS = "retimed", "early", "clean", "priced", "default", "stress", "slots", "bundled", "large"
RETIMED_SECONDS, CLEAN_SECONDS, PRICED_SECONDS, SLOTS_SECONDS = 60, 120, 240, 180
EARLY_SECONDS, DEFAULT_SECONDS, STRESS_SECONDS, DISRUPTIONS, TIMES_LARGER = 10, 60, 90, 1000, 10
PRICES = "night_cost = 3000\nknock_on_cost = 100\nspacing = 60\n"
RESULT = "Profit", "Proved bound", "Gap", "Seconds", "Memory", "Night departures"


class AirlineBenchmark:
    """Each part gives the lines of its table."""

    def __init__(self, airlines: Path, plans: Path) -> None:
        self._airlines, self._plans = airlines, plans

    def retimed(self) -> Iterator[str]:
        """Each airline's own flights, moved by up to half an hour."""
        yield head("Airline", "Actual profit", "Actual night departures", *RESULT, "Flights moved")
        for name in AIRLINES:
            instance = self._airlines / name
            actual = _checked(instance, instance / "actual.csv")
            options = "--start", instance / "actual.csv", "--retime", 30, "--no-new-flights"
            summary, cells = self._solve(instance, f"{name}-retimed", RETIMED_SECONDS, options)
            yield row(name, f"{actual['profit']:,.0f}", actual["night_departures"], *cells, summary["retimed"])

    def early(self) -> Iterator[str]:
        """Each airline's week from a clean sheet, with little time."""
        return self.clean(EARLY_SECONDS)

    def clean(self, seconds: int = CLEAN_SECONDS) -> Iterator[str]:
        """Each airline's week from a clean sheet."""
        yield head("Airline", *RESULT, "Over the actual week")
        for name in AIRLINES:
            instance = self._airlines / name
            summary, cells = self._solve(instance, f"{name}-clean-{seconds}", seconds)
            gain = summary["profit"] / _checked(instance, instance / "actual.csv")["profit"] - 1
            yield row(name, *cells, f"{gain:+.1%}")

    def priced(self) -> Iterator[str]:
        """From a clean sheet, at a price for night flying and knock-on. The actual week's figures are in brackets."""
        yield head("Airline", "Profit", "Over the actual week", "Night departures", "Knock-on", "Gap", "Seconds")
        for name in AIRLINES:
            instance = self._copy(name, "priced")
            actual = _checked(instance, instance / "actual.csv")
            with (instance / "settings.toml").open("a") as settings:
                settings.write(PRICES)
            summary, (profit, _, gap, seconds, *_) = self._solve(instance, f"{name}-priced", PRICED_SECONDS)
            beside = (f"{summary[key]} ({actual[key]})" for key in ("night_departures", "knock_on"))
            yield row(name, profit, f"{summary['profit'] / actual['profit'] - 1:+.1%}", *beside, gap, seconds)

    def default(self) -> Iterator[str]:
        """Weeks of daily rotations, with no prices."""
        yield head("Instance", *RESULT, "Knock-on", "Crew changes away")
        for instance in INSTANCES / "week", self._airlines / f"{AIRLINES[0]}-round-trips":
            summary, cells = self._solve(instance, instance.name, DEFAULT_SECONDS)
            yield row(instance.name, *cells, summary["knock_on"], summary["crew_changes_away"])

    def stress(self) -> Iterator[str]:
        """The smallest airline's week, with and without prices, repaired after seeded breakdowns and delays."""
        yield head("Plan", "Profit", "Knock-on", "Disruptions", "Mean cost of a repair", "Standard error")
        priced = self._copy(name := AIRLINES[-1], "stress")
        with (priced / "settings.toml").open("a") as settings:
            settings.write(PRICES)
        for label, instance in ("no prices", self._airlines / name), ("priced", priced):
            summary, (profit, *_) = self._solve(instance, f"stress-{label}", STRESS_SECONDS, ("--stress", DISRUPTIONS))
            stress = summary["stress"]
            costs = (f"{stress[key]:,.0f}" for key in ("expected_cost", "standard_error"))
            yield row(label, profit, summary["knock_on"], stress["disruptions"], *costs)

    def large(self) -> Iterator[str]:
        """The largest airline, many times over."""
        yield head("Flights", *RESULT)
        enlarge(self._airlines / AIRLINES[0], TIMES_LARGER, instance := self._plans / "large-instance")
        summary, cells = self._solve(instance, "large", CLEAN_SECONDS)
        yield row(f"{summary['flights']:,}", *cells)

    def slots(self) -> Iterator[str]:
        """The largest airline within its own slots, from its own week."""
        yield head("Airline", *RESULT, "Flights moved")
        instance = self._copy(name := AIRLINES[0], "slots")
        shutil.copyfile(self._airlines / "slots" / f"{name}.csv", instance / "slots.csv")
        summary, cells = self._solve(instance, f"{name}-slots", SLOTS_SECONDS, ("--start", instance / "actual.csv"))
        yield row(name, *cells, summary["retimed"])

    def bundled(self) -> Iterator[str]:
        """The synthetic weeks that need timed flights."""
        yield head("Instance", *RESULT)
        for name in BUNDLED:
            yield row(name, *self._solve(INSTANCES / name, name, CLEAN_SECONDS)[1])

    def _copy(self, name: str, purpose: str) -> Path:
        """An airline's instance, to be changed."""
        copy = self._plans / f"{name}-{purpose}-instance"
        copy.mkdir(parents=True, exist_ok=True)
        for file in (self._airlines / name).iterdir():
            shutil.copyfile(file, copy / file.name)
        return copy

    def _solve(
        self, instance: Path, name: str, limit: float, options: Sequence[object] = ()
    ) -> tuple[dict[str, Any], tuple[object, ...]]:
        """The command's summary, and the cells of RESULT. Profit is that of `check`, on the files that were written."""
        out, began = self._plans / name, time.monotonic()
        command = ["schedgen", "solve", instance, "--out", out, "--json", "--time-limit", limit, *options]
        printed, megabytes = measured(command, 2 * limit)
        seconds, summary, checked = time.monotonic() - began, json.loads(printed), _checked(instance, out)
        money = f"{checked['profit']:,.0f}", f"{summary['bound']:,.0f}"
        gap = "optimal" if summary["status"] == "optimal" else f"{summary['gap']:.3%}"
        return summary, (*money, gap, f"{seconds:.1f}", f"{megabytes:.0f} MB", checked["night_departures"])


def _checked(instance: Path, schedule: Path) -> Any:
    """What `check` says of a schedule. It raises if a rule is broken."""
    return json.loads(measured(["schedgen", "check", instance, schedule, "--json"], 600)[0])


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--keep", type=click.Path(path_type=Path), help="A folder to keep the plans in.")
def main(folder: Path, parts: Sequence[str], keep: Path | None) -> None:
    """Run those parts, or all."""
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = AirlineBenchmark(folder, keep or Path(scratch))
        for part in parts or PARTS:
            rewrite(PAGE, part, "".join(getattr(benchmark, part)()))


if __name__ == "__main__":
    main()
