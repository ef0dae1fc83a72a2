"""The mapping: how a table is read, as plain data.

Flags, `settings.toml`, a saved plan and the app's screen each give a part of one. `proposing` fills in the rest, and
`building` follows it.
"""

import json
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime
from os import PathLike
from typing import Any, TypeAlias, TypedDict

from duewise.model.errors import InputError, quoted, suggestion
from duewise.model.job import Resource
from duewise.model.numbers import Number
from duewise.reading.bytes.source import load

When: TypeAlias = str | date | datetime
Rows: TypeAlias = str | PathLike[str] | Sequence[Any]


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of `read`. docs/input.md describes each beside its flag."""

    format: str | None
    jobs: int | None
    instance: int | None
    sheet: str | None
    encoding: str | None
    columns: Mapping[str, str] | None
    only: Mapping[str, str] | None
    ignore: bool | None
    unit: str | None
    decimal: str | None
    date_order: str | None
    start: When | None
    hours: str | None
    holidays: str | PathLike[str] | Iterable[date | str] | None
    timezone: str | None
    count: Mapping[str, int | str | None] | int | str | None
    resources: Rows | None
    setups: Rows | None
    links: Rows | None
    late_cost: str | None
    late_time: str | None
    several: str | None
    unassigned: str | None
    default_duration: Number | str | None
    point: Number | str | None
    due: When | Number | None
    priority: Mapping[str, Number | str] | None
    pin: Mapping[str, When | Number] | None
    shifts: Mapping[str, str] | None
    away: Mapping[str, When | Sequence[When]] | None
    importance: Mapping[str, Number | str] | None
    assign: Mapping[str, str] | None
    mark: Mapping[str, str] | None
    add: Sequence[Mapping[str, Any] | str] | None
    status: Mapping[str, str] | None
    link_by: str | None
    unused: Sequence[str] | None
    starts: str | None
    outline: str | None
    calendars: str | None
    table: Mapping[str, str | Sequence[str]] | None
    query: Mapping[str, str] | None
    database: str | None
    equal_steps: str | None
    settings: str | PathLike[str] | Mapping[str, Any] | None


@dataclass(frozen=True)
class Settings:
    """`ReadOptions`, with None for whatever was not said.

    Attributes:
        local_zone: The machine's zone when a plan was made without `timezone`. Only a plan sets it.
        headers: The field that each header was taken for, or none, when a plan or a settings file was saved.
        everyone: The names, such as "All", that stand for the other resources. Only a saved reading sets it.
        roles: The role that each sheet or file was taken for then, or none.
        needs_database: Whether the saved queries ran on a database. Its address is never saved.
        of_shop: For a table of new jobs, the resources of the shop that they are to join. It is never saved.
        now: The present, in seconds since 1970, where another machine's clock must not decide it.
    """

    format: str | None = None
    jobs: int | None = None
    instance: int | None = None
    sheet: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] | None = None
    only: Mapping[str, str] | None = None
    ignore: bool | None = None
    unit: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    start: When | None = None
    hours: str | None = None
    holidays: str | PathLike[str] | Iterable[date | str] | None = None
    timezone: str | None = None
    local_zone: str | None = None
    now: int | None = None
    count: Mapping[str, Any] | None = None
    resources: Rows | None = None
    setups: Rows | None = None
    links: Rows | None = None
    late_cost: str | None = None
    late_time: str | None = None
    several: str | None = None
    unassigned: str | None = None
    default_duration: str | None = None
    point: str | None = None
    due: str | None = None
    priority: Mapping[str, str] | None = None
    pin: Mapping[str, str] | None = None
    shifts: Mapping[str, str] | None = None
    away: Mapping[str, str] | None = None
    importance: Mapping[str, str] | None = None
    assign: Mapping[str, str] | None = None
    mark: Mapping[str, str] | None = None
    add: Sequence[str] | None = None
    status: Mapping[str, str] | None = None
    link_by: str | None = None
    unused: Sequence[str] | None = None
    starts: str | None = None
    outline: str | None = None
    calendars: str | None = None
    table: Mapping[str, Sequence[str]] | None = None
    query: Mapping[str, str] | None = None
    database: str | None = field(default=None, repr=False)
    needs_database: bool | None = None
    equal_steps: str | None = None
    everyone: Sequence[str] | None = None
    roles: Mapping[str, str] | None = None
    headers: Mapping[str, str] | None = None
    of_shop: Sequence[Resource] | None = None

    def __post_init__(self) -> None:
        chosen = [(name, getattr(self, name)) for name in _CHOICES if name not in BY_NAME]
        chosen += [("status", value) for value in (self.status or {}).values()]
        chosen += [("mark", value) for value in (self.mark or {}).values() if value]
        for name, value in chosen:
            if value not in (None, *_CHOICES[name]):
                flag, listed = name.replace("_", "-"), " or ".join(map(quoted, _CHOICES[name]))
                raise InputError(f"--{flag} is {listed}, not {quoted(value)}")
        for flag in ("table", "query"):
            for role in getattr(self, flag) or ():
                require_role(role, f"--{flag}")

    @classmethod
    def of(cls, options: ReadOptions, saved: Any = None) -> "Settings":
        """Return the options that were given, over those of a settings file, over those that a plan has `saved`."""
        for name in options:
            if name not in ReadOptions.__annotations__:
                raise TypeError(f"read() has no option {name!r}.{suggestion(name, ReadOptions.__annotations__)}")
        saved = saved or {}
        if not isinstance(saved, Mapping) or not all(_is_sound(name, value) for name, value in saved.items()):
            raise InputError('the plan\'s "settings" are damaged')
        given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        filed = _from_file(given.pop("settings", {}))
        return cls(**saved).merged(filed, adding=False).merged(given, adding=False)

    def merged(self, options: Mapping[str, Any], adding: bool) -> "Settings":
        """Return these settings with others laid over them. `columns` is added to only when `adding`."""
        given = {name: _plain(name, value) for name, value in options.items()}
        if "query" in given and set(self.query or ()) <= set(given["query"]):
            given.setdefault("needs_database", None)  # None of the saved queries is left.
        for name in (*BY_NAME, "table", "query", *["columns"] * adding):
            if name in given:
                given[name] = {**(getattr(self, name) or {}), **given[name]}
        if "unused" in given:
            given["unused"] = [*(self.unused or ()), *given["unused"]]
        if given.get("add"):
            given["add"] = list(dict.fromkeys([*(self.add or ()), *given["add"]]))
        return replace(self, **given)

    @property
    def is_saved(self) -> bool:
        """Whether this is a whole reading that was saved. What it does not say then stays as it was, unguessed."""
        return self.headers is not None

    @property
    def known_to_first_release(self) -> bool:
        """Whether the first release had every option that is set."""
        names = [field.name for field in fields(self)]
        return all(getattr(self, name) is None for name in names[names.index("count") : names.index("headers")])

    @property
    def known_to_second_release(self) -> bool:
        """Whether the second release had every option, choice and field that is set."""
        return (
            not any(name in self.to_dict() for name in _NEWER_OPTIONS)
            and not self.roles
            and not any(":" in days for days in (self.away or {}).values())
            and self.link_by in (None, "id", "row")
            and not any(
                name in _NEWER_FIELDS or name in (*PLANT_FIELDS, "steps") or "." in name for name in self.columns or ()
            )
        )

    def to_dict(self) -> dict[str, Any]:
        """Return what was said, for a plan to keep. The format and encoding belong to one file, not to the jobs."""
        kept = {field.name: getattr(self, field.name) for field in fields(self)}
        kept |= {
            "encoding": None,
            "now": None,
            "of_shop": None,
            "headers": None,
            "roles": None,
            "database": None,
            "needs_database": bool(self.database or self.needs_database),
            "starts": None if self.starts == "free" else self.starts,  # As in any saved reading that does not say.
            "format": self.format if self.format == "orlib" else None,
        }
        said = {name: value for name, value in kept.items() if value or (name in TABLES and value is not None)}
        return {name: dict(value) if isinstance(value, Mapping) else value for name, value in said.items()}


TABLES = ("resources", "setups", "links")
"""The roles whose table may also stand in the settings."""
ROLES = (
    "jobs", "orders", "routings", "resources", "shifts", "away", "setups", "rates", "skills", "bom", "stock", "links",
    "assignments",
)  # fmt: skip
RULE_FIELDS = (
    "units", "batch", "size", "max_wait", "unbroken", "setter", "transfer", "lot", "spread", "optimistic",
    "pessimistic",
)  # fmt: skip
PLANT_FIELDS = (
    "item", "order_line", "operation", "component", "arrives", "skill", "tool", "cycle_pieces", "base_quantity",
    "efficiency", "lead_time", "vendor", "teardown", "wait", "version",
)  # fmt: skip
"""Fields of the jobs that no header means by its name alone: in a list of tasks, "Tool" is no mould."""
_CHOICES = {
    "format": ("csv", "json", "workbook", "orlib"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "late_cost": ("flat", "per-hour", "per-day"),
    "late_time": ("working", "elapsed"),
    "mark": ("started", "done"),
    "several": ("all", "any"),
    "unassigned": ("anyone", "nobody"),
    "link_by": ("id", "row", "row0", "step"),
    "starts": ("hold", "free"),
    "outline": ("parent", "level", "number", "indent", "sections", "none"),
    "calendars": ("read", "ignore"),
    "equal_steps": ("both", "either", "together"),
    "status": ("open", "underway", "done"),
}
_NEWER_OPTIONS = (
    "everyone", "starts", "outline", "calendars", "table", "query", "equal_steps", "late_time", "assign", "mark",
)  # fmt: skip
_NEWER_FIELDS = ("kind", "done_quantity", "done_time", *RULE_FIELDS)
BY_NAME = ("count", "priority", "pin", "status", "shifts", "away", "importance", "assign", "mark")
"""Settings that have a value for each name, and to which a later source adds."""
_MAPPINGS = ("columns", "only", "headers", "roles", "query", *BY_NAME)


def require_role(role: str, flag: str) -> None:
    """Raise an `InputError` unless a word is a role."""
    if role not in ROLES:
        raise InputError(f"{flag}: there is no role {quoted(role)}. Choose from {', '.join(ROLES)}")


def _plain(name: str, value: Any) -> Any:
    """Return an option as a plan can hold it."""
    if name == "add":
        jobs = [value] if isinstance(value, str | Mapping) else value
        return [job if isinstance(job, str) else json.dumps(job, ensure_ascii=False, default=str) for job in jobs]
    if name in BY_NAME:
        value = {"": value} if name == "count" and not isinstance(value, Mapping) else value
        if not isinstance(value, Mapping):
            raise InputError(f"{name} is a dict, not {quoted(value)}")
        texts = {key: "; ".join(map(str, own)) if isinstance(own, list | tuple) else own for key, own in value.items()}
        return {str(key): "unlimited" * (name == "count") if own is None else str(own) for key, own in texts.items()}
    if name == "table":
        if not isinstance(value, Mapping):
            raise InputError(f"table is a dict, not {quoted(value)}")
        lists = {role: own if isinstance(own, list | tuple) else [own] for role, own in value.items()}
        return {role: [str(title) for title in own if title not in ("", None)] for role, own in lists.items()}
    if name == "query" and not _is_sound(name, value):
        raise InputError(f"query is a dict with a text of SQL for each role, not {quoted(value)}")
    if name in ("unused", "everyone"):
        return [value] if isinstance(value, str) else list(value)
    return str(value) if name in ("default_duration", "point", "due") else value


def _is_sound(name: str, value: Any) -> bool:
    if name in _MAPPINGS:
        return isinstance(value, Mapping) and all(isinstance(each, str) for each in value.values())
    if name == "table":
        return isinstance(value, Mapping) and all(
            _is_sound("unused", own) and type(own) is list for own in value.values()
        )
    if name in ("database", "of_shop"):  # These are given anew each time, and never taken from a file.
        return False
    if name in ("holidays", "unused", "add", "everyone", *TABLES) and isinstance(value, list):
        rows = value if name in TABLES else [value]
        return all(isinstance(row, list) and all(isinstance(each, str) for each in row) for row in rows)
    kind = {"jobs": int, "instance": int, "now": int, "ignore": bool, "needs_database": bool}.get(name, str)
    return name in Settings.__annotations__ and isinstance(value, kind)


def _from_file(source: Any) -> Mapping[str, Any]:
    content = b"" if isinstance(source, Mapping) else load(source)[1]
    try:
        found = source if isinstance(source, Mapping) else tomllib.loads(content.decode("utf-8-sig"))
    except ValueError as error:
        raise InputError(f"--settings: cannot read {source}: {error}") from None
    if "database" in found:
        raise InputError("--settings: a database's address is never taken from a file. Give it with --database URL")
    for name, value in found.items():
        if name not in Settings.__annotations__:
            raise InputError(
                f"--settings: there is no setting {quoted(name)}.{suggestion(name, Settings.__annotations__)}"
            )
        if not (_is_sound(name, _plain(name, value)) or (name == "start" and isinstance(value, date))):
            raise InputError(f"--settings: {quoted(name)} cannot be {quoted(value)}")
    return found


def _toml_value(value: Any) -> str:
    """Write a text with line breaks or quotes, such as a query, as it stands, where TOML can hold it so."""
    if isinstance(value, str) and "'''" not in value and value.replace("\n", "").replace("\t", "").isprintable():
        if "\n" in value:
            return f"'''\n{value}'''"
        if '"' in value:
            return f"'''{value}'''"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def to_toml(settings: Mapping[str, Any]) -> str:
    """Write settings as a file that `--settings` reads. JSON's strings, numbers and lists are TOML's too."""

    def line(key: str, value: Any) -> str:
        return f"{key} = {_toml_value(value)}\n"

    text = "".join(line(name, value) for name, value in settings.items() if not isinstance(value, Mapping))
    for name in (name for name, value in settings.items() if isinstance(value, Mapping)):
        text += f"\n[{name}]\n" + "".join(
            line(json.dumps(key, ensure_ascii=False), each) for key, each in settings[name].items()
        )
    return text
