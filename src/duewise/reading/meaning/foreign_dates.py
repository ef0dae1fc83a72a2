"""Rewrites the dates of other languages and of programs in a form that `dates.py` reads."""

import re
from datetime import UTC, datetime, timedelta
from functools import cache
from unicodedata import normalize

from duewise.reading.words import cldr
from duewise.reading.words.vocabulary import key_of

_ENGLISH = "January February March April May June July August September October November December".split()  # noqa: SIM905
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_KNOWN = re.compile(
    rf"(?i)(?:{'|'.join(n[:3] + f'(?:{n[3:]})?' for n in _ENGLISH)}|[ap]m?|m|t|z|utc|gmt|at|st|nd|rd|th|uhr|h)"
)
_DAY_NAME = re.compile(r"(?i)(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?")
_WORD = re.compile(r"[^\W\d_]+")
_SCRIPT = re.compile(r"(.+ \d{4}) (\d\d:\d\d:\d\d) GMT([+-]\d{4})(?: \(.*\))?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)(Z?)")
_EAST = re.compile(r"(\d{4}) ?[\u5e74\ub144.] ?(\d\d?) ?[\u6708\uc6d4.] ?(\d\d?) ?(?:[\u65e5\uc77c]|\.(?!\d))")
_VIET = re.compile(r"(?i)(?:ng\u00e0y )?(\d\d?) (?:thg|th\u00e1ng) (\d\d?),? (?:n\u0103m )?(\d{4})")
_FILLERS = frozenset(["de", "del", "a", "as", "las", "le", "om", "um", "alle", "ore", "r", "er", "\u0433", "\u0432"])


def in_plain_form(cell: str) -> tuple[str, set[int]]:
    """Return a date in English or digits, and the weekdays that any name beside it may mean, from Monday as 0."""
    text = " ".join(normalize("NFKC", cell[:100]).split())
    if re.fullmatch(r"1\d{12}|[2-4]\d{12}", text):  # Milliseconds since 1970.
        return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=int(text) // 1000)).isoformat(" "), set()
    if compact := _COMPACT.fullmatch(text):
        return compact.expand(r"\1-\2-\3 \4:\5:\6\7"), set()
    if script := _SCRIPT.fullmatch(text):  # JavaScript writes a plain date as that day's midnight.
        text = script[1] if script[2] == "00:00:00" else script.expand(r"\1 \2\3")
    text = re.sub(r"(?<=\d)(?: A|\*)$", "", text)  # Primavera marks actual and constrained dates.
    if not re.search(r"\d\D{1,24}\d", text):
        return text, set()
    words = _WORD.findall(text)
    if all(_KNOWN.fullmatch(word) or _DAY_NAME.fullmatch(word) for word in words):
        named = {_WEEKDAYS.index(word[:3].lower()) for word in words if _DAY_NAME.fullmatch(word)}
        if sum(word[:3].title() in (name[:3] for name in _ENGLISH) for word in words) < 2:
            return _DAY_NAME.sub("", text).lstrip(" ,.").rstrip(" ,()") if named else text, named
    return _translated(text)


@cache
def _halves() -> re.Pattern[str]:
    names = "|".join(map(re.escape, sorted(cldr.day_halves(), key=len, reverse=True))).replace(r"\ ", " ?")
    clock = r"\d\d?:\d\d(?::\d\d)?"
    return re.compile(rf"(?i)({names}) ?({clock})$|({clock}) ?({names})$")


def _translated(original: str) -> tuple[str, set[int]]:
    text, clock = _VIET.sub(r"\3-\2-\1", _EAST.sub(r"\1-\2-\3 ", original)).strip(), ""
    if half := _halves().search(text):
        spelled = {name.replace(" ", ""): own for name, own in cldr.day_halves().items()}
        text, clock = (
            text[: half.start()],
            f" {half[2] or half[3]} {spelled[(half[1] or half[4]).lower().replace(' ', '')]}",
        )
    words, named = list(_WORD.finditer(text)), set[int]()
    month = next((word for word in reversed(words) if key_of(word[0]) in cldr.months()), None)
    for word in reversed(words):
        key, new = key_of(word[0]), " "
        if word is month:
            new = f" {_ENGLISH[cldr.months()[key] - 1]} "
        elif key in cldr.weekdays() and key not in _FILLERS:
            named |= cldr.weekdays()[key]
        elif (
            key not in _FILLERS
            and key != "feira"
            and not (len(key) > 2 and any(name.startswith(key) for name in cldr.weekdays()))
        ):
            new = word[0]
        text = text[: word.start()] + new + text[word.end() :]
    if month:
        text = re.sub(r"[./,]|-(?!\d\d:)", " ", text)
    return " ".join(re.sub(r"\( *\)", " ", text).split()).strip(" ,.") + clock, named
