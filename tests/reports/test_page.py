"""The report, in a real browser."""

import gzip
import shutil

import pytest

from scp_ray.reports.loading import study_of
from scp_ray.reports.page.build import write_report
from scp_ray.results.folder import open_folder
from scp_ray.results.logs import save_log
from tests.reports.samples import AWKWARD, folder, plan, proved, random_records, record, unproved

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
QUIET = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--no-first-run"),
]
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


RIVAL = AWKWARD[0]
LOG = "size 6\n" + "\n".join(AWKWARD)


def special_records(out):
    log = save_log(open_folder(out), record().run, gzip.compress(LOG.encode()))
    return [
        *(record(name, host=name, cpu_model=name, message=name) for name in AWKWARD),
        *(proved(15, "lied-about"), proved(2, "lied-about", solver=RIVAL, verified=False)),
        proved(7, "seeded", seed=1, trace=[(0.01, 5, 9), (1.0, 7, 7)]),
        unproved(6, 9, "seeded", seed=2),
        unproved(6, None, "seeded", solver=RIVAL, seed=1, log=log, captured={"restarts": 12.0}),
        unproved(
            6, None, "seeded", solver=RIVAL, seed=2, verified=False, log="logs/deleted.log.gz"
        ),
    ]


@pytest.fixture(scope="module")
def browser_page(tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    records = random_records(10, ["scp-plus", RIVAL], ["facebook"]) + special_records(out)
    waiting = plan(["later"], [2], ["scp-plus"], "facebook")
    study = study_of([folder(str(out), records, waiting)])
    write_report(study, ("scp-plus", RIVAL), out / "report.html", logs=True)
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser.new_page(), (out / "report.html").as_uri()
        browser.close()


@pytest.fixture
def page(browser_page):
    page, address = browser_page
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(address)
    yield page
    assert errors == []
    assert page.evaluate("window.hacked") is None


def headings(page):
    return page.locator("#instance-table th[scope=col]").all_text_contents()


def column(page, heading, solver=0):
    place = [place for place, text in enumerate(headings(page), 1) if text == heading][solver]
    return page.locator(f"#instance-table td:nth-child({place})").all_text_contents()


def test_a_heading_sorts_by_number_and_again_in_reverse(page):
    page.select_option("#benchmark-filter", "facebook")
    heading = page.get_by_role("button", name="Time (s)").nth(1)
    heading.click()
    rising = list(map(float, column(page, "Time (s)", 1)))
    heading.click()
    falling = list(map(float, column(page, "Time (s)", 1)))
    assert len(rising) == 50 and rising == sorted(rising)
    assert falling == sorted(falling, reverse=True) and falling[0] == 60 > rising[-1]


def test_filters_combine_and_an_instance_is_one_row(page):
    page.fill("#graph-filter", "G3")
    assert column(page, "Graph") == ["g3"] * 8
    page.select_option("#s-filter", "15")
    assert column(page, "s") == ["15"] and column(page, "Size", 0) == ["24"]
    page.fill("#graph-filter", "nothing")
    assert page.text_content("#shown") == "No instance matches"


def test_columns_and_solvers_can_be_chosen(page):
    for name in ("Bound", "Gap"):
        page.get_by_role("checkbox", name=name).check()
    for name in ("scp-plus", "Time (s)"):
        page.get_by_role("checkbox", name=name).uncheck()
    assert headings(page)[3:] == ["Status", "Size", "Bound", "Gap", "CPU (s)", "restarts"]
    page.select_option("#benchmark-filter", "facebook")
    page.select_option("#status-filter", "timeout")
    rows = list(zip(*(column(page, name) for name in ("Size", "Bound", "Gap")), strict=True))
    assert rows and all(int(bound) - int(size) == int(gap) for size, bound, gap in rows)
    assert set(column(page, "CPU (s)")) == {"59.4"}


def test_differences_only_keeps_the_instances_where_solvers_part(page):
    outcomes = {}
    for each in random_records(10, ["scp-plus", RIVAL], ["facebook"]):
        outcomes.setdefault((each.graph, str(each.s)), set()).add((each.status, each.size))
    expected = [instance for instance, own in outcomes.items() if len(own) > 1]
    page.select_option("#benchmark-filter", "facebook")
    page.get_by_label("Differences only").check()
    assert expected and list(zip(column(page, "Graph"), column(page, "s"), strict=True)) == expected


def test_a_refuted_claim_is_named_and_wins_nothing(page):
    assert "Refuted: custom/lied-about" in page.text_content(".caution")
    page.select_option("#status-filter", "refuted")
    assert column(page, "Graph") == ["lied-about"] and column(page, "Size", 1) == [""]
    page.select_option("#status-filter", "to do")
    assert column(page, "Graph") == ["later"]


def test_seeds_share_a_row_that_opens_to_their_traces_and_logs(page):
    page.fill("#graph-filter", "seeded")
    assert column(page, "Status") == ["1 optimal, 1 timeout"]
    assert column(page, "restarts", 1) == ["12"] and column(page, "Size", 1) == ["6†"]
    assert page.locator("#instance-table .winner").all_text_contents() == ["6.5 ± 0.707"]
    page.get_by_role("button", name="seeded").click()
    assert page.locator("#details-runs tbody tr").count() == 4
    assert page.locator("#details path.size").count() == page.locator("path.bound").count() == 1
    for place, text in enumerate([LOG, "This log is not in the page"]):
        page.get_by_role("button", name="log", exact=True).nth(place).click()
        page.wait_for_function("text => byId('log').textContent.startsWith(text)", arg=text)
    assert f"--s 2 --solver '{RIVAL}' --seed 2" in page.text_content("#log-command")


def test_paging_reaches_every_row_and_names_stay_text(page):
    graphs = column(page, "Graph")
    while page.is_enabled("#next"):
        page.click("#next")
        graphs += column(page, "Graph")
    assert len(graphs) == 80 + len(AWKWARD) + 3 and set(AWKWARD) <= set(graphs)
    assert AWKWARD[1] in page.text_content("#provenance")
    page.get_by_role("button", name=AWKWARD[1]).click()
    assert AWKWARD[1] in page.text_content("#details-runs")


def test_the_headings_and_the_graphs_name_stay_in_view(page):
    for box in page.locator("#column-choice input").all():
        box.check()
    frame = page.locator(".scroll:has(#instance-table)")
    frame.evaluate("frame => { frame.scrollIntoView(); frame.scrollTo(9999, 9999); }")
    assert frame.evaluate("frame => frame.scrollLeft > 100 && frame.scrollTop > 100")
    for part in ("thead th button", "td button"):
        playwright.expect(frame.locator(part).last).to_be_in_viewport()


def test_the_page_needs_no_other_file(page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.reload()
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [1020] * 7
