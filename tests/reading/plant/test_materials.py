"""Bills of materials, stock and receipts."""

import random
from collections import Counter

import pytest

from duewise import explain, inspect, solve
from tests.reading.plant.plants import error, files, hours, links, plant
from tests.reading.tables import MONDAY, dated, fields, minds

SHOP = {
    "Orders": "Order,Item,Quantity,Machine,Hours,Due / W1,Cart,10,Bench,4,2027-01-11 / "
    "W2,Frame,10,Welder,6,2027-01-15 / W3,Stool,10,Bench,2,2027-01-12",
    "BOM": "Parent item,Component,Qty per / Cart,Frame,1 / Frame,Tube,2 / Stool,Tube,1",
    "Stock": "Item,On hand,Receipt qty,Receipt date / Tube,20,10,2027-01-13",
}


def test_stock_goes_to_the_earliest_due_and_a_parent_waits_for_the_order_that_makes_its_part():
    shop = plant(SHOP)
    assert links(shop) == {"W1": {"W2"}}
    assert fields(shop, "release") == [(None,), (16,), (None,)]
    assert minds(shop) == (
        'There is not enough at once of "Tube", so the orders that are due first get it. '
        "No other way to share it out is tried."
    )


def test_explain_names_the_material_and_its_day():
    result = solve(plant(SHOP))
    for job in ("W1", "W2"):
        assert '"W2" waits for 10 Tube, due in on Wednesday 13 January' in explain(result, job).text


def test_a_part_that_is_in_stock_holds_nothing_up():
    shop = plant(SHOP | {"Stock": "Item,On hand / Tube,30 / Frame,10"})
    assert not links(shop)
    assert not shop.caveats


def test_a_shortage_is_named_and_does_not_stop_the_plan():
    shop = plant(SHOP | {"Stock": "Item,On hand / Tube,5"})
    assert 'Short, and planned as if at hand: 25 "Tube" for "W3", "W2".' in minds(shop)
    assert len(shop) == 3


def test_a_loop_is_an_error():
    found = error(SHOP | {"BOM": SHOP["BOM"] + " / Tube,Cart,1"})
    assert found.startswith("BOM.csv, row ")
    assert all(text in found for text in ("loop", '"Cart" needs "Frame"', '"Tube" needs "Cart"'))


@pytest.mark.parametrize(
    "useless",
    [
        {"Stock": "Item,On hand,Status / Tube,30,Quarantine"},
        {"Purchases": "Item,Qty,ETA,Status / Tube,30,2027-01-05,Received"},
        {"Purchases": "Item,Qty ordered,Qty received,ETA / Tube,30,30,2027-01-05"},
    ],
)
def test_what_is_barred_or_has_come_already_is_no_supply(useless):
    shop = plant(
        SHOP
        | {"Stock": "Item,Quantity,Arrives / Tube,30,2027-01-13"}
        | {"Other " + title: text for title, text in useless.items()}
    )
    assert fields(shop, "release") == [(None,), (16,), (16,)]


def test_an_item_in_two_units_is_refused():
    tables = {"BOM": "Item,Component,Per,UOM / Cart,Resin,500,g", "Stock": "Item,On hand,UOM / Resin,100,kg"}
    assert error(SHOP | tables).startswith('Stock.csv, row 2, "UOM": "Resin" is in "kg" here, and in "g" in "BOM"')


def test_saved_settings_serve_a_day_on_which_nothing_is_due_in():
    tables = SHOP | {"Stock": "Item,On hand / Tube,20", "Receipts": "Item,Quantity,Arrives / Tube,10,2027-01-13"}
    settings = inspect(files(tables), **MONDAY).settings
    assert '10 "Tube"' in minds(plant(tables | {"Receipts": "Item,Quantity,Arrives"}, settings=settings))


def test_a_receipt_needs_its_date():
    stock = SHOP["Stock"] + " / Frame,0,5,"
    assert error(SHOP | {"Stock": stock}).startswith('Stock.csv, row 3, "Receipt date": a receipt needs the date')


def test_the_step_that_takes_a_part_waits_for_it_unless_it_has_begun():
    tables = {
        "Steps": "Order,Item,Quantity,Step,Machine,Hours,Status / A,Cart,4,10,Saw,1, / A,Cart,4,20,Bench,1, / "
        "B,Cart,4,10,Saw,1,Done / B,Cart,4,20,Bench,1,In progress",
        "BOM": "Item,Component,Per,Step / Cart,Wheel,4,20",
        "Receipts": "Item,Quantity,Arrives / Wheel,16,2027-01-12",
    }
    shop = plant(tables)
    assert fields(shop, "id", "release") == [("A/10", None), ("A/20", 8), ("B/20", None)]
    assert "Short" not in minds(shop)


def test_a_row_for_each_material_is_one_step_that_waits_for_the_last():
    shop = dated(
        "Job,Sequence,Work center,Hours,Due,Material,Material date / J,1,Saw,2,2027-01-11,Insert,2027-01-13 / "
        "J,1,Saw,2,2027-01-11,Bar,2027-01-12 / J,2,Lathe,4,2027-01-11,Bar,2027-01-12"
    )
    assert hours(shop) == {"J/1": {"Saw": 2}, "J/2": {"Lathe": 4}}
    assert fields(shop, "release") == [(16,), (8,)]
    assert '"J/1" waits for Insert, due in on Wednesday' in explain(shop, "J").text


def test_no_plan_ever_takes_more_of_an_item_than_has_come():
    """Replay the plans of random plants, in which supplies cover all needs, against a ledger."""
    rng = random.Random(0)
    for _ in range(12):
        bom = [
            (f"Item{parent}", f"Item{part}", rng.randint(1, 3))
            for parent in range(3)
            for part in range(parent + 1, 4)
            if rng.random() < 0.7
        ]
        orders = [(f"W{number}", f"Item{number % 3}", rng.randint(1, 9), rng.randint(11, 22)) for number in range(7)]
        stock = {f"Item{number}": rng.randint(0, 20) for number in range(1, 4)}
        receipts = [(item, amount, day) for item in stock for amount, day in ((15, rng.randint(12, 15)), (500, 25))]
        tables = {
            "Orders": "Order,Item,Quantity,Machine,Hours,Due"
            + "".join(f" / {order},{item},{count},M{item},3,2027-01-{day}" for order, item, count, day in orders),
            "BOM": "Item,Component,Per" + "".join(f" / {parent},{part},{per}" for parent, part, per in bom),
            "Stock": "Item,On hand" + "".join(f" / {item},{amount}" for item, amount in stock.items()),
            "Receipts": "Item,Quantity,Arrives"
            + "".join(f" / {item},{amount},2027-01-{day}" for item, amount, day in receipts),
        }
        lines = {line.id: line for line in solve(plant(tables), 0.2).schedule}
        for moment in (line.start for line in lines.values()):
            ledger = Counter(stock)
            for item, amount, day in receipts:
                ledger[item] += amount if day <= moment.day else 0
            for order, item, count, _ in orders:
                ledger[item] += count if lines[order].finish <= moment else 0
                for part, per in ((part, per) for parent, part, per in bom if parent == item):
                    ledger[part] -= per * count if lines[order].start <= moment else 0
            assert min(ledger.values()) >= 0
