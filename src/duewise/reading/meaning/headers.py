"""What a header says."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from duewise.model.errors import InputError, listed, quoted, suggestion
from duewise.reading.cells.grid import HeaderScore, Row
from duewise.reading.cells.table import Table
from duewise.reading.meaning.rule_headers import TIMED, rule_named
from duewise.reading.words import cldr
from duewise.reading.words.vocabulary import Vocabulary, key_of, plain_words

_FILLERS = ("in", "usd", "eur", "gbp", "chf")
_WITH_UNIT = re.compile(r"(.+?) ?\((\w+)\)")
_TIMES = ("duration", "remaining", "setup", "piece_time", "lag")


class Meaning(NamedTuple):
    """A header's field, the rank of this name for it, and any unit of time that it names."""

    field: str | None
    rank: int = 0
    unit: str | None = None


@lru_cache(maxsize=2048)
def meaning(header: str, words: Vocabulary) -> Meaning:
    """Return what a header means."""
    if words.first_release:
        return _by_name(header, words)
    rule = rule_named(header, words)
    if rule and rule.name in TIMED:
        return Meaning(None, 0, rule.unit)  # The name of "Min duration" or "Std dev" has no unit in it.
    if is_most_likely(header, words):
        header = re.sub(r"\([mM]\)", "", header)  # PERT's symbol for it, and not minutes.
    return _with_rates(header.replace("\uff08", "(").replace("\uff09", ")"), words)


def is_most_likely(header: str, words: Vocabulary) -> bool:
    """Say whether a header names the middle one of three estimates."""
    return any(words.says("likely", word) for word in plain_words(header))


def _by_name(header: str, words: Vocabulary) -> Meaning:
    units, fields = words.units, words.sections["headers"]
    whole, outside = plain_words(header), plain_words(re.sub(r"[(\[].*", "", header[:200]))
    unit = next((units[word] for word in whole if word in units and (word != "s" or "(s)" in header[-3:])), None)
    bare = [word for word in outside if word not in units and word not in _FILLERS]
    if words.current and len(outside) == 2 and words.says("number_of", outside[0]) and outside[1] in units:
        return Meaning("duration", 1, unit)  # "No. Days" counts them, while "Day No." names one.
    for key in ("".join(whole), "".join(outside), "".join(bare)):
        if key in fields:
            return Meaning(fields[key], words.ranks[key], None if key == "".join(whole) else unit)
    if unit and not bare and len("".join(outside)) > 1 and outside[0] not in ("day", "week", "min", "second", "ngay"):
        return Meaning("duration", 1, unit)
    return Meaning(None, 0, unit)


def _with_rates(header: str, words: Vocabulary) -> Meaning:
    """Also tell a cost for each day from a flat one, a time for each piece from a whole one, and a mass from a cost."""
    found, parts = _by_name(header, words), plain_words(header.replace("/", " per "))
    if found.field and "".join(parts) in words.ranks:
        return found._replace(unit={"daily": "days", "hourly": "hours"}.get(parts[0]))
    if found.field in _TIMES and not found.unit and (inside := re.search(r"[(\[]([^)\]/]+)", header[:200])):
        found = found._replace(unit=cldr.units().get(key_of(inside[1])))
    at = next((place for place, word in enumerate(parts[:-1]) if word in words.words["per"]), None)
    if at is not None:
        head, each = parts[:at], [word for word in parts[at + 1 :] if word != "working"] or [""]
        named = found.field or _by_name(" ".join(head), words).field
        if (each[0] in words.units and named in ("penalty", "penalty_rate")) or (
            each[0] in words.units and head[:1] == ["cost"] and each[-1] == "late"
        ):
            return Meaning("penalty_rate", 0, words.units[each[0]])
        if each[0] in words.units and (named == "speed" or set(head) & words.words["piece"]):
            return Meaning("speed", 0, words.units[each[0]])
        if each[0] in words.words["piece"] and (named in ("duration", "piece_time") or found.unit):
            return Meaning("piece_time", 0, found.unit)
        if named == "penalty":  # For each tonne, or each piece: not a cost that can be planned by.
            return Meaning(None)
    if found.field == "penalty" and "weight" in parts and set(parts) & words.words["mass"]:
        return Meaning("other")
    if (
        not found.field
        and set(parts) & words.words["waits"]
        and not set(parts) & {"count", "type", "number", "lag", "details"}
    ):
        return Meaning("hinted")
    return found


def scorer(chosen: Mapping[str, str] | None, words: Vocabulary) -> HeaderScore:
    """Return a function that counts the fields that a row names."""
    named = {key_of(header): field for field, header in (chosen or {}).items()}

    def score(row: Row) -> int:
        cells = [cell for cell in row[:500] if isinstance(cell, str) and cell]
        return len(
            {named.get(key_of(cell)) or meaning(cell, words).field for cell in cells} - {None, "other", "hinted"}
        )

    return score


def find_column(table: Table, header: str, flag: str) -> int:
    """Return the column that a user named; `Due#2` is the second one called Due."""
    title, _, count = header.rpartition("#")
    for wanted, index in ((header, 0), (title, int(count) - 1 if re.fullmatch(r"[1-9]\d?", count) else -1)):
        same = [column for column, own in enumerate(table.headers) if own == wanted]
        same = same or [column for column, own in enumerate(table.headers) if own and key_of(own) == key_of(wanted)]
        if 0 <= index < len(same):
            return same[index]
    raise InputError(
        f"{table.grid.name}: {flag} names the column {quoted(header)}, but the columns are "
        f"{listed(filter(None, table.headers), 20)}.{suggestion(header, table.headers)}"
    )


def named_column(table: Table, header: str, words: Vocabulary) -> tuple[int, str | None] | None:
    """Return the column that a user named, and the unit that they put after its header, as in `Cycle (s)`."""
    suffixed = _WITH_UNIT.fullmatch(header)
    unit = words.units.get(key_of(suffixed[2])) if suffixed else None
    for name, own in [(header, None), *([(suffixed[1], unit)] if suffixed and unit else [])]:
        try:
            return find_column(table, name, "--column"), own
        except InputError:
            continue
    return None
