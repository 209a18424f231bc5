import io
from itertools import combinations

import matplotlib
import numpy as np
import pytest

from scp_ray.reports.figures.charts import (
    anytime_charts,
    cactus_charts,
    profile_charts,
    scatter_chart,
)
from scp_ray.reports.figures.group import DrawnGroup, draw_groups
from scp_ray.reports.figures.style import paper_style, series_styles
from scp_solver.problems import SOLVERS
from tests.reports.samples import proved, record, study, unproved


def svg_with_text(figure):
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(text, format="svg")
    return text.getvalue()


def test_a_cactus_line_counts_the_instances_solved_by_each_time():
    records = [
        record(name, solve_seconds=time) for name, time in zip("abc", (0.2, 5.0, 5.0), strict=True)
    ]
    (chart,) = cactus_charts(study([*records, record("d", status="timeout")]))
    steps = dict(chart.figure.axes[0].lines[0].get_xydata().tolist())
    assert steps == {0.1: 0, 0.2: 1, 5.0: 3, 63.0: 3}
    assert chart.figure.axes[0].lines[1].get_xydata().tolist() == [[0.2, 1], [5, 3]]  # the markers


def test_every_figure_says_itself_that_it_holds_split_or_continued_runs():
    def legend_titles(**fields):
        trace = [(0.1, 5, 9)]
        both = study([proved(5, trace=trace, **fields), proved(5, solver="scp", trace=trace)])
        charts = [*cactus_charts(both), *profile_charts(both), *anytime_charts(both)]
        charts += scatter_chart(both, ("scp-plus", "scp"))
        return [chart.figure.legends[0].get_title().get_text() for chart in charts]

    said = "1 of 2 runs on several CPUs in several sittings"
    assert legend_titles(cpus=4, sittings=2) == [said] * 5
    assert legend_titles() == [""] * 5


def lines_of(axes):
    return [dict(line.get_xydata().round(6).tolist()) for line in axes.lines[::2]]


def test_a_profile_counts_the_instances_within_each_factor_of_the_fastest():
    records = [
        *(record("a", solve_seconds=1.0), record("a", solver="scp", solve_seconds=4.0)),
        *(record("b", solve_seconds=6.0), record("b", solver="scp", solve_seconds=3.0)),
        *(record("c"), record("c", solver="scp", status="timeout")),
        *(record("d", status="timeout"), record("d", solver="scp", status="timeout")),
        record("only one ran it"),
    ]
    (chart,) = profile_charts(study(records))
    assert lines_of(chart.figure.axes[0]) == [{1: 50, 2: 75, 10: 75}, {1: 25, 4: 50, 10: 50}]


def test_size_and_bound_over_time_are_in_vertices_for_one_instance_and_else_in_percent():
    first = proved(10, "a", trace=[(0.1, 5, 20), (0.5, 10, 20), (1.0, 10, 10)])
    second = proved(4, "b", trace=[(0.2, 4, 6), (1.0, 4, 4)], n=8)
    chart, _ = anytime_charts(study([first]))
    assert list(map(lines_of, chart.figure.axes)) == [
        [{0.1: 20, 0.5: 20, 1: 10, 1.05: 10}],
        [{0.1: 5, 0.5: 10, 1: 10, 1.05: 10}],
    ]
    chart, _ = anytime_charts(study([first, second]))
    assert list(map(lines_of, chart.figure.axes)) == [
        [{0.1: 100, 0.2: 75, 0.5: 75, 1: 0, 1.05: 0}],
        [{0.1: 75, 0.2: 25, 0.5: 0, 1: 0, 1.05: 0}],
    ]


def test_the_time_to_best_counts_the_runs_that_reach_the_largest_size_of_any():
    records = [
        proved(10, "a", trace=[(0.1, 5, 20), (0.5, 10, 20), (1.0, 10, 10)]),
        unproved(9, None, "a", solver="mine", trace=[(0.1, 9, None)]),
        proved(4, "b", solve_seconds=3.0, trace=[(3.0, 4, 4)]),
        unproved(4, None, "b", solver="mine", trace=[(0.2, 4, None)]),
    ]
    _, chart = anytime_charts(study(records))
    assert lines_of(chart.figure.axes[0]) == [
        {0.1: 0, 0.5: 1, 3: 2, 63: 2},
        {0.1: 0, 0.2: 1, 63: 1},
    ]


def test_figures_compare_solvers_only_on_the_same_question():
    records = [
        record(s=0, solver="ours", problem="defective", solve_seconds=1.0),
        record(s=1, solver="ours", problem="defective", solve_seconds=8.0, size=6, upper_bound=6),
        record(s=1, solver="clique", problem="plex", solve_seconds=2.0),
    ]
    (chart,) = profile_charts(study(records))
    assert chart.name == "profile-clique"
    assert lines_of(chart.figure.axes[0]) == [{1: 0, 2: 100, 10: 100}, {1: 100, 10: 100}]
    (chart,) = cactus_charts(study(records))
    legend = [text.get_text() for text in chart.figure.legends[0].texts]
    assert legend == ["clique (clique) (1)", "ours (defective) (2)"]


def test_the_scatter_marks_timeouts_the_limit_and_points_that_coincide():
    records = [unproved(5, 9, graph, solver=solver) for graph in "abc" for solver in ("scp", "msb")]
    records += [record(solver="scp"), record(solver="msb")]
    (chart,) = scatter_chart(study(records), ("scp", "msb"))
    (axes,) = chart.figure.axes
    marks = axes.collections[0]
    assert marks.get_offsets().tolist() == [[60, 60], [1, 1]]
    assert marks.get_facecolors()[:, 3].tolist() == [1, 0]
    assert marks.get_sizes()[0] > marks.get_sizes()[1]
    assert {"limit: 60 s", "(3)"} <= {text.get_text() for text in axes.texts}


def test_the_scatter_puts_a_timeout_at_the_limit():
    records = [record(solve_seconds=2.0), record(solver="msb", status="timeout")]
    (chart,) = scatter_chart(study(records), ("scp-plus", "msb"))
    assert chart.figure.axes[0].collections[0].get_offsets().tolist() == [[2, 60]]


def test_no_two_solvers_look_alike_in_grey():
    for first, second in combinations(series_styles(list(SOLVERS)).values(), 2):
        assert first.marker != second.marker


def test_names_stay_text_in_charts_and_out_of_file_names():
    solvers = ("_a_b&c%", "$\\oops{$")
    names = ("../<script>", "..<script>")
    both = study([record(solver=s, benchmark=name) for s in solvers for name in names])
    with paper_style():
        charts = [*cactus_charts(both), *scatter_chart(both, solvers)]
        pictures = [svg_with_text(chart.figure) for chart in charts[1::2]]
    assert [c.name for c in charts] == ["cactus-script", "cactus-script_", "cactus-all", "scatter"]
    for picture in pictures:
        assert all(text in picture for text in ("_a_b&amp;c%", "$\\oops{$"))
    assert "&lt;script&gt;" in pictures[1]


@pytest.mark.parametrize("size", [4, 45])
def test_a_drawing_marks_the_missing_edges_and_keeps_labels_as_text(size):
    adjacent = ~np.eye(size, dtype=bool)
    adjacent[0, 2] = adjacent[2, 0] = False
    labels = ["<script>", "$\\oops{$", *map(str, range(size - 2))]
    with paper_style():
        figure = draw_groups([DrawnGroup("title", labels, adjacent)])
        picture = svg_with_text(figure)
    assert all(text in picture for text in ("&lt;script&gt;", "$\\oops{$", "missing edge (1)"))
    marks = figure.axes[0].collections
    if size == 4:
        assert [len(lines.get_segments()) for lines in marks[:2]] == [5, 1]
    else:
        assert marks[0].get_offsets().tolist() == [[0, 2], [2, 0]]


def test_a_solver_with_nothing_to_draw_does_not_squeeze_the_plot():
    heuristic = unproved(4, None, solver="mine", status="feasible", trace=[(0.5, 4, None)])
    both = study([proved(5), heuristic])
    with paper_style():
        for chart in (*cactus_charts(both), *profile_charts(both), *anytime_charts(both)):
            chart.figure.draw_without_rendering()
            assert sum(axes.get_position().height for axes in chart.figure.axes) > 0.6
