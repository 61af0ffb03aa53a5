"""`schedgen compare`."""

import time
from collections.abc import Sequence
from pathlib import Path

import click

import schedgen
from schedgen.cli.common import BROKEN_RULE, PATH, check_apart, finish, json_option
from schedgen.domain.errors import InputError


@click.command()
@click.argument("instance_path", metavar="INSTANCE", type=PATH)
@click.argument("paths", metavar="SCHEDULE SCHEDULE...", type=PATH, nargs=-1, required=True)
@click.option("--out", required=True, type=PATH, metavar="DIR", help="Folder for the result.")
@json_option
def compare(instance_path: Path, paths: tuple[Path, ...], out: Path, as_json: bool) -> None:
    """Set schedules side by side under one cost model, each against the first.

    \b
    schedgen compare myweek myweek/baseline.csv plan --out comparison
    """
    start = time.monotonic()
    from schedgen.domain.calendar import is_seasonal
    from schedgen.formats.output.folder import check_output
    from schedgen.jobs.read_schedule import read_for_season, read_for_valuing
    from schedgen.jobs.result import COMPARISON_FILES
    from schedgen.views.comparison import comparison_text

    check_apart(out, paths, "one of the schedules")
    check_output(out, COMPARISON_FILES)
    instance = schedgen.read_instance(instance_path)
    if instance.season:
        check_output(out, ("weeks.csv",))
    schedules, problems = {}, list[str]()
    for name, path in zip(_names(paths), paths, strict=True):
        try:
            schedules[name] = read_for_valuing(path, instance)
        except InputError as error:
            problems += (f"{name}: {problem}" for problem in error.problems)
    if problems:
        raise InputError(*problems)
    if any(is_seasonal(instance, own) for own in schedules.values()):  # then another year's season counts whole
        schedules |= {
            name: read_for_season(path, instance)
            for name, path in zip(_names(paths), paths, strict=True)
            if not is_seasonal(instance, schedules[name])
        }
    comparison = schedgen.compare(instance, schedules)
    finish(comparison, out, start, comparison_text, as_json=as_json)
    if any(own["violations"] for own in comparison.summary["schedules"]):
        raise SystemExit(BROKEN_RULE)


def _names(paths: Sequence[Path]) -> list[str]:
    """The shortest names that tell them apart."""
    short = [(path.resolve().parent if path.stem == "flights" else path.resolve()).stem for path in paths]
    numbered = [f"{number} {path.name}" for number, path in enumerate(paths, start=1)]
    return next(names for names in (short, list(map(str, paths)), numbered) if len(set(names)) == len(paths))
