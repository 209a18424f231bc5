import pytest

from scp_ray.errors import InputError
from scp_ray.reports.choices import Format
from scp_ray.reports.formats import render
from scp_ray.reports.loading import study_of
from scp_ray.reports.tables.best_known import best_known_table
from tests.reports.samples import bold, folder, notes, proved, table, unproved


@pytest.fixture
def against(tmp_path):
    def compare(text, records):
        (tmp_path / "theirs.csv").write_text(text)
        return table("best-known", records, against=tmp_path / "theirs.csv")

    return compare


def test_it_takes_the_best_of_all_solvers_seeds_attempts_and_folders():
    first = folder("a", [unproved(7, 20, seed=1)], superseded=[unproved(9, 30, seed=1)])
    others = [
        unproved(8, 12, solver="scp", benchmark="other"),
        unproved(9, None, solver="mine"),
        unproved(11, None, solver="terse", verified=False),
        proved(14, solver="kpex", problem="plex"),
    ]
    summary = best_known_table(study_of([first, folder("b", others)]))
    names = ("problem", "size", "upper_bound", "gap", "size_by", "bound_by")
    assert sorted([row[name] for name in names] for row in summary.rows) == [
        ["bundle", 9, 12, 3, "scp-plus, mine", "scp"],
        ["plex", 14, 14, 0, "kpex", "kpex"],
    ]
    assert "without a set to verify: g s=2 (11)" in notes(summary)


def test_a_set_carries_over_to_a_larger_s_here_and_in_no_timed_table():
    records = [proved(9, s=3), unproved(8, 20, s=4, solver="scp"), unproved(12, 30, s=5)]
    records += [unproved(20, 30, s=2, verified=False, solver="terse", problem="plex")]
    records += [
        proved(15, s=2, graph_sha256="other"),
        unproved(4, 30, s=4, solver="p", problem="plex"),
    ]
    summary = table("best-known", records, s=(4, 5))
    names = ("problem", "s", "size", "gap", "size_by", "size_s")
    assert sorted([row[name] for name in names] for row in summary.rows) == [
        ["bundle", 4, 9, 11, "scp-plus", 3],
        ["bundle", 5, 12, 18, "scp-plus", 5],
        ["plex", 4, 4, 26, "p", 4],
    ]
    assert "scp-plus at s=3" in render(summary)
    assert [row["size"] for row in table("instances", records).rows if row["solver"] == "scp"] == [
        8
    ]


def test_certified_rows_are_marked_in_every_format_unless_refuted():
    records = [proved(5, "a", certified=True), proved(5, "a", solver="scp"), proved(5, "b")]
    records += [proved(5, "c", certified=True), proved(6, "c", solver="scp")]
    summary = table("best-known", records)
    assert [row["certified"] for row in summary.rows] == [True, False, False]
    marks = {Format.CSV: ",True", Format.JSON: '"certified": true'}
    assert all(render(summary, each).count(marks.get(each, "yes")) == 1 for each in Format)
    assert "ertified" not in render(table("best-known", [proved(5)]))


def test_a_changed_graph_has_rows_of_its_own():
    summary = table("best-known", [proved(5), proved(9, solver="scp", graph_sha256="0123456789")])
    assert len(summary.rows) == 2 and "g (01234567)" in [row[0] for row in summary.tables[0].rows]


def test_improvements_on_published_values_are_marked(against):
    text = "# a remark\nGraph;k;size;bound\na;2;6;\na;2;8;\nb;2;9\nc;2;10;\nd;2;9;15\ne;2;13;-\n"
    summary = against(text, [unproved(9, 12, graph) for graph in "abcdef"])
    verdicts = ["improved", "equal", "below", "bound improved", "conflict", None]
    assert [row["verdict"] for row in summary.rows] == verdicts
    assert [row["published_size"] for row in summary.rows] == [8, 9, 10, 9, 13, None]
    assert bold(summary) == ["9", "12"]
    assert "one of them is wrong: e s=2" in notes(summary)


def test_a_graph_that_is_spelt_otherwise_is_named_and_empty_columns_are_left_out(against):
    heuristic = [unproved(9, None, graph) for graph in ("brock200_2", "keller4")]
    summary = against("graph,s,size\nbrock200-2,2,9\nkeller4,2,8\n", heuristic)
    assert "have no result here: brock200-2." in notes(summary)
    assert summary.tables[0].rows[1] == ["keller4", "2", "9", "scp-plus", "8", "improved"]


def test_published_values_are_never_set_against_another_problem(against):
    records = [proved(5), proved(9, solver="kpex", problem="plex")]
    rows = against("problem,graph,s,size\nplex,g,2,9\n", records).rows
    assert {row["problem"]: row["verdict"] for row in rows} == {"bundle": None, "plex": "equal"}
    with pytest.raises(InputError, match="for bundle or plex"):
        against("graph,s,size\ng,2,9\n", records)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "names the columns"),
        ("g,2,9\n", "names the columns"),
        ("graph,s,size\n\ng,2,9.5\n", "line 3: size must be a whole number, not '9.5'"),
        ("graph,s,size\ng\n", "line 2: the graph or s is missing"),
        ("graph,s,size,problem\ng,2,9,plx\n", "did you mean 'plex'"),
    ],
)
def test_a_wrong_table_is_refused(against, text, complaint):
    with pytest.raises(InputError, match=complaint):
        against(text, [proved(5)])


def test_a_table_from_the_literature_is_read(shared):
    theirs = shared / "answers" / "plex-best-known.tsv"
    ours = unproved(80, None, "C1000.9", problem="plex")
    assert table("best-known", [ours], against=theirs).rows[0]["published_size"] == 82
