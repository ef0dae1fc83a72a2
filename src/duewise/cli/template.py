"""`duewise template`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from duewise.cli.output import tell
from duewise.model.errors import InputError
from duewise.writing import template as starter
from duewise.writing.atomic import write_atomically
from duewise.writing.write import refuse_output


def template(path: Annotated[Path, typer.Argument(metavar="FILE", help="A new .xlsx or .csv file.")]) -> None:
    """Write a starter job table."""
    refuse_output(path, (".xlsx", ".csv"))
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists, and may hold your jobs. Choose another name")
    write_atomically(path, starter.template(workbook=path.suffix.lower() == ".xlsx"))
    tell(f"wrote {path}. Fill it in, then run: duewise solve {path}")
