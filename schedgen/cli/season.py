"""`schedgen season`."""

import time
from pathlib import Path
from typing import Any

import click

import schedgen
from schedgen.cli.common import (
    PATH,
    cluster_option,
    finish,
    json_option,
    limits_reported,
    solving_options,
    time_left,
    warn,
)


@click.command()
@click.argument("instance_path", metavar="INSTANCE", type=PATH)
@solving_options(time_limit=300.0)
@click.option("--start", "start_path", type=PATH, metavar="SCHEDULE", help="Begin from a season, or from one week.")
@click.option("--change-cost", default=0.0, metavar="AMOUNT", help="For each dated flight added to it or dropped.")
@click.option("--retime", type=int, metavar="MINUTES", help="The most by which one of its flights may move.")
@click.option("--retime-cost", default=0.0, metavar="AMOUNT", help="For each minute that one of its flights moves.")
@click.option("--no-new-flights", "new_flights", flag_value=False, default=True, help="Fly only its flights.")
@cluster_option
@json_option
def season(
    instance_path: Path, out: Path, start_path: Path | None, time_limit: float, as_json: bool, **choices: Any
) -> None:
    """Plan a season of dated weeks. After Ctrl-C or a kill, the same command goes on from where it was.

    \b
    schedgen season myweek --out summer --time-limit 900 --gap 0.02
    schedgen season myweek --start last-summer.ssim --retime 30 --change-cost 500 --out summer
    """
    start = time.monotonic()
    from schedgen.formats.output.folder import check_output
    from schedgen.jobs.read_schedule import read_for_season
    from schedgen.jobs.result import SEASON_FILES
    from schedgen.views.progress import live_progress
    from schedgen.views.season import season_text

    check_output(out, SEASON_FILES)
    instance = schedgen.read_instance(instance_path)
    warn(instance.notes)
    if instance.season and any(stay.market.is_flexible for stay in instance.season.stays):
        check_output(out, ("shifts.csv",))
    choices["start"] = start_path and read_for_season(start_path, instance)
    with limits_reported(as_json=as_json), live_progress("planning a week to repeat") as progress:
        job = schedgen.solve_season
        result = job(instance, time_limit=time_left(time_limit, start), save_in=out, progress=progress, **choices)
    finish(result, out, start, season_text, as_json=as_json, shown=len(instance.notes))
