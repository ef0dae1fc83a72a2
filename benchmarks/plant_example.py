"""Writes examples/plant.xlsx, a made-up maker of steel furniture. Run `python -m benchmarks.plant_example`."""

import random
from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from duewise.writing.plant_template import plant_sheets
from duewise.writing.sheets import to_workbook

START = date(2027, 1, 11)
SALES_ORDERS = 43
ROUTINGS = [
    ("Chair frame", 10, "Cut", "Saw", 15, 1.5, None),
    ("Chair frame", 20, "Bend", "Bender", 30, 2, None),
    ("Chair frame", 30, "Weld", "Welding", 20, 6, None),
    ("Chair frame", 40, "Coat", "Booth", 25, 1.5, None),
    ("Table frame", 10, "Cut", "Saw", 15, 4, None),
    ("Table frame", 20, "Weld", "Welding", 30, 16, None),
    ("Table frame", 30, "Coat", "Booth", 25, 4, None),
    ("Chair", 10, "Assemble", "Assembly", 10, 5, None),
    ("Chair", 20, "Pack", "Packing", 5, 1.5, None),
    ("Table", 10, "Assemble", "Assembly", 15, 12, None),
    ("Table", 20, "Pack", "Packing", 5, 4, None),
    ("Shelf", 10, "Cut", "Laser", 20, 3, None),
    ("Shelf", 20, "Fold", "Press", 30, 2.5, None),
    ("Shelf", 30, "Coat", "Booth", 25, 2, None),
    ("Shelf", 40, "Pack", "Packing", 5, 2, None),
    ("Locker", 10, "Cut", "Laser", 20, 9, None),
    ("Locker", 20, "Fold", "Press", 40, 8, None),
    ("Locker", 30, "Weld", "Welding", 30, 18, None),
    ("Locker", 40, "Coat", "Booth", 25, 6, None),
    ("Locker", 50, "Assemble", "Assembly", 15, 15, None),
    ("Trolley", 10, "Cut", "Laser", 20, 5, None),
    ("Trolley", 20, "Fold", "Press", 30, 4, None),
    ("Trolley", 30, "Weld", "Welding", 20, 14, None),
    ("Trolley", 40, "Assemble", "Assembly", 10, 10, None),
    ("Bike rack", 10, "Cut", "Saw", 15, 5, None),
    ("Bike rack", 20, "Bend", "Bender", 30, 8, None),
    ("Bike rack", 30, "Weld", "Welding", 30, 20, None),
    ("Bike rack", 40, "Galvanise", None, None, None, 3),
    ("Bike rack", 50, "Pack", "Packing", 5, 4, None),
]
MACHINES = [
    ("Saw", None, 100),
    ("Laser", None, 100),
    ("Bender", None, 100),
    ("Press", None, 100),
    ("Welder 1", "Welding", 100),
    ("Welder 2", "Welding", 80),
    ("Booth", None, 100),
    ("Bench 1", "Assembly", 100),
    ("Bench 2", "Assembly", 100),
    ("Packing", None, 100),
]
SHIFTS = [
    (None, "Mon-Fri", "07:00", "15:00"),
    ("Laser", "Mon-Fri", "06:00", "18:00"),
    ("Welder 1", "Mon-Fri", "07:00", "15:00"),
    ("Welder 1", "Sat", "07:00", "12:00"),
]
DAYS_OFF = [
    ("Welder 2", date(2027, 1, 14), date(2027, 1, 15)),
    ("Booth", date(2027, 1, 19), date(2027, 1, 19)),
]
BOM = [
    ("Chair", "Chair frame", 1),
    ("Chair", "Seat", 1),
    ("Table", "Table frame", 1),
    ("Table", "Top", 1),
    ("Chair frame", "Tube", 1),
    ("Table frame", "Tube", 2),
    ("Bike rack", "Tube", 4),
    ("Shelf", "Steel sheet", 1),
    ("Locker", "Steel sheet", 3),
    ("Trolley", "Steel sheet", 1),
    ("Trolley", "Castor", 4),
]
FRAMES = {"Chair": "Chair frame", "Table": "Table frame"}
PRODUCTS = {
    "Chair": ((20, 24, 30, 40), 8),
    "Table": ((6, 8, 10, 12), 25),
    "Shelf": ((20, 25, 30, 50), 5),
    "Locker": ((6, 8, 12, 16), 30),
    "Trolley": ((5, 10, 15, 20), 15),
    "Bike rack": ((4, 6, 8, 10), 35),
}
"""Each one's usual quantities, and what lateness costs for a piece."""


class Order(NamedTuple):
    """A row of Orders, without its number."""

    item: str
    quantity: int
    due: date
    penalty: int


def working_day(number: int) -> date:
    """Return a day by its number among the weekdays from the start, which is 0."""
    weeks, days = divmod(number, 5)
    return START + timedelta(weeks=weeks, days=days)


def orders() -> list[Order]:
    """Return the orders by due date. Each for chairs or tables comes with one for its frames."""
    chance = random.Random(1)
    drawn = []
    for number in range(SALES_ORDERS):
        item = list(PRODUCTS)[number % len(PRODUCTS)]
        quantities, cost = PRODUCTS[item]
        quantity = chance.choice(quantities)
        day = chance.randint(6 if item == "Bike rack" else 4, 8)  # A rack is away for three days.
        drawn.append(Order(item, quantity, working_day(day), quantity * cost))
        if item in FRAMES:
            drawn.append(Order(FRAMES[item], quantity, working_day(day - 1), 20))
    return sorted(drawn, key=lambda order: order.due)


def main() -> None:
    """Write the workbook. Stock covers all but the last order, which waits for a receipt of Tube."""
    covered = orders()
    waiting = Order("Bike rack", 10, working_day(9), 350)
    needs = Counter[str]()
    for order in covered:
        for item, component, per in BOM:
            if item == order.item:
                needs[component] += order.quantity * per
    stock = [("Tube", needs["Tube"])]
    stock += [(item, round(needs[item] * 1.2, -1)) for item in ("Steel sheet", "Seat", "Top", "Castor")]
    rows = {
        "Orders": [(f"WO-{number}", *order) for number, order in enumerate([*covered, waiting], 101)],
        "Routings": ROUTINGS,
        "Machines": MACHINES,
        "Shifts": SHIFTS,
        "Days off": DAYS_OFF,
        "BOM": BOM,
        "Stock": stock,
        "Receipts": [("Tube", 300, working_day(7)), ("Steel sheet", 200, working_day(10))],
    }
    path = Path(__file__).parents[1] / "examples" / "plant.xlsx"
    path.write_bytes(to_workbook(plant_sheets(rows)))


if __name__ == "__main__":
    main()
