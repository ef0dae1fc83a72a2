"""How much of a resource a cell takes: `3`, `50%`, `Writer[50%]`, or `{"Fitters": 3}`."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from duewise.model.errors import quoted
from duewise.model.numbers import Exact, exact, whole_if_possible
from duewise.reading.cells.grid import Nested, text_of
from duewise.reading.words.vocabulary import Vocabulary, plain_words

MOST_UNITS = 20
"""A plain number above this is hours, pieces or material, unless something says that it counts units."""
LEAST_PERCENT = 5
"""A workbook holds 50% as 0.5 and 200% as 2, so only a number from this up shows that a column is in percent."""
_SHARE = re.compile(r" ?\[([\d.,]+ ?%?)\]")
_TYPED_SHARE = re.compile(r"\(([\d.,]+ ?%)\)$| ([\d.,]+ ?%)$")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+ ?%")


def amount_of(cell: Any) -> Exact:
    """Read a number of units, or a percentage of one. Raises `ValueError` with the cause."""
    text = text_of(cell)
    number = text.replace(",", "" if _THOUSANDS.fullmatch(text) else ".").rstrip("% ")
    try:
        amount = exact(number)
    except ValueError:
        raise ValueError(f"units are a number such as 3, or a share such as 50%, and not {quoted(cell)}") from None
    if amount < 0:
        raise ValueError(f"{quoted(cell)} is below zero")
    amount = Fraction(amount, 100 if text.endswith("%") else 1)
    return whole_if_possible(amount.limit_denominator(10**6))  # A spreadsheet's third has sixteen digits.


def are_in_percent(header: str, words: Vocabulary, numbers: Sequence[float]) -> bool:
    """Say whether a column's plain numbers are percentages, as 50 is under "Allocation"."""
    may_be = any(words.says("share", word) for word in plain_words(header))
    return may_be and max(numbers, default=0) >= LEAST_PERCENT


def units_of(cell: Any) -> Exact | dict[str, Exact]:
    """Read one amount, or amounts by name."""
    if isinstance(cell, Nested):
        return {name: amount_of(own) for name, own in cell.fields.items()}
    return amount_of(cell)


def as_project_writes(text: str) -> str:
    """Return `Ann (50%)` or `Ann 50%` as `Ann[50%]`."""
    return _TYPED_SHARE.sub(r"[\1\2]", text)


def split_share(text: str) -> tuple[str, Exact]:
    """Return a name without the share that Project writes after it, and that share. `Bricks[500]` has none."""
    found = _SHARE.search(text)
    if not found:
        return text, 1
    try:
        amount = amount_of(found[1])
    except ValueError:
        amount = 1
    is_material = amount > MOST_UNITS and not found[1].endswith("%")
    return _SHARE.sub("", text), 1 if is_material else amount
