"""The `schedgen` command."""

import io
import sys
from typing import Any

import click

from schedgen.cli.check import check
from schedgen.cli.common import BAD_INPUT, INTERRUPTED
from schedgen.cli.compare import compare
from schedgen.cli.crew import crew
from schedgen.cli.example import example
from schedgen.cli.export import export
from schedgen.cli.facets import facets
from schedgen.cli.import_schedule import import_schedule
from schedgen.cli.recover import recover
from schedgen.cli.roadef import roadef
from schedgen.cli.season import season
from schedgen.cli.serve import serve
from schedgen.cli.slots import slots
from schedgen.cli.solve import solve
from schedgen.cli.sweep import sweep
from schedgen.domain.errors import InputError


class _Commands(click.Group):
    """Turns bad input and Ctrl-C into a message and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe's code page may lack a name's letters
            sys.stdout.reconfigure(errors="replace")
        try:
            return super().invoke(ctx)
        except InputError as error:
            for problem in error.problems:
                click.echo(f"error: {problem}", err=True)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    commands=[
        *(example, import_schedule, check, solve, season, sweep, compare),
        *(slots, crew, recover, export, serve, facets, roadef),
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="schedgen")
def main() -> None:
    """Plan a charter airline's most profitable week or season, with proof, and repair it when things go wrong.

    \b
    schedgen example myweek
    schedgen solve myweek --out plan
    schedgen compare myweek myweek/baseline.csv plan --out comparison
    schedgen recover myweek plan disruptions.csv --out repaired
    """
