"""`duewise app`."""

from pathlib import Path
from typing import Annotated

import typer

from duewise.cli.output import tell


def app(
    file: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE...", help="A job table, or a plant's files or folder, to open at once."),
    ] = None,
    port: Annotated[int | None, typer.Option(metavar="N", min=0, max=65_535, help="0 takes any free port.")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", envvar="DUEWISE_DATA", help="Keep plans here, not in your data folder."),
    ] = None,
) -> None:
    """Plan in the browser. Everything stays on this machine."""
    from duewise.app.server import serve

    serve(file or [], port, data, not no_browser, lambda: tell("duewise is running at that address. Ctrl-C ends it."))
