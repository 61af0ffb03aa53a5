"""`schedgen solve`."""

import time
from pathlib import Path
from typing import Any

import click

import schedgen
from schedgen.cli.common import (
    BROKEN_RULE,
    PATH,
    finish,
    json_option,
    limits_reported,
    solving_options,
    time_left,
    warn,
)
from schedgen.planning.data.params import TECHNIQUES

_TECHNIQUES = "\b\nTechniques:\n" + "\n".join(f"  {name:23}{what}" for name, what in TECHNIQUES.items())


@click.command(epilog=_TECHNIQUES)
@click.argument("instance_path", metavar="INSTANCE", type=PATH)
@solving_options(time_limit=60.0)
@click.option(
    "--start", "start_path", type=PATH, metavar="SCHEDULE", help="Begin from it, and keep its tails and times."
)
@click.option("--change-cost", default=0.0, metavar="AMOUNT", help="For each flight added to that schedule or dropped.")
@click.option("--retime", type=int, metavar="MINUTES", help="The most by which one of its flights may move.")
@click.option("--retime-cost", default=0.0, metavar="AMOUNT", help="For each minute that one of its flights moves.")
@click.option("--no-new-flights", "new_flights", flag_value=False, default=True, help="Fly only its flights.")
@click.option("--nearest", is_flag=True, help="If no plan meets the hard limits, write the one that comes nearest.")
@click.option("--stress", default=0, metavar="N", help="Then recover the plan from N seeded breakdowns and delays.")
@click.option(
    "--worth", type=float, metavar="SECONDS", help="Value one more aircraft or slot; keep this long for planning again."
)
@click.option("--without", multiple=True, metavar="TECHNIQUE", help="Switch a technique off; may be repeated.")
@json_option
def solve(
    instance_path: Path, out: Path, start_path: Path | None, time_limit: float, as_json: bool, **choices: Any
) -> None:
    """Plan a day or a week. Ctrl-C stops it and keeps the best plan so far.

    \b
    schedgen solve myweek --out plan --time-limit 120
    schedgen solve myweek --start summer.ssim --retime 30 --no-new-flights --out plan
    """
    start = time.monotonic()
    from schedgen.formats.output.folder import check_output
    from schedgen.jobs.result import PLAN_FILES
    from schedgen.views.progress import live_progress
    from schedgen.views.recovery import stress_text
    from schedgen.views.terminal import plan_text

    def text(summary: dict[str, Any]) -> str:
        return plan_text(summary) + (f"\n{stress_text(summary)}" if "stress" in summary else "")

    check_output(out, (*PLAN_FILES, "stress.csv") if choices["stress"] else PLAN_FILES)
    instance = schedgen.read_instance(instance_path)
    if instance.is_flexible or choices["worth"] is not None:
        check_output(out, ("worth.csv", "shifts.csv") if instance.is_flexible else ("worth.csv",))
    warn(instance.notes)
    choices["start"] = start_path and schedgen.read_schedule(start_path, instance, one_week=True)
    with limits_reported(as_json=as_json), live_progress("building the model") as progress:
        job = schedgen.solve  # loading the solver counts against the time limit too
        result = job(instance, time_limit=time_left(time_limit, start), progress=progress, **choices)
    finish(result, out, start, text, as_json=as_json, shown=len(instance.notes))
    if result.status == "infeasible":
        raise SystemExit(BROKEN_RULE)
