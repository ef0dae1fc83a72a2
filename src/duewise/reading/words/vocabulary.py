"""The words of every language that has a file, as keys without case, accents, spaces or punctuation."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
CURRENT = 3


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


@lru_cache(maxsize=4096)
def spelling_key(name: str) -> str:
    """Return what is left of a name without its case, the width of its letters, spacing and closing punctuation."""
    spaced = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return spaced.rstrip(" .,;:\u3002") or spaced


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """For each section of the files, what each key means.

    Attributes:
        ranks: Each header's rank within its field.
        tools: What is known of each tool's export.
        release: Whose words, and so whose rules, these are: 1 and 2 read a table as the plans of those formats did.
    """

    sections: Mapping[str, Mapping[str, str]]
    ranks: Mapping[str, int]
    words: Mapping[str, frozenset[str]]
    tools: Mapping[str, Mapping[str, Any]]
    release: int

    def meaning(self, section: str, text: str) -> str | None:
        """Return what some text means in a section, if it is known there."""
        return self.sections.get(section, {}).get(key_of(text))

    def says(self, word: str, text: str) -> bool:
        """Say whether some text is one of the words for something, such as `yes` or `total`."""
        return key_of(text) in self.words.get(word, ())

    def spelling(self, name: str) -> str:
        """Return what two names have in common if they are one."""
        return spelling_key(name) if self.current else name.casefold()

    @property
    def units(self) -> Mapping[str, str]:
        """The unit of time that each word names."""
        return self.sections["units"]

    @property
    def first_release(self) -> bool:
        """Whether a table is read as the first release read it."""
        return self.release == 1

    @property
    def current(self) -> bool:
        """Whether a table is read by today's rules."""
        return self.release == CURRENT


def _load(paths: Iterable[Path], release: int) -> Vocabulary:
    sections: dict[str, dict[str, str]] = {}
    ranks: dict[str, int] = {}
    words: dict[str, set[str]] = {}
    tools: dict[str, Any] = {}
    for path in paths:
        content = tomllib.loads(path.read_text("utf-8"))
        tools |= content.pop("tools", {})
        for section, entries in content.items():
            for meaning, text in entries.items():
                for rank, names in enumerate(text.split("|")):
                    for key in filter(None, map(key_of, names.split(","))):
                        sections.setdefault(section, {}).setdefault(key, meaning)
                        if section == "headers":
                            ranks.setdefault(key, rank)
                        elif section == "words":
                            words.setdefault(meaning, set()).add(key)
    return Vocabulary(sections, ranks, {meaning: frozenset(keys) for meaning, keys in words.items()}, tools, release)


def languages() -> list[str]:
    """Return the languages' codes. Where two give a word different meanings, the earlier wins."""
    return sorted((path.stem for path in (FOLDER / "languages").glob("*.toml")), key=lambda code: (code != "en", code))


@cache
def first_words() -> Vocabulary:
    """Return the words of the first release."""
    return _load([FOLDER / "first-release.toml"], release=1)


@cache
def second_words() -> Vocabulary:
    """Return the words of the second release."""
    return _load([FOLDER / "second-release.toml"], release=2)


@cache
def all_words() -> Vocabulary:
    """Return today's words."""
    english, *others = (FOLDER / "languages" / f"{code}.toml" for code in languages())
    return _load(
        [english, FOLDER / "first-release.toml", *others, FOLDER / "tools.toml", FOLDER / "plant.toml"], CURRENT
    )
