"""A result in a sentence or two."""

from typing import TYPE_CHECKING

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.minutes import say_minute
from duewise.model.numbers import counted, money, percent
from duewise.model.orders import orders_of

if TYPE_CHECKING:
    from duewise.model.result import Result

WIDE_GAP = 0.3
"""Beyond this, to be within so much of the best says little."""


def verdict_of(result: "Result") -> str:
    """Return the answer. While the reading is in doubt, it says so."""
    verdict = _without_doubts(result)
    if not result.instance.doubts or result.status == "unknown":
        return verdict
    if verdict.endswith(("proven best.", "proven earliest.")):
        return f'{verdict.removesuffix(".")} for the table as read: see "Mind".'
    return f'{verdict} That holds for the table as read: see "Mind".'


def _without_doubts(result: "Result") -> str:
    shop = result.instance.arrays.shop
    if not result.planned:
        demands = "hard deadline and pin" if (shop.pins != NEVER).any() else "hard deadline"
        opening = "No plan keeps every rule." if shop.newer_rule else f"No plan meets every {demands}."
        return f"{opening if result.conflict else 'No plan was found in time.'} {result.reason}"
    has_no_dates = result.earliest_end is not None and bool(result.instance.arrays.beyond_one_resource)
    outcome = _finish(result) if has_no_dates else _lateness(result)
    if result.risk:
        return f"{result.risk.headline} With the durations as given, {_in_a_sentence(outcome)}{_floor(result)}."
    return f"{outcome}. {_finish_proof(result) if has_no_dates else _proof(result)}"


def _in_a_sentence(text: str) -> str:
    return text[0].lower() + text[1:]


def _finish(result: "Result") -> str:
    return f"The work ({counted(len(result.instance), 'job')}) is done at {say_minute(result.finish)}"


def _finish_proof(result: "Result") -> str:
    if result.earliest_end == result.timing.finish:
        return "This is proven earliest."
    return f"No plan is done before {say_minute(result.finish_bound)}."


def _lateness(result: "Result") -> str:
    orders = orders_of(result.instance)
    late, every = len(orders.of(np.flatnonzero(result.timing.late).tolist())), counted(orders.count, orders.noun)
    if not late:
        return f"No {orders.noun} is late ({every}), so the penalty is 0"
    on_time = f" ({100 * (orders.count - late) // orders.count}% on time)" if orders.noun == "order" else ""
    verb = "is" if late == 1 else "are"
    return f"{late:,} of {every} {verb} late{on_time}, at a penalty of {money(result.penalty or 0)}"


def _floor(result: "Result") -> str:
    return f", and no plan costs less than {money(result.lower_bound, bound=True)}" if result.lower_bound else ""


def _proof(result: "Result") -> str:
    if result.status == "optimal":
        return "This is proven best."
    floor = f"no plan costs less than {money(result.lower_bound or 0, bound=True)}"
    if (result.gap or 0) <= WIDE_GAP:
        return f"This is within {percent(result.gap or 0)} of the best: {floor}."
    saving = int(100 * (1 - (result.penalty or 0) / result.rule_penalty)) if result.rule_penalty else 0
    against_rule = f"That is {saving}% less than doing the most urgent first. " if saving > 0 else ""
    if not result.lower_bound:
        return f"{against_rule}Nothing is proven about how far from the best it is."
    return f"{against_rule}Little is proven about the best plan: only that {floor}."
