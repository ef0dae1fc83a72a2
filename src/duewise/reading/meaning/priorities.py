"""Penalties from priority words and ranks."""

import re
from fractions import Fraction

from duewise.model.errors import InputError, listed, quoted
from duewise.model.numbers import Exact, exact
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import key_of, plain_words

SCALE = {"highest": 16, "high": 8, "medium": 4, "low": 2, "lowest": 1}
"""Each step doubles, so that one job is worth two of the next. Rank 1 is the highest, and an empty cell is medium."""
_RANK = re.compile(r"(?i)p?\s?(\d{1,4})|([a-e])")


def priority_scale(layout: Layout, texts: list[str], settings: Settings) -> dict[str, Exact]:
    """Return the penalty of each distinct cell, or ask about those that are unknown."""
    try:
        said = {key_of(word): exact(value) for word, value in (settings.priority or {}).items()}
    except ValueError as error:
        raise InputError(f"--priority: {error}") from None
    distinct = list(dict.fromkeys(texts))
    ranks = {
        text: int(own[1]) if own[1] else ord(own[2].lower()) - 96 for text in distinct if (own := _RANK.fullmatch(text))
    }
    top, scale = max(ranks.values(), default=0), dict[str, Exact]()
    for text in distinct:
        words = (layout.words.meaning("priorities", part) for part in (text, *plain_words(text)))
        word = "medium" if is_nothing(text) or (text == "0" and layout.tool) else next(filter(None, words), None)
        if key_of(text) in said or word:
            scale[text] = said.get(key_of(text), said.get(word or "", SCALE[word or "medium"]))
        elif text in ranks:  # Microsoft Project counts the other way, up to 1000.
            rank = ranks[text]
            scale[text] = (
                Fraction(rank, 100) if top >= 100 else top + 1 - rank if top > len(SCALE) else 2 ** (len(SCALE) - rank)
            )
    if unknown := [text for text in distinct if text not in scale]:
        header = layout.header("priority")
        text = (
            f"{layout.where}: under {quoted(header)}, what does it cost if {listed(unknown)} "
            f"is late? Medium is {SCALE['medium']}."
        )
        answer = {"priority": dict.fromkeys(unknown, SCALE["medium"])}
        raise ask(text, *[answer] * (len(unknown) <= 30), {"unused": [header]}, column=header)
    return scale
