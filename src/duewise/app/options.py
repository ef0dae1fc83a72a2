"""The settings that a request may hold, and the command line that says the same."""

import json
from typing import Annotated, Any, cast

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from duewise.model.errors import InputError, printable, quoted, suggestion
from duewise.reading.mapping import TABLES, ReadOptions
from duewise.reading.questions import as_command, as_flags

MAX_SECONDS = 3_600
SEARCH = ("time_limit", "gap", "seed", "method", "freeze", "spread", "just_in_time")
SAVED = ("headers", "roles")
"""What only a saved reading holds. No flag and no keyword says it."""

Amount = str | int | float
Table = list[dict[str, Any]] | list[list[str]] | list[str]


class Options(BaseModel):
    """The keywords of `read` and `solve`. None of them names a file: a table is given as its rows."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    format: str | None = None
    jobs: int | None = None
    instance: int | None = None
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, str] | None = None
    headers: dict[str, str] | None = None
    unused: list[str] | None = None
    only: dict[str, str] | None = None
    ignore: bool | None = None
    unit: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    link_by: str | None = None
    outline: str | None = None
    starts: str | None = None
    calendars: str | None = None
    table: dict[str, str | list[str]] | None = None
    roles: dict[str, str] | None = None
    query: dict[str, str] | None = None
    equal_steps: str | None = None
    start: str | None = None
    hours: str | None = None
    holidays: Annotated[str | list[str] | None, Field(description="A country or region, or dates.")] = None
    timezone: str | None = None
    resources: Table | None = None
    setups: Table | None = None
    links: Annotated[Table | str | None, Field(description="Rows, or the title of a sheet.")] = None
    count: dict[str, int | str | None] | int | str | None = None
    several: str | None = None
    unassigned: str | None = None
    late_cost: str | None = None
    late_time: str | None = None
    default_duration: Amount | None = None
    point: Amount | None = None
    due: Amount | None = None
    priority: dict[str, Amount] | None = None
    status: dict[str, str] | None = None
    pin: dict[str, Amount] | None = None
    shifts: dict[str, str] | None = None
    away: dict[str, str | list[str]] | None = None
    importance: dict[str, Amount] | None = None
    assign: dict[str, str] | None = None
    mark: dict[str, str] | None = None
    add: list[dict[str, Any] | str] | None = None
    time_limit: Annotated[int | float | None, Field(ge=0, le=MAX_SECONDS)] = None
    gap: float | None = None
    seed: int | None = None
    method: str | None = None
    freeze: Amount | None = None
    spread: Amount | None = None
    just_in_time: Amount | None = None


def validated(text: str | bytes) -> dict[str, Any]:
    """Return the settings that some JSON holds, or raise an `InputError`."""
    try:
        return Options.model_validate_json(text or "{}").model_dump(exclude_none=True)
    except ValidationError as error:
        faults = {str(each["loc"][0]) if each["loc"] else "": each for each in reversed(error.errors())}
        raise InputError("\n".join(_say(name, fault) for name, fault in faults.items())) from None


def _say(name: str, fault: Any) -> str:
    if name == "database":
        return 'settings: the app takes no "database". Send its tables as files, or use --database on the command line'
    if fault["type"] == "extra_forbidden":
        return f"settings: there is no setting {quoted(name)}.{suggestion(name, Options.model_fields)}"
    if name in TABLES:
        return f"settings, {quoted(name)}: give the table as a list of rows; no file is read but the one that was sent"
    return f"settings{f', {quoted(name)}' * bool(name)}: {printable(fault['msg'])}"


def for_reading(settings: dict[str, Any]) -> ReadOptions:
    """Return the keywords of `read`."""
    own = {name: value for name, value in settings.items() if name not in (*SEARCH, *SAVED)}
    saved = {name: settings[name] for name in SAVED if name in settings}
    return cast(ReadOptions, own | ({"settings": saved} if saved else {}))


def for_solving(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords of `solve`."""
    return {name: settings[name] for name in SEARCH if name in settings}


def needs_file(settings: dict[str, Any]) -> list[str]:
    """Return the settings that no flag can hold."""
    return [name for name in (*TABLES, *SAVED) if isinstance(settings.get(name), list | dict)]


def command_line(names: list[str], settings: dict[str, Any]) -> str:
    """Return the command that reads and plans these files in the same way."""
    filed = needs_file(settings)
    flags = {key: value for key, value in settings.items() if key not in filed and value is not False}
    if isinstance(flags.get("holidays"), list):
        flags["holidays"] = ",".join(flags["holidays"])
    if "add" in flags:
        flags["add"] = [job if isinstance(job, str) else json.dumps(job, ensure_ascii=False) for job in flags["add"]]
    if isinstance(flags.get("count"), dict):
        flags["count"] = {key: "unlimited" if own is None else own for key, own in flags["count"].items()}
    if "away" in flags:
        flags["away"] = {key: own if isinstance(own, str) else "; ".join(own) for key, own in flags["away"].items()}
    more = ["--settings", "settings.toml"] * bool(filed) + ["--warm-start", "earlier.json"] * ("freeze" in flags)
    paths = [f"./{name}" if name.startswith("-") else name for name in names]
    return as_command(["solve", *paths, *as_flags(flags), *more])
