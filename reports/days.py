"""Plan weeks in which passengers may move between days. It rewrites the tables of days.md.

usage: python -m reports.days [--seconds LIMIT] [--keep DIR] [PART...]
"""

import csv
import json
import random
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

import schedgen
from reports.pages import head, rewrite, row
from reports.runs import measured
from schedgen.domain.clock import WEEKDAYS

PAGE, INSTANCES = Path(__file__).with_suffix(".md"), Path(__file__).parent.parent / "instances"
PARTS = "weeks", "rules", "worth"
RESULT = "Time limit", "Profit", "Proved bound", "Gap", "Seconds", "Memory", "On another day", "Gain over own days"
FREQUENCIES = """origin,destination,min_flights,max_flights,min_days_apart
BER,DJE,2,,
BRE,FNC,2,2,3
DUS,PMI,7,,
FRA,PMI,,4,1
FRA,TFS,,2,3
HAM,PMI,3,5,
STR,PMI,3,3,2
"""
FLEXIBLE_SHARE, SHIFT_COST = 0.6, 10
WORTH_SECONDS, MOST_ROWS = 600, 10


class DaysBenchmark:
    """Each part gives the lines of its table."""

    def __init__(self, plans: Path, limit: float) -> None:
        self._plans, self._limit = plans, limit

    def weeks(self) -> Iterator[str]:
        """The bundled weeks with other days."""
        yield head("Instance", *RESULT)
        for name in "any-day", "flexible":
            yield row(name, *self._solve(INSTANCES / name))

    def rules(self) -> Iterator[str]:
        """Other days beside frequencies, free bases, via flights and timed flights."""
        yield head("Instance", *RESULT)
        limited = self._copy("flexible", "frequencies")
        (limited / "frequencies.csv").write_text(FREQUENCIES)
        yield row("flexible, with frequencies", *self._solve(limited))
        for name in "week-free", "week-free-via", "long-haul", "resort-based":
            instance = self._copy(name, "days")
            _give_other_days(instance / "demand.csv")
            yield row(f"{name}, with other days", *self._solve(instance))

    def worth(self) -> Iterator[str]:
        """The estimate for one more aircraft, beside what planning again proves."""
        instance = schedgen.read_instance(INSTANCES / "monday")
        estimates, proved = (
            schedgen.solve(instance, time_limit=2 * WORTH_SECONDS, worth=seconds).summary["worth"]
            for seconds in (0, WORTH_SECONDS)
        )
        estimated = {(own["type"], own["airport"]): own["worth"] for own in estimates}
        yield head("One more", "Shadow price", "Planned again")
        for own in proved[:MOST_ROWS]:
            again = f"{own['worth']:,.0f}" if own["estimate"] == "no" else "not proved"
            yield row(f"{own['type']} at {own['airport']}", f"{estimated[own['type'], own['airport']]:,.0f}", again)

    def _copy(self, name: str, variant: str) -> Path:
        return Path(shutil.copytree(INSTANCES / name, self._plans / f"{name}-{variant}", dirs_exist_ok=True))

    def _solve(self, instance: Path) -> tuple[object, ...]:
        """The cells of RESULT. Profit is that of `check` on the written files, which raises if a rule is broken."""
        out, began = self._plans / f"{instance.name}-plan", time.monotonic()
        command = ["schedgen", "solve", instance, "--out", out, "--json", "--time-limit", self._limit]
        printed, megabytes = measured(command, 2 * self._limit)
        seconds, summary = time.monotonic() - began, json.loads(printed)
        checked = json.loads(measured(["schedgen", "check", instance, out, "--json"], 600)[0])
        money = f"{checked['profit']:,.0f}", f"{summary['bound']:,.0f}", f"{summary['gap']:.3%}"
        effort = f"{seconds:.0f}", f"{megabytes:.0f} MB"
        return f"{self._limit:.0f}", *money, *effort, f"{summary['shifted']:,}", _gain(summary)


def _gain(summary: dict[str, Any]) -> str:
    own_days = summary.get("own_days")
    return f"{own_days['gain']:,.0f} (at least {own_days['gain_at_least']:,.0f})" if own_days else ""


def _give_other_days(demand: Path) -> None:
    """Let a seeded part of the markets travel a day earlier or later."""
    pick, rows = random.Random(0), list(csv.DictReader(demand.read_text().splitlines()))
    for market in rows:
        day = WEEKDAYS.index(market["day"])
        neighbours = " ".join(WEEKDAYS[(day + step) % 7] for step in (-1, 1))
        is_flexible = pick.random() < FLEXIBLE_SHARE
        market |= {"other_days": neighbours if is_flexible else "", "shift_cost": SHIFT_COST}
    with demand.open("w", newline="") as table:
        writer = csv.DictWriter(table, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--seconds", default=180.0, help="The time limit of each week.")
@click.option("--keep", type=click.Path(path_type=Path), help="A folder to keep the plans in.")
def main(parts: Sequence[str], seconds: float, keep: Path | None) -> None:
    """Run those parts, or all."""
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = DaysBenchmark(keep or Path(scratch), seconds)
        for part in parts or PARTS:
            rewrite(PAGE, part, "".join(getattr(benchmark, part)()))


if __name__ == "__main__":
    main()
