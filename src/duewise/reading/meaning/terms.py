"""What the words inside a header tell, where the whole of it is no known name."""

import re
import unicodedata
from functools import cache, lru_cache

from duewise.reading.words.vocabulary import Vocabulary, plain_words

LONGEST_PHRASE = 3
SHORTEST_STEM = 5
"""A shorter word must stand alone; a longer one may also begin another, as `machine` does `machines`."""
_BREAKS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=\d)(?=\D)|(?<=\D)(?=\d)")
UNSPACED = re.compile("[\u1100-\u11ff\u3040-\u30ff\u3400-\u9fff]+")
"""Korean, Japanese and Chinese, as keys spell them. Their words are found as substrings."""


def header_words(header: str) -> list[str]:
    """Split a header at case, dots, underscores, digits and changes of script."""
    spaced = _BREAKS.sub(" ", unicodedata.normalize("NFKC", header[:200]))
    return [part for word in plain_words(spaced) for part in UNSPACED.sub(r" \g<0> ", word).split()]


@lru_cache(maxsize=4096)
def terms_of(header: str, words: Vocabulary) -> frozenset[str]:
    """Return the meanings of a header's words, as the languages' `header-words` name them; `unit` for one of time."""
    known = words.sections.get("header-words")
    if not known:
        return frozenset()
    parts = header_words(header)
    unspaced = "".join(filter(UNSPACED.fullmatch, parts))
    found = {known[key] for key in _substrings(words).findall(unspaced)} if unspaced else set()
    place = 0
    while place < len(parts):
        phrases = ("".join(parts[place : place + length]) for length in range(LONGEST_PHRASE, 1, -1))
        phrase = next((key for key in phrases if key in known and place + 1 < len(parts)), None)
        if phrase:
            found.add(known[phrase])
            place += next(n for n in range(2, LONGEST_PHRASE + 1) if "".join(parts[place : place + n]) == phrase)
            continue
        word = parts[place]
        stems = (word[:length] for length in range(len(word) - 1, SHORTEST_STEM - 1, -1))
        if word in known or word not in words.units:
            found.add(next((known[key] for key in (word, *stems) if key in known), ""))
        elif len(word) > 1 or UNSPACED.fullmatch(word):
            found.add("unit")
        place += 1
    return frozenset(found - {"", "nothing"})


@cache
def _substrings(words: Vocabulary) -> re.Pattern[str]:
    keys = filter(UNSPACED.fullmatch, words.sections["header-words"])
    return re.compile("|".join(sorted(keys, key=len, reverse=True)))
