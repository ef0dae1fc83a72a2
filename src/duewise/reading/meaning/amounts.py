"""Numbers as people write them: decimal commas, thousands marks, currency signs."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from duewise.model.errors import quoted
from duewise.model.numbers import Exact, exact, whole_if_possible

_CURRENCY = (
    r"(?:[A-Z]{0,2}[$\u00a3\u00a5\u20a0-\u20bf]|USD|EUR|GBP|CHF|JPY|CAD|AUD|INR|SEK|NOK|DKK|PLN|CNY|kr\.?|z\u0142|Fr\.)"
)
_AMOUNT = re.compile(rf"([+-]?) ?({_CURRENCY})? ?([+-]?)([\d.,][\d.,' ]*?)([eE][+-]?\d+)?(?:[.,]-)? ?({_CURRENCY})?")
_TIDY = str.maketrans({"\u2019": "'", "\u2212": "-"})
_WIDE = re.compile("[\uff01-\uff5e]")  # The full-width forms of East Asian keyboards.
_PLAIN = re.compile(r"(\d{1,15})(?:[.,](\d\d?))?")
_CENTS = re.compile(r"(?:\d{1,11}+(?:[.,]\d\d?+)?+(?!.)|\n)*+")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"\d{1,3}(?:_\d{2,3})*_\d{3}")
_NOTHING = frozenset(["", "-", "--", "---", "----", "/", "\u2013", "\u2014", "n/a", "na", "none", "null"])
MAX_LENGTH = 100


class MarkError(ValueError):
    """A number could have either decimal mark."""


def is_nothing(cell: Any) -> bool:
    """Say whether a cell is empty, or says so."""
    return isinstance(cell, str) and cell.lower() in _NOTHING


def in_cents(cells: Sequence[Any]) -> Sequence[int | None] | None:
    """Return a column of plain amounts in hundredths, which is far quicker than fractions; None for any other."""
    text = "\n".join(cell if type(cell) is str else str(cell) for cell in cells)
    if not _CENTS.fullmatch(text) or text.count("\n") != len(cells) - 1:
        return None
    # With at most 13 digits, the nearest float is far closer than half a cent.
    return [round(100 * float(cell)) if cell else None for cell in text.replace(",", ".").split("\n")]


def _decimal_mark(digits: str) -> str | None:
    """Return the decimal mark that digits such as `1.234,5` show; None if they show none."""
    marks = [mark for mark in digits if mark in ".,"]
    if not marks or _EITHER.fullmatch(digits):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else ".,"[marks[-1] == "."]


def _marks_shown(cells: Iterable[Any]) -> set[str]:
    texts = {cell for cell in cells if isinstance(cell, str) and not re.search(r"\d[-/:]\d|\d\.\d\d?\.\d", cell)}
    runs = (run for text in texts for run in re.findall(r"\d[\d.,]*\d", text))
    return {mark for mark in map(_decimal_mark, runs) if mark}


class Amounts:
    """Reads one column's numbers. `1,234` is settled by `decimal`, by the column, or by its `neighbours`."""

    def __init__(
        self,
        cells: Sequence[Any],
        neighbours: Sequence[Sequence[Any]],
        decimal: str | None,
        separator: str,
        notes: list[str],
    ) -> None:
        self._cells, self._neighbours = cells, neighbours
        self._decimal, self._separator, self._notes = decimal, separator, notes

    def __call__(self, cell: Any) -> Exact:
        """Return the cell's number, or raise `ValueError` with the cause."""
        # A spreadsheet shows 15 digits; beyond them is the noise of its formulas.
        typed = f"{cell:.15g}" if isinstance(cell, float) else cell
        if isinstance(typed, str) and (plain := _PLAIN.fullmatch(typed)) and not (plain[2] and self._decimal):
            return (
                whole_if_possible(Fraction(int(plain[1] + plain[2]), 10 ** len(plain[2]))) if plain[2] else int(typed)
            )
        if isinstance(cell, float):
            return exact(typed)
        if not isinstance(cell, str) or len(cell) > MAX_LENGTH:
            return exact(cell)
        text = " ".join(_WIDE.sub(lambda wide: chr(ord(wide[0]) - 0xFEE0), cell).translate(_TIDY).split())
        match = _AMOUNT.fullmatch("-" + text[1:-1].strip() if text[:1] + text[-1:] == "()" else text)
        if not match or (match[1] and match[3]):
            if re.fullmatch("[+-]?(nan|inf|infinity)", text, re.IGNORECASE):
                raise ValueError(f"{quoted(cell)} is not a finite number")
            raise ValueError(f"{quoted(cell)} is not a number")
        digits = match[4].strip()
        mark = self._decimal or _decimal_mark(digits)
        if not mark and _EITHER.fullmatch(digits):
            mark = "." if match[5] else self._settle(cell, digits, match[2] or match[6] or "")
        whole, _, fraction = digits.partition(mark or ".")
        whole = re.sub("[.,' ]", "_", whole)
        if ("_" in whole and not _GROUPED.fullmatch(whole)) or not (whole.replace("_", "") + fraction).isdecimal():
            raise ValueError(f"{quoted(cell)} is not a number")
        return exact(f"{match[1]}{match[3]}{whole.replace('_', '')}.{fraction}{match[5] or ''}")

    @cached_property
    def _shown(self) -> set[str]:
        return _marks_shown(self._cells) or {mark for cells in self._neighbours for mark in _marks_shown(cells)}

    def _settle(self, cell: str, digits: str, currency: str) -> str:
        if len(self._shown) == 1:
            return next(iter(self._shown))
        if not self._shown and "." in digits and self._separator != ";" and not currency:
            return "."
        if not self._shown and "," in digits and (self._separator == "," or currency in ("$", "\u00a3")):
            note = (
                'A comma before three digits is read as a thousands mark. If it is a decimal comma, use --decimal ",".'
            )
            if note not in self._notes:
                self._notes.append(note)
            return "."
        raise MarkError(f'{quoted(cell)} may have a decimal or a thousands mark. Say --decimal "." or --decimal ","')
