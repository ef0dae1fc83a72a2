import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from duewise import Instance, Job, read, solve, write

NASTY = "</script><b>"
ROWS = [
    {"id": "cut", "name": "<img src=x onerror=alert(1)>", "duration": 3, "due": "2027-01-11", "penalty": 10},
    {"id": NASTY, "duration": 4, "due": "2027-01-11", "penalty": 25, "after": ["cut"]},
    {"id": "rush", "duration": 2, "due": "2027-01-11", "penalty": 12},
    {"id": "old", "duration": 1, "due": "2027-01-04", "penalty": 1},
]


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Chromium is not installed, so the report is not tested in a browser"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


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
        "Traded",
        "Unreachable",
    ]
    assert page.locator(".shade .off").count() == 2  # Before Monday 09:00, and that night.


def test_text_stays_text(page):
    assert NASTY in ids(page)
    assert page.title() == NASTY
    assert page.locator("#gantt .label", has_text=NASTY).count() == 1
    assert page.locator("img, table b").count() == 0


def test_search_and_sort(page):
    page.locator("#jobs").get_by_role("button", name="Penalty").click()
    assert ids(page) == ["old", "cut", "rush", NASTY]
    page.locator("#jobs").get_by_role("button", name="Penalty").click()
    assert ids(page)[0] == NASTY
    page.get_by_role("searchbox").fill("RU")
    assert ids(page) == ["rush"]


@pytest.mark.parametrize("action", ["hover", "focus"])
def test_prerequisites_light_up(page, action):
    getattr(page.locator(".row", has_text=NASTY), action)()
    assert page.locator(".row.needed b").all_text_contents() == ["cut"]


def test_it_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_long_plan_is_paged(show):
    page = show(solve(Instance(Job(f"J{n}", 1, n // 2) for n in range(400))))
    page.locator("#gantt").get_by_role("button", name="Next").click()
    assert page.locator("#gantt .pager span").text_content() == "51 to 100 of 400"
    assert page.locator(".row").count() == 50


@pytest.mark.parametrize("jobs", [[], [Job("a", 0)], [Job("a", 2, deadline=1)]])
def test_empty_and_infeasible_plans(show, jobs):
    result = solve(Instance(jobs))
    assert show(result).locator("h1").text_content() == str(result)
