"""frePPLe's set-up matrices, whose rules are patterns, as a time for each pair of set-ups in use."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from duewise.model.errors import Caveat, listed, quoted
from duewise.model.numbers import Exact
from duewise.reading.frepple.capacity import Machine
from duewise.reading.frepple.plant import Plant
from duewise.reading.frepple.sheets import Row

MAX_REPEATS = 4
"""In one rule. With more, or with a repeated group, matching can take for ever."""
MAX_PAIRS = 1_000_000


def setup_records(plant: Plant, needed: Mapping[Machine, Collection[str]], notes: list[str]) -> list[dict[str, Any]]:
    """Return the set-ups of each machine that has a matrix, given those that its jobs need; empty for none."""
    matrices = plant.sheets.grouped("setuprule", "setupmatrix")
    plant.sheets.pass_over("setuprule", "priority", "fromsetup", "tosetup", "duration")
    records: list[dict[str, Any]] = []
    barred: dict[str, None] = {}
    mixed = []
    for machine, own in needed.items():
        setups = [setup for setup in own if setup]
        if machine.row is None or machine.size is None or not setups:
            continue
        rows = sorted(matrices.get(machine.row.text("setupmatrix"), ()), key=lambda row: row.number("priority"))
        if not rows:
            continue
        if len(records) + len(setups) ** 2 > MAX_PAIRS:
            raise machine.row.fault("setupmatrix", f"there are more pairs of set-ups than the limit of {MAX_PAIRS:,}")
        if "" in own:
            mixed.append(machine.name)
        rules = [(_pattern(row), plant.seconds(row, "duration")) for row in rows]
        for before in ("", *setups):
            state = before or machine.row.text("setup")
            for after in setups:
                seconds = _changeover(rules, state, after)
                if seconds is None and state:
                    barred[machine.name] = None
                    seconds = max(seconds for _, seconds in rules)
                if seconds:
                    duration = f"{round(Fraction(seconds) / machine.speed)}s"
                    records.append({"resource": machine.name, "from": before, "to": after, "duration": duration})
    if barred:
        notes.append(Caveat(f"A changeover that no rule allows takes the longest rule's time, on {listed(barred)}."))
    if mixed:
        notes.append(Caveat(f"No changeover is planned after a job that names no set-up, on {listed(mixed)}."))
    return records


def _changeover(rules: list[tuple[re.Pattern[str], Exact]], before: str, after: str) -> Exact | None:
    if before == after:
        return 0
    return next((seconds for pattern, seconds in rules if pattern.fullmatch(f"{before} to {after}")), None)


def _pattern(row: Row) -> re.Pattern[str]:
    text = f"{row.text('fromsetup') or '.*'} to {row.text('tosetup') or '.*'}"
    if re.search(r"\)[*+{]", text) or len(re.findall(r"[*+{]", text)) > MAX_REPEATS or text.count("?") > 10:
        raise row.fault("fromsetup", f"the rule {quoted(text)} repeats a group, or has over {MAX_REPEATS} repeats")
    try:
        return re.compile(text)
    except re.error as error:
        raise row.fault("fromsetup", f"the rule {quoted(text)} is not a regular expression: {error}") from None
