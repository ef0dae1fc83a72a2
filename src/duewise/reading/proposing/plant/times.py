"""What a plant's times mean: their unit, and whether they are for a piece or for an order. Neither is guessed."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import Any

from duewise.model.errors import Caveat, listed, quoted
from duewise.reading.mapping import Settings
from duewise.reading.meaning.durations import unit_named
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.profiles import Profile
from duewise.reading.meaning.sides import Side
from duewise.reading.proposing.plant.sheet import is_queried, said_columns, with_field, without
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import Vocabulary

_TIMED = ("duration", "piece_time", "speed", "setup", "teardown", "wait", "lead_time")
_UNITS = ("seconds", "minutes", "hours", "days")
LONG_STEP = 12
"""A usual step is likelier in a smaller unit than longer than so many hours."""
LONG_SETUP = 4


def require_meaning(
    side: Side, role: str, quantities: Sequence[Any], given: Settings, words: Vocabulary, notes: list[str]
) -> Side:
    """Ask whether an item's plain time is for each piece. Beside a time that says so, it is a sum or another's."""
    if not side.has("duration"):
        return side
    header, terms = side.header("duration"), heading(side.header("duration"), words).terms
    is_said = "duration" in said_columns(given, role)
    if side.has("piece_time", "speed"):
        return _where_no_rate(side, notes)
    if "total" in terms and not is_said:
        side = without(side, "setup")
    is_by_query = is_queried(side.table.grid) and header.lower().startswith("duration")
    if is_said or is_by_query or "per-order" in terms:
        return side
    if side.has("cycle_pieces", "base_quantity"):
        return _per_piece(side)
    if set(Profile(quantities).numbers) <= {1}:
        return side
    answers = [{"columns": {f"{role}.{field}": header}} for field in ("piece_time", "duration")]
    text = f"{side.table.grid.name}: is {quoted(header)} the time for each piece, or for the whole order?"
    raise ask(text, *answers, column=header)


def _per_piece(side: Side) -> Side:
    units = {"piece_time" if name == "duration" else name: unit for name, unit in side.units.items()}
    return replace(with_field(side, "piece_time", side.columns["duration"]), units=units)


def _where_no_rate(side: Side, notes: list[str]) -> Side:
    """Keep a whole time only for the rows that have no rate."""
    rates = [Profile([cell]) for cell in side.cells("piece_time", "speed")]
    has_rate = [bool(own.cells) and own.numbers != [0] for own in rates]
    cells = ["" if own else cell for own, cell in zip(has_rate, side.cells("duration"), strict=True)]
    if any(Profile([cell for own, cell in zip(has_rate, side.cells("duration"), strict=True) if own]).numbers):
        headers = quoted(side.header("duration")), quoted(side.header("piece_time", "speed"))
        notes.append(Caveat(f"{headers[0]} is not used where {headers[1]} is given. To add it, name it as the setup."))
    return replace(side, table=side.table.with_columns({side.columns["duration"]: cells}))


def require_units(side: Side, role: str, quantities: Sequence[Any], given: Settings) -> Side:
    """Return a table whose times all have a unit, or ask for those that have none."""
    bare = [
        name for name in _TIMED if side.has(name) and name not in side.units and any(Profile(side.cells(name)).numbers)
    ]
    if given.unit or not bare:
        return replace(side, units={**side.units, **{name: unit_named(given.unit or "") for name in bare}})
    pieces = median(Profile(quantities).numbers or [1])
    likeliest = {
        name: _likeliest(side, "setup" if role == "setups" else name, side.cells(name), pieces) for name in bare
    }
    choices = [likeliest]
    if len(bare) == 1:
        choices += [{bare[0]: unit} for unit in _UNITS if unit != likeliest[bare[0]]]
    answers = [
        {"columns": {f"{role}.{name}": f"{side.header(name)} ({unit})" for name, unit in own.items()}}
        for own in choices
    ]
    headers = listed(map(side.header, bare))
    raise ask(f"{side.table.grid.name}: in what unit of time is {headers}?", *answers, column=side.header(bare[0]))


def _likeliest(side: Side, name: str, cells: Sequence[Any], pieces: float) -> str:
    """Return the largest unit in which a usual step is not very long."""
    usual = median(filter(None, Profile(cells).numbers))
    if name == "lead_time":
        return "days"
    if name == "wait":
        return "hours"
    if name in ("setup", "teardown"):
        return "minutes" if usual > LONG_SETUP else "hours"
    cycles = pieces / median(list(filter(None, Profile(side.cells("cycle_pieces", "base_quantity")).numbers)) or [1])
    length = {"duration": usual, "piece_time": usual * cycles, "speed": pieces / usual}[name]
    return "hours" if length <= LONG_STEP else "minutes" if length <= 120 * LONG_STEP else "seconds"
