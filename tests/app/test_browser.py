"""The whole path in Chromium, against the real server."""

import json
import re
import shutil
from datetime import date, timedelta
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.app.server import Server

EXAMPLES = Path(__file__).parents[2] / "examples"
NASTY = "<img src=x onerror=alert(1)>"
EXPORT = f"""Issue key,Summary,Story Points,Due Date,Status,Assignee
A-1,{NASTY},3,01/02/2020,Parked,</script><b>Ann
A-2,Write the docs,2,03/02/2020,To Do,Bo
A-3,Old work,5,04/02/2020,Done,Bo
"""
expect.set_options(timeout=90_000)


@pytest.fixture
def page(browser, server):
    """The first screen. The page must raise no error, break no content policy, and ask only its own server."""
    page, trouble = browser.new_page(viewport={"width": 1200, "height": 1100}), []
    page.set_default_timeout(90_000)
    page.on("console", lambda message: "status of 4" in message.text or trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: server.base in request.url or trouble.append(request.url))
    page.goto(server.address)
    expect(page.get_by_text("Drop your table")).to_be_visible()
    yield page
    page.close()
    assert trouble == []


def drop(page, name, content):
    drop_all(page, {name: content})


def drop_all(page, files):
    script = """(files) => {
        const dataTransfer = new DataTransfer();
        for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    page.evaluate(script, [[name, list(own.encode() if isinstance(own, str) else own)] for name, own in files.items()])


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def says(page, text, where="h1"):
    expect(page.locator(where)).to_contain_text(text)


def saved_plan(page):
    click(page, "Download")
    with page.expect_download() as download:
        page.get_by_role("button", name="(.json)").click()
    return json.loads(Path(download.value.path()).read_text())


def open_factory(page):
    page.get_by_role("button", name="A joinery").click()
    says(page, "at a penalty of 127")


def test_a_clean_workbook_from_the_drop_to_the_download(page):
    drop(page, "orders.xlsx", (EXAMPLES / "factory.xlsx").read_bytes())
    says(page, "6 orders")
    page.get_by_role("link", name="Table").click()
    expect(page.get_by_label("Read Allowed machines as")).to_have_value("options")
    click(page, "Calendar and resources")
    page.get_by_label("Start", exact=True).fill("2027-01-11T00:00")
    page.get_by_label("Holidays").fill("nowhere")
    page.get_by_label("Holidays").press("Enter")
    says(page, "nowhere", ".fault")
    page.get_by_label("Holidays").fill("")
    page.get_by_label("Units of Bench").fill("2")
    page.get_by_role("button", name=re.compile("^Plan again|^Show the plan")).click()
    says(page, "3 of 6 orders are late (50% on time), at a penalty of 127")
    says(page, "duewise solve orders.xlsx --start 2027-01-11T00:00 --count Bench=2", "pre")
    page.locator(".late-order").first.click()
    says(page, re.compile("is late: it finishes.*(traded|No plan can)", re.DOTALL), ".panel")
    page.reload()
    assert saved_plan(page)["penalty"] == 127
    page.get_by_role("link", name="All your plans").click()
    says(page, "penalty of 127", ".kept")
    click(page, "Delete orders.xlsx")
    click(page, "Delete")
    expect(page.locator(".kept")).to_have_count(0)


def test_several_files_are_dropped_and_each_is_brought_up_to_date(page):
    jobs = "id,machine,duration,due,penalty\na,Saw,3,3,10\nb,Saw,3,3,20\nc,Saw,3,3,5\n"
    drop_all(page, {"jobs.csv": jobs, "machines.csv": "machine,count\nSaw,2\n"})
    says(page, "at a penalty of 5.")
    says(page, "duewise solve jobs.csv machines.csv", "pre")
    drop(page, "jobs.csv", jobs.replace("3,5", "3,7"))
    says(page, "at a penalty of 7.")
    drop(page, f"{NASTY}.csv", jobs.replace("3,5", "3,9"))
    page.get_by_role("checkbox", name="jobs.csv").uncheck()
    click(page, "Yes, keep my answers")
    says(page, "at a penalty of 9.")
    page.get_by_role("link", name="Table").click()
    click(page, "Remove: machines.csv")
    says(page, f"{NASTY}.csv has 3 jobs")
    click(page, "Plan again")
    says(page, "at a penalty of 19.")


def test_a_plants_roles_columns_and_joins_are_changed(page):
    files = {
        "orders.csv": "Order,Item,Quantity,Due,Spare\nA,Chair,2,2027-01-11,Desk\nB,Chair,1,2027-01-12,Desk\n",
        "routings.csv": "Item,Step,Machine,Run time (min/pc)\nChair,1,Saw,5\nChair,2,Bench,9\nDesk,1,Saw,7\n",
        f"{NASTY}.csv": "Machine,Count\nSaw,2\nBench,1\n",
    }
    drop_all(page, files)
    says(page, "orders.csv and 2 more files", "#file-name")
    page.get_by_role("link", name="Table").click()
    says(page, "2 orders x routings by item = 4 steps", ".joins")
    role = page.get_by_label(f"Role of {NASTY}")
    expect(role).to_have_value("resources")
    role.select_option("")
    expect(page.locator(".joins")).not_to_contain_text(NASTY)
    click(page, f"Remove: Leave \u201c{NASTY}\u201d unread")
    says(page, NASTY, ".joins")
    role.select_option("resources")
    expect(page.get_by_role("button", name="is: Machines and people")).to_be_visible()
    expect(role).to_have_value("resources")

    page.get_by_label("Read Spare of orders as").select_option("item")
    says(page, "2 orders x routings by item = 2 steps", ".joins")
    expect(page.get_by_label("Read Item of orders as")).not_to_have_value("item")
    click(page, "Columns of routings")
    page.get_by_label("Read Machine of routings as").select_option("")
    expect(page.get_by_role("button", name="No column is: Machine or resource, in Routings")).to_be_visible()
    expect(page.get_by_label("Read Machine of routings as")).to_have_value("")
    page.get_by_role("button", name="No column is").click()
    expect(page.get_by_label("Read Machine of routings as")).to_have_value("resource")
    page.get_by_text("More ways to read it").click()
    page.get_by_label("Two rows with one step number", exact=True).select_option("either")
    expect(page.get_by_role("button", name="Either one is done")).to_be_visible()
    page.locator("#plan-now").click()
    says(page, re.compile("--column orders.item=Spare.*--equal-steps either"), "pre")


def test_a_query_is_typed_shown_as_text_and_removed(page):
    drop(page, "work.csv", "id,machine,duration,due\na,Saw,2,2\nb,Saw,2,2\n")
    says(page, "at a penalty of 1.")
    page.get_by_role("link", name="Table").click()
    page.get_by_text("More ways to read it").click()
    click(page, "Make a table by a query")
    page.get_by_label("The table of").select_option("resources")
    page.get_by_label("SQL").fill(f"SELECT machine, count(*) AS count FROM work WHERE id <> '{NASTY}' GROUP BY 1")
    click(page, "Use this query")
    says(page, NASTY, "pre")
    click(page, "Plan again")
    says(page, "No job is late")
    page.get_by_role("link", name="Table").click()
    click(page, "Remove the query for resources")
    click(page, "Plan again")
    says(page, "at a penalty of 1.")


def test_each_what_if_shows_its_difference_and_is_undone(page):
    open_factory(page)
    before = saved_plan(page)
    click(page, "Machine down")
    page.get_by_label("Which").select_option("Spray booth")
    page.get_by_label("First day").fill("2027-01-12")
    click(page, "Plan again")
    says(page, re.compile("Spray booth down on 2027-01-12.*dearer: from 127.*Now late: WO"), ".difference")
    click(page, "Undo")
    says(page, "penalty of 127")
    assert saved_plan(page) == before

    click(page, "Add a shift")
    page.get_by_label("For", exact=True).select_option("Bench")
    page.get_by_label("Add", exact=True).select_option(label="4 h more a day")
    click(page, "Plan again")
    says(page, re.compile("Bench works Mon-Fri 09:00-21:00.*cheaper"), ".difference")

    click(page, "Rush order")
    page.get_by_label("Step 1 takes").fill("a while")
    click(page, "Plan again")
    says(page, "a while", "dialog .fault")
    page.get_by_label("Step 1 takes").fill("3h")
    page.get_by_label("Due", exact=True).fill("2027-01-12")
    click(page, "Add a step")
    page.get_by_label("Step 2 is done by").select_option("Spray booth")
    page.get_by_label("Step 2 takes").fill("2h")
    click(page, "Plan again")
    says(page, "2 new", ".difference")
    lines = {line["id"]: line for line in saved_plan(page)["schedule"]}
    assert (lines["Rush 1/2"]["resource"], lines["Rush 1/2"]["late"]) == ("Spray booth", False)

    page.locator(".late-order").first.click()
    page.get_by_label("Priority of the order").select_option("20")
    click(page, "Change")
    says(page, "counts 20 times", ".difference")
    click(page, "Remove: Rush order Rush 1")
    says(page, "2 gone", ".difference")


def test_a_dragged_job_is_pinned_and_a_clash_is_told_in_words(page):
    drop(page, "two.csv", "id,duration,due,machine\nfirst,4,4,Saw\nsecond,4,20,Saw\nother,16,20,Drill\n")
    says(page, "No job is late")
    box = page.locator("canvas").bounding_box()
    page.mouse.move(box["x"] + 0.15 * box["width"], box["y"] + 38)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.60 * box["width"], box["y"] + 38, steps=4)
    says(page, "Let go to pin first at 8", ".detail")
    page.mouse.up()
    says(page, "Now late: first", ".difference")
    assert {line["id"]: line["start"] for line in saved_plan(page)["schedule"]}["first"] == 8
    page.locator("#jobs tr", has_text="second").dblclick()
    page.get_by_label("Start second at").fill("9")
    click(page, "Pin")
    says(page, "No plan meets every hard deadline and pin")
    click(page, "Undo")
    says(page, "1 of 3 jobs is late")


def drag_first_bar(page, lanes_down):
    box = page.locator("canvas").bounding_box()
    x, y = box["x"] + 0.15 * box["width"], box["y"] + 38
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y + 30 * lanes_down, steps=3)


def test_a_job_is_dragged_to_another_allowed_machine_only(page):
    drop(page, "two.csv", "id,duration,due,Allowed machines\nfirst,4,4,Saw: 4; Laser: 9\nother,16,20,Drill\n")
    says(page, "No job is late")
    drag_first_bar(page, lanes_down=2)
    says(page, "first cannot be done there", ".detail")
    page.mouse.up()
    drag_first_bar(page, lanes_down=1)
    says(page, "Let go to move first to Laser.", ".detail")
    page.mouse.up()
    says(page, re.compile("first on Laser.*Now late: first"), ".difference")
    says(page, "--assign first=Laser", "pre")
    box = page.locator("canvas").bounding_box()
    page.mouse.move(box["x"] + 0.15 * box["width"], box["y"] + 68)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.15 * box["width"], box["y"] + 38, steps=3)
    says(page, "Let go to move first to Saw.", ".detail")
    page.keyboard.press("Escape")
    page.mouse.up()
    page.locator(".late-order").click()
    click(page, "Let it leave Laser")
    says(page, "No job is late")


def test_jobs_are_marked_as_started_and_done(page):
    drop(page, "two.csv", "id,duration,due,machine\nfirst,4,4,Saw\nsecond,4,20,Saw\n")
    page.locator("#jobs tr", has_text="second").dblclick()
    click(page, "It has started")
    says(page, re.compile("second has started.*Now late: first"), ".difference")
    page.locator("#jobs tr", has_text="second").dblclick()
    click(page, "It is done")
    says(page, "No job is late (1 job)")
    click(page, "Remove: second is done")
    says(page, "No job is late (2 jobs)")


def test_an_order_is_not_now_on_time_while_another_of_its_dates_is_missed(page):
    steps = "order,step,machine,duration,due,penalty\nA,1,Saw,2,2,1\nA,2,Drill,9,3,2\nB,1,Saw,2,2,5\n"
    drop(page, "steps.csv", steps)
    page.locator("#jobs tr", has_text="B/1").dblclick()
    click(page, "It is done")
    says(page, "1 cheaper", ".difference")
    expect(page.locator(".difference")).not_to_contain_text("Now on time")


def test_lateness_that_costs_nothing_is_told_beside_the_verdict_and_leads_to_its_setting(page, server):
    table = "one.csv", b"id,machine,hours,due,Penalty per hour\na,Saw,18,2027-01-11,10\n"
    project = server.send("plans", table, start="2027-01-11", shifts={"Saw": "Mon-Fri 06:00-22:00"}).json()["project"]
    page.goto(f"{server.address}#{project}")
    says(page, "at a penalty of 0")
    page.locator(".late-line + .remark button").click()
    page.get_by_label("Hours that count as late").select_option("elapsed")
    click(page, "Plan again")
    says(page, "at a penalty of 80")


def test_the_printed_plan_names_its_file_and_its_changes(page):
    drop(page, "two.csv", "id,duration,due,machine\nfirst,4,4,Saw\nsecond,4,20,Saw\n")
    page.locator("#jobs tr", has_text="second").dblclick()
    click(page, "It is done")
    says(page, "second is done", ".chip")
    page.emulate_media(media="print")
    expect(page.locator("#file-name")).to_be_visible()
    expect(page.locator(".chip")).to_be_visible()
    expect(page.get_by_role("button", name="Download")).to_be_hidden()


def test_a_machine_is_down_for_some_hours(page):
    open_factory(page)
    click(page, "Machine down")
    page.get_by_label("Which").select_option("Panel saw")
    page.get_by_label("From", exact=True).fill("09:30")
    click(page, "Plan again")
    says(page, "Panel saw down on 2027-01-11 09:30 to 24:00", ".difference")
    first = next(line for line in saved_plan(page)["schedule"] if line["id"] == "WO-101/10")
    assert first["finish"].startswith("2027-01-12")


def test_a_plan_with_slack_gives_chances_and_marks_what_is_at_risk(page):
    drop(page, "two.csv", "id,duration,due,machine\ntight,4,4,Saw\nloose,4,20,Drill\n")
    click(page, "Plan with slack")
    click(page, "Plan again")
    says(page, "If durations vary by 20%")
    expect(page.locator(".order-at-risk")).to_have_text([re.compile(r"tight \(5\d%\)")])
    expect(page.locator("#chances tr", has_text="loose")).to_contain_text("100%")
    page.locator(".order-at-risk").click()
    says(page, "tight is on time, but at risk", ".panel")
    page.get_by_role("button", name="Remove: With slack").click()
    expect(page.locator("#chances")).to_have_count(0)


def test_the_first_example_is_the_plant(page):
    expect(page.locator("button.card").first).to_contain_text("plant.xlsx")


def test_an_export_with_questions_and_then_tomorrows(page):
    drop(page, "export.csv", EXPORT)
    says(page, "3 questions")
    status = page.locator("tr", has=page.get_by_label("Read Status as"))
    status.get_by_label("Parked").select_option("open")
    status.get_by_role("button", name="Use these").click()
    says(page, "2 questions")
    page.locator("tr", has=page.get_by_label("Read Due Date as")).get_by_role("button", name="Month, day").click()
    says(page, "1 question")
    page.locator(".question").get_by_label("One story point takes").fill("2h")
    click(page, "Use this")
    says(page, "export.csv has 2 jobs")
    says(page, NASTY, "#screen")
    page.get_by_role("link", name="Calendar").click()
    page.get_by_label("Start", exact=True).fill("2020-01-01T09:00")
    page.get_by_label("Start", exact=True).press("Shift+Tab")
    expect(page.get_by_label("Start", exact=True)).not_to_be_focused()
    click(page, "Plan")
    says(page, "No job is late (2 jobs)")
    page.locator("#jobs tr", has_text="A-2").dblclick()
    click(page, "Pin")
    says(page, "A-2 pinned", ".difference")
    assert page.locator("img, td b b, option b").count() == 0

    drop(page, "export (1).csv", EXPORT + "A-4,New work,1,05/02/2020,Parked,Bo\n")
    click(page, "Yes, keep my answers")
    says(page, "3 of 3 jobs are late")
    expect(page.get_by_text('no longer apply are dropped: "A-2"')).to_be_visible()
    settings = saved_plan(page)["settings"]
    assert (settings["date_order"], settings["point"], settings["status"]["Parked"]) == ("mdy", "2h", "open")
    assert date.fromisoformat(settings["start"][:10]) >= date.today() - timedelta(1)
    click(page, "Undo")
    says(page, "No job is late (2 jobs)")


def test_a_bad_file_is_explained_and_mended(page):
    drop(page, "jobs.csv", "id,duration,due\na,soon,3\n")
    says(page, "jobs.csv cannot be planned yet")
    says(page, 'Row 2, "duration"', ".fault")
    drop(page, "jobs.csv", b"\x00\x01\x02 not a table")
    says(page, "neither text nor a workbook", ".fault")
    drop(page, "jobs.csv", "id,length of it,due\na,4,3\n")
    says(page, "jobs.csv", "h1")
    page.get_by_label("Read length of it as").select_option("duration")
    page.get_by_role("button", name=re.compile("^Plan")).click()
    says(page, "1 of 1 job is late")


def test_cost_and_bound_move_until_stop(page, server, hard):
    project = server.send("plans", hard, time_limit=600).json()["project"]
    page.goto(f"{server.address}#{project}")
    expect(page.locator(".progress .card b").nth(1)).to_have_text(re.compile("^[1-9]"))
    page.get_by_role("button", name="Stop").click()
    says(page, "no plan costs less than")
    expect(page.locator("canvas")).to_be_visible()


def tab_to(page, text):
    label = "e => e === document.body ? '' : e.labels?.[0]?.textContent || e.ariaLabel || e.textContent"
    for _ in range(150):
        if (
            text in page.evaluate(f"({label})(document.activeElement)")[:80]
            and page.locator(":focus:not(h1, h2)").count()
        ):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {text}")


def test_the_whole_path_by_keyboard(page, tmp_path):
    def press(text, key="Enter"):
        tab_to(page, text)
        page.keyboard.press(key)

    (tmp_path / "export.csv").write_text(EXPORT)
    with page.expect_file_chooser() as chooser:
        press("Choose files")
    chooser.value.set_files(tmp_path / "export.csv")
    says(page, "3 questions")
    press("Day, month, year")
    says(page, "2 questions")
    press("Take every likeliest answer")
    says(page, "has 2 jobs")
    expect(page.locator("#plan-now")).to_be_focused()
    page.keyboard.press("Enter")
    says(page, "2 of 2 jobs are late")
    press("The plan as bars", "n")
    page.keyboard.press("Enter")
    says(page, "No plan can have it on time", ".panel")
    press("Priority of the order", "ArrowDown")
    press("Change")
    says(page, "1 dearer", ".difference")
    press("Machine down")
    press("Plan again")
    says(page, "down on", ".difference")
    press("Undo")
    says(page, "counts twice", ".difference")
    press("Download")
    with page.expect_download() as download:
        press("Workbook")
    assert download.value.suggested_filename == "export-plan.xlsx"


def test_a_file_from_the_command_line_is_planned_and_never_written(browser, tmp_path):
    file = Path(shutil.copy(EXAMPLES / "workshop.csv", tmp_path))
    before = file.stat().st_mtime_ns, file.read_bytes()
    with Server(tmp_path / "data", file) as server:
        page = browser.new_page(viewport={"width": 380, "height": 700})
        page.goto(server.address)
        expect(page.locator("canvas")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 380
        page.close()
    assert (file.stat().st_mtime_ns, file.read_bytes()) == before
