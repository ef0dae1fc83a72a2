"""`duewise template`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from duewise.cli.output import tell
from duewise.model.errors import InputError
from duewise.writing import template as starter
from duewise.writing.atomic import write_atomically
from duewise.writing.plant_template import plant_template
from duewise.writing.write import refuse_output


def template(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A new .xlsx or .csv file.")],
    plant: Annotated[
        bool, typer.Option("--plant", help="Write a workbook of orders, routings, machines, shifts and materials.")
    ] = False,
) -> None:
    """Write a starter job table, or a starter plant."""
    refuse_output(path, (".xlsx",) if plant else (".xlsx", ".csv"))
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists, and may hold your jobs. Choose another name")
    content = plant_template() if plant else starter.template(workbook=path.suffix.lower() == ".xlsx")
    write_atomically(path, content)
    tell(f"wrote {path}. Fill it in, then run: duewise solve {path}")
