"""What the finished rows show of the estimates: how far off they were on average, and how much that varied."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean, stdev

from duewise.model.errors import Faults, InputError, quoted
from duewise.reading.building.build import Jobs
from duewise.reading.building.values import ValueReader
from duewise.reading.building.work import whole_work
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.words.vocabulary import plain_words

LEAST_ROWS = 5


def say_track_record(proposal: Proposal, jobs: Jobs) -> Iterator[str]:
    """Yield a note, if enough finished rows have both an estimate and the time that they took."""
    layout, done = proposal.layout, {each.row for each in jobs.left_out if each.reason == "done"}
    column = _actual_times(proposal) if len(done) >= LEAST_ROWS else None
    if column is None:
        return
    units = {name: unit for name, unit in layout.units.items() if layout.columns.get(name) != [column]}
    finished = replace(layout, columns=layout.columns | {"done_time": [column]}, units=units)
    finished = finished.keeping([number in done for number in layout.table.numbers])
    faults = Faults(layout.table.place)  # A cell that cannot be read is just left out.
    try:
        values = ValueReader(finished, proposal.settings, faults, [])
        pairs = zip(whole_work(finished, values, proposal.settings, faults, []), values.spans("done_time"), strict=True)
    except InputError:
        return
    filled = ((estimate, actual) for estimate, actual in pairs if estimate and actual)
    ratios = [float(actual / estimate) for estimate, actual in filled if estimate > 0 and actual > 0]
    if len(ratios) < LEAST_ROWS:
        return
    bias = fmean(ratios)
    spread = stdev(ratios) / bias
    header = quoted(layout.table.headers[column])
    shown = f"By {header}, {len(ratios):,} finished rows took {bias:.2f} times their estimates"
    advice = f"To plan for that spread, use --spread {spread:.0%}."
    standard_error = stdev(ratios) / math.sqrt(len(ratios))
    if abs(bias - 1) > 2 * standard_error:
        direction = "longer" if bias > 1 else "shorter"
        advice += f" It leaves out the bias, so make the estimates {abs(bias - 1):.0%} {direction}."
    yield f"{shown}, with a spread of {spread:.0%}. {advice}"


def _actual_times(proposal: Proposal) -> int | None:
    layout = proposal.layout
    for column, header in enumerate(layout.table.headers):
        words = [word for word in plain_words(re.sub(r"[(\[].*", "", header)) if word not in layout.words.units]
        is_free = column not in layout.columns.get("duration", ())
        if is_free and layout.words.says("actual", " ".join(words)) and proposal.profile(column).are_amounts:
            return column
    return None
