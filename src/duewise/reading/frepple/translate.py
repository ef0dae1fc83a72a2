"""From a book of frePPLe's to one of jobs, resources and set-ups, with the start and the hours that it gives."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from duewise.model.calendar import local_time
from duewise.model.errors import Caveat, InputError, listed, quoted
from duewise.model.hours import parse_hours
from duewise.model.numbers import counted
from duewise.reading.building.workdays import YEARS, make_calendar
from duewise.reading.cells.book import Book
from duewise.reading.cells.grid import from_records
from duewise.reading.frepple.calendars import Hours
from duewise.reading.frepple.capacity import Capacity
from duewise.reading.frepple.durations import Durations
from duewise.reading.frepple.expansion import Expansion
from duewise.reading.frepple.open_orders import place_open_orders
from duewise.reading.frepple.plant import Plant
from duewise.reading.frepple.records import Shop, job_records
from duewise.reading.frepple.setups import setup_records
from duewise.reading.frepple.sheets import Row, Sheets, may_be_frepples, shown
from duewise.reading.frepple.size import require_room
from duewise.reading.frepple.stores import Stores
from duewise.reading.mapping import Settings

MOST_NAMED = 5
_ORDERS = ("purchaseorder", "distributionorder", "manufacturingorder")
_NO_FENCE = 999
"""The days of frePPLe's usual plan.autoFenceOperations, with which open orders are always awaited."""


def from_frepple(book: Book, settings: Settings, notes: list[str]) -> tuple[Book, Settings]:
    """Return a book of frePPLe's in duewise's own form. Any other stays as it is, as does one with chosen sheets."""
    if settings.sheet or settings.table or settings.query or not may_be_frepples(book):
        return book, settings
    sheets = Sheets(book, settings.date_order)
    if not sheets.are_frepples:
        return book, settings
    parameters = {name: row for name, row in sheets.named("parameter").items() if row.text("value")}
    start, settings = _start(parameters.get("currentdate"), settings)
    plant = Plant(sheets, Durations(sheets, parameters.get("excel_duration_in_days"), settings, notes), start)

    capacity = Capacity(plant, _is_set(parameters, "plan.individualPoolResources", default=False))
    capacity.fit_lots_to_tools()
    stores = Stores(plant)
    expansion = Expansion(plant, stores)
    takes_material = _is_set(parameters, "WIP.consume_material", default=True)
    placed = place_open_orders(plant, stores, expansion, takes_material)
    require_room(plant, stores)
    for demand in plant.demands:
        expansion.deliver(demand)
    if not expansion.steps:
        raise InputError(f"{book.name}: it is frePPLe's, and has nothing to plan: {_why_empty(plant, expansion)}")
    notes.append(_summary(plant, expansion, placed))

    steps = expansion.steps.values()
    shop = Shop(steps, capacity)
    tables = {
        "jobs": job_records(steps, shop, settings, notes),
        "resources": shop.resources() or [{"id": "Anyone", "count": "unlimited"}],
        "setups": setup_records(plant, shop.setups, notes),
    }
    settings = _with_hours(settings, shop.hours, notes)
    notes += map(Caveat, (*_of_material(stores, expansion), *shop.caveats(), *_of_the_rest(plant, parameters, placed)))
    grids = {role: from_records(book.name, records) for role, records in tables.items() if records}
    grids["jobs"] = replace(grids["jobs"], expanded=True)
    return Book(book.name, grids), settings


def _is_set(parameters: dict[str, Row], name: str, default: bool) -> bool:
    return parameters[name].flag("value") if name in parameters else default


def _start(parameter: Row | None, settings: Settings) -> tuple[datetime, Settings]:
    """Return the start by the plant's clock, and settings that fix it, since lead times count from it."""
    if settings.start is None and parameter:
        word = parameter.text("value").lower()
        moment = None if word in ("now", "today") else parameter.moment("value")
        if moment and moment.year not in YEARS:
            raise parameter.fault("value", f"the current date is not within the years {YEARS[0]} to {YEARS[-1]}")
        settings = replace(settings, start=moment.isoformat() if moment else word)
    calendar, settled = make_calendar(
        replace(settings, holidays=None), parse_hours("24/7"), settings.date_order, False, []
    )
    start = local_time(calendar.start, calendar.zone).replace(tzinfo=None)
    return start, replace(settings, start=settled.start, local_zone=settled.local_zone)


def _with_hours(settings: Settings, hours: Hours, notes: list[str]) -> Settings:
    """Return the settings with the workbook's usual week and days off, as far as no flag replaces them."""
    days_off = sorted(map(str, hours.days_off))
    if settings.hours and parse_hours(settings.hours).shifts != parse_hours(hours.text).shifts:
        notes.append(f"The usual hours are {settings.hours}, in place of the workbook's {hours.text}.")
    return replace(settings, hours=settings.hours or hours.text, holidays=settings.holidays or days_off or None)


def _why_empty(plant: Plant, expansion: Expansion) -> str:
    if expansion.uncovered:
        return f"no stock, operation or supplier covers {_quantities(expansion)}"
    cause = "every open sales order is met from stock" if plant.demands else "no sales order is open"
    return f"{cause}, and a forecast is not planned" if plant.sheets.has_forecast else cause


def _summary(plant: Plant, expansion: Expansion, placed: list[str]) -> str:
    orders = counted(len(plant.demands), "sales order")
    if placed:
        orders += f" and {counted(len(placed), 'manufacturing order')}"
    stocked = expansion.from_stock
    rest = f"; {stocked:,} {'is' if stocked == 1 else 'are'} met from stock" if stocked else ""
    return (
        f"This is read as frePPLe's: {orders} x operations = {counted(len(expansion.steps), 'step')}{rest}. "
        "As there, an order that is due on a date is due when that day begins."
    )


def _quantities(expansion: Expansion) -> str:
    named = [f"{shown(quantity)} {quoted(item)}" for item, quantity in expansion.shortages.items()]
    more = len(named) - 4 * MOST_NAMED
    return ", ".join(named[: 4 * MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _of_material(stores: Stores, expansion: Expansion) -> Iterator[str]:
    if expansion.shortages:
        yield f"Nothing covers {_quantities(expansion)}; the plan goes on as if that were there."
    kinds = {
        "These orders have no operation or supplier, and are not planned": expansion.uncovered,
        "Material goes to orders by due date, and the bound is for that allocation of": stores.contested,
        "Of several sources or materials one is taken, and the bound is for that choice": expansion.chosen,
        "By-products are not counted as stock": expansion.by_products,
        "Items that serve as tools limit nothing": sorted(stores.tools),
    }
    yield from (f"{text}: {listed(names, MOST_NAMED)}." for text, names in kinds.items() if names)


def _of_the_rest(plant: Plant, parameters: dict[str, Row], placed: list[str]) -> Iterator[str]:
    sheets = plant.sheets
    kinds = {
        "Open manufacturing orders are planned anew, confirmed ones no earlier than their start": placed,
        "Orders with no status count as proposed, and are left out, in": {
            row.sheet.title: None for model in _ORDERS for row in sheets.rows(model) if not row.text("status")
        },
        "Work runs at all hours, since no location, operation or resource in use names": plant.calendars.all_unused,
        "Dates with hours of their own get their weekday's usual ones, in": plant.calendars.irregular,
        "Of rows with the same name the last counts, as in frePPLe": sheets.replaced,
        "The resources of a whole routing are held for each step, and not between": [
            own.name for own in plant.operations.values() if own.kind == "routing" and own.loads
        ],
    }
    yield from (f"{text}: {listed(names, MOST_NAMED)}." for text, names in kinds.items() if names)
    unread = sheets.unread()
    if (lead := parameters.get("plan.administrativeLeadtime")) and lead.number("value"):
        unread.append("the parameter plan.administrativeLeadtime")
    has_receipts = placed or any(sheets.rows("purchaseorder")) or any(sheets.rows("distributionorder"))
    if has_receipts and (fence := parameters.get("plan.autoFenceOperations")) and fence.number("value") < _NO_FENCE:
        unread.append("the parameter plan.autoFenceOperations, so open orders are awaited however late they come")
    if unread:
        yield f"Not modelled: {'; '.join(unread)}."
