"""Orders times routings."""

import json
from fractions import Fraction

import pytest

from duewise import check, inspect, read, solve
from duewise.reading.proposing.plant import join
from tests.reading.plant.plants import ORDERS, ROUTINGS, error, files, hours, links, plant, question
from tests.reading.tables import MONDAY, dated, fields, minds, questions

SHOP = {"Orders": ORDERS, "Routings": ROUTINGS}
STEPS = {"W1/10": {"Drill": 4}, "W1/20": {"Paint": 2}, "W2/10": {"Drill": 3}}


def test_each_order_goes_through_its_items_routing_and_is_due_at_its_end():
    shop = plant(SHOP)
    assert hours(shop) == STEPS
    assert links(shop) == {"W1/20": {"W1/10"}}
    assert fields(shop, "due") == [(None,), (16,), (24,)]
    assert not shop.caveats


def test_a_folder_is_one_plant_and_its_plan_checks_when_read_again(tmp_path):
    for title, text in SHOP.items():
        (tmp_path / f"{title}.csv").write_text(text.replace(" / ", "\n"))
    plan = json.loads(json.dumps(solve(read(tmp_path, **MONDAY)).to_dict()))
    assert plan["format"] == 3
    assert check(read(tmp_path, like=plan), plan).valid


def test_inspect_shows_the_roles_and_the_join_and_an_order_with_no_routing_is_named():
    found = inspect(files(SHOP | {"Orders": ORDERS + " / W3,Lid,5,2027-01-13"}), **MONDAY)
    assert [(table["title"], table["role"]) for table in found.tables] == [
        ("Orders", "orders"),
        ("Routings", "routings"),
    ]
    assert found.joins == ["3 orders x routings by item = 3 steps; 1 order has no routing"]
    assert '"W3 (Lid)"' in found.caveats[0]


def test_the_join_is_found_by_values_whatever_the_headers():
    tables = {
        "a": ORDERS.replace("Item", "Tuote"),
        "b": ROUTINGS.replace("Item", "Nimike").replace("Cover", "cover "),
    }
    assert hours(plant(tables)) == STEPS


@pytest.mark.parametrize(
    ("orders", "routings"),
    [
        ("Auftrag,Artikel,Menge,Liefertermin", "Artikel,Vorgang,Arbeitsplatz,Stückzeit (min)"),
        ("工单号,物料编码,数量,交期", "物料编码,工序顺序,设备,单件工时(分钟)"),
        ("wono,itemcode,orderqty,duedate", "itemcode,opseq,machineno,min per pc"),
        ("Orden,Producto,Cantidad,Fecha de entrega", "Producto,Secuencia,Máquina,Tiempo de ciclo (min)"),
    ],
)
def test_headers_are_known_by_their_words(orders, routings):
    tables = {"a": orders + ORDERS[ORDERS.index(" / ") :], "b": routings + ROUTINGS[ROUTINGS.index(" / ") :]}
    assert hours(plant(tables)) == STEPS


def test_a_plain_time_of_an_item_is_asked_about():
    tables = SHOP | {"Routings": ROUTINGS.replace("Run time (min/pc)", "Minutes")}
    asked = question(tables)
    assert hours(plant(tables, **asked.answer)) == STEPS
    assert hours(plant(tables, **asked.others[0]))["W1/10"] == {"Drill": Fraction(1, 10)}


def test_a_time_without_a_unit_is_asked_about():
    tables = SHOP | {"Routings": ROUTINGS.replace("Run time (min/pc)", "Cycle time")}
    assert hours(plant(tables, **question(tables).answer)) == STEPS
    assert hours(plant(tables, unit="minutes")) == STEPS


def test_the_settings_serve_another_day_and_do_not_hide_a_new_doubt():
    ones = {
        "Orders": ORDERS.replace("40", "1").replace(",20,", ",1,"),
        "Routings": "Item,Step,Machine,Hours / Cover,1,A,2",
    }
    settings = inspect(files(ones), **MONDAY).settings
    assert hours(plant(ones, settings=settings)) == {"W1/1": {"A": 2}}
    assert "for each piece" in question(ones | {"Orders": ORDERS}, settings=settings).text


def test_tables_of_orders_with_the_same_headers_are_one_and_rivals_are_asked_about():
    more = "Order,Item,Quantity,Due / W3,Base,40,2027-01-14"
    assert hours(plant(SHOP | {"More": more})) == STEPS | {"W3/10": {"Drill": 6}}
    rivals = SHOP | {"More": more.replace("W3", "W1")}
    assert hours(plant(rivals, **question(rivals).others[0])) == {"W1/10": {"Drill": 6}}


def test_an_order_of_several_lines_is_late_once():
    tables = {
        "Heads": "Order,Due,Penalty / S1,2027-01-12,7",
        "Lines": "Order,Line,Item,Quantity / S1,1,Cover,40 / S1,2,Base,20",
        "Routings": ROUTINGS,
    }
    shop = plant(tables)
    assert links(shop) == {"S1/1/20": {"S1/1/10"}, "S1/end": {"S1/1/20", "S1/2/10"}}
    assert [(job.id, job.penalty) for job in shop if job.due is not None] == [("S1/end", 7)]


def test_what_is_done_of_an_order_comes_off_every_step():
    orders = "Order,Item,Quantity,Qty done,Status,Due / W1,Cover,50,10,In progress,2027-01-12"
    orders += " / W2,Base,20,0,Closed,2027-01-13"
    shop = plant(SHOP | {"Orders": orders})
    assert hours(shop) == {"W1/10": {"Drill": 4}, "W1/20": {"Paint": 2}}
    assert not shop.caveats


def test_an_order_has_its_own_version_of_a_routing_or_the_first():
    routings = "Item,Routing,Step,Machine,Run time (min/pc) / Cover,A,10,Drill,6 / Cover,B,10,Laser,3"
    orders = "Order,Item,Routing,Quantity,Due / W1,Cover,B,40,2027-01-12 / W2,Cover,,20,2027-01-13"
    shop = plant({"Orders": orders, "Steps": routings})
    assert hours(shop) == {"W1/10": {"Laser": 2}, "W2/10": {"Drill": 2}}
    assert "the first is used" in minds(shop)


def test_routings_by_order_name_whatever_has_no_partner():
    steps = "Order,Step,Machine,Hours / W1,10,Saw,1 / ,20,Drill,2 / W9,10,Saw,1"
    shop = plant({"Orders": ORDERS, "Operations": steps})
    assert hours(shop) == {"W1/10": {"Saw": 1}, "W1/20": {"Drill": 2}}
    assert '"W2 (Base)"' in minds(shop)
    assert 'the steps of "W9"' in minds(shop)


def test_a_query_fills_one_role_and_the_others_are_still_found():
    tables = SHOP | {"Machines": "Machine,Group / D1,Drill / Paint,Booth"}
    shop = plant(tables, query={"orders": "SELECT * FROM Orders WHERE Quantity < 30"})
    assert hours(shop) == {"W2/10": {"D1": 3}}


def test_a_bad_cell_is_named_in_its_own_table():
    assert error(SHOP | {"Routings": ROUTINGS.replace("Drill,9", "Drill,nine")}).startswith(
        'Routings.csv, row 4, "Run time (min/pc)": "nine"'
    )
    assert error(SHOP | {"Orders": ORDERS.replace("2027-01-13", "2027-13-13")}).startswith('Orders.csv, row 3, "Due"')


def test_an_expansion_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(join, "MAX_SHOP_JOBS", 2)
    assert "2 orders have 3 steps, which is more than the limit" in error(SHOP)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"table": {"order": "Orders"}}, 'there is no role "order"'),
        ({"table": {"orders": "Nothing"}}, 'there is no sheet "Nothing"'),
        ({"columns": {"routings.colour": "Item"}}, 'routings have no field "colour"'),
        ({"columns": {"routings.setup": "Prep"}}, 'names the column "Prep"'),
        ({"columns": {"bom.per": "Qty"}}, 'no table has the role "bom"'),
    ],
)
def test_a_wrong_flag_is_refused(options, cause):
    assert cause in error(SHOP, **options)


def test_flags_name_what_no_word_does():
    tables = {"a": "x,y,z,w / W1,Cover,40,2027-01-12", "b": "p,q,r,s / Cover,10,Drill,6"}
    columns = {"order": "x", "item": "y", "quantity": "z", "due": "w"}
    columns |= {"routings.item": "p", "routings.step": "q", "routings.resource": "r", "routings.piece_time": "s (min)"}
    assert hours(plant(tables, table={"orders": "a", "routings": "b"}, columns=columns)) == {"W1/10": {"Drill": 4}}


def test_a_column_for_each_process():
    shop = dated("Order,Due,Cut (h),Weld (h),Total (h) / A,2027-01-12,2,4,6 / B,2027-01-12,0,1,1")
    assert hours(shop) == {"A/Cut": {"Cut": 2}, "A/Weld": {"Weld": 4}, "B/Weld": {"Weld": 1}}
    assert links(shop) == {"A/Weld": {"A/Cut"}}
    by_item = plant({"Orders": ORDERS, "Times": "Item,Drill (min/pc),Paint (min/pc) / Cover,6,3 / Base,9,"})
    assert hours(by_item) == {"W1/Drill": {"Drill": 4}, "W1/Paint": {"Paint": 2}, "W2/Drill": {"Drill": 3}}


def test_numbered_columns_for_each_step():
    shop = dated("Job,Op1 machine,Op1 hours,Op2 machine,Op2 hours / A,Saw,2,Mill,3 / B,Mill,1,,")
    assert hours(shop) == {"A/1": {"Saw": 2}, "A/2": {"Mill": 3}, "B/1": {"Mill": 1}}


def test_estimates_of_a_task_are_no_processes():
    assert len(dated("Task,Hours,Optimistic (h),Pessimistic (h) / a,2,1,4")) == 1


def test_days_of_delay_are_no_processes_and_an_operations_hours_no_operation():
    assert len(dated("Item,Begins,Ends,Delay in (days),Delay out (days) / a,2027-01-11,2027-01-12,1,2")) == 1
    assert hours(dated("Job,Oper.Seq,Oper.WorkCenter,Oper.EstHours / A,10,Saw,2 / A,20,Mill,3"))["A/20"] == {"Mill": 3}


def test_equal_steps_run_side_by_side_and_their_order_is_late_once():
    shop = dated(
        "Order,Step,Task,Machine,Hours,Due / A,10,Cut,Saw,2,2027-01-12 / A,20,Sew,Sewing,4,2027-01-12 / "
        "A,20,Weld,Welder,3,2027-01-12"
    )
    assert links(shop) == {"A/20": {"A/10"}, "A/20#2": {"A/10"}, "A/end": {"A/20", "A/20#2"}}
    assert [job.id for job in shop if job.due is not None] == ["A/end"]


def test_one_step_on_several_machines_is_a_choice_or_a_crew():
    table = "Order,Step,Machine,Hours / A,1,M1,2 / A,1,M2,3 / A,2,M3,1"
    assert hours(dated(table)) == {"A/1": {"M1": 2, "M2": 3}, "A/2": {"M3": 1}}
    assert links(dated(table)) == {"A/2": {"A/1"}}
    assert links(dated(table, equal_steps="both")) == {"A/2": {"A/1", "A/1#2"}}
    alike = table.replace("M2,3", "M2,2")
    assert questions(alike)[0].answer == {"equal_steps": "either"}
    assert hours(dated(alike, equal_steps="together"))["A/1"] == {"M1 + M2": 2}


def test_an_export_that_names_an_order_only_on_its_first_row():
    shop = dated(
        "Order,Quantity,Due,Operation,Work center,Minutes per piece / MO1,10,2027-01-12,Cut,Saw,6 / ,,,Fit,Bench,12 / "
        "MO2,5,2027-01-13,Cut,Saw,12"
    )
    assert hours(shop) == {"MO1/Cut": {"Saw": 1}, "MO1/Fit": {"Bench": 2}, "MO2/Cut": {"Saw": 1}}
    assert fields(shop, "due") == [(None,), (16,), (24,)]


def test_machines_with_no_step_numbers_are_asked_about():
    tables = SHOP | {"Routings": "Item,Machine,Pcs/hr / Cover,P1,10 / Cover,P2,5 / Base,P1,10"}
    assert hours(plant(tables, **question(tables).answer))["W1/1"] == {"P1": 4, "P2": 8}
    assert links(plant(tables, equal_steps="both")) == {"W1/2": {"W1/1"}}


def test_a_routing_that_is_not_active_gives_way_to_the_next():
    routings = "Item,Rev,Step,Machine,Run time (min/pc),Active / Cover,A,10,Saw,60,N / Cover,B,10,Drill,6,Y"
    assert hours(plant(SHOP | {"Routings": routings})) == {"W1/10": {"Drill": 4}}
