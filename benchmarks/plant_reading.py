"""Reading a large plant: orders of five steps each, on groups of machines, with three levels of parts."""

import random
import sys
from datetime import date, timedelta
from itertools import pairwise

from benchmarks.common import measured, scratch
from duewise.writing.sheets import Sheet, to_workbook

START = date(2027, 1, 11)
LEVELS = 3
GROUPS = 12
MACHINES_IN_A_GROUP = 3


def plant_sheets(orders):
    """Each item of a level is made of two of the next, and those of the last of two bought materials."""
    rng = random.Random(0)
    levels = [[f"L{level}-{number}" for number in range(orders // 40)] for level in range(LEVELS + 1)]
    made = [item for level in levels[:LEVELS] for item in level]
    groups = [f"Group {number}" for number in range(GROUPS)]

    def day():
        return START + timedelta(days=rng.randrange(orders // 40))

    order_rows = [(f"WO-{number}", rng.choice(made), rng.randint(5, 200), day()) for number in range(orders)]
    routings = [
        (item, 10 * step, group, rng.randint(5, 30), rng.randint(1, 60) / 100)
        for item in made
        for step, group in enumerate(rng.sample(groups, 5), 1)
    ]
    machines = [
        (f"{group}{letter}", group, rng.choice([80, 90, 100]))
        for group in groups
        for letter in "abc"[:MACHINES_IN_A_GROUP]
    ]
    bom = [
        (item, part, rng.choice([0.25, 0.5, 1]))
        for parents, parts in pairwise(levels)
        for item in parents
        for part in rng.sample(parts, 2)
    ]
    stock = [(item, rng.randint(0, 500)) for level in levels[1:] for item in level]
    receipts = [(item, rng.randint(100, 800), day()) for item in levels[-1] for _ in range(4)]
    return [
        Sheet("Orders", ["Order", "Item", "Quantity", "Due"], order_rows),
        Sheet("Routings", ["Item", "Step", "Machine", "Setup (min)", "Run time (min/pc)"], routings),
        Sheet("Machines", ["Machine", "Group", "Efficiency (%)"], machines),
        Sheet("BOM", ["Item", "Component", "Per"], bom),
        Sheet("Stock", ["Item", "On hand"], stock),
        Sheet("Receipts", ["Item", "Quantity", "Arrives"], receipts),
    ]


def plant_reading(data):
    code = (
        f"import duewise, sys, time; t = time.time(); jobs = len(duewise.read(sys.argv[1], start='{START}')); "
        'print(\'{"seconds": %f, "jobs": %d}\' % (time.time() - t, jobs))'
    )
    for orders, most in ((2_000, 1.5), (20_000, 10)):
        path = scratch() / "plant.xlsx"
        path.write_bytes(to_workbook(plant_sheets(orders)))
        (found,), _, megabytes = measured([sys.executable, "-c", code, path])
        figures = f"{found['jobs']:,} jobs in {found['seconds']:.1f} s and {megabytes:.0f} MB"
        yield f"reading a plant of {orders:,} orders", figures, found["seconds"] < most and megabytes < 1_024
