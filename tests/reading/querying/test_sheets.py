"""Queries over sheets and files."""

import subprocess
import sys
import tomllib
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from duewise import InputError
from duewise.reading.mapping import to_toml
from tests.reading.querying.books import book_of, rows_of, written

ORDERS = "Open orders\n\nOrder,Item,Qty\nB,gear,2\nA,axle,3\nC,gear,1\n"
ROUTINGS = "Item,Machine,Minutes\ngear,Saw,5\naxle,Saw,4\ngear,Mill,7\naxle,Lathe,6\ngear,Drill,1\n"


@pytest.fixture
def plant(tmp_path):
    return written(tmp_path, open=ORDERS, routes=ROUTINGS, other="a,b\n1,2\n")


def workbook(path, hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_query_adds_a_sheet_and_takes_up_those_it_reads(plant):
    sql = """SELECT "Order", Machine, Qty * Minutes AS minutes, NULL AS note  -- ä
        FROM OPEN JOIN "routes.csv" USING (Item); -- the end"""
    book = book_of(plant, query={"jobs": sql})
    assert book.titles == list(book.sheets) == ["open", "routes", "other", "query jobs"]
    assert book.roles == {"open": "", "routes": "", "query jobs": "jobs"}
    assert book.sheets["query jobs"].name == "--query jobs"
    assert book.sheets["query jobs"].rows[:5] == [
        ["Order", "Machine", "minutes", "note"],
        ["B", "Saw", 10, ""],
        ["B", "Mill", 14, ""],
        ["B", "Drill", 2, ""],
        ["A", "Saw", 12, ""],
    ]


def test_a_named_sheet_keeps_its_role_and_a_with_takes_up_no_sheet(plant):
    sql = "WITH other AS (FROM open) SELECT Item FROM other JOIN routes USING (Item)"
    book = book_of(plant, query={"orders": sql}, table={"routings": "routes"})
    assert book.roles == {"open": "", "query orders": "orders"}


def test_one_file_goes_by_its_stem_and_still_holds_the_jobs(plant):
    book = book_of(plant[1], query={"resources": "SELECT DISTINCT Machine FROM routes"})
    assert book.titles == ["routes", "query resources"]
    assert book.roles == {"query resources": "resources"}
    assert book.sheets["query resources"].rows == [["Machine"], ["Saw"], ["Mill"], ["Lathe"], ["Drill"]]
    assert book_of(plant[1], query={"jobs": "FROM jobs"}).roles == {"routes": "", "query jobs": "jobs"}


def test_rows_follow_their_tables_unless_the_query_orders_them(plant):
    queries = {
        "orders": "SELECT Machine, sum(Minutes) FROM routes GROUP BY ALL",
        "routings": "SELECT Machine FROM routes WHERE Item = 'gear' ORDER BY Minutes",
        "stock": "SELECT count(*) FROM routes",
        "bom": "WITH gears AS (FROM routes WHERE Item = 'gear') SELECT Machine FROM gears",
        "links": "SELECT Item, list(Machine) FROM routes GROUP BY Item",
    }
    book = book_of(plant, query=queries)
    assert [book.sheets[f"query {role}"].rows[1:] for role in queries] == [
        [["Saw", 9], ["Mill", 7], ["Lathe", 6], ["Drill", 1]],
        [["Drill"], ["Saw"], ["Mill"]],
        [[5]],
        [["Saw"], ["Mill"], ["Drill"]],
        [["gear", ("Saw", "Mill", "Drill")], ["axle", ("Saw", "Lathe")]],
    ]


def typed(source, table, headers, **options):
    """Returns each column's type and cells."""
    selected = ", ".join(f'typeof("{header}"), "{header}"' for header in headers)
    columns = list(zip(*rows_of(source, f"SELECT {selected} FROM {table}", **options), strict=True))
    return {header: (columns[2 * at][0], *columns[2 * at + 1]) for at, header in enumerate(headers)}


def csv_of(cases, separator=","):
    lines = zip(*([header, *texts] for header, (texts, _) in cases.items()), strict=True)
    return "".join(separator.join(f'"{cell}"' for cell in line) + "\n" for line in lines)


def test_text_is_typed_only_where_all_cells_agree(tmp_path):
    text = "VARCHAR"
    cases = {
        "id": (["1", "-20"], ("BIGINT", 1, -20)),
        "qty": (["2.5", "3"], ("DECIMAL(38,1)", Decimal("2.5"), 3)),
        "due": (["2027-01-05", ""], ("DATE", date(2027, 1, 5), "")),
        "zeros": (["007", "8"], (text, "007", "8")),
        "long": (["12345678901234567890", "1"], (text, "12345678901234567890", "1")),
        "mixed": (["4", "n/a"], (text, "4", "n/a")),
        "power": (["1E5", "2E3"], (text, "1E5", "2E3")),
        "alike": (["1.5", "1.10"], (text, "1.5", "1.10")),
        "after": (["1.2", "3"], (text, "1.2", "3")),
        "listing": (["1,2", "3"], (text, "1,2", "3")),
        "uneven": (["1.5", "2.25"], ("DOUBLE", 1.5, 2.25)),
        "either": (["03/04/2027", "05/06/2027"], (text, "03/04/2027", "05/06/2027")),
        "shown": (["03/04/2027", "25/06/2027"], ("DATE", date(2027, 4, 3), date(2027, 6, 25))),
        "wrong": (["2027-02-30", "2027-01-01"], (text, "2027-02-30", "2027-01-01")),
        "some": (["2027-01-05", "2027-01-06 08:30"], ("TIMESTAMP", date(2027, 1, 5), datetime(2027, 1, 6, 8, 30))),
        "zoned": (["2027-01-05T08:00+01:00", ""], (text, "2027-01-05T08:00+01:00", "")),
        "clock": (["8:30", "17:00:10"], ("TIME", time(8, 30), time(17, 0, 10))),
        "span": (["1:30", "26:00"], ("INTERVAL", timedelta(minutes=90), timedelta(hours=26))),
        "odd": (["it's ä", "null"], (text, "it's ä", "null")),
    }
    found = typed(written(tmp_path, t=csv_of(cases)), "t", cases)
    assert found == {header: expected for header, (_, expected) in cases.items()}


def test_a_decimal_mark_that_is_open_is_left_to_the_reader(tmp_path):
    cases = {"id": (["a", "b"], None), "qty": (["1.250", "2"], None), "hours": (["1,5", "2"], None)}
    source = written(tmp_path, t=csv_of(cases, ";"))
    assert typed(source, "t", ["qty", "hours"]) == {
        "qty": ("VARCHAR", "1.250", "2"),
        "hours": ("DECIMAL(38,1)", Decimal("1.5"), 2),
    }
    assert book_of(source, query={"jobs": "FROM t"}).sheets["query jobs"].separator == ";"


def test_a_workbooks_cells_keep_their_kinds_and_a_hidden_sheet_can_be_named(tmp_path):
    rows = [
        ["id", "qty", "due", "took", "code", "Code"],
        [1, 0.1, date(2027, 1, 5), time(1, 30), 7, "12"],
        [2, 3, datetime(2027, 1, 6, 8, 30), timedelta(hours=30), "A7", 13],
    ]
    path = workbook(tmp_path / "plant.xlsx", ["Raw", "Old"], Front=[["x"], [1]], Raw=rows, Old=[["y"], [2]])
    assert typed(path, "plant.Raw", ["id", "qty", "due", "took", "code", "Code#2"]) == {
        "id": ("BIGINT", 1, 2),
        "qty": ("DOUBLE", 0.1, 3),
        "due": ("TIMESTAMP", date(2027, 1, 5), datetime(2027, 1, 6, 8, 30)),
        "took": ("INTERVAL", timedelta(minutes=90), timedelta(hours=30)),
        "code": ("VARCHAR", "7", "A7"),
        "Code#2": ("BIGINT", 12, 13),
    }
    assert list(book_of(path, query={"jobs": "FROM raw"}).sheets) == ["Front", "Raw", "query jobs"]


def test_a_query_also_runs_on_a_day_when_a_table_or_a_column_is_empty(tmp_path):
    source = written(tmp_path, due_in="item,qty,date\n", held="item,qty,date\ngear,,\n")
    sql = """SELECT item, qty * 2, date + 1 FROM due_in WHERE date > DATE '2027-01-01'
        UNION ALL SELECT upper(item), coalesce(qty, 0) * 2, date FROM held"""
    assert rows_of(source, sql) == [["GEAR", 0, ""]]


@pytest.mark.parametrize(
    ("sql", "said"),
    [
        ("FROM route", 'there is no table "route". The tables are "open", "routes", "other". Did you mean "routes"?'),
        ("SELECT Minute FROM routes", '"routes" has "Item" VARCHAR, "Machine" VARCHAR, "Minutes" BIGINT.'),
        ("SELECT Item * 2 FROM routes", "TRY_CAST"),
        ("SELECT * FORM routes", "syntax error"),
        ("PIVOT routes ON Machine USING sum(Minutes)", "A PIVOT needs its values"),
    ],
)
def test_an_error_names_the_flag_and_the_cause(plant, sql, said):
    with pytest.raises(InputError, match=r"^--query orders: ") as raised:
        rows_of(plant, sql)
    assert said in str(raised.value)


@given(st.text(st.sampled_from("'\"\\\n\r\t\x7f\0 aä")))
@example("SELECT 'a'\nFROM \"b\" WHERE c = ''")
def test_any_query_comes_back_from_a_settings_file(sql):
    assert tomllib.loads(to_toml({"query": {"orders": sql}})) == {"query": {"orders": sql}}


def test_a_settings_file_shows_a_query_as_it_was_written():
    sql = 'SELECT "Order No"\nFROM open\n'
    assert sql in to_toml({"query": {"orders": sql}})


def test_no_engine_is_loaded_into_the_callers_process():
    code = (
        "import sys, duewise; duewise.read([{'a': 'x'}], query={'jobs': 'SELECT a AS id, 1 AS duration FROM jobs'});"
        "print({'duckdb', 'sqlalchemy', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
