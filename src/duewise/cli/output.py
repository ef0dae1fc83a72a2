"""Printing. Results go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from duewise.model.errors import printable

MAX_CELL = 40


def tell(text: str) -> None:
    """Print a note or an error."""
    print("\n".join(map(printable, text.splitlines())), file=sys.stderr, flush=True)


def print_json(value: Any) -> None:
    """Print JSON, indented if it is short."""
    text = json.dumps(value)
    print(json.dumps(value, indent=2) if len(text) < 20_000 else text)


def print_table(
    headers: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[int] = (), marked: Sequence[bool] = ()
) -> None:
    """Print aligned columns. Cells are plain text, never markup, and are not folded."""
    from rich.cells import cell_len
    from rich.console import Console
    from rich.text import Text

    lines = [
        [printable(cell if len(cell) <= MAX_CELL else cell[: MAX_CELL - 3] + "...") for cell in row]
        for row in (headers, *rows)
    ]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    styles, console = ["bold", *("red" * mark for mark in marked or [False] * len(rows))], Console(soft_wrap=True)
    for line, style in zip(lines, styles, strict=True):
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [
            pad + cell if column in right else cell + pad
            for column, (cell, pad) in enumerate(zip(line, pads, strict=True))
        ]
        console.print(Text("  ".join(cells).rstrip(), style))


@contextmanager
def status_line(text: str) -> Iterator[Callable[[str], None]]:
    """Show a spinner on a terminal, and yield a function that changes its text."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(text)) as status:
        yield lambda text: status.update(Text(text))
