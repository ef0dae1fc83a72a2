"""frePPLe's sheets and fields by any of their names, and the values in their cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

from duewise.model.errors import InputError, quoted, suggestion
from duewise.model.numbers import Exact, exact, pretty
from duewise.reading.cells.book import Book
from duewise.reading.cells.grid import Grid, text_of
from duewise.reading.meaning.dates import EITHER_ORDER, Dates
from duewise.reading.questions import ask

_MODELS = {
    "demand": "name item due quantity",
    "operation": "name",
    "operationresource": "operation resource",
    "operationmaterial": "operation item",
    "operationdependency": "operation blockedby",
    "suboperation": "operation suboperation",
    "resource": "name",
    "resourceskill": "resource skill",
    "setuprule": "setupmatrix",
    "calendar": "name",
    "calendarbucket": "calendar",
    "item": "name",
    "location": "name",
    "supplier": "name",
    "buffer": "item",
    "itemsupplier": "item supplier",
    "itemdistribution": "item origin",
    "purchaseorder": "item quantity",
    "distributionorder": "item quantity",
    "manufacturingorder": "reference operation quantity",
    "workorder": "operation",
    "parameter": "name value",
}
"""The models that are read, with the fields that each must have."""
_DISTINCTIVE = ("operationresource", "operationmaterial", "itemsupplier", "itemdistribution", "calendarbucket")
_HARMLESS_SHEETS = ("customer", "skill", "setupmatrix", "bucket", "bucketdate", "bucketdetail", "measure")
_SHEET_LABELS = {"salesorder": "demand", "setupmatrixrule": "setuprule", "setupmatrices": "setupmatrix"}
_FIELD_LABELS = {
    "deliveryoperation": "operation",
    "durationperunit": "durationper",
    "postoptime": "posttime",
    "releasefence": "fence",
    "fixedquantity": "quantityfixed",
    "completedquantity": "quantitycompleted",
    "blockedbyoperation": "blockedby",
    "searchmode": "search",
    "resourcequantity": "resourceqty",
    "receiptdate": "enddate",
    "shippingdate": "startdate",
    "orderingdate": "startdate",
}
_HARMLESS_FIELDS = frozenset({
    "id", "identifier", "description", "category", "subcategory", "source", "lastmodified", "customer", "cost",
    "search", "maxearly", "remark", "uom", "unitofmeasure", "weight", "volume", "delay", "criticality", "color",
    "plannedquantity", "deliverydate", "periodofcover", "batchwindow", "batchingwindow",
})  # fmt: skip
"""They describe, are frePPLe's own results, or only steer its search."""
_NO_EFFECT = ("", "0", "0.0", "0.00", "00:00:00", "0:00:00", "independent")


def shown(number: Exact) -> str:
    """Write a quantity for people."""
    return pretty(float(number))


def _key(label: object) -> str:
    return re.sub(r"[\W_]", "", text_of(label).casefold())


def _model_of(title: str) -> str:
    key = _key(re.sub(r"\s*\(.*\)$", "", title))  # A large table may come in parts, as "demand (2)".
    singular = re.sub(r"s$", "", re.sub(r"ies$", "y", key))
    return _SHEET_LABELS.get(key) or _SHEET_LABELS.get(singular, singular)


@dataclass
class Sheet:
    """One table, which remembers the fields that were asked of it."""

    title: str
    grid: Grid
    date_order: str | None
    headers: list[str] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)
    rows: list["Row"] = field(default_factory=list)
    asked: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        filled = ((number, cells) for number, cells in enumerate(self.grid.rows, 1) if any(map(text_of, cells)))
        _, headers = next(filled, (0, []))
        self.headers = list(map(text_of, headers))
        for column, key in enumerate(map(_key, headers)):
            self.columns.setdefault(_FIELD_LABELS.get(key, key), column)
        self.rows = [Row(self, number, cells) for number, cells in filled if not text_of(cells[0]).startswith("# ")]

    def lacking(self, model: str) -> list[str]:
        """Return the fields that a model must have, and this has not."""
        return [name for name in _MODELS[model].split() if name not in self.columns]

    def unread(self) -> list[str]:
        """Return the headers of the fields that hold something, and were never asked for."""
        names = [name for name in self.columns if name and name not in self.asked and name not in _HARMLESS_FIELDS]
        filled = (name for name in names if any(text_of(row.peek(name)) not in _NO_EFFECT for row in self.rows))
        return [self.headers[self.columns[name]] for name in filled]


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """One record. A cell that cannot be read raises an error that names its sheet, row and column."""

    sheet: Sheet
    line: int
    cells: list[Any]

    def peek(self, name: str) -> Any:
        """Return a cell, without counting its field as read."""
        column = self.sheet.columns.get(name, len(self.cells))
        return self.cells[column] if column < len(self.cells) else ""

    def cell(self, name: str) -> Any:
        """Return a cell, or empty text."""
        self.sheet.asked.add(name)
        cell = self.peek(name)
        return cell.strip() if isinstance(cell, str) else cell

    def place(self, name: str) -> str:
        """Return where a cell is."""
        column = self.sheet.columns.get(name)
        header = name if column is None else self.sheet.headers[column]
        return f"{self.sheet.grid.name}, row {self.line}, {quoted(header)}"

    def fault(self, name: str, cause: str) -> InputError:
        """Return the error for a cell."""
        return InputError(f"{self.place(name)}: {cause}")

    def text(self, name: str) -> str:
        """Return a cell as a name."""
        return text_of(self.cell(name))

    def required(self, name: str) -> str:
        """Return a name that must be there."""
        if not (text := self.text(name)):
            raise self.fault(name, "it is empty")
        return text

    def among(self, name: str, known: Any, kind: str) -> str:
        """Return a name that another sheet must list."""
        if (text := self.required(name)) not in known:
            raise self.fault(name, f"no {kind} is called {quoted(text)}.{suggestion(text, known)}")
        return text

    def word(self, name: str, *choices: str) -> str:
        """Return one of some words. An empty cell is the first."""
        text = self.text(name).casefold().replace(" ", "_") or choices[0]
        if text not in choices:
            raise self.fault(name, f"{quoted(self.text(name))} is not one of {', '.join(choices)}")
        return text

    def flag(self, name: str) -> bool:
        """Return a truth value. An empty cell is true."""
        return self.word(name, "true", "1", "yes", "false", "0", "no") in ("true", "1", "yes")

    def number(self, name: str, default: Exact = 0) -> Exact:
        """Return a number, exactly."""
        cell = self.cell(name)
        if cell == "":
            return default
        if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
            return int(cell)
        text = f"{cell:.15g}" if isinstance(cell, float) else text_of(cell)
        try:
            return exact(text.replace(",", ".") if self.sheet.grid.separator == ";" else text)
        except ValueError as error:
            raise self.fault(name, str(error)) from None

    def amount(self, name: str, default: Exact = 0) -> Exact:
        """Return a number that cannot be below zero."""
        if (number := self.number(name, default)) < 0:
            raise self.fault(name, "it cannot be negative")
        return number

    def moment(self, name: str) -> datetime | None:
        """Return a time by the plant's own clock. As in frePPLe, a date alone is the midnight that begins it."""
        cell = self.cell(name)
        if cell == "":
            return None
        if isinstance(cell, date):
            return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if isinstance(cell, str) and re.fullmatch(r"\d{4}-\d\d-\d\d(?:[ T][\d:]+)?", cell):
            try:
                return datetime.fromisoformat(cell)
            except ValueError:
                raise self.fault(name, f"{quoted(cell)} is not a date") from None
        if isinstance(cell, str):
            cell = re.sub(r"(?i)( 00?:[\d:]+) am$", r"\1", " ".join(cell.split()))
        stamps = Dates({name: [cell]}, self.sheet.date_order).read(name)
        for cause in stamps.faults.values():
            if cause.endswith(EITHER_ORDER):
                raise ask(f"{self.place(name)}: {cause}.", {"date_order": "dmy"}, {"date_order": "mdy"})
            raise self.fault(name, cause)
        if not stamps.days[0]:
            return None
        return datetime.fromordinal(int(stamps.days[0])) + timedelta(seconds=max(int(stamps.seconds[0]), 0))


@dataclass(frozen=True, slots=True)
class Period:
    """When a record is effective."""

    first: datetime
    last: datetime

    @classmethod
    def of(cls, row: Row, first: str = "effectivestart", last: str = "effectiveend") -> "Period":
        """Return the period of a row. An empty end is open."""
        return cls(row.moment(first) or datetime.min, row.moment(last) or datetime.max)

    def __contains__(self, moment: datetime) -> bool:
        return self.first <= moment < self.last


class Sheets:
    """A book's sheets, by the model that each holds.

    Attributes:
        replaced: The names that a sheet lists twice.
    """

    def __init__(self, book: Book, date_order: str | None) -> None:
        self.name = book.name
        self._hidden = [title for title in book.titles if title not in book.sheets and _model_of(title) in _MODELS]
        self.replaced: dict[str, None] = {}
        self._models: dict[str, list[Sheet]] = {}
        for title, grid in book.sheets.items():
            if (sheet := Sheet(title, grid, date_order)).rows:
                self._models.setdefault(_model_of(title), []).append(sheet)

    def _has(self, model: str) -> bool:
        return any(not sheet.lacking(model) for sheet in self._models.get(model, ()))

    @property
    def has_forecast(self) -> bool:
        """Whether there is a forecast in frePPLe's form."""
        return any({"name", "item", "customer"} <= set(sheet.columns) for sheet in self._models.get("forecast", ()))

    @property
    def are_frepples(self) -> bool:
        """Whether there are orders in frePPLe's form, and a sheet that hardly another system would have."""
        has_demand = any({"name", "item"} <= set(sheet.columns) for sheet in self._models.get("demand", ()))
        if not (has_demand or self.has_forecast or self._has("manufacturingorder")):
            return False
        words = {text_of(row.peek("name")) for sheet in self._models.get("parameter", ()) for row in sheet.rows}
        words |= {text_of(row.peek("type")) for sheet in self._models.get("operation", ()) for row in sheet.rows}
        return any(map(self._has, _DISTINCTIVE)) or not words.isdisjoint(("currentdate", "time_per", "fixed_time"))

    def rows(self, model: str) -> Iterator[Row]:
        """Yield a model's records."""
        for sheet in self._models.get(model, ()):
            if lacking := sheet.lacking(model):
                raise InputError(
                    f"{sheet.grid.name}: as a sheet of frePPLe's, it needs the column {quoted(lacking[0])}"
                )
            yield from sheet.rows

    def named(self, model: str, key: str = "name") -> dict[str, Row]:
        """Return a model's records by name. As in frePPLe's import, a later row replaces an earlier one."""
        found: dict[str, Row] = {}
        for row in self.rows(model):
            name = row.required(key)
            if name in found:
                self.replaced[name] = None
            found[name] = row
        return found

    def grouped(self, model: str, key: str) -> dict[str, list[Row]]:
        """Return a model's records by one of their fields."""
        found: dict[str, list[Row]] = {}
        for row in self.rows(model):
            found.setdefault(row.required(key), []).append(row)
        return found

    def pass_over(self, model: str, *names: str) -> None:
        """Count some fields as read, since they cannot change the plan."""
        for sheet in self._models.get(model, ()):
            sheet.asked.update(names)

    def unread(self) -> list[str]:
        """Return, in words, each sheet and field that holds something and was not read."""
        found = [f"the hidden sheet {quoted(title)}" for title in self._hidden]
        for model, sheets in self._models.items():
            for sheet in sheets:
                if model not in _MODELS and model not in _HARMLESS_SHEETS:
                    found.append(f"the sheet {quoted(sheet.title)}")
                elif model in _MODELS and sheet.asked and (headers := sheet.unread()):
                    found.append(f"{', '.join(map(quoted, headers))} of {quoted(sheet.title)}")
        return found


def may_be_frepples(book: Book) -> bool:
    """Say by the titles alone whether a book is worth a closer look."""
    models = set(map(_model_of, book.sheets)) if book.titles else set()
    return len(models & _MODELS.keys()) > 1 and not models.isdisjoint(("demand", "forecast", "manufacturingorder"))
