"""What an outside solver does not report is absent, and what it only asserts is marked."""

import csv
import io

import pytest

from scp_ray.reports.figures.charts import anytime_charts, profile_charts
from scp_ray.reports.formats import Format, render
from tests.reports.samples import notes, proved, record, study, table, unproved

OURS = proved(10, trace=[(0.03, 10, 40), (0.05, 10, 10)], solve_seconds=0.05)


def theirs(trace, **fields):
    return proved(10, solver="peer", verified=False, trace=trace, solve_seconds=0.459, **fields)


def lines(axes):
    return [len(line.get_xdata()) > 0 for line in axes.lines[::2]]


@pytest.mark.parametrize(
    "trace",
    [None, [(0.459, 10, None), (0.459, 10, 10)], [(0.45, 8, None), (0.45, 10, None)]],
    ids=["none", "stored from a final answer", "stored from buffered output"],
)
def test_a_time_to_best_that_was_not_reported_is_in_no_table_or_figure(trace):
    records = [OURS, theirs(trace)]
    compared = table("compare", records)
    assert compared.rows[0]["time_to_best_pairs"] == 0
    assert "Time to best is not compared on 1 instance" in notes(compared)
    assert [row["seconds_to_best"] for row in table("instances", records).rows] == [None, 0.03]
    for chart in anytime_charts(study(records)):
        assert [text.get_text()[:8] for text in chart.figure.legends[0].texts] == ["scp-plus"]


@pytest.mark.parametrize(
    "start", [[(0.0, 0, None)], [(0.3, 8, None)]], ids=["declared", "after a smaller set"]
)
def test_a_reported_time_to_best_counts_however_late_it_is(start):
    records = [OURS, theirs([*start, (0.45, 10, None), (0.459, 10, 10)])]
    assert table("compare", records).rows[0]["time_to_best_ratio"] == pytest.approx(15)


def test_a_proof_at_the_end_is_no_line_of_bounds():
    chart, _ = anytime_charts(study([OURS, theirs([(0.01, 10, None), (0.459, 10, 10)])]))
    assert list(map(lines, chart.figure.axes)) == [[True, False], [True, True]]


def test_a_run_that_ends_without_an_answer_is_named_and_charged_nothing():
    records = [proved(5, "a"), proved(5, "b", solve_seconds=9.0), proved(5, "a", solver="peer")]
    records.append(unproved(None, None, "b", solver="peer", status="feasible", solve_seconds=0.003))
    par2 = table("par2", records)
    assert [(row["attempted"], row["par2"]) for row in par2.rows] == [(1, 1), (1, 1)]
    assert "1 run ended without an answer: custom/b s=2 peer" in notes(par2)
    assert table("instances", records, columns=["time"]).tables[0].rows[1][-1] == "no answer"
    assert "heuristic" not in notes(table("compare", records))
    assert "(1 instance)" in next(profile_charts(study(records))).title


@pytest.mark.parametrize("kind", ["instances", "seeds", "compare"])
@pytest.mark.parametrize(
    ("output", "mark"), [(Format.LATEX, r"$^\dagger$"), (Format.MARKDOWN, "†"), (Format.TABLE, "†")]
)
def test_a_size_without_a_set_is_marked(kind, output, mark):
    text = render(
        table(kind, [unproved(7, 99), unproved(18, None, solver="peer", verified=False)]), output
    )
    assert f"18{mark}" in text and f"{mark} The program gave this size without a set" in text
    assert f"7{mark}" not in text and f"99{mark}" not in text


def test_csv_neither_steers_a_terminal_nor_starts_a_row_within_a_name():
    names = ["\x1b[31mred", "x\r=1+1", "non\xa0breaking"]
    text = render(table("instances", list(map(record, names))), Format.CSV)
    graphs = {row["graph"] for row in csv.DictReader(io.StringIO(text, newline=""))}
    assert graphs == {r"\x1b[31mred", r"x\r=1+1", "non\xa0breaking"}
