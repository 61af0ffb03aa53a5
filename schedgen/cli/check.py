"""`schedgen check`."""

from pathlib import Path

import click

import schedgen
from schedgen.cli.common import PATH, json_option, show, warn


@click.command()
@click.argument("instance_path", metavar="INSTANCE", type=PATH)
@json_option
def check(instance_path: Path, as_json: bool) -> None:
    """Validate an instance, and list every fault in it.

    \b
    schedgen check myweek.xlsx
    """
    instance = schedgen.read_instance(instance_path)
    counts = {
        "airports": len(instance.airports),
        "types": len(instance.types),
        "aircraft": len(instance.fleet),
        "markets": len(instance.markets),
        "passengers": sum(market.passengers for market in instance.markets),
    }
    warn(instance.notes)
    text = f"{instance_path} is valid: " + ", ".join(f"{count:,} {name}" for name, count in counts.items())
    show({**counts, "violations": [], "warnings": instance.notes}, text, as_json=as_json)
