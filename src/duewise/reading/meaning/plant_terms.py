"""What a header of a plant's table says: the meanings of its words, its unit of time, and what it is counted by."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from duewise.reading.meaning.terms import LONGEST_PHRASE, UNSPACED, header_words
from duewise.reading.words import cldr
from duewise.reading.words.vocabulary import Vocabulary

SHORTEST_PART = 4
"""A shorter word is not looked for inside another, unless it is one of `_ENDINGS` or `_BEGINNINGS`."""
_ENDINGS = ("no", "nr", "id", "cd", "qty", "seq")
_BEGINNINGS = ("due", "run", "po(?=no|id)", "wo(?=no|id)", "op(?=no|id|seq)")
_UNITS = ("seconds", "minutes", "hours", "days", "weeks")
_PER = {
    **dict.fromkeys(("piece", "item", "measure", "number"), "per-piece"),
    **dict.fromkeys(_UNITS, "per-time"),
    **{"cycle": "per-cycle", "order": "per-order", "shift": "per-shift", "parent": "per-piece"},
}
_RATES = {"per-hour": "hours", "per-minute": "minutes", "per-day": "days"}
_SLASH = "zzslash"


class Heading(NamedTuple):
    """One header.

    Attributes:
        terms: The meanings of its words, as `words/plant.toml` names them; `unit` for a unit of time; and for a word
            after "per", one of `per-piece`, `per-time`, `per-cycle`, `per-order` and `per-shift`.
        unit: That of its time, or of the time that a speed is for.
        pieces: How many a time is for, as in "Hours per 100".
        unknown: How many of its words mean nothing known.
    """

    terms: frozenset[str]
    unit: str | None
    pieces: int
    unknown: int


@lru_cache(maxsize=8192)
def heading(header: str, words: Vocabulary) -> Heading:
    """Return what a header or a title says."""
    if not words.current:
        return Heading(frozenset(), None, 1, 0)
    parts = header_words(header.replace("/", f" {_SLASH} "))
    meanings = list(_meanings(parts, words))
    terms: set[str] = set()
    unit = speed_unit = None
    pieces = 1
    for place, (meaning, word) in enumerate(meanings):
        before = meanings[place - 1][0] if place else ""
        is_divisor = meaning in _PER and _divides(meanings, place)
        if is_divisor:
            terms.discard("per")
            terms.add(_PER[meaning])
            speed_unit = meaning if meaning in _UNITS else speed_unit
            pieces = max(int(word[:7]), 1) if meaning == "number" else pieces
        elif meaning in _RATES:
            terms.add("per-time")
            speed_unit = _RATES[meaning]
        elif meaning in _UNITS:
            terms.add("unit")
            unit = meaning
        elif not (before == "number" and meaning == "piece"):
            terms.add(meaning)
    unknown = sum(not meaning for meaning, _ in meanings)
    return Heading(frozenset(terms - {"", "nothing", "number", _SLASH}), unit or speed_unit, pieces, unknown)


def _divides(meanings: list[tuple[str, str]], place: int) -> bool:
    """Say whether a word follows "per". A slash says that only of a time or an amount, and not in "Item/Part"."""
    before = meanings[place - 1][0] if place else ""
    if before != _SLASH:
        return before == "per"
    earlier = {meaning for meaning, _ in meanings[: place - 1]}
    return bool(earlier & {*_UNITS, "time", "quantity", "piece", "measure", "speed", "capacity", "cost", "item"}) and (
        meanings[place][0] != "item" or "item" not in earlier
    )


def _meanings(parts: list[str], words: Vocabulary) -> Iterator[tuple[str, str]]:
    """Yield the meaning of each word or phrase, or an empty one, with the word."""
    known = words.sections.get("plant-words", {})
    place = 0
    while place < len(parts):
        lengths = range(min(LONGEST_PHRASE, len(parts) - place), 1, -1)
        length = next((n for n in lengths if "".join(parts[place : place + n]) in known), 1)
        word = "".join(parts[place : place + length])
        following = parts[place + length : place + length + 1]
        if word == _SLASH:
            yield _SLASH, word
        elif word.isdecimal():
            yield "number", word
        elif unit := _unit(word, place, following, words):
            yield unit, word
        elif parts == ["of"]:  # The French for a work order.
            yield "order", word
        elif _follows_per(parts, place, known) and word not in known and word in cldr.units():
            yield cldr.units()[word], word
        else:
            yield from ((meaning, word) for meaning in _within(word, known, words))
        place += length


def _follows_per(parts: list[str], place: int, known: Mapping[str, str]) -> bool:
    return place > 0 and (parts[place - 1] == _SLASH or known.get(parts[place - 1]) == "per")


def _unit(word: str, place: int, following: list[str], words: Vocabulary) -> str | None:
    """Return the unit that a word is here. "Min qty" and "Std time" begin with none, and "m/h" has metres."""
    is_divided = following in ([_SLASH], ["per"])
    if len(word) == 1 and word.isascii() and following and following[0].isdecimal():
        return None  # As in "M1".
    if word == "m" and is_divided:
        return "measure"
    if word in ("min", "std", "second") and following and not is_divided and (place == 0 or word == "std"):
        return "limit" if word == "min" else "nothing"
    if word == "std" or word not in words.sections.get("plant-words", {}):
        return words.units.get(word)
    return None


def _within(word: str, known: Mapping[str, str], words: Vocabulary) -> list[str]:
    """Return the meanings of a word, of its singular, or of the words that it is made of."""
    for key in (word, word.removesuffix("s"), word.removesuffix("es") if len(word) > 5 else word):
        if key in known:
            return [known[key]]
    found = [own[0] for own in _parts(words).finditer(word) if own[0] in known or _is_a_unit(own, known)]
    is_explained = 2 * sum(map(len, found)) >= len(word) or word.endswith("qty") or UNSPACED.fullmatch(word)
    if not found or not is_explained:
        return [""]
    rest = [""] if sum(map(len, found)) < len(word) - 1 else []
    return [known.get(key) or words.units[key] for key in found] + rest


def _is_a_unit(found: re.Match[str], known: Mapping[str, str]) -> bool:
    """Inside a word, a unit stands at the end or after "per"; a sign such as that for "day" has many other uses."""
    return found.end() == len(found.string) or known.get(found.string[: found.start()][-1:]) == "per"


@cache
def _parts(words: Vocabulary) -> re.Pattern[str]:
    keys = [*words.sections.get("plant-words", ()), *words.units]
    inner = [key for key in keys if key.isalnum() and (len(key) >= SHORTEST_PART or UNSPACED.fullmatch(key))]
    ends = [f"^{key}" for key in _BEGINNINGS] + [f"{key}$" for key in _ENDINGS]
    return re.compile("|".join(sorted(inner, key=len, reverse=True) + ends))
