"""A starter plant: orders for items, each item's routing, machines with their shifts, and materials."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from duewise.writing.sheets import Sheet, to_workbook

HEADERS = {
    "Orders": ("Order", "Item", "Quantity", "Due", "Penalty"),
    "Routings": ("Item", "Step", "Operation", "Machine", "Setup (min)", "Run time (min/pc)", "Lead time (days)"),
    "Machines": ("Machine", "Group", "Efficiency (%)"),
    "Shifts": ("Machine", "Days", "From", "To"),
    "Days off": ("Machine", "From", "To"),
    "BOM": ("Item", "Component", "Per"),
    "Stock": ("Item", "On hand"),
    "Receipts": ("Item", "Quantity", "Arrives"),
}
_LABELS = ("Order", "Item", "Component")
"""Columns in which a spreadsheet must not take 0012 for 12."""
_GUIDE = [
    ("Orders", "What to make, how many and by when. Penalty is what the order costs if it is late."),
    (
        "Routings",
        "Each item's steps, in the order of their numbers. A step takes its set-up, and its run time a piece.",
    ),
    ("Routings: Machine", "A machine, or a group of which one is chosen. An outside step has only a lead time."),
    ("Machines", "Optional. Each machine's group, and its efficiency: at 50, a piece takes twice as long."),
    ("Shifts", "Optional. A row for each stretch of work. Rows with no machine are for all that have no row."),
    ("Days off", "Optional. The first and the last day on which a machine does not work."),
    ("BOM", "Optional. How much of each component goes into one piece. An order waits for those that make its parts."),
    ("Stock", "Optional. What is there at the start."),
    ("Receipts", "Optional. What is still to come, and when."),
]


def plant_sheets(rows: Mapping[str, Sequence[Sequence[Any]]]) -> list[Sheet]:
    """Return the sheets of a plant, given the rows of each by its title."""
    sheets = []
    for title, headers in HEADERS.items():
        labels = [column for column, header in enumerate(headers) if header in _LABELS]
        sheets.append(Sheet(title, headers, rows[title], text_columns=labels))
    return sheets


def plant_template() -> bytes:
    """Return a workbook with three orders that are due in the coming weeks."""

    def day(ahead: int) -> date:
        return date.today() + timedelta(ahead)

    rows: dict[str, list[tuple[Any, ...]]] = {
        "Orders": [
            ("WO-1", "Frame", 20, day(7), 50),
            ("WO-2", "Table", 20, day(10), 400),
            ("WO-3", "Gate", 5, day(14), 250),
        ],
        "Routings": [
            ("Frame", 10, "Cut", "Saw", 15, 4, None),
            ("Frame", 20, "Weld", "Welding", 30, 12, None),
            ("Table", 10, "Assemble", "Bench", 10, 9, None),
            ("Gate", 10, "Cut", "Saw", 15, 10, None),
            ("Gate", 20, "Weld", "Welding", 30, 45, None),
            ("Gate", 30, "Galvanise", None, None, None, 3),
        ],
        "Machines": [
            ("Saw", None, 100),
            ("Welder 1", "Welding", 100),
            ("Welder 2", "Welding", 80),
            ("Bench", None, 100),
        ],
        "Shifts": [
            (None, "Mon-Fri", "07:00", "15:00"),
            ("Welder 1", "Mon-Fri", "06:00", "18:00"),
        ],
        "Days off": [("Welder 2", day(2), day(3))],
        "BOM": [("Table", "Frame", 1), ("Frame", "Tube", 4), ("Gate", "Bar", 8)],
        "Stock": [("Tube", 80)],
        "Receipts": [("Bar", 200, day(2))],
    }
    guide = Sheet("Guide", ["Column or sheet", "Meaning"], _GUIDE, is_table=False)
    return to_workbook([*plant_sheets(rows), guide])
