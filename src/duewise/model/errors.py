"""The one error that bad input raises, and helpers that word it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from difflib import get_close_matches
from itertools import accumulate, islice
from typing import TypeAlias

MAX_LISTED = 20
# Looking for a near miss is linear in the choices, and is done for each listed fault.
MAX_SUGGESTION_CHOICES = 5_000

Locator: TypeAlias = Callable[[int, str], str]
"""Names a place in the input, given a job's index and a field."""


class InputError(ValueError):
    """The input cannot be used. The message says where, why, and how to mend it."""


class Caveat(str):
    """A note on something that could change the plan. It stands beside the verdict in every output."""

    __slots__ = ()


class Doubt(Caveat):
    """A caveat on how a table was read. While there is one, a verdict holds only for the table as read."""

    __slots__ = ()


class Faults:
    """Collects the bad cells of one input, so that a user can mend them all in one go."""

    def __init__(self, locate: Locator) -> None:
        self.locate = locate
        self._found: list[tuple[int, str, str | Callable[[], str]]] = []

    def add(self, row: int, field: str, cause: str | Callable[[], str]) -> None:
        """Record a fault. A callable cause is worded only if it is listed."""
        self._found.append((row, field, cause))

    def keeping(self, kept: Sequence[bool], locate: Locator) -> "Faults":
        """Return the faults of some rows alone, which are numbered anew."""
        numbers, faults = list(accumulate(kept)), Faults(locate)
        faults._found = [(numbers[row] - 1, field, cause) for row, field, cause in self._found if kept[row]]
        return faults

    def raise_any(self) -> None:
        """Raise one `InputError` for all that was recorded, in row order."""
        if not self._found:
            return
        first: dict[tuple[int, str], str | Callable[[], str]] = {}
        for row, field, cause in self._found:
            first.setdefault((row, field), cause)
        lines = [
            f"{self.locate(*place)}: {cause if isinstance(cause, str) else cause()}"
            for place, cause in sorted(first.items(), key=lambda item: item[0][0])[:MAX_LISTED]
        ]
        if len(first) > MAX_LISTED:
            lines.append(f"... and {len(first) - MAX_LISTED:,} more")
        raise InputError("\n".join(dict.fromkeys(lines)))


def quoted(value: object) -> str:
    """Quote a user's value for a message: short, on one line, with no terminal controls."""
    text = "a very long number" if isinstance(value, int) and abs(value) > 10**60 else str(value)
    return '"' + printable(text if len(text) <= 60 else text[:57] + "...") + '"'


def printable(text: str) -> str:
    """Replace what would move a terminal's cursor."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def listed(values: Iterable[object], most: int = 8) -> str:
    """Quote the first few values, separated by commas."""
    shown = [quoted(value) for value in islice(values, most + 1)]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def suggestion(typed: str, choices: Collection[str]) -> str:
    """Return ` Did you mean "x"?` where a choice is close to what was typed."""
    close = get_close_matches(typed[:100], list(islice(choices, MAX_SUGGESTION_CHOICES)), n=1)
    return f" Did you mean {quoted(close[0])}?" if close else ""


def unknown_job(typed: str, ids: Collection[str]) -> str:
    """Word the fault of an id that no job has."""
    return f"no job is called {quoted(typed)}.{suggestion(typed, ids)}"
