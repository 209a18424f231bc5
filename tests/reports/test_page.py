"""The report, in a real browser."""

import shutil

import pytest

from scp_ray.reports.page.build import write_report
from tests.reports.samples import AWKWARD, plan, random_records, record, study

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
QUIET = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--no-first-run"),
]
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def browser_page(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    records = random_records(10, ["scp-plus", AWKWARD[0]], ["facebook"])
    records += [record(name, benchmark="facebook", host=name, cpu_model=name) for name in AWKWARD]
    waiting = plan(["later"], [2], ["scp-plus"], "facebook")
    write_report(study(records, waiting), ("scp-plus", AWKWARD[0]), path)
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser.new_page(), path.as_uri()
        browser.close()


@pytest.fixture
def page(browser_page):
    page, address = browser_page
    page.goto(address)
    return page


def column(page, heading):
    place = page.locator("#instance-table th").all_text_contents().index(heading) + 1
    return page.locator(f"#instance-table td:nth-child({place})").all_text_contents()


def test_a_heading_sorts_by_number_and_again_in_reverse(page):
    heading = page.get_by_role("button", name="Time (s)")
    heading.click()
    rising = list(map(float, column(page, "Time (s)")))
    heading.click()
    falling = list(map(float, column(page, "Time (s)")))
    assert len(rising) == 50 and rising == sorted(rising)
    assert falling == sorted(falling, reverse=True) and falling[0] == 60 > rising[-1]


def test_filters_combine(page):
    page.fill("#graph-filter", "G3")
    assert column(page, "Graph") == ["g3"] * 16
    page.select_option("#s-filter", "15")
    page.select_option("#solver-filter", "scp-plus")
    assert column(page, "s") == ["15"]
    page.fill("#graph-filter", "nothing")
    assert page.text_content("#shown") == "No instance matches"


def test_the_unproved_show_their_gap(page):
    page.select_option("#status-filter", "timeout")
    rows = list(zip(*(column(page, name) for name in ("Size", "Bound", "Gap")), strict=True))
    assert rows and all(int(bound) - int(size) == int(gap) for size, bound, gap in rows)
    page.select_option("#status-filter", "to do")
    assert column(page, "Graph") == ["later"]


def test_paging_reaches_every_row_and_names_stay_text(page):
    graphs = column(page, "Graph")
    while page.is_enabled("#next"):
        page.click("#next")
        graphs += column(page, "Graph")
    assert len(graphs) == 160 + len(AWKWARD) + 1 and set(AWKWARD) <= set(graphs)
    assert AWKWARD[1] in page.text_content("#provenance")
    assert page.evaluate("window.hacked") is None


def test_the_page_needs_no_other_file_and_raises_no_error(page):
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.reload()
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [1020, 1020]
    assert errors == []
