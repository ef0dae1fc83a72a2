"""`duewise inspect`."""

import shlex
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

import duewise
from duewise.cli.options import Files, Json, reads_jobs
from duewise.cli.output import print_json, print_table, tell
from duewise.cli.plant_tables import print_tables
from duewise.cli.sources import inputs_of, source_of
from duewise.model.errors import InputError, listed, printable, quoted
from duewise.model.numbers import counted
from duewise.reading.mapping import ReadOptions, to_toml
from duewise.reading.questions import as_flags
from duewise.writing.atomic import write_atomically
from duewise.writing.write import refuse_output


@reads_jobs
def inspect(
    file: Files = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="Save the reading as a .toml for --settings.")
    ] = None,
    as_json: Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show how each column, unit, status word and left-out row is read."""
    source = source_of(file, reading)
    if output:
        # The settings that are read may be brought up to date.
        refuse_output(output, (".toml",), inputs_of(file, reading | {"settings": None}))
    found = duewise.inspect(source, **reading)
    print_json(found.to_dict()) if as_json else _print(found)
    if found.jobs is None:
        raise InputError("\n".join(found.errors) or "the table cannot be read until its questions are answered")
    if output:
        write_atomically(output, to_toml(found.settings).encode(errors="replace"))
        tell(f"wrote {output}{', with the likeliest answers' * bool(found.questions)}. Use it with --settings {output}")


def _print(found: duewise.Inspection) -> None:
    def say(text: str) -> None:
        print(printable(text))

    count = "It cannot be read" if found.jobs is None else f"It has {counted(found.jobs, 'job')}"
    say(count + f" and {counted(len(found.questions), 'question')}" * bool(found.questions) + ".")
    if found.tables:
        print_tables(found.tables, found.joins)
    elif found.columns:
        print()
        rows = [
            [each.header, each.field or "not used", each.unit or "", ", ".join(each.samples)] for each in found.columns
        ]
        print_table(["Column", "Read as", "Unit", "Samples"], rows)
        print()
    for header, evidence in found.evidence.get("columns", {}).items():
        say(f"{quoted(header)} is guessed: {evidence}.")
    if found.unit:
        say(f"Plain numbers are {found.unit}.")
    for state in dict.fromkeys(found.statuses.values()):
        say(f"Taken for {state}: {listed((word for word, own in found.statuses.items() if own == state), 20)}.")
    for reason, number in Counter(row.reason for row in found.left_out).items():
        ids = listed(f"{row.id} (row {row.row})" for row in found.left_out if row.reason == reason)
        say(f"Left out, as {reason}: {counted(number, 'row')}: {ids}.")
    for note in found.notes:
        if not note.startswith(("Columns:", "Tables:", "Not used in", "Left out as", "Left out by")):
            say("Mind: " * (note in found.caveats) + note)
    for question in found.questions:
        say(f"Question: {question}")
    if found.questions:
        say(
            f"To take the likeliest answers, add: "
            f"{shlex.join(flag for each in found.questions for flag in as_flags(each.answer))}"
        )
