"""`schedgen serve`."""

from contextlib import closing
from pathlib import Path

import click

from schedgen.cli.common import PATH, warn


@click.command()
@click.argument("instance_path", metavar="[INSTANCE]", type=PATH, required=False)
@click.argument("schedule_path", metavar="[SCHEDULE]", type=PATH, required=False)
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="0 takes any.  [default: 8750, if it is free]")
@click.option("--folder", type=PATH, metavar="DIR", help="For edits and versions.  [default: your data folder]")
@click.option("--workers", type=click.IntRange(1), metavar="N", help="Processes for a search.  [default: all cores]")
@click.option("--browser/--no-browser", default=True, help="Open the page, if this is run from a terminal.")
def serve(
    instance_path: Path | None,
    schedule_path: Path | None,
    port: int | None,
    folder: Path | None,
    workers: int | None,
    browser: bool,
) -> None:
    """Edit, check and solve a week in the browser. Your files are only read. Ctrl-C stops it, and loses no edit.

    \b
    schedgen serve
    schedgen serve myweek.xlsx plan --port 8750
    """
    from schedgen.workbench.server import listen, open_browser, usual_folder, web_server
    from schedgen.workbench.workspace import Workspace

    with listen(port) as listening, closing(Workspace(folder or usual_folder(), workers)) as workspace:
        kept_in = workspace.folder
        if instance_path:
            desk = workspace.open_given(instance_path, schedule_path)
            warn(desk.notes)
            kept_in = desk.folder
        server = web_server(workspace, listening)
        address = "http://{}:{}/".format(*listening.getsockname())
        click.echo(f"The workbench is at {address}\nYour work is kept in {kept_in}\nCtrl-C stops it.")
        if browser:
            open_browser(address)
        server.run()
