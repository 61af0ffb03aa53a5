"""Plan some seasons until 2% is proved, and rewrite their tables: `python -m reports.season [CASE...]`."""

import json
import re
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import click

from reports.pages import head, rewrite, row
from reports.runs import measured
from reports.summer import write_summer

SECONDS, GAP = 900, 0.02
PAGE, INSTANCES = Path(__file__).with_suffix(".md"), Path(__file__).parent.parent / "instances"
CASES = ("bundled", "stays", "long-haul", "resort-based", "transavia", "transavia-own-flights")
COLUMNS = (
    *("Profit", "Bound", "Gap", "First plan after", "Seconds", "Memory", "Gain over the repeated week"),
    *("Gain over the start", "Flights", "New series", "Rules broken"),
)


def write_case(case: str, folder: Path, airlines: Path | None) -> list[object]:
    """Write its instance, and return the further options of its command."""
    if case in ("bundled", "stays"):
        write_summer(folder, stays=case == "stays")
        return []
    is_airline = case.startswith("transavia")
    if is_airline and airlines is None:
        raise click.UsageError(f"{case} needs --airlines")
    for path in (airlines / "transavia" if airlines and is_airline else INSTANCES / case).iterdir():
        if path.is_file():
            shutil.copyfile(path, folder / path.name)
    settings = folder / "settings.toml"
    settings.write_text('season = "S27"\n' + re.sub(r"(?m)^season\b.*\n", "", settings.read_text()))
    options: list[object] = ["--start", folder / "actual.csv", "--retime", 30] if is_airline else []
    return [*options, "--no-new-flights"] if case.endswith("own-flights") else options


def measure(case: str, airlines: Path | None) -> str:
    """Run the command, and check what it writes."""
    with tempfile.TemporaryDirectory() as instance, tempfile.TemporaryDirectory() as out:
        options = *write_case(case, Path(instance), airlines), "--time-limit", SECONDS, "--gap", GAP, "--workers", 2
        printed, megabytes = measured(["schedgen", "season", instance, "--out", out, "--json", *options], 2 * SECONDS)
        own = json.loads(printed)
        checked = json.loads(measured(["schedgen", "check", instance, out, "--json"], 600)[0])
    money = f"{checked['profit']:,.0f}", f"{own['bound']:,.0f}", f"{own['gap']:.2%}"
    used = f"{own['first_plan_seconds']:.0f} s", f"{own['seconds']:.0f}", f"{megabytes:.0f} MB"
    gains = (f"{own['profit'] / own[key] - 1:.1%}" if key in own else "" for key in ("repeated_profit", "start_profit"))
    return row(*money, *used, *gains, f"{own['flights']:,}", f"{own['new_series']:,}", len(checked["violations"]))


@click.command(help=__doc__)
@click.argument("cases", nargs=-1, type=click.Choice(CASES))
@click.option("--airlines", type=click.Path(exists=True, path_type=Path), help="The folder of real airlines' weeks.")
def main(cases: Sequence[str], airlines: Path | None) -> None:
    """Run those cases; or all that there is data for."""
    for case in cases or [case for case in CASES if airlines or not case.startswith("transavia")]:
        rewrite(PAGE, case, head(*COLUMNS) + measure(case, airlines))


if __name__ == "__main__":
    main()
