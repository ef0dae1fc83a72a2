"""Who does each job: one resource, several at once, or any of a list."""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.model.numbers import Exact
from duewise.model.staffing import MAX_CREW
from duewise.reading.building.ways import Way, any_of, names_in, with_units
from duewise.reading.cells.grid import Nested, text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.shares import as_project_writes, split_share, units_of
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import key_of, plain_words

_OWN_TIME = re.compile(r"(.+?) ?(?:[:=] ?(\d.*)|\((\d[^()]*)\))")
_CHOICES = ("options", "setter")
"""The fields in which a list means any one."""
_ALL_AT_ONCE = ("resources", "resourcenames", "resourceids", "assignees", "people")


class CrewReader:
    """Reads cells that name resources. Names that are spelled alike are one, as first written.

    One of the `pools` that stands twice in a cell means two of its units.
    """

    def __init__(
        self, layout: Layout, known: Sequence[str], pools: Collection[str], span: Callable[[Any], Exact],
        settings: Settings, notes: list[str],
    ) -> None:  # fmt: skip
        self._pools = pools
        self._layout, self._span, self._settings, self._notes = layout, span, settings, notes
        self._known = set(known)
        self._key = layout.words.spelling
        self._spellings = {self._key(name): name for name in known}
        self._known_keys = set(self._spellings)

    def _name(self, text: str) -> tuple[str, Exact]:
        """Return a resource, and how much of it is taken."""
        if text in self._known:
            return text, 1
        is_typed = self._layout.words.current and not self._layout.table.grid.records
        name, amount = split_share(as_project_writes(text) if is_typed else text)
        if self._layout.table.grid.records:
            return name, amount
        name = " ".join(name.split())
        return self._spellings.setdefault(self._key(name), name), amount

    def _way(self, named: Iterable[tuple[str, Exact]], time: Exact | None = None) -> Way:
        amounts: dict[str, Exact] = {}
        for name, amount in named:
            adds_up = self._layout.own_format or name in self._pools
            earlier = amounts.get(name, 0) if adds_up else 0
            amounts[name] = earlier + amount
        units = tuple((name, amount) for name, amount in amounts.items() if amount != 1)
        return Way(tuple(amounts), time, units if self._layout.words.current else ())

    def _is_known(self, text: str) -> bool:
        return text in self._known or self._key(text) in self._known_keys

    def _split(self, text: str, alone: Collection[str], listing: bool) -> tuple[list[str], str]:
        """Return the names in a cell, and `all` or `any` if the cell itself says which."""
        if self._is_known(text) or (self._layout.table.grid.records and not listing):
            return [text], "all"
        if text.startswith("[") and text.count("[") > 1 and self._layout.words.current:  # As in "[Ann] & [Bo]".
            return re.findall(r"\[\s*([^\[\]]*?)\s*\]", text) or [text], ""
        if re.fullmatch(r"\[[\d ]+\]", text) and self._layout.words.current:  # As NumPy prints a list.
            return text[1:-1].split(), ""
        if bracketed := re.fullmatch(r"\[(.*)\]", text):
            return [part for part in re.split(r"\s*,\s*", re.sub("['\"]", "", bracketed[1]).strip()) if part], ""
        marks = "[;|\n\u3001\uff0c\uff1b]+" if self._layout.words.current else "[;|\n]"
        if len(parts := re.split(rf"\s*{marks}\s*", text.strip(";| \u3001"))) > 1:
            return parts, ""
        if "," in text:  # "Smith, Jo" is one name, unless a part of it stands elsewhere too.
            parts = re.split(r"\s*,(?![^()\[\]]*[)\]])\s*", text.strip(", "))
            if listing or len(parts) > 2 or ", " not in text or any(part.casefold() in alone for part in parts):
                return parts, ""
        return self._split_at_word(text, alone, listing)

    def _split_at_word(self, text: str, alone: Collection[str], listing: bool) -> tuple[list[str], str]:
        """Split `Ann or Bo`. What may also stand inside a name parts only names that are all found elsewhere."""
        layout, words = self._layout, self._layout.words.words
        inner = words.get("in_names", frozenset())
        clear = [
            ("any", rf"\s+(?:{'|'.join(words['or'] - inner)})\s+"),
            ("all", rf"\s+(?:{'|'.join(['[+&]', *words['and']])})\s+"),
            ("", r"\s*/\s*"),
        ]
        unclear = [("any", rf"\s+(?:{'|'.join(inner)})\s+"), ("all", r"\s*[-+&]\s*")] if layout.words.current else []
        is_said = (listing or " or " in text or " + " in text) and not layout.tool  # Tools list with commas.
        one_will_do = layout.words.current and not layout.tool
        for kind, pattern in clear + unclear:
            parts = re.split(pattern, text)
            known = [part.casefold() in alone or self._is_known(part) for part in parts]
            is_likely = (kind, pattern) in clear and (is_said or (one_will_do and any(known)))
            if len(parts) > 1 and (all(known) or is_likely):
                return parts, kind
        return [text], "all"

    def column(self, field: str, cells: Sequence[Any], faults: Faults) -> list[list[Way]]:
        """Return each row's ways; none for an empty cell."""
        header, distinct = self._layout.header(field), list(dict.fromkeys(cells))
        pieces = Counter(part.casefold() for cell in distinct for part in set(re.split(r"\s*[;,|]\s*", text_of(cell))))
        alone = {text_of(cell).casefold() for cell in distinct} | {part for part, count in pieces.items() if count > 2}
        said = "any" if field in _CHOICES else "all" if key_of(header) in _ALL_AT_ONCE or self._layout.tool else ""
        found: dict[Any, list[Way]] = {}
        for cell in distinct:
            try:
                found[cell] = (
                    []
                    if is_nothing(cell) or key_of(text_of(cell)) == "unassigned"
                    else self._ways(cell, field, said, alone)
                )
            except (ValueError, KeyError, TypeError) as error:
                if hasattr(error, "questions"):
                    raise
                cause = (
                    str(error)
                    if isinstance(error, ValueError)
                    else 'an option is like {"resource": "Saw", "duration": 3}'
                )
                faults.add(list(cells).index(cell), field, cause)
                found[cell] = [Way((), 0)]
        if self._settings.everyone:
            self._spell_out_everyone(found, field)
        return [found[cell] for cell in cells]

    def _spell_out_everyone(self, found: dict[Any, list[Way]], field: str) -> None:
        """Let "All" stand for the others that the column names: together, or among options any of them.

        A name with a count or a row of its own is a resource like any other, and a supplier is not one of all.
        """
        named = names_in(found.values())
        meant_so = set(map(self._key, self._settings.everyone or ()))
        own = {*self._known_keys, *map(self._key, self._settings.count or ())}
        everyone = {name for name in named if self._key(name) in meant_so - own}
        outside = self._layout.words.words.get("outside", frozenset())
        others = tuple(name for name in named if name not in everyone and outside.isdisjoint(plain_words(name)))
        if not everyone or not 1 < len(others) <= MAX_CREW:
            return
        meant = any_of(others) if field == "options" else [Way(others)]
        found |= {cell: meant for cell, ways in found.items() if everyone.intersection(names_in([ways]))}
        flag = shlex.quote(f"{min(everyone)}=1")
        text = f"{listed(sorted(everyone))} stands for {listed(others, MAX_CREW)}."
        self._notes.append(Caveat(f"{text} If it is a resource of its own, use --count {flag}."))

    def _ways(self, cell: Any, field: str, said: str, alone: Collection[str]) -> list[Way]:
        if isinstance(cell, Nested) or (isinstance(cell, tuple) and any(isinstance(part, Nested) for part in cell)):
            return [self._described(part.fields) for part in (cell if isinstance(cell, tuple) else [cell])]
        if isinstance(cell, tuple):
            parts, kind = list(cell), "any" if field in _CHOICES else self._settings.several or "all"
        elif self._is_one_assignee(field, text_of(cell)):
            parts, kind = [text_of(cell)], "all"
        else:
            parts, kind = self._split(text_of(cell), alone, listing=bool(said))
            kind = "any" if field in _CHOICES else kind or self._settings.several or said
        if len(parts) > 1 and not kind:
            header = self._layout.header(field)
            answers = [{"several": "all"}, {"several": "any"}][:: 1 if field == "person" else -1]
            text = (
                f"{self._layout.where}: under {quoted(header)}, does a list such as "
                f"{quoted(cell)} mean all of them at once, or any one?"
            )
            raise ask(text, *answers, column=header)
        if kind != "any":
            return [self._way(map(self._name, parts))] if parts else []
        timed = [None if self._is_known(part) else _OWN_TIME.fullmatch(part) for part in parts]
        return [
            self._way(
                map(self._name, (own[1] if own else part).split(" + ")),
                self._span(own[2] or own[3]) if own else None,
            )
            for part, own in zip(parts, timed, strict=True)
        ]

    def _is_one_assignee(self, field: str, text: str) -> bool:
        """Say whether a cell is one name whatever its commas, since a tool gives a task one assignee."""
        layout = self._layout
        is_list = text.startswith("[") and layout.words.current
        return (
            bool(layout.tool) and not is_list and (key_of(layout.header(field)) == "assignee" or layout.tool == "Jira")
        )

    def _described(self, option: dict[str, Any]) -> Way:
        keys = {"resource", "duration", "units"} if self._layout.words.current else {"resource", "duration"}
        if set(option) - keys:
            raise KeyError
        names, duration = option.get("resource", ""), option.get("duration", "")
        crew = names if isinstance(names, tuple) else (text_of(names),) * (names != "")
        way = self._way(((name, 1) for name in crew), None if duration == "" else self._span(duration))
        return way if option.get("units", "") == "" else with_units([way], units_of(option["units"]))[0]
