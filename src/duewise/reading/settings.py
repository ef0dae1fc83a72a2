"""How to read a job table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from datetime import date, datetime
from os import PathLike
from typing import Any, TypedDict

from duewise.model.errors import InputError, quoted, suggestion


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
    start: str | date | datetime | None
    hours: str | None
    holidays: str | PathLike[str] | Iterable[date | str] | None
    timezone: str | None


@dataclass(frozen=True)
class Settings:
    """`ReadOptions`, with None for whatever was not said.

    Attributes:
        local_zone: The machine's zone when a plan was made without `timezone`. Only a plan sets it.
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
    start: str | date | datetime | None = None
    hours: str | None = None
    holidays: str | PathLike[str] | Iterable[date | str] | None = None
    timezone: str | None = None
    local_zone: str | None = None
    now: int | None = None

    def __post_init__(self) -> None:
        choices = {"format": FORMATS, "decimal": (".", ","), "date_order": ("dmy", "mdy", "ymd")}
        for name, allowed in choices.items():
            if getattr(self, name) not in (None, *allowed):
                flag, listed = name.replace("_", "-"), " or ".join(map(quoted, allowed))
                raise InputError(f"--{flag} is {listed}, not {quoted(getattr(self, name))}")

    @classmethod
    def of(cls, options: ReadOptions, saved: Any = None) -> "Settings":
        """Return the options that were given, over those that a plan has `saved`."""
        for name in options:
            if name not in ReadOptions.__annotations__:
                raise TypeError(f"read() has no option {name!r}.{suggestion(name, ReadOptions.__annotations__)}")
        saved = saved or {}
        if not isinstance(saved, Mapping) or not all(_is_sound(name, value) for name, value in saved.items()):
            raise InputError('the plan\'s "settings" are damaged')
        given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        return replace(cls(**saved), **given)

    def to_dict(self) -> dict[str, Any]:
        """Return what was said, for a plan to keep. The format and encoding belong to one file, not to the jobs."""
        kept = {field.name: getattr(self, field.name) for field in fields(self)}
        kept |= {"encoding": None, "now": None, "format": self.format if self.format == "orlib" else None}
        return {name: dict(value) if isinstance(value, Mapping) else value for name, value in kept.items() if value}


FORMATS = ("csv", "json", "workbook", "orlib")


def _is_sound(name: str, value: Any) -> bool:
    if name in ("columns", "only"):
        return isinstance(value, Mapping) and all(isinstance(each, str) for each in value.values())
    if name == "holidays" and isinstance(value, list):
        return all(isinstance(each, str) for each in value)
    kind = {"jobs": int, "instance": int, "ignore": bool}.get(name, str)
    return name in Settings.__annotations__ and isinstance(value, kind)
