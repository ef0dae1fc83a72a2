"""Which words make which field, in each role's table.

A rule lists patterns, the likeliest first, parted by `;`. A pattern lists the meanings that a header must have, with
`/` between alternatives and `?` after those that it may have. A header with any other meaning does not fit, so "Order
type" is no order and "Max quantity" no quantity.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from duewise.reading.mapping import RULE_FIELDS
from duewise.reading.meaning.profiles import MOSTLY, Profile
from duewise.reading.meaning.rota_cells import is_clock, is_days


class Rule(NamedTuple):
    """A field, the kind of cells that it has, and the headers that mean it."""

    field: str
    cells: str
    patterns: str

    def rank(self, terms: frozenset[str]) -> int | None:
        """Return the place of the first pattern that some terms fit."""
        telling = terms - _HARMLESS[self.cells]
        for place, (needed, allowed) in enumerate(_parsed(self.patterns)):
            if telling <= allowed and all(terms & group for group in needed):
                return place
        return None


@cache
def _parsed(patterns: str) -> list[tuple[list[set[str]], set[str]]]:
    parsed = []
    for pattern in patterns.split(";"):
        needed = [set(part.split("/")) for part in pattern.split() if not part.endswith("?")]
        parsed.append((needed, set(pattern.replace("?", "").replace("/", " ").split())))
    return parsed


_HARMLESS = {
    "labels": frozenset(["id", "name", "unit"]),
    "keys": frozenset(["id", "name"]),
    "names": frozenset(["id", "name", "unit"]),
    "numbers": frozenset(["id"]),
    "flags": frozenset(),
    "amounts": frozenset(["unit"]),
    "dates": frozenset(["date", "time", "unit"]),
    "clocks": frozenset(["date", "time", "unit", "work", "shift", "ready"]),
    "moments": frozenset(["date", "time", "unit", "work", "shift", "ready"]),
    "days": frozenset(["name", "id", "work"]),
    "day names": frozenset(["name", "id", "work"]),
}
AGREE: dict[str, Callable[[Profile], bool]] = {
    "labels": lambda cells: cells.date_share < 0.5 and not any(number % 1 for number in cells.numbers),
    "keys": lambda cells: cells.date_share < 0.5 and not any(type(own) is float and own % 1 for own in cells.cells),
    "flags": lambda cells: len(set(cells.texts)) <= 2 and max(map(len, cells.texts)) <= len("false"),
    "names": lambda cells: cells.are_names,
    "numbers": lambda cells: len(cells.numbers) >= MOSTLY * len(cells.cells),
    "amounts": lambda cells: cells.amount_share > 0.5 or cells.are_percentages or cells.are_money,
    "dates": lambda cells: cells.date_share > 0.5 or cells.are_day_numbers,
    "clocks": lambda cells: cells.date_share <= 0.5 and sum(map(is_clock, cells.cells)) > len(cells.cells) / 2,
    "moments": lambda cells: cells.date_share > 0.5,
    "day names": lambda cells: cells.share(is_days) > 0.5 and (not cells.numbers or len(set(cells.numbers)) > 4),
    "days": lambda cells: cells.share(is_days) > 0.5,
}
"""Whether a column's cells are of each kind."""

_ACTIVE = Rule("active", "labels", "active; status machine? stock? order? item?")
_UOM = Rule("measure", "names", "uom; piece")
_ORDER = Rule("order", "keys", "order work?; order parent; order sales")
_ITEM = Rule("item", "keys", "item parent? order?; material parent?; parent; component")
_LINE = Rule("order_line", "numbers", "line order? item? component? sales?")
_VERSION = Rule("version", "labels", "routing/version routing? version? other?")
_STEP = Rule("step", "numbers", "step operation? routing? work?; operation order?; routing line")
_OPERATION = Rule("operation", "labels", "operation work? order?; step name operation?; operation kind; step")
_TOOL = Rule("tool", "labels", "tool options; tool due?")
_SKILL = Rule("skill", "labels", "skill due? person? kind?")
_PERSON = Rule("person", "names", "person options?")
_MACHINE = Rule(
    "resource",
    "labels",
    "machine operation? order? due?; machine group/kind due? operation?;centre operation? order? work? group? machine?",
)
_OPTIONS = Rule("options", "labels", "options/other machine group? kind?; options/other centre/line")
_FAMILY = Rule("family", "labels", "family item? setup?; setup group/kind")
_QUANTITY = Rule(
    "quantity",
    "amounts",
    "quantity/piece piece? measure? order? total? item? due? operation?; lotsize;"
    "quantity size measure order? total? due?",
)
_DONE = Rule("done_quantity", "amounts", "done/actual quantity/piece piece? order?")
_EFFICIENCY = Rule("efficiency", "amounts", "efficiency machine? time? rate?")
_OF_A_STEP = "time? operation? machine? order?"
_SPEED = Rule(
    "speed",
    "amounts",
    "per-time quantity/piece/measure/item speed? rate? capacity? run? machine? line? quantity? piece? measure?;"
    "speed per-time? run? machine? line? quantity? piece? measure?; per-time rate/capacity? run?",
)
_TIMES = (
    Rule("wait", "amounts", "wait teardown? time? machine? capacity? finish? operation?"),
    Rule("setup", "amounts", f"setup {_OF_A_STEP} total? tool? per-order? capacity?"),
    Rule("teardown", "amounts", f"teardown {_OF_A_STEP} capacity?"),
    Rule("cycle_pieces", "amounts", "cavity tool? count? id?; per-cycle/cycle quantity/piece/item quantity? piece?"),
    Rule("base_quantity", "amounts", "base quantity"),
    Rule(
        "piece_time",
        "amounts",
        f"per-piece {_OF_A_STEP} run? cycle? work? rate? measure?; cycle/per-cycle {_OF_A_STEP} tool? run? cycle?;"
        "piece time/unit run? time? machine?",
    ),
    _SPEED,
    _EFFICIENCY,
)
_DURATION = Rule(
    "duration",
    "amounts",
    f"run {_OF_A_STEP} per-order?; time/unit/work {_OF_A_STEP} work? per-order? due?; labour time/unit run? time?;"
    f"total time/unit {_OF_A_STEP} run?",
)
_OUTSIDE = (
    Rule("lead_time", "amounts", "lead time? vendor? operation?; vendor time/unit time?"),
    Rule("vendor", "names", "vendor"),
)
_PROGRESS = (_DONE, Rule("done_time", "amounts", "actual/done time/unit/work run? time? work?"))
_ORDER_DATES = (
    Rule("release", "dates", "material/component receipt/due/ready? ready?; ready start? order?"),
    Rule("release", "amounts", "material/component ready time? material? component?"),
    Rule("due", "dates", "due order? item? sales? finish? done?; finish/done order?"),
    Rule("start", "dates", "start order?"),
)
_STAFF = (_OPTIONS, _MACHINE, Rule("resource", "names", "line; group machine? operation?"), _PERSON, _TOOL, _SKILL)
_WHO = Rule("resource", "labels", "machine/centre/line/person group? kind? machine?; group")
_CALENDAR = Rule("calendar", "labels", "calendar/shift work? shift?")
_CLOCKS = (
    Rule("weekday", "days", "weekday"),
    Rule("weekday", "day names", "unit"),
    Rule("from", "clocks", "start"),
    Rule("to", "clocks", "finish"),
)
_OFF = Rule("off", "flags", "off")

RULES: dict[str, tuple[Rule, ...]] = {
    "jobs": (
        *(_ORDER, _STEP, _OPERATION, _ITEM, *_STAFF, _FAMILY, *_TIMES, *_OUTSIDE, *_PROGRESS, _QUANTITY, _DURATION),
        *_ORDER_DATES,
    ),
    "orders": (
        *(_ORDER, _ITEM, _LINE, _VERSION, _FAMILY, _DONE, _QUANTITY, *_ORDER_DATES),
        Rule("open_quantity", "amounts", "remaining quantity/piece order?"),
    ),
    "routings": (
        *(_STEP, _ORDER, _ITEM, _VERSION, Rule("name", "names", "operation/step name operation?")),
        Rule("time_unit", "names", "time piece/uom; uom/piece run/setup time?"),
        *(_OPERATION, *_STAFF, _FAMILY, *_TIMES, *_OUTSIDE, *_PROGRESS, _DURATION),
    ),
    "rates": (_ACTIVE, _ITEM, _ORDER, _STEP, _OPERATION, _OPTIONS, _MACHINE, _TOOL, _FAMILY, *_TIMES, _DURATION),
    "resources": (
        Rule("resource", "labels", "machine; line; person; tool; centre machine?; machine group/kind"),
        Rule("group", "labels", "group machine? centre?; centre; kind machine?; operation kind?"),
        Rule("day_hours", "amounts", "unit per-time ready? capacity? work? time? options?; per-time time ready? work?"),
        Rule("shift_hours", "amounts", "unit shift/per-shift work? time?; shift size/time"),
        Rule("shift_count", "amounts", "shift count? per-time? id?"),
        Rule("count", "amounts", "count/quantity machine? person? piece? ready?"),
        _ACTIVE,
        *(_SPEED, _EFFICIENCY, *_CLOCKS, _CALENDAR, _SKILL),
    ),
    "shifts": (
        *(_WHO, *_CLOCKS, Rule("from", "moments", "start"), Rule("to", "moments", "finish")),
        *(Rule("date", "dates", "date/unit"), _OFF, _CALENDAR),
        Rule("day_hours", "amounts", "unit per-time? ready? capacity? work? shift? time?"),
    ),
    "away": (
        *(_WHO, *_CLOCKS, Rule("from", "dates", "start off?"), Rule("to", "dates", "finish off?")),
        *(Rule("date", "dates", "date/unit/off off?"), _OFF),
    ),
    "setups": (
        Rule("from", "labels", "start item? material? family? group? kind? operation? tool? order?"),
        Rule("to", "labels", "finish item? material? family? group? kind? operation? tool? order?"),
        Rule("duration", "amounts", "setup/time/unit time? kind?"),
        _WHO,
    ),
    "skills": (
        Rule("resource", "labels", "person; name; machine"),
        _SKILL,
        Rule("level", "labels", "level skill?; certified/options"),
        _ACTIVE,
    ),
    "bom": (
        Rule("item", "keys", "parent item? material?; item; material"),
        Rule("component", "keys", "component item? material? bom?; material; item"),
        _ORDER,
        Rule("per", "amounts", "per/per-piece/usage quantity? usage? bom? component? due?; piece usage/quantity"),
        Rule("base_quantity", "amounts", "base/parent quantity"),
        Rule("quantity", "amounts", "remaining quantity; quantity component? material? due? bom? total?"),
        Rule("step", "labels", "step/operation component? operation?"),
        *(_ACTIVE, _UOM),
    ),
    "stock": (
        Rule("item", "keys", "item/material/component item? material? stock?"),
        Rule("on_hand", "amounts", "stock quantity? piece? measure? ready? total?; ready/options quantity?"),
        Rule("quantity", "amounts", "receipt/remaining quantity? order?; quantity/piece order? measure? due?"),
        Rule("arrives", "dates", "receipt due? order?; due/ready order?; date"),
        Rule("done_quantity", "amounts", "past/done quantity?"),
        *(_ACTIVE, _UOM),
    ),
}

_ORDER_NAMES = (
    "due",
    "deadline",
    "release",
    "penalty",
    "penalty_rate",
    "priority",
    "status",
    "done",
    "active",
    "family",
)
_STEP_NAMES = ("step", "resource", "options", "person", "duration", "piece_time", "speed", "setup", "name", "family")
OF_AN_ORDER = ("id", "quantity", "after", "pin", "underway", "progress", "remaining", "start", "lag", *_ORDER_NAMES)
"""What a routing says only if it is one order's."""
BY_NAME: dict[str, tuple[str, ...]] = {
    "orders": ("order", "quantity", "after", *_ORDER_NAMES, "size", "transfer", "lot"),
    "routings": ("order", *_STEP_NAMES, *OF_AN_ORDER, *RULE_FIELDS),
    "rates": ("resource", "duration", "piece_time", "speed", "setup"),
    "resources": ("hours", "away", "type", "batch"),
}
"""The fields that a role's table may also have under the names that any job table knows."""


def fields_of(role: str) -> list[str]:
    """Return all the fields that a role's table may have."""
    return list(dict.fromkeys([*(rule.field for rule in RULES.get(role, ())), *BY_NAME.get(role, ())]))
