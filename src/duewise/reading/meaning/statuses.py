"""How far each row has come, by its status words, marks, completion dates and percentages."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from duewise.model.errors import InputError, listed, quoted
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import Amounts, is_nothing
from duewise.reading.meaning.dates import looks_like_date
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.profiles import Profile
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import Vocabulary, key_of, plain_words

TICKS = frozenset(["100", "1", "\u2713", "\u2714", "\u2705", "\u2611"])
_SHARE = re.compile(r"\d{1,9}([.,]\d{1,20})? ?%?")
_LEAST_PERCENT = 5
"""Beside a smaller whole number, 0.5 may well be half a percent."""
_ORDER = ("", "open", "underway", "done", "dropped")
"""Of what a row's cells say, the later wins."""


@dataclass
class Progress:
    """Each row's state: empty or open, underway, done or dropped.

    Attributes:
        shares: By row, how much of a job that is under way is done.
        words: What each status word was taken for.
    """

    states: list[str]
    shares: dict[int, Fraction] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)

    def learn(self, texts: list[str], meanings: dict[str, str]) -> None:
        """Take in one column."""
        if any(meanings.values()):
            self.states = [
                max(state, meanings.get(text, ""), key=_ORDER.index)
                for state, text in zip(self.states, texts, strict=True)
            ]


def is_marked(cell: Any, words: Vocabulary) -> bool:
    """Say whether a cell is a tick, a yes, or a level above zero."""
    text = text_of(cell)
    return text in TICKS or words.says("yes", text) or bool(re.fullmatch(r"\d(\.\d+)?", text) and float(text))


def shares_of(texts: set[str], typed: bool) -> dict[str, Fraction]:
    """Return the share that each cell of a column of percentages means."""
    numbers = {text: Fraction(text.strip("% ").replace(",", ".")) for text in texts if _SHARE.fullmatch(text)}
    # A workbook holds 100% as the number 1, while in text "1" is one percent.
    fractions = max(numbers.values(), default=0) <= 1 and not any("%" in text for text in numbers)
    full = 1 if fractions and (typed or any(number % 1 for number in numbers.values())) else 100
    return {text: number / full for text, number in numbers.items()}


def mixed_shares(texts: set[str]) -> dict[str, Fraction]:
    """Return each cell's share where a few are typed as 100 or 50 among fractions of 1; otherwise nothing."""
    plain = (text for text in texts if _SHARE.fullmatch(text) and "%" not in text)
    numbers = {text: Fraction(text.replace(",", ".")) for text in plain}
    small = {number for number in numbers.values() if 0 < number <= 1}
    large = {number for number in numbers.values() if number > 1}
    are_percent = all(number >= _LEAST_PERCENT and number.denominator == 1 for number in large)
    if not (small - {1} and are_percent and 0 < len(large) <= len(small)):
        return {}
    return {text: number / 100 if number in large else number for text, number in numbers.items()}


def _used_up(layout: Layout) -> list[str]:
    """Return `done` for each step that has had all its planned time, where nothing else says how far it has come."""
    is_said = any(map(layout.has, ("status", "done", "progress", "remaining", "done_quantity")))
    if is_said or "step" not in layout.columns or layout.unit("done_time") not in (None, layout.unit("duration")):
        return [""] * len(layout.table.numbers)
    pairs = zip(layout.cells("done_time"), layout.cells("duration"), strict=True)
    numbers = ([*Profile([done]).numbers, *Profile([planned]).numbers] for done, planned in pairs)
    return ["done" if len(own) == 2 and own[0] >= own[1] > 0 else "" for own in numbers]


def _learn_amounts(layout: Layout, progress: Progress) -> None:
    """Take in the pieces and the hours that are done."""
    if layout.has("done_time"):
        texts = layout.texts("done_time")
        progress.learn(texts, {text: "underway" for text in set(texts) if re.search("[1-9]", text)})
        progress.learn(_used_up(layout), {"done": "done"})
    if not (layout.has("done_quantity") and layout.has("quantity")):
        return
    cells = layout.cells("done_quantity"), layout.cells("quantity")
    number = Amounts([*cells[0], *cells[1]], [], None, layout.table.grid.separator, [])
    states = [""] * len(progress.states)
    for row, (done, quantity) in enumerate(zip(*cells, strict=True)):
        try:
            share = 0 if is_nothing(done) or is_nothing(quantity) else Fraction(number(done), number(quantity) or 1)
        except ValueError as error:
            raise InputError(f"{layout.table.place(row, layout.header('done_quantity'))}: {error}") from None
        if share >= 1:
            states[row] = "done"
        elif share > 0:
            states[row] = "underway"
            progress.shares[row] = Fraction(share)
    progress.learn(states, {"done": "done", "underway": "underway"})


def read_progress(layout: Layout, settings: Settings) -> Progress:
    """Return how far the rows have come. A status word that nothing else settles is a question."""
    table, words, progress = layout.table, layout.words, Progress([""] * len(layout.table.numbers))
    said = {key_of(word): state for word, state in (settings.status or {}).items()}

    def state(text: str) -> str:
        return said.get(key_of(text)) or words.meaning("statuses", text) or ""

    def is_yes(text: str) -> bool:
        return text in TICKS or key_of(text) in words.words["yes"] or looks_like_date(text, any_language=True)

    statuses = []
    for name in ("done", "progress", "active", "underway", "status"):
        for column in layout.columns.get(name, ()):
            texts, header = table.texts(column), set(plain_words(table.headers[column]))
            distinct = {text for text in set(texts) if not is_nothing(text)}
            if name == "status" or (name == "done" and header & {"status", "state"}):
                statuses.append((column, texts))
                meanings = {text: "done" if text.replace(" ", "") == "100%" else state(text) for text in distinct}
                progress.words |= {text: own for text, own in meanings.items() if own}
            elif (
                name == "progress"
                or (header & {"percent", "progress"} and name == "done")
                or any(text.endswith("%") for text in distinct)
            ):
                shares = shares_of(distinct, table.grid.typed)
                shares |= mixed_shares(distinct) if words.current else {}
                meanings = {text: state(text) for text in distinct - set(shares)}
                meanings |= {text: "done" if share >= 1 else "underway" for text, share in shares.items() if share}
                progress.shares |= {row: shares[text] for row, text in enumerate(texts) if 0 < shares.get(text, 0) < 1}
            elif name == "active":
                meanings = {text: "dropped" for text in distinct if text == "0" or key_of(text) in words.words["no"]}
            else:
                meanings = {text: name if is_yes(text) else state(text) for text in distinct}
            progress.learn(texts, meanings)
    _learn_amounts(layout, progress)
    for column, texts in statuses:
        unsettled = (
            text
            for text, own in zip(texts, progress.states, strict=True)
            if own in ("", "underway")[: 1 + (len(statuses) == 1)]
        )
        if unknown := [
            text for text in dict.fromkeys(unsettled) if not is_nothing(text) and text not in progress.words
        ]:
            title = table.headers[column]
            guesses = {
                text: next((own for own in map(state, plain_words(text)) if own in ("done", "underway")), "open")
                for text in unknown[:30]
            }
            guesses = {
                text: "open" if {"not", "ready", "to", "for"} & set(plain_words(text)) else own
                for text, own in guesses.items()
            }
            text = f"{layout.where}: under {quoted(title)}, is each of {listed(unknown, 30)} open, underway or done?"
            raise ask(text, *[{"status": guesses}] * (len(unknown) <= 30), {"unused": [title]}, column=title)
    return progress


def says_yes(text: str, words: Vocabulary) -> bool | None:
    """Return what a cell answers; None if it is neither yes nor no."""
    if text in TICKS or words.says("yes", text):
        return True
    return False if text in ("0", "0.0") or words.says("no", text) else None
