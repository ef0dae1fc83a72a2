import re
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from duewise import Instance, Job, Resource, read, solve, write
from tests.writing.plant import CUSTOMER, planned

NASTY = "</script><b>"
ROWS = [
    {"id": "cut", "name": "<img src=x onerror=alert(1)>", "duration": 3, "due": "2027-01-11", "penalty": 10},
    {"id": NASTY, "duration": 4, "due": "2027-01-11", "penalty": 25, "after": ["cut"]},
    {"id": "rush", "duration": 2, "due": "2027-01-11", "penalty": 12},
    {"id": "old", "duration": 1, "due": "2027-01-04", "penalty": 1},
]


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's report. It must raise no error and ask for nothing."""
    page, trouble, path = browser.new_page(), [], tmp_path / "report.html"
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def opened(result):
        write(result, path, NASTY)
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert trouble == []


@pytest.fixture
def page(show):
    return show(solve(read(ROWS, start="2027-01-11")))


def ids(page):
    return page.locator("#jobs td:nth-child(2)").all_text_contents()


def test_the_verdict_and_the_reasons(page):
    assert page.locator("h1").text_content() == "2 of 4 jobs are late, at a penalty of 13. This is proven best."
    assert [text.split(":")[0] for text in page.locator("#late td:last-child").all_text_contents()] == [
        "By choice",
        "Overdue at the start",
    ]


def test_text_stays_text(page):
    assert NASTY in ids(page)
    assert page.title() == NASTY
    page.get_by_label("Find a job or order").press_sequentially("script")
    page.get_by_label("Find a job or order").press("Enter")  # The first match is the job before it in its order.
    expect(page.locator(".detail")).to_contain_text(NASTY)
    assert page.locator("img, table b").count() == 0


def test_search_and_sort(page):
    page.locator("#jobs").get_by_role("button", name="Penalty").click()
    assert ids(page) == ["old", "cut", "rush", NASTY]
    page.locator("#jobs").get_by_role("button", name="Penalty").click()
    assert ids(page)[0] == NASTY
    page.locator("#jobs").get_by_role("searchbox").fill("RU")
    assert ids(page) == ["rush"]


@pytest.fixture(scope="module")
def factory():
    return solve(read("examples/factory.xlsx", start="2027-01-11"))


def test_the_board_zooms_to_an_hour_and_steps_through_jobs_by_keyboard(show, factory):
    page = show(factory)
    canvas = page.locator("canvas")
    whole = canvas.get_attribute("data-span")
    for _ in range(12):
        canvas.press("+")
    expect(canvas).to_have_attribute("data-span", re.compile(r"^(3600|3599\.99|3600\.00)"))
    page.get_by_role("button", name="Whole plan").click()
    expect(canvas).to_have_attribute("data-span", whole)
    canvas.press("n")
    expect(page.locator(".detail")).to_contain_text("WO-101/10 Saw boards, on Panel saw")


def test_a_shop_has_reasons_a_heat_map_and_work_lists(show, factory):
    page = show(factory)
    assert len(page.locator("#late tbody tr").all()) == sum(line.late for line in factory.schedule)
    assert "queues" in page.locator("#late").text_content()
    assert page.locator("#heat tr").count() == 1 + len(factory.instance.resources)
    page.get_by_label("Whose work list").select_option(label="Panel saw")
    sawn = [line.id for line in factory.schedule if line.resource == "Panel saw"]
    assert page.locator("#lists tbody td:first-child").all_text_contents() == sawn


def test_outside_steps_that_overlap_get_a_lane_each(show):
    def height(outside):
        rows = [{"id": "cut", "machine": "Saw", "duration": 1}]
        rows += [{"id": f"away {number}", "machine": "", "duration": 3} for number in range(outside)]
        return show(solve(read(rows, unassigned="nobody"))).locator("canvas").bounding_box()["height"]

    assert height(3) - height(1) == 2 * 30


def colours_along_the_first_lane(page):
    """The colours of the pixels near the top of its bars, without the background."""
    script = """(canvas) => {
        const copy = new OffscreenCanvas(canvas.width - 250, 1).getContext("2d");
        copy.drawImage(canvas, -150, -29);
        const pixels = copy.getImageData(0, 0, canvas.width - 250, 1).data;
        return [...new Uint32Array(pixels.buffer)];
    }"""
    pixels = page.locator("canvas").evaluate(script)
    return {colour for colour in pixels if colour and pixels.count(colour) > 20}


def test_the_board_takes_the_windows_width_and_colours_by_family(show):
    rows = [{"id": family, "machine": "Saw", "duration": 2, "family": family} for family in ("oak", "pine", NASTY)]
    page = show(solve(read([*rows, {"id": "other", "machine": "Drill", "duration": 1}])))
    assert page.locator("canvas").bounding_box()["width"] > 0.95 * page.viewport_size["width"]
    assert len(colours_along_the_first_lane(page)) == 1
    page.get_by_role("button", name="Colour by family").click()
    expect(page.locator("#board .legend").get_by_text(NASTY)).to_be_visible()
    assert len(colours_along_the_first_lane(page)) == 3


def test_a_batch_is_one_bar_and_shares_lie_side_by_side(show):
    def lanes(oven, **more):
        jobs = [Job(id, 2, due=2, resource="Oven", family="hot", **more) for id in "abc"]
        page = show(solve(Instance([*jobs, Job("other", 1, resource="Saw")], [oven, Resource("Saw")])))
        return (page.locator("canvas").bounding_box()["height"] - 24) / 30

    assert lanes(Resource("Oven", batch=3)) == 2
    assert lanes(Resource("Oven"), units=0.25) == 4


def test_a_work_list_is_for_the_person_at_the_machine(show, factory):
    page = show(factory)
    page.get_by_label("Whose work list").select_option(label="Spray booth")
    titles = set(page.locator("#lists th").all_text_contents())
    assert {"Set-up before", "Quantity", "Family", "Comes from", "Goes to"} <= titles
    assert re.search(r"\d+ min", page.locator("#lists").text_content())


def test_late_orders_are_told_and_found_by_item_and_customer(show, tmp_path):
    page = show(planned(tmp_path))
    titles = ["Order", "Due", "Late by", "Penalty", "Item", "Customer", "Why"]
    assert page.locator("#late th").all_text_contents() == titles
    assert page.locator("#late td:nth-child(6)").all_text_contents() == ["Bo", CUSTOMER]
    page.locator("#jobs").get_by_role("searchbox").fill("mill")
    assert ids(page) == ["WO-2/10", "WO-2/20"]


def test_a_day_off_is_not_shown_as_an_idle_one(show, tmp_path):
    page = show(planned(tmp_path, shifts={"Torch": "Mon-Sat 09:00-17:00"}))
    saw = page.locator("#heat tr", has_text="Saw").locator("td")
    assert [text.split("%")[0] for text in saw.all_text_contents()[4:7]] == ["0", "closed", "closed"]


def test_orders_at_risk_lead_the_chances(show):
    dues = {"late": 1, "loose": 40, "tight": 4}
    rows = [{"id": id, "machine": id, "duration": 4, "due": due} for id, due in dues.items()]
    page = show(solve(read(rows), spread=0.2, time_limit=1))
    assert page.locator("#chances td:first-child").all_text_contents() == ["tight", "loose", "late"]


def test_a_long_work_list_can_be_read_whole_and_has_its_name_on_each_printed_page(show):
    jobs = [Job(f"J{number}", 1, resource="Saw") for number in range(20)]
    page = show(solve(Instance([*jobs, Job("other", 1, resource="Drill")], [Resource("Saw"), Resource("Drill")])))
    assert page.locator("#lists thead h3").text_content() == "Saw"
    assert page.locator("#lists tbody tr").count() == 15
    page.get_by_role("button", name="Show all 20 jobs").click()
    assert page.locator("#lists tbody tr").count() == 20


def written_on_the_board(page):
    """Each text with its left end, its right end and its height."""
    return page.evaluate("""() => {
        const { pen } = report.board.painter;
        const texts = [];
        pen.fillText = (text, x, y) => texts.push([text, x, x + pen.measureText(text).width, y]);
        report.board.draw();
        return texts;
    }""")


def test_the_dates_of_a_long_plan_do_not_overlap_on_a_phone(show):
    page = show(solve(read([{"id": "long", "hours": 1200}], start="2027-01-11")))
    page.set_viewport_size({"width": 390, "height": 700})
    dates = [(left, right) for text, left, right, _ in written_on_the_board(page) if text.endswith("2027")]
    assert len(dates) >= 3
    assert all(one[1] <= following[0] for one, following in pairwise(dates))


def test_a_short_bar_has_its_orders_name_and_the_axis_begins_with_the_plans_first_day(show):
    rows = [{"order": "WO-100", "step": 10, "machine": "Saw", "hours": 1.25}]
    rows += [{"order": "WO-100", "step": 20, "machine": "Kiln", "hours": 0.5, "due": "2027-01-12"}]
    rows += [{"order": "WO-200", "step": 10, "machine": "Drill", "hours": 23, "due": "2027-01-12"}]
    page = show(solve(read(rows, start="2027-01-11", hours="24/7")))
    texts = [text for text, *_ in written_on_the_board(page)]
    assert [text for text in texts if text.startswith("WO")] == ["WO-100", "WO-200/10"]
    assert "11 Jan 2027" in texts


def test_a_wall_screen_has_larger_lanes_that_can_still_be_pointed_at(show):
    page = show(solve(read([{"id": name, "machine": name, "duration": 2} for name in ("Saw", "Drill")])))
    page.set_viewport_size({"width": 3000, "height": 1600})
    expect(page.locator("canvas")).to_have_attribute("height", "126")
    page.locator("canvas").hover(position={"x": 1500, "y": 70})
    expect(page.locator(".detail")).to_contain_text("on Saw")


def test_it_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_long_plan_is_paged(show):
    page = show(solve(Instance(Job(f"J{n}", 1, n // 2) for n in range(400))))
    page.locator("#jobs").get_by_role("button", name="Next").click()
    assert page.locator("#jobs .pager span").text_content() == "26 to 50 of 400"
    assert len(ids(page)) == 25


@pytest.mark.parametrize("jobs", [[], [Job("a", 0)], [Job("a", 2, deadline=1)]])
def test_empty_and_infeasible_plans(show, jobs):
    result = solve(Instance(jobs))
    assert show(result).locator("h1").text_content() == str(result)
