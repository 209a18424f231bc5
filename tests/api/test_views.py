"""Names, titles, tables, pictures and exports of solutions."""

import csv
import json
import pickle
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Wedge

from scp_ray import InputError, Solutions, read_graph, solve, solve_all, solve_top
from scp_ray.graphs.model import Attributes
from scp_ray.graphs.write.subgraph import SUBGRAPH_SUFFIXES
from tests.api.test_solve import hard_graph
from tests.graphs.writers import as_edge_set, edge_set

LES_MISERABLES = nx.les_miserables_graph()


@pytest.fixture
def office():
    """A triangle with a tail, with names and attributes as a reader leaves them."""
    graph = read_graph([("n0", "n1"), ("n1", "n2"), ("n0", "n2"), ("n2", "n3"), ("n3", "n4")])
    names = ["Ada <b>", "Bo", None, "Bo", "n0"]
    vertices = {0: {"id": 7}, 1: {"id": 8}}
    edges = {(0, 1): {"calls": 1.5, "kind of": "=x"}, (0, 2): {"calls": 3.0}}
    edges[1, 2] = {"calls": 2.0, "kind of": "b"}

    def find(wanted):
        among = {ends: each for ends, each in edges.items() if set(ends) <= set(wanted)}
        return Attributes({v: vertices[v] for v in wanted if v in vertices}, among, "calls")

    return replace(graph, names=names, find_attributes=find)


def test_names_stand_beside_labels_and_a_unique_one_finds_its_vertex(office):
    found = solve(office, 1, containing=["Ada <b>"])
    assert (found.vertices, found.names) == (["n0", "n1", "n2"], ["Ada <b>", "Bo", "n2"])
    assert "n0 (Ada &lt;b&gt;) n1 (Bo) n2<" in found._repr_html_()
    assert solve(office, 1, containing=["n0"]).containing == ("n0",)  # a label wins over a name


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        ("Bo", "2 vertices are named 'Bo'; give the label of one: 'n1', 'n3'"),
        ("ada", "did you mean 'Ada <b>'?"),
        ("Ado <b>", "did you mean 'Ada <b>'?"),
        ("N3", "did you mean 'n3'?"),
        ("nobody at all", "no vertex labelled 'nobody at all'"),
    ],
)
def test_an_unknown_or_shared_name_is_refused_with_help(office, wanted, expected):
    with pytest.raises(InputError) as refusal:
        solve(office, 1, containing=[wanted])
    assert str(refusal.value).endswith(expected)


def test_a_title_states_the_constraint_and_the_status_and_required_vertices_are_marked():
    (axes,) = solve(LES_MISERABLES, 3, containing=["Valjean"]).draw().axes
    assert axes.get_title().startswith("Largest 3-bundle containing Valjean\nsize 9, optimal, ")
    assert [text.get_text() for text in axes.texts if text.get_weight() == "bold"] == ["Valjean"]
    assert "required" in [text.get_text() for text in axes.get_legend().get_texts()]

    late = solve(hard_graph(), 5, timeout=0.1)
    title = late.draw().axes[0].get_title()
    assert title.startswith("Best 5-bundle found so far\n")
    assert f"timeout, upper bound {late.upper_bound}" in title


def test_a_picture_marks_who_is_not_in_every_tie_and_says_what_the_reading_dropped():
    ties = solve_all(read_graph(LES_MISERABLES, min_weight=2), 1)
    figure = ties.draw()
    assert "edges with weight under 2" in figure.get_supxlabel() and len(ties) > 1
    for axes, tie in zip(figure.axes, ties, strict=True):
        assert axes.get_title().startswith(f"Largest 1-bundle, set {tie.tie}\n")
        hollow = [each for each in axes.collections if each.get_zorder() == 4][-1]
        assert len(hollow.get_offsets()) == tie.size - len(ties.in_all) > 0
    assert solve(LES_MISERABLES, 2).draw().get_supxlabel() == ""


def test_no_legend_reaches_into_the_next_row():
    figure = solve_all(nx.complete_multipartite_graph(*[2] * 2, *[1] * 16), 1).draw()
    figure.draw_without_rendering()
    legends = [axes.get_legend().get_window_extent() for axes in figure.axes]
    titles = [axes.title.get_window_extent() for axes in figure.axes]
    assert len(titles) == 4 and not any(legend.count_overlaps(titles) for legend in legends)


def test_a_map_shows_overlap_neighbours_and_an_attribute_on_given_axes():
    graph, figure = nx.karate_club_graph(), Figure()
    groups = solve_top(graph, 2, 2, max_overlap=0.5)
    left, right = figure.subplots(1, 2)
    assert groups.draw(context=graph, color_by="club", ax=left) is figure
    members = {*groups[0].vertices, *groups[1].vertices}
    assert {text.get_text() for text in left.texts} == set(
        map(str, members | nx.node_boundary(graph, members))
    )
    kinds = [type(patch) for patch in left.patches]
    assert (kinds.count(Polygon), kinds.count(Wedge)) == (2, 11) and len(members) < 11
    assert [text.get_text() for text in left.get_legend().get_texts()] == [
        *("1: size 6", "2: size 5", "club: Mr. Hi", "club: Officer")
    ]
    groups[0].draw(ax=right)
    assert right.get_title().startswith("Largest 2-bundle\n") and len(figure.axes) == 2
    assert groups.draw(color_by=dict(enumerate(range(34)))).axes[0].child_axes  # a colour bar
    with pytest.raises(InputError, match="did you mean 'club'"):
        groups.draw(color_by="clubs")


def test_the_one_table_sorts_members_as_a_person_would():
    labels = ["-2", "1.5", "10", "ada", "Bo", "Émile", "p2", "P10", "Zoe"]
    graph = nx.complete_graph(labels[::-1])
    nx.set_edge_attributes(graph, 3, "weight")
    (row,) = Solutions([solve(graph, 1, containing=["Bo"])]).to_arrow().to_pylist()
    assert (row["members"], row["containing"], row["mean_weight"]) == (labels, ["Bo"], 3)
    assert (row["size"], row["upper_bound"], row["connectivity"], row["density"]) == (9, 9, 8, 1)


def test_a_solution_shows_itself_in_a_notebook_also_after_pickling(tmp_path):
    found = pickle.loads(pickle.dumps(solve([("<script>", "b"), ("b", "c")], 2)))
    page = found._repr_html_()
    assert "&lt;script&gt;" in page and "<script>" not in page
    assert "Largest 2-bundle" in page and 'src="data:image/png;base64,iVBOR' in page
    assert found.draw(tmp_path / "group.svg")._repr_png_().startswith(b"\x89PNG")
    assert "<svg" in (tmp_path / "group.svg").read_text()
    with pytest.raises(InputError, match=r"ends in \.png"):
        found.draw(tmp_path / "group.doc")
    assert replace(found)._repr_html_() is None  # a copy has no edges, and shows as plain text


def test_the_table_compares_each_set_with_that_of_the_previous_s():
    solutions = Solutions(each for s in (1, 3, 5) for each in solve_top(LES_MISERABLES, s, 2))
    table = solutions.table()
    assert [row["kept"] for row in table[:2]] == [None, None]
    for row, now, before in zip(table[2:], solutions[2:], solutions, strict=False):
        kept = len(set(now.vertices) & set(before.vertices))
        assert (row["s"], row["rank"], row["connectivity"]) == (now.s, now.rank, now.connectivity)
        assert (row["kept"], row["joined"], row["left"]) == (
            kept,
            now.size - kept,
            before.size - kept,
        )


def test_the_membership_table_has_one_row_for_each_vertex(office, tmp_path):
    groups = solve_top(office, 1, 2, containing=["n2"])
    groups += [solve(office, 2, containing=["n4", "n2"])]
    rows = groups.membership(tmp_path / "groups.tsv")
    assert [list(row.values()) for row in rows] == [
        ["n0", "Ada <b>", "1", None],
        ["n1", "Bo", "1", None],
        ["n2", "n2", "1|2", "1"],
        ["n3", "Bo", "2", "1"],
        ["n4", "n0", None, "1"],
    ]
    table = pd.read_csv(tmp_path / "groups.tsv", sep="\t", index_col="vertex")
    assert list(table.columns) == ["name", "1-bundle", "2-bundle"]
    assert table["2-bundle"].count() == 3


@pytest.mark.parametrize("suffix", SUBGRAPH_SUFFIXES)
def test_a_subgraph_keeps_its_labels(suffix, tmp_path):
    a, b, c = "<script>", 'a_b&c%, "d"', "Zoë X"
    pairs = [(a, b), (b, c)]
    solve([*pairs, (c, "outside")], 2, containing=[a]).export(tmp_path / f"g{suffix}")
    assert edge_set(read_graph(tmp_path / f"g{suffix}")) == as_edge_set(pairs)


def test_a_label_is_no_spreadsheet_formula(tmp_path):
    solve([("=1+1", -2)], 1).export(tmp_path / "g.csv")
    assert (tmp_path / "g.csv").read_text() == "source,target\n-2,'=1+1\n"


def test_a_subgraph_keeps_its_weights_and_attributes(office, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = solve(office, 1)
    for suffix in SUBGRAPH_SUFFIXES:
        found.export(f"g{suffix}")
    weights = {("n0", "n1"): 1.5, ("n0", "n2"): 3, ("n1", "n2"): 2}
    for graph, weight in [
        (found.to_networkx(), "calls"),
        (nx.read_graphml("g.graphml"), "calls"),
        (nx.read_gml("g.gml"), "calls"),
        (nx.read_pajek("g.net"), "weight"),
        (nx.read_weighted_edgelist("g.edges"), "weight"),
    ]:
        assert {tuple(sorted(ends)): w for *ends, w in graph.edges(data=weight)} == weights
    assert nx.read_graphml("g.graphml").nodes["n0"] == {"id": 7, "name": "Ada <b>"}
    assert nx.read_gml("g.gml").edges["n1", "n2"]["kind_of"] == "b"
    with (tmp_path / "g.csv").open() as file:
        assert list(csv.reader(file))[:3] == [
            ["source", "target", "calls", "kind of"],
            ["n0", "n1", "1.5", "'=x"],
            ["n0", "n2", "3.0", ""],
        ]


def test_sets_that_nothing_else_tells_apart_are_numbered(tmp_path):
    people = ["Valjean", "Myriel"]
    Solutions(solve(LES_MISERABLES, 2, containing=[x]) for x in people).export(tmp_path / "g.json")
    for place, person in enumerate(people, 1):
        assert person in json.loads((tmp_path / f"g-{place}.json").read_text())
