"""Which tables are the orders and the routings, and by what they are joined."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from duewise.model.errors import InputError, listed, quoted
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.sides import Side
from duewise.reading.proposing.plant.overlap import FAIR, MOST, overlap, tells_much
from duewise.reading.proposing.plant.sheet import Sheet, with_field
from duewise.reading.proposing.plant.stacking import stacked
from duewise.reading.proposing.plant.survey import STAFF, TIMES, Survey
from duewise.reading.proposing.plant.wide import find_steps, lengthened
from duewise.reading.questions import ask

_KEYS = ("order", "item", "version", "id", "name", "family")
RIVAL_SHARE = 0.25
"""Another table of orders is asked about if it has at least this share of the first one's rows."""


@dataclass(frozen=True)
class Core:
    """The orders and their routings.

    Attributes:
        key: The field that both have, `item` or `order`.
        heads: The table that gives each order's date, where `orders` has its lines.
        roles: By title, the sheets that these were made of.
    """

    orders: Side
    routings: Side
    key: str
    roles: dict[str, str]
    heads: Side | None = None


@dataclass(frozen=True)
class _Pair:
    orders: Sheet
    routings: Sheet
    key: str
    columns: tuple[int, int]


def find_core(survey: Survey, chosen: str | None, notes: list[str]) -> Core | None:
    """Return the orders and routings, if the book has both; or ask which they are.

    A sheet that the user has `chosen` for the jobs must be one of them.
    """
    said_orders = survey.named("orders")
    said_routings = survey.named("routings") or survey.named("jobs")
    free = [sheet for sheet in survey.open_to("routings") if survey.hinted.get(sheet.title) in (None, "rates")]
    routings = _long(said_routings, is_said=True) or _long(list(filter(_is_routing, free)), is_said=False)
    orders = said_orders or (survey.named("jobs") if survey.named("routings") else [])
    candidates = orders or [sheet for sheet in survey.open_to("orders") if _may_be_orders(sheet, survey)]
    pairs = [pair for one in candidates for other in routings if (pair := _pair(one, other))]
    pairs = [pair for pair in pairs if pair.key == "order" or survey.named("routings") or not _lists_jobs(pair, survey)]
    pairs = [pair for pair in pairs if chosen in (None, pair.orders.title, pair.routings.title)]
    if not pairs:
        _refuse_unjoined(orders, survey.named("routings"))
        return None
    pairs = _one_routing(_likeliest_orders(pairs, bool(orders)), bool(said_routings))
    return _core(pairs, orders, survey, notes)


def orders_as_jobs(survey: Survey) -> list[Sheet]:
    """Return the tables of orders, where they have no routing and no other sheet lists work with a date.

    They are told by their due dates and quantities, or as the rows whose items a table of rates has.
    """
    rates = [sheet for title, sheet in survey.sheets.items() if survey.role_of(title) == "rates"]
    items = [sheet.keys(sheet.side("rates").columns["item"]) for sheet in rates if sheet.side("rates").has("item")]
    free = [sheet for sheet in survey.open_to("jobs") if survey.hinted.get(sheet.title) in (None, "stock")]

    def are_orders(sheet: Sheet) -> bool:
        side = sheet.side("orders")
        if side.has("order") and side.has("quantity") and (side.has("due") or "order" in sheet.about):
            return sheet.title not in survey.hinted or bool(items)
        is_rated = (overlap(sheet.keys(column), keys) >= FAIR for keys in items for column in sheet.labels)
        return side.has("item", "due") and any(is_rated)

    timed = [sheet.side("jobs") for sheet in free if sheet.side("jobs").has(*TIMES)]
    machines = (sheet for title, sheet in survey.sheets.items() if survey.role_of(title) == "resources")
    can_be_timed = bool(rates) or any(sheet.side("resources").has("speed") for sheet in machines)
    are_jobs = any(side.has("due", "order", "start", "step", "quantity") for side in timed)
    if are_jobs or survey.is_closed or (timed and not can_be_timed):
        return []
    pairs = [_Pair(sheet, sheet, "item", (0, 0)) for sheet in free if are_orders(sheet)]
    return [pair.orders for pair in _likeliest_orders(pairs, are_said=False)] if pairs else []


def _lists_jobs(pair: _Pair, survey: Survey) -> bool:
    """Say whether what seemed the routings of items is the steps of orders of its own."""
    return pair.routings.side("routings").has("order", "due") or bool(survey.named("jobs")) or survey.is_closed


def _long(sheets: list[Sheet], is_said: bool) -> list[Sheet]:
    """Return routings with a row for each step. Those that the user named are one table."""
    long = [sheet.with_table(table) if (table := lengthened(sheet, "routings", [])) else sheet for sheet in sheets]
    return [stacked(long, "routings")] if is_said and long else long


def _is_routing(sheet: Sheet) -> bool:
    side = sheet.side("routings")
    is_of_a_shop = side.has("order", "piece_time", "speed", "setup", "tool") or _is_at_work_centres(sheet)
    if not (is_of_a_shop or "routing" in sheet.about or (side.has("item") and not side.has("person", "due"))):
        return False
    if side.has("step"):
        is_sequence = "step" in sheet.heading(side.columns["step"]).terms
        return is_sequence or side.has(*TIMES, *STAFF)
    if "routing" in sheet.about or (sheet.about & {"operation", "step"} and "time" not in sheet.about):
        is_tasks = not is_of_a_shop and "routing" not in sheet.about
        return (side.has(*TIMES, *STAFF) and not is_tasks) or bool(find_steps(sheet, "routings"))
    if side.has("item") and not side.has("order", "due"):
        return (is_of_a_shop and side.has("operation") and side.has(*TIMES)) or bool(find_steps(sheet, "routings"))
    return False


def _is_at_work_centres(sheet: Sheet) -> bool:
    """Say whether a table's resources are machines. A plain "Resource" may as well be a person."""
    side = sheet.side("routings")
    headers = [side.header(name) for name in STAFF if side.has(name)]
    terms = (heading(header, sheet.words).terms for header in headers if "resource" not in header.lower())
    return any(own & {"machine", "centre"} for own in terms) or (
        bool(headers) and side.has("step") and side.has("item")
    )


def _may_be_orders(sheet: Sheet, survey: Survey) -> bool:
    side, as_jobs = sheet.side("orders"), sheet.side("jobs")
    is_titled = "order" in sheet.about
    is_each_once = side.has("order") and sheet.is_unique(side.columns["order"])
    if (as_jobs.has("step") and not is_each_once) or (as_jobs.has(*TIMES) and not is_titled):
        return False
    if hinted := survey.hinted.get(sheet.title):
        return hinted == "stock" and side.has("due") and side.has("order")
    return side.has("due", "deadline") or (side.has("quantity") and (is_titled or "stock" not in sheet.about))


def _pair(orders: Sheet, routings: Sheet) -> _Pair | None:
    """Return how two tables are joined: by the columns of that name, or else by any whose values agree."""
    if orders.title == routings.title:
        return None
    ones, others = orders.side("orders"), routings.side("routings")
    for key in ("order", "item"):
        if ones.has(key) and others.has(key):
            columns = ones.columns[key], others.columns[key]
            if overlap(orders.keys(columns[0]), routings.keys(columns[1])) >= (FAIR if key == "order" else 1e-9):
                return _Pair(orders, routings, key, columns)
    best = max(_matches(orders, routings), default=None)
    if best is None:
        return None
    _, one, other = best
    is_id = not ones.has("order") and orders.is_unique(one) and one != ones.columns.get("item")
    by_order = one == ones.columns.get("order") or (is_id and other != others.columns.get("item"))
    if by_order and not (others.has("step") or routings.about & {"routing", "step"} or _is_at_work_centres(routings)):
        return None
    return _Pair(orders, routings, "order" if by_order else "item", (one, other))


def _matches(orders: Sheet, routings: Sheet) -> Iterator[tuple[float, int, int]]:
    taken = {column for name, column in routings.side("routings").columns.items() if name not in _KEYS}
    for one in orders.labels:
        for other in (column for column in routings.labels if column not in taken):
            share = overlap(orders.keys(one), routings.keys(other))
            is_alike = orders.table.headers[one].casefold() == routings.table.headers[other].casefold()
            if share >= MOST and (is_alike or tells_much(orders.keys(one))):
                yield share * len(orders.keys(one)), one, other


def _refuse_unjoined(orders: list[Sheet], routings: list[Sheet]) -> None:
    if orders and routings:
        raise InputError(
            f"{routings[0].table.grid.name}: none of its columns has the items or the numbers of the orders in "
            f"{quoted(orders[0].title)}. Name the two with --column orders.item=HEADER --column routings.item=HEADER"
        )


def _likeliest_orders(pairs: list[_Pair], are_said: bool) -> list[_Pair]:
    """Return the pairs of the best table of orders, and of those that go on with it under the same headers."""
    if are_said:
        return pairs

    def merit(sheet: Sheet) -> tuple[bool, ...]:
        side = sheet.side("orders")
        return side.has("due"), not sheet.about & {"receipt", "stock"}, side.has("order"), side.has("quantity")

    sheets = sorted({pair.orders.title: pair.orders for pair in pairs}.values(), key=lambda s: -len(s.table.numbers))
    best = [sheet for sheet in sheets if merit(sheet) == max(map(merit, sheets))]
    first = best[0]
    together = [sheet for sheet in best if sheet is first or _goes_on(first, sheet)]
    least = RIVAL_SHARE * len(first.table.numbers)
    if rivals := [sheet for sheet in best if sheet not in together and len(sheet.table.numbers) >= least]:
        titles = [sheet.title for sheet in best if sheet in together]
        answers = [{"table": {"orders": own}} for own in (titles, *([sheet.title] for sheet in rivals))]
        names = listed(sheet.title for sheet in (first, *rivals))
        raise ask(f"{first.table.grid.name}: the tables {names} could each be the orders.", *answers)
    return [pair for pair in pairs if pair.orders in together]


def _goes_on(first: Sheet, other: Sheet) -> bool:
    """Say whether a table has the same headers as another, and other orders."""
    column = first.side("orders").columns.get("order")
    if column is None or first.table.headers != other.table.headers:
        return False
    return first.keys(column).isdisjoint(other.keys(column))


def _one_routing(pairs: list[_Pair], are_said: bool) -> list[_Pair]:
    """Return the pairs of one table of routings. One that numbers its steps comes before one that only times them."""

    def merit(pair: _Pair) -> tuple[bool, bool]:
        side = pair.routings.side("routings")
        is_numbered = side.has("step") and "step" in pair.routings.heading(side.columns["step"]).terms
        return is_numbered or "routing" in pair.routings.about, side.has(*TIMES)

    best = {pair.routings.title: pair for pair in reversed(pairs) if merit(pair) == max(map(merit, pairs))}
    if len(best) > 1 and not are_said:
        ranked = sorted(best.values(), key=lambda pair: (not _names_machines(pair.routings), pair.key != "order"))
        answers = [{"table": {"routings": [pair.routings.title]}} for pair in ranked]
        names = listed(pair.routings.title for pair in ranked)
        raise ask(f"{ranked[0].routings.table.grid.name}: the tables {names} could each be the routings.", *answers)
    return [pair for pair in pairs if pair.routings.title in best]


def _names_machines(sheet: Sheet) -> bool:
    side = sheet.side("routings")
    return any("machine" in sheet.heading(side.columns[name]).terms for name in STAFF if side.has(name))


def _core(pairs: list[_Pair], said: list[Sheet], survey: Survey, notes: list[str]) -> Core:
    first = pairs[0]
    lines = [pair.orders for pair in pairs if pair.key == first.key]
    heads = _heads(first.orders, [sheet for sheet in said if sheet not in lines] or survey.free)
    lines += [sheet for sheet in said if sheet not in lines and not (heads and sheet.title == heads[0].title)]
    orders = stacked(lines, "orders")
    key_column = orders.table.headers.index(first.orders.table.headers[first.columns[0]])
    side = with_field(orders.side("orders"), first.key, key_column)
    routings = with_field(first.routings.side("routings"), first.key, first.columns[1])
    routing_titles = [sheet.title for sheet in survey.named("routings")] or [first.routings.title]
    for title in routing_titles:
        lengthened(survey.sheets[title], "routings", notes)
    roles = {sheet.title: "orders" for sheet in lines} | dict.fromkeys(routing_titles, "routings")
    if heads is None:
        return Core(side, routings, first.key, roles)
    head_side, column = heads
    side = with_field(side, "order", orders.table.headers.index(first.orders.table.headers[column]))
    return Core(side, routings, first.key, {head_side.title: "orders"} | roles, head_side)


def _heads(lines: Sheet, others: list[Sheet]) -> tuple[Side, int] | None:
    """Return the table that dates the orders whose lines have no date, and the lines' column that names them."""
    if lines.side("orders").has("due", "deadline"):
        return None
    dated = [sheet for sheet in others if sheet is not lines and sheet.side("orders").has("due", "deadline")]
    for sheet in dated:
        for key in filter(sheet.is_unique, sheet.labels):
            for column in (column for column in lines.labels if column != lines.side("orders").columns.get("item")):
                is_alike = sheet.table.headers[key].casefold() == lines.table.headers[column].casefold()
                is_order = column == lines.side("orders").columns.get("order")
                is_telling = is_alike or is_order or tells_much(lines.keys(column))
                if is_telling and overlap(lines.keys(column), sheet.keys(key)) >= MOST:
                    side = with_field(sheet.side("orders"), "order", key)
                    own = {name: at for name, at in side.columns.items() if name not in lines.side("orders").columns}
                    return replace(side, columns=own | {"order": key}), column
    return None
