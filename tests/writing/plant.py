"""A plant of three orders, of which the dearest lacks material and the cheapest has to give way."""

from datetime import date
from pathlib import Path

from duewise import read, solve
from duewise.writing.sheets import Sheet, to_workbook

CUSTOMER = "=<b>Mill"
MONDAY = date(2027, 1, 11)
SHEETS = [
    Sheet(
        "Orders",
        ["Order", "Item", "Quantity", "Customer", "Due", "Penalty"],
        [
            ("WO-1", "Gate", 10, "Ann", MONDAY, 50),
            ("WO-2", "Gate", 10, CUSTOMER, MONDAY, 20),
            ("WO-3", "Post", 1, "Bo", MONDAY, 90),
        ],
    ),
    Sheet(
        "Routings",
        ["Item", "Step", "Operation", "Machine", "Setup (min)", "Run time (min/pc)", "Hint"],
        [
            ("Gate", 10, "Cut", "Saw", 10, 1, "Fine blade"),
            ("Gate", 20, "Weld", "Torch", 15, 27, "Both sides"),
            ("Post", 10, "Cut", "Saw", 10, 2.5, ""),
        ],
    ),
    Sheet("BOM", ["Item", "Component", "Per"], [("Post", "Tube", 2)]),
    Sheet("Receipts", ["Item", "Quantity", "Arrives"], [("Tube", 9, date(2027, 1, 18))]),
]


def planned(folder: Path, **options):
    path = folder / "plant.xlsx"
    path.write_bytes(to_workbook(SHEETS))
    return solve(read(path, start="2027-01-11", **options))
