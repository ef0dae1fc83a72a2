"""Who does each job: one resource, several at once, or any of a list."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import product
from typing import Any, TypeAlias

from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.model.numbers import Exact, counted
from duewise.reading.cells.grid import Nested, text_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout
from duewise.reading.questions import ask
from duewise.reading.settings import Settings
from duewise.reading.words.vocabulary import key_of, plain_words

Way: TypeAlias = tuple[tuple[str, ...], Exact | None]
"""A crew, and its own duration if it has one."""

MAX_WAYS = 1_000
_OWN_TIME = re.compile(r"(.+?) ?(?:[:=] ?(\d.*)|\((\d[^()]*)\))")
_SHARE = re.compile(r" ?\[[\d.,]+ ?%?\]")
_ALL_AT_ONCE = ("resources", "resourcenames", "resourceids", "assignees", "people")


class CrewReader:
    """Reads cells that name resources. Names that differ only in case or spacing are one, as first written."""

    def __init__(
        self, layout: Layout, known: Sequence[str], span: Callable[[Any], Exact], settings: Settings, notes: list[str]
    ) -> None:
        self._layout, self._span, self._settings, self._notes = layout, span, settings, notes
        self._known, self._spellings = set(known), {name.casefold(): name for name in known}
        self.resolved: dict[str, str] = {}

    def _name(self, text: str) -> str:
        if text in self._known or self._layout.table.grid.records:
            return _SHARE.sub("", text) if text not in self._known else text
        text = " ".join(_SHARE.sub("", text).split())
        return self._spellings.setdefault(text.casefold(), text)

    def _is_known(self, text: str) -> bool:
        return text in self._known or (bool(self._known) and text.casefold() in map(str.casefold, self._known))

    def _split(self, text: str, alone: Collection[str], listing: bool) -> tuple[list[str], str]:
        """Return the names in a cell, and `all` or `any` if the cell itself says which."""
        words = self._layout.words.words
        if self._is_known(text) or (self._layout.table.grid.records and not listing):
            return [text], "all"
        if bracketed := re.fullmatch(r"\[(.*)\]", text):
            return [part for part in re.split(r"\s*,\s*", re.sub("['\"]", "", bracketed[1]).strip()) if part], ""
        if len(parts := re.split(r"\s*[;|\n]\s*", text.strip(";| "))) > 1:
            return parts, ""
        if "," in text:  # "Smith, Jo" is one name, unless a part of it stands elsewhere too.
            parts = re.split(r"\s*,(?![^()\[\]]*[)\]])\s*", text.strip(", "))
            if listing or len(parts) > 2 or ", " not in text or any(part.casefold() in alone for part in parts):
                return parts, ""
        for kind, pattern in (
            ("any", "|".join(words["or"])),
            ("all", "|".join([r"\+", "&", *words["and"]])),
            ("", "/"),
        ):
            parts = re.split(rf"\s+(?:{pattern})\s+" if kind else r"\s*/\s*", text)
            sure = (listing or " or " in text or " + " in text) and not self._layout.tool  # Tools list with commas.
            if len(parts) > 1 and (sure or all(part.casefold() in alone or self._is_known(part) for part in parts)):
                return parts, kind
        return [text], "all"

    def column(self, field: str, cells: Sequence[Any], faults: Faults) -> list[list[Way]]:
        """Return each row's ways; none for an empty cell."""
        header, distinct = self._layout.header(field), list(dict.fromkeys(cells))
        pieces = Counter(part.casefold() for cell in distinct for part in set(re.split(r"\s*[;,|]\s*", text_of(cell))))
        alone = {text_of(cell).casefold() for cell in distinct} | {part for part, count in pieces.items() if count > 2}
        said = "any" if field == "options" else "all" if key_of(header) in _ALL_AT_ONCE or self._layout.tool else ""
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
                found[cell] = [((), 0)]
        if any(_SHARE.search(text_of(cell)) for cell in distinct):
            self._notes.append(Caveat("A share of a resource, such as [50%], is planned as one whole unit."))
        return [found[cell] for cell in cells]

    def _ways(self, cell: Any, field: str, said: str, alone: Collection[str]) -> list[Way]:
        if isinstance(cell, Nested) or (isinstance(cell, tuple) and any(isinstance(part, Nested) for part in cell)):
            return [self._described(part.fields) for part in (cell if isinstance(cell, tuple) else [cell])]
        if isinstance(cell, tuple):
            parts, kind = list(cell), "any" if field == "options" else self._settings.several or "all"
        elif self._layout.tool and key_of(self._layout.header(field)) == "assignee":  # A tool gives a task only one.
            parts, kind = [text_of(cell)], "all"
        else:
            parts, kind = self._split(text_of(cell), alone, listing=bool(said))
            kind = "any" if field == "options" else kind or self._settings.several or said
        if len(parts) > 1 and not kind:
            header = self._layout.header(field)
            answers = [{"several": "all"}, {"several": "any"}][:: 1 if field == "person" else -1]
            text = (
                f"{self._layout.where}: under {quoted(header)}, does a list such as "
                f"{quoted(cell)} mean all of them at once, or any one?"
            )
            raise ask(text, *answers, column=header)
        if kind != "any":
            return [(tuple(dict.fromkeys(map(self._name, parts))), None)] if parts else []
        timed = [None if self._is_known(part) else _OWN_TIME.fullmatch(part) for part in parts]
        return [
            (
                tuple(map(self._name, (own[1] if own else part).split(" + "))),
                self._span(own[2] or own[3]) if own else None,
            )
            for part, own in zip(parts, timed, strict=True)
        ]

    def _described(self, option: dict[str, Any]) -> Way:
        if set(option) - {"resource", "duration"}:
            raise KeyError
        names, duration = option.get("resource", ""), option.get("duration", "")
        crew = names if isinstance(names, tuple) else (text_of(names),) * (names != "")
        return crew, None if duration == "" else self._span(duration)

    def combine(
        self,
        columns: dict[str, list[list[Way]]],
        fixed: Sequence[bool],
        idle: Collection[int],
        listed_apart: bool,
        faults: Faults,
    ) -> list[list[Way]]:
        """Return each row's ways over all columns. `fixed` rows keep the resource they name; `idle` ones need none."""
        layout, count = self._layout, len(self._layout.table.numbers)
        machines, choices, people = (columns.get(field) or [[]] * count for field in ("resource", "options", "person"))
        ways: list[list[Way]] = []
        for row, (machine, choice, person) in enumerate(zip(machines, choices, people, strict=True)):
            first = machine if machine and (not choice or (fixed and fixed[row])) else choice
            if first is machine and choice:
                first = [way for way in choice if way[0] == machine[0][0]] or machine
            if len(first) * len(person) > MAX_WAYS:
                faults.add(row, "options", f"it gives more than {MAX_WAYS:,} ways to do the job")
            both = [
                (tuple(dict.fromkeys(a + b)), own if own is not None else other)
                for (a, own), (b, other) in product(first, person)
            ]
            ways.append(both or first or person)
        blank = [row for row, own in enumerate(ways) if not own and row not in idle]
        pool = columns.get("resource") or columns.get("options") or columns.get("person") or []
        names = list(dict.fromkeys(name for own in pool for crew, _ in own for name in crew))
        if not blank or not names:
            return ways
        of_people = not {"resource", "options"} & set(columns) or (
            "resource" in "".join(plain_words(layout.header("resource"))) and "resource" in columns and not listed_apart
        )
        own_format = layout.table.grid.records and "person" not in columns
        self.resolved["unassigned"] = choice_made = self._settings.unassigned or (
            "anyone" if of_people and not own_format else "nobody"
        )
        if choice_made == "anyone":
            anyone: list[Way] = [
                ((name,), None)
                for name in (self._settings.unassigned and len(columns) == 1 and sorted(self._known)) or names
            ]
            for row in blank:
                ways[row] = anyone
        if not self._settings.unassigned and not own_format:
            does, other = ("may go to anyone", "nobody") if choice_made == "anyone" else ("need none", "anyone")
            self._notes.append(
                Caveat(
                    f"Rows that name no resource {does}: {counted(len(blank), 'row')}. "
                    f"Otherwise, use --unassigned {other}."
                )
            )
        return ways


def say_resources(names: Sequence[str]) -> str:
    """Word the note on a resource column that was guessed."""
    return f"Resources: {listed(names)}. To plan all the work on one, use --column resource=."
