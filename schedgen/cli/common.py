"""What the commands share."""

import json
from collections.abc import Iterable
from pathlib import Path

import click

INTERRUPTED = 130
BAD_INPUT = 2
MOST_SHOWN = 10

PATH = click.Path(path_type=Path)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")


def show(document: object, text: str, *, as_json: bool) -> None:
    """Print a command's result."""
    click.echo(json.dumps(document, indent=2) if as_json else text)


def warn(warnings: Iterable[str]) -> None:
    """Print warnings on standard error, up to a screenful."""
    warnings = list(warnings)
    for warning in warnings[:MOST_SHOWN]:
        click.echo(f"warning: {warning}", err=True)
    if len(warnings) > MOST_SHOWN:
        click.echo(f"warning: and {len(warnings) - MOST_SHOWN} more; the JSON summary has them all", err=True)
