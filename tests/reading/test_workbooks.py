import io
import re
import zipfile
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from duewise import InputError, Job, read
from duewise.reading.cells import workbook

HEADER = ["ID", "Hours", "Due Date", "Penalty", "Predecessors"]


def book(rows, change=lambda sheet: None):
    made = openpyxl.Workbook()
    for row in rows:
        made.active.append(row)
    change(made.active)
    content = io.BytesIO()
    made.save(content)
    content.seek(0)
    return content


def test_cells_of_every_type():
    rows = [
        HEADER,
        [1, time(1, 30), date(2027, 1, 11), 0.1 + 0.2],
        [2, timedelta(hours=26), datetime(2027, 1, 12, 10), None, 1],
        [3, 1 / 3, "13/01/2027", "€5", "1;2"],
    ]
    assert read(book(rows), start="2027-01-11").jobs == (
        Job("1", Fraction(3, 2), 8, Fraction(3, 10)),
        Job("2", 26, 9, 1, ["1"]),
        Job("3", Fraction(1, 3), 24, 5, ["1", "2"]),
    )


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_older_and_open_formats(suffix):
    path = Path(__file__).parent / "samples" / f"jobs.{suffix}"
    assert read(path, sheet="Good", start="2027-01-11").jobs == (Job("1", 2.5, 8, 10), Job("2", 1.5, 9, 1, ["1"]))
    with pytest.raises(InputError, match='row 2, "Due Date"'):
        read(path, sheet="Broken")


@pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#REF!"), ("=1+1", "no saved value")])
def test_an_error_is_not_taken_for_an_empty_cell(cell, shown):
    with pytest.raises(InputError, match=f'row 4, "Due Date": .*{shown}'):
        read(book([[], [], HEADER, ["a", 1, cell]]))


def test_a_merged_cell_counts_for_all_its_rows():
    merged = book([HEADER, ["a", 1, 5], ["b", 1]], lambda sheet: sheet.merge_cells("C2:C3"))
    assert [job.due for job in read(merged)] == [5, 5]


def test_the_sheet_is_found_or_asked_for():
    assert read(book([HEADER, ["a", 1]], lambda sheet: sheet.parent.create_sheet("Notes", 0).append(["hi"]))).ids == [
        "a"
    ]
    with pytest.raises(InputError, match="--sheet"):
        read(book([HEADER, ["a", 1]], lambda sheet: sheet.parent.copy_worksheet(sheet)))


def test_a_workbook_too_large_to_lay_out_is_refused(monkeypatch):
    with pytest.raises(InputError, match="stray far cells"):
        read(book([HEADER], lambda sheet: sheet.cell(1_000_000, 16_000, "x")))
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1_000)
    with pytest.raises(InputError, match="unpacks to more"):
        read(book([HEADER]))


def test_an_archive_that_is_no_workbook():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("a.txt", "a")
    with pytest.raises(InputError, match="not a workbook"):
        read(io.BytesIO(content.getvalue()))


def rewritten(content, change, part="xl/worksheets/sheet1.xml"):
    out = io.BytesIO()
    with zipfile.ZipFile(content) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == part else old.read(name))
    return io.BytesIO(out.getvalue())


def prefixed(xml):
    return re.sub(r"<(/?)(?=[a-z])", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


def with_due(cell, change=str):
    return rewritten(book([HEADER, ["a", 1, 77]]), lambda xml: change(re.sub(r'<c r="C2".*?</c>', cell, xml)))


@pytest.mark.parametrize("change", [str, prefixed])
@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ('<c r="C2" t="str"><f>B2</f></c>', "no saved value"),
        ("<c r='C2'><f>B2</f><v/></c>", "no saved value"),
        ('<c t="e"><f>NA()</f><v>#N/A</v></c>', "#N/A"),
    ],
)
def test_however_the_xml_is_written(cell, shown, change):
    with pytest.raises(InputError, match=f'row 2, "Due Date": .*{shown}'):
        read(with_due(cell, change))


def test_a_formula_that_gave_empty_text_is_empty():
    assert read(with_due('<c r="C2" t="str"><f>""</f><v></v></c>')).jobs[0].due is None


def test_entities_and_far_cells_are_refused_in_any_form():
    with pytest.raises(InputError, match="entities"):
        read(rewritten(book([HEADER]), lambda xml: '<!DOCTYPE w [<!ENTITY a "a">]>' + xml[xml.index("<worksheet") :]))
    with pytest.raises(InputError, match="stray far cells"):
        read(rewritten(book([HEADER], lambda sheet: sheet.cell(1_000_000, 16_000, "x")), prefixed))


def ods(*rows):
    def cell(value):
        if value.startswith("<"):
            return value
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    lines = "".join(
        row if isinstance(row, str) else f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in (["id", "duration", "due"], *rows)
    )
    sheet = f'<table:table table:name="Jobs">{lines}</table:table>'
    sample = Path(__file__).parent / "samples/jobs.ods"
    return rewritten(sample, lambda xml: re.sub(r"(?s)<table:table .*</table:table>", sheet, xml), "content.xml")


def test_merged_uncalculated_and_far_cells_in_ods():
    merged = '<table:table-cell office:value-type="float" office:value="5" table:number-rows-spanned="2"/>'
    assert [job.due for job in read(ods(["a", "1", merged], ["b", "1", "<table:covered-table-cell/>"]))] == [5, 5]
    with pytest.raises(InputError, match="no saved value"):
        read(ods(["a", "1", '<table:table-cell table:formula="of:=1+1"/>']))
    gap = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
    assert len(read(ods(["a", "1"], gap))) == 1
    with pytest.raises(InputError, match="stray far cells"):
        read(ods(gap, ['<table:table-cell table:number-columns-repeated="16000"/>', "x"]))


def test_a_workbook_with_odd_time_stamps_is_read(tmp_path):
    made = openpyxl.Workbook()
    made.active.append(["Task", "Hours"])
    made.active.append(["Draft", 2])
    made.save(tmp_path / "plain.xlsx")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "odd.xlsx", "w") as odd:
        for name in plain.namelist():
            entry = zipfile.ZipInfo(name)
            entry.extra = b"UT\x0d\x00\x02" + bytes(12)  # Its flags promise one time, and it has three.
            odd.writestr(entry, plain.read(name))
    assert [job.id for job in read(tmp_path / "odd.xlsx").jobs] == ["Draft"]
