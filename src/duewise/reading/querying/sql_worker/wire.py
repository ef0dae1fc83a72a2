"""Messages between the two processes: a line of JSON each, so that a reply is only ever data."""

import json
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

_READERS: dict[str, Callable[[Any], Any]] = {
    "$datetime": datetime.fromisoformat,
    "$date": date.fromisoformat,
    "$time": time.fromisoformat,
    "$span": lambda seconds: timedelta(seconds=seconds),
    "$decimal": Decimal,
    "$list": tuple,
}


class QueryError(Exception):
    """A query cannot be run. The message has the cause alone."""


class Ids:
    """A cell that holds a list. It arrives as a tuple."""

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts


def encode(message: Any) -> bytes:
    """Return a message as a line."""
    return json.dumps(message, default=_tagged, check_circular=False).encode() + b"\n"


def decode(line: bytes) -> Any:
    """Return the message of a line."""
    return json.loads(line, object_hook=_untagged)


def _tagged(value: Any) -> dict[str, Any]:
    if isinstance(value, datetime):
        return {"$datetime": value.isoformat()}
    if isinstance(value, date):
        return {"$date": value.isoformat()}
    if isinstance(value, time):
        return {"$time": value.isoformat()}
    if isinstance(value, timedelta):
        return {"$span": value.total_seconds()}
    if isinstance(value, Decimal):
        return {"$decimal": str(value)}
    return {"$list": value.texts}


def _untagged(fields: dict[str, Any]) -> Any:
    tag = next(iter(fields), "")
    return _READERS[tag](fields[tag]) if tag in _READERS else fields
