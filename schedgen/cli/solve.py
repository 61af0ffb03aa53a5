"""`schedgen solve`."""

import time
from pathlib import Path
from typing import Any

import click

import schedgen
from schedgen.cli.common import INTERRUPTED, PATH, json_option, show, warn
from schedgen.planning.options import TECHNIQUES, Options

_TECHNIQUES = "\b\nTechniques:\n" + "\n".join(f"  {name:23}{what}" for name, what in TECHNIQUES.items())


@click.command(epilog=_TECHNIQUES)
@click.argument("instance_path", metavar="INSTANCE", type=PATH)
@click.option("--out", required=True, type=PATH, metavar="DIR", help="Folder for the plan.")
@click.option("--time-limit", default=60.0, show_default=True, metavar="SECONDS", help="For the whole command.")
@click.option("--gap", default=0.0, show_default=True, metavar="FRACTION", help="Stop once this gap is proved.")
@click.option("--workers", type=int, metavar="N", help="Days solved at once.  [default: all cores]")
@click.option("--seed", default=0, show_default=True, metavar="N", help="Seed of the search.")
@click.option("--without", multiple=True, metavar="TECHNIQUE", help="Switch a technique off; may be repeated.")
@json_option
def solve(instance_path: Path, out: Path, time_limit: float, as_json: bool, **choices: Any) -> None:
    """Plan a day or a week. Ctrl-C stops it and keeps the best plan so far.

    \b
    schedgen solve myweek --out plan --time-limit 120
    """
    start = time.monotonic()
    from schedgen.formats.output import check_output
    from schedgen.result import PLAN_FILES
    from schedgen.views.progress import live_progress
    from schedgen.views.terminal import plan_text

    Options(time_limit=time_limit, **choices)  # refuse bad options before any work
    check_output(out, PLAN_FILES)
    instance = schedgen.read_instance(instance_path)
    warn(instance.notes)
    with live_progress() as progress:
        plan = schedgen.solve  # loading the solver counts against the time limit too
        result = plan(
            instance, time_limit=max(time_limit - (time.monotonic() - start), 0), progress=progress, **choices
        )
    result.summary["seconds"] = round(time.monotonic() - start, 2)
    result.write(out)
    warn(result.summary["warnings"][len(instance.notes) :])
    show(result.summary, f"{plan_text(result.summary)}\nWritten to {out}: {', '.join(PLAN_FILES)}", as_json=as_json)
    if result.status == "interrupted":
        raise SystemExit(INTERRUPTED)
