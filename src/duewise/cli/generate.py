"""`duewise generate`."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from duewise import families, rounding, shop_families
from duewise.model.columns import MAX_JOBS
from duewise.model.errors import InputError
from duewise.writing.atomic import write_atomically
from duewise.writing.write import refuse_output

_HELP = "; ".join(f"{name}: {family.summary}" for name, family in (families.FAMILIES | shop_families.SHOPS).items())


def generate(
    family: Annotated[
        str,
        typer.Argument(
            metavar="FAMILY",
            help=f"{_HELP}; factory: choices, set-ups and shifts; gap and tightness: the paper's examples.",
        ),
    ],
    numbers: Annotated[
        list[int] | None, typer.Argument(metavar="[JOBS [SEED]]", help="Short for --jobs and --seed.")
    ] = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="How many jobs.")] = 100,
    seed: Annotated[int, typer.Option(metavar="N", help="Which instance of the family.")] = 0,
    dates: Annotated[int, typer.Option(metavar="K", help="With tightness: how many due dates.")] = 5,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="Write this .csv file, or .json for a shop.")
    ] = None,
) -> None:
    """Print a seeded benchmark instance: as CSV, or a shop as JSON."""
    numbers = numbers or []
    if len(numbers) > 2:
        raise InputError("generate takes a family, then at most the number of jobs and the seed")
    jobs, seed = numbers + [jobs, seed][len(numbers) :]
    is_shop = family in shop_families.SHOPS or family == shop_families.FACTORY
    if output:
        refuse_output(output, (".json" if is_shop else ".csv",))
    if is_shop:
        text = json.dumps(shop_families.generate_shop(family, jobs, seed))
        write_atomically(output, text.encode()) if output else print(text)
        return
    rows: Iterable[tuple[Any, ...]]
    if family in ("gap", "tightness") and jobs <= MAX_JOBS:
        example = rounding.gap_example(jobs) if family == "gap" else rounding.tightness_example(jobs, dates)
        rows = ((job.id, job.duration, job.due, job.penalty, ";".join(map(str, job.after))) for job in example)
    else:
        rows = families.generate(family, jobs, seed)
    text = "id,duration,due,penalty,after\n" + "".join("{},{},{},{},{}\n".format(*row) for row in rows)
    write_atomically(output, text.encode()) if output else print(text, end="")
