"""The headers of a shop's rules, such as "Crew size" and "Max wait (h)"."""

import re
from functools import lru_cache
from typing import NamedTuple

from duewise.reading.meaning.statuses import TICKS
from duewise.reading.words.vocabulary import Vocabulary, plain_words

_FIELDS = {"people": "units", "splittable": "unbroken", "deviation": "spread"}


class RuleHeader(NamedTuple):
    """A header's entry among the words, and whether it is clear: other tables use "Units" and "Size" otherwise."""

    name: str
    is_clear: bool

    @property
    def field(self) -> str:
        """The field that it means."""
        return _FIELDS.get(self.name, self.name)


@lru_cache(maxsize=2048)
def rule_named(header: str, words: Vocabulary) -> RuleHeader | None:
    """Return the rule that a header names, whatever unit stands after that."""
    outside = plain_words(re.sub(r"[(\[\uff08].*", "", header[:200]))
    measures = {*words.units, *words.words.get("piece", ()), *words.words.get("mass", ()), "in"}
    while outside:
        for section, is_clear in (("rule-headers", True), ("unclear-rule-headers", False)):
            if name := words.sections.get(section, {}).get("".join(outside)):
                return RuleHeader(name, is_clear)
        if outside.pop() not in measures:
            break
    return None


def is_a_rule(header: str, words: Vocabulary) -> bool:
    """Say whether a header clearly names a rule."""
    named = rule_named(header, words)
    return named is not None and named.is_clear


def says_yes(text: str, words: Vocabulary) -> bool | None:
    """Return what a cell answers; None if it is neither yes nor no."""
    if text in TICKS or words.says("yes", text):
        return True
    return False if text in ("0", "0.0") or words.says("no", text) else None
