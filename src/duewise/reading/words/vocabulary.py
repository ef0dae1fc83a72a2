"""The words of every language that has a file, as keys without case, accents, spaces or punctuation."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent


def plain_words(text: str) -> list[str]:
    """Return the words of a header or label, without case, accents or punctuation."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200].replace("%", " percent ").replace("#", " no "))
    if spaced.isascii():
        return re.findall(r"[a-z0-9]+", spaced.lower())
    letters = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", letters)


def key_of(text: str) -> str:
    """Return what a header or label is looked up by."""
    return "".join(plain_words(text)) or text.strip()


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """For each section of the files, what each key means.

    Attributes:
        ranks: Each header's rank within its field.
        first_release: Whether these are the words, and so the rules, that plans of format 1 were made by.
    """

    sections: Mapping[str, Mapping[str, str]]
    ranks: Mapping[str, int]
    words: Mapping[str, frozenset[str]]
    first_release: bool

    def meaning(self, section: str, text: str) -> str | None:
        """Return what some text means in a section, if it is known there."""
        return self.sections[section].get(key_of(text))

    @property
    def units(self) -> Mapping[str, str]:
        """The unit of time that each word names."""
        return self.sections["units"]


def _load(paths: Iterable[Path], first_release: bool) -> Vocabulary:
    sections: dict[str, dict[str, str]] = {}
    ranks, words = dict[str, int](), dict[str, set[str]]()
    for path in paths:
        for section, entries in tomllib.loads(path.read_text("utf-8")).items():
            for meaning, text in entries.items():
                for rank, names in enumerate(text.split("|")):
                    for key in map(key_of, names.split(",")):
                        sections.setdefault(section, {}).setdefault(key, meaning)
                        if section == "headers":
                            ranks.setdefault(key, rank)
                        elif section == "words":
                            words.setdefault(meaning, set()).add(key)
    return Vocabulary(sections, ranks, {meaning: frozenset(keys) for meaning, keys in words.items()}, first_release)


def languages() -> list[str]:
    """Return the languages' codes. Where two give a word different meanings, the earlier wins."""
    return sorted((path.stem for path in (FOLDER / "languages").glob("*.toml")), key=lambda code: (code != "en", code))


@cache
def first_words() -> Vocabulary:
    """Return the words of the first release."""
    return _load([FOLDER / "first-release.toml"], first_release=True)


@cache
def all_words() -> Vocabulary:
    """Return today's words."""
    paths = [FOLDER / "languages" / f"{code}.toml" for code in languages()]
    return _load([paths[0], FOLDER / "first-release.toml", *paths[1:]], first_release=False)


@cache
def tools() -> dict[str, Any]:
    """Return what is known of each tool's export."""
    return tomllib.loads((FOLDER / "tools.toml").read_text("utf-8"))
