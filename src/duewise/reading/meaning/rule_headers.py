"""The headers of a shop's rules, such as "Crew size" and "Max wait (h)"."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from duewise.reading.words.vocabulary import Vocabulary, plain_words

Certainty = Literal["sure", "likely", "unclear"]

TIMED = ("max_wait", "deviation", "optimistic", "pessimistic")
"""The entries whose cells are amounts of time."""
_FIELDS = {"people": "units", "splittable": "unbroken", "deviation": "spread"}
_IN_PERCENT = ("units", "spread", "deviation")
_SECTIONS: dict[str, Certainty] = {
    "rule-headers": "sure",
    "likely-rule-headers": "likely",
    "unclear-rule-headers": "unclear",
}
_BRACKET = re.compile(r"[(\[\uff08]")


class RuleHeader(NamedTuple):
    """What a header says of a rule.

    Attributes:
        name: Its entry among the words.
        certainty: A `likely` one is read, and named as a guess. An `unclear` one, such as "Size", needs more evidence.
        unit: The unit of time that stands after the name.
        in_percent: Whether it says that its numbers are percentages.
    """

    name: str
    certainty: Certainty
    unit: str | None
    in_percent: bool

    @property
    def field(self) -> str:
        """The field that it means."""
        return _FIELDS.get(self.name, self.name)

    @property
    def is_clear(self) -> bool:
        """Whether the name alone speaks for the rule."""
        return self.certainty != "unclear"

    @property
    def has_fitting_unit(self) -> bool:
        """Whether the rule can be given in its unit: "Transfer (min)" counts no pieces."""
        if self.unit:
            return self.name in TIMED
        return self.name in _IN_PERCENT or not self.in_percent


@lru_cache(maxsize=2048)
def rule_named(header: str, words: Vocabulary) -> RuleHeader | None:
    """Return the rule that a header names, whatever unit stands after that."""
    whole = plain_words(header)
    outside = plain_words(_BRACKET.split(header[:200])[0])
    measures = {*words.units, *words.words.get("piece", ()), *words.words.get("mass", ()), "in", "percent"}
    if whole[len(outside) :] == ["percent"]:
        outside = list(whole)  # "Units (%)" is clear, and "Units" is not.
    while outside:
        for section, certainty in _SECTIONS.items():
            if name := words.sections.get(section, {}).get("".join(outside)):
                unit = next((words.units[word] for word in whole[len(outside) :] if word in words.units), None)
                name = "deviation" if name == "spread" and unit else name
                return RuleHeader(name, certainty, unit, in_percent="percent" in whole)
        if outside.pop() not in measures:
            break
    return None


def mass_in(header: str, words: Vocabulary) -> str:
    """Return a header's unit of mass, in the singular; or nothing."""
    return next((word.removesuffix("s") for word in plain_words(header) if words.says("mass", word)), "")
