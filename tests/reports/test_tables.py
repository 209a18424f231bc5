import pytest

from scp_ray.errors import InputError
from scp_ray.reports.choices import TableKind
from scp_ray.reports.layout import cell
from scp_ray.reports.published import published
from tests.reports.samples import bold, notes, plan, proved, record, table, unproved


def test_counts_tell_solved_from_run_from_planned():
    statuses = {"a": "optimal", "b": "timeout", "c": "missing", "d": "error", "e": "feasible"}
    records = [record(graph, status=status) for graph, status in statuses.items()]
    summary = table("solved", records, plan("abcdef", [2, 3], ["scp-plus"]))
    counts = [(row["s"], row["solved"], row["attempted"], row["total"]) for row in summary.rows]
    assert counts == [(2, 1, 4, 6), (3, 0, 0, 6)]
    assert summary.tables[0].rows[-1] == ["custom", "Total", "12", "1/4"]
    assert "Still to do: 7 of 12" in notes(summary)
    assert "graph was missing: c." in notes(summary)
    assert "1 run failed: custom/d s=2 scp-plus." in notes(summary)


def test_a_part_of_a_benchmark_is_called_that():
    assert "1 of its 114 graphs" in notes(table("solved", [record(benchmark="facebook")]))


def test_a_solver_that_was_not_planned_shows_no_count():
    summary = table("solved", [record(s=2), record(s=3, solver="msb")])
    assert [row[3:] for row in summary.tables[0].rows] == [["1/1", "-"], ["-", "1/1"], ["1/1"] * 2]


def test_published_counts_add_up_to_the_papers_totals():
    totals = {"facebook": (249, 52, 34), "realworld": (371, 246, 60)}
    totals |= {"dimacs10": (175, 102, 15), "dimacs2": (84, 76, 63)}
    for benchmark, expected in totals.items():
        for solver, total in zip(("scp", "msb", "rds"), expected, strict=True):
            assert sum(published()["solved"]["counts"][benchmark][solver]) == total


@pytest.mark.parametrize(
    ("benchmark", "graphs", "shown"),
    [("dimacs2", 80, "17"), ("dimacs2", 79, "* 17"), ("dimacs10", 82, "* 28"), ("custom", 3, "-")],
)
def test_published_counts_are_marked_where_the_graph_lists_differ(benchmark, graphs, shown):
    records = [record(f"g{index}", benchmark=benchmark) for index in range(graphs)]
    summary = table("solved", records, published=True)
    assert summary.tables[0].rows[0][4] == shown
    assert (f"* {benchmark}" in notes(summary)) == ("*" in shown)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"timeout_seconds": 10.0}, "Timeouts are mixed: 60 s (1 record), 10 s (1 record)"),
        ({"cpu_model": "Other"}, "CPU models are mixed"),
        ({"solver_fingerprint": "b"}, "fingerprints of scp-plus are mixed"),
        ({"graph_sha256": "0"}, "content differs"),
        ({"cpus": 4}, "runs on one CPU (1 record), on several CPUs (1 record)"),
        ({"cpus": 4}, "on up to 4 CPUs, for custom/g s=3 scp-plus."),
        ({"sittings": 2}, "on one CPU in several sittings (1 record)"),
    ],
)
def test_unlike_runs_are_noted(change, expected):
    assert expected in notes(table("solved", [record(), record(s=3, **change)]))


@pytest.mark.parametrize("kind", TableKind)
def test_every_table_says_when_its_times_are_not_those_of_one_cpu(kind):
    def said(**fields):
        return notes(table(kind, [record(solver=s, **fields) for s in ("kdbb-walk", "kdbb")]))

    assert "All ran on several CPUs." in said(cpus=2) and "wall time" not in said()
    assert "CPU clock. The CPU time of all sittings counts." in said(clock="cpu")


def test_cpus_and_sittings_get_columns_once_a_run_had_several():
    def headings(summary):
        return {column.heading for column in summary.tables[0].columns}

    split = table("instances", [record(cpus=8), record(s=3)])
    assert headings(split) - headings(table("instances", [record()])) == {"CPUs"}
    assert [row[-1] for row in split.tables[0].rows] == ["8", "1"]
    assert [(row["cpus"], row["sittings"]) for row in split.rows] == [(8, 1), (1, 1)]
    (row,) = table("provenance", [record(cpus=8), record(s=3, sittings=2)]).rows
    assert (row["most_cpus"], row["continued"]) == (8, 1)


def test_two_solvers_are_no_mixture_of_fingerprints():
    assert table("solved", [record(), record(solver="scp", solver_fingerprint="b")]).notes == []


def test_the_instance_table_shows_reduction_tree_and_time_in_natural_order():
    cut_short = record("n9", status="timeout", upper_bound=8)
    assert table("instances", [record("n10"), cut_short]).tables[0].rows == [
        ["n9", "100", "400", "2", "4", "20", "90", "5..8", "17", "timeout"],
        ["n10", "100", "400", "2", "4", "20", "90", "5", "17", "1.00"],
    ]


def test_the_mean_gain_is_over_the_improved_graphs_alone():
    records = [
        record(graph, solver=solver, benchmark="dimacs2", initial_size=size)
        for graph, walked in {"a": 5, "b": 8, "c": 4, "d": 3}.items()
        for solver, size in (("kdbb", 4), ("kdbb-walk", walked), ("scp", 9))
    ]
    summary = table("lower-bounds", records, published=True)
    assert summary.tables[0].rows == [["dimacs2", "2", "4", "2", "2.50", "1", "67", "1.00"]]
    assert "the paper ran 80 graphs, not 4" in notes(summary)


def test_a_comparison_charges_a_timeout_its_limit():
    records = [
        *(record("a", solve_seconds=1.0), record("b", solve_seconds=2.0)),
        *(record("c", solve_seconds=4.0), record("d"), record("e")),
        record("a", solver="msb", status="timeout", solve_seconds=71.0, size=4, timeout_seconds=64),
        record("b", solver="msb", solve_seconds=1.96),
        record("c", solver="msb", solve_seconds=0.5),
        record("d", solver="msb", status="error"),
        record("e", solver="msb", graph_sha256="other"),
    ]
    summary = table("compare", records)
    (row,) = summary.rows
    assert row["geometric_mean_ratio"] == pytest.approx((64 * 0.98 / 8) ** (1 / 3))
    assert row["total_ratio"] == pytest.approx(66.46 / 7)
    assert (row["compared"], row["solved"], row["baseline_solved"]) == (3, 3, 2)
    slower, sizes = summary.tables[2:]
    assert slower.rows == [["custom", "c", "2", "4.00", "0.500"]]
    assert sizes.rows == [["custom", "a", "2", "5", "4..5"]]
    assert "Left out: 2 instances" in notes(summary)
    assert table("compare", records, margin=0).rows[0]["slower"] == 2
    assert table("compare", records, solvers=("msb", "scp-plus")).rows[0]["total_ratio"] < 1


def test_plex_sizes_are_never_compared_with_bundles_and_a_time_of_zero_is_harmless():
    plex = record(solver="kpex", problem="plex", size=9, solve_seconds=0.0)
    summary = table("compare", [record(solve_seconds=0.002), plex])
    assert summary.rows[0]["sizes_differ"] is None
    assert summary.rows[0]["geometric_mean_ratio"] == pytest.approx(0.5)
    assert "Sizes are not compared" in notes(summary)


def test_a_comparison_asks_which_two_of_three():
    with pytest.raises(InputError, match="--solver A,B"):
        table("compare", [record(solver=name) for name in ("scp", "msb", "rds")])


def test_par2_charges_twice_the_limit():
    records = [record("a", solve_seconds=10.0), record("b", status="timeout")]
    (row,) = table("par2", [*records, record("c", status="missing")]).rows
    assert (row["attempted"], row["par2"]) == (2, 65)


def test_provenance_has_a_row_for_each_host():
    summary = table("provenance", [record("a"), record("b"), record("c", host="node-2")])
    assert [(row["host"], row["records"]) for row in summary.rows] == [("node-1", 2), ("node-2", 1)]


def test_numbers_have_three_digits_and_no_exponent():
    values = [0.0, 0.00012345, 0.9996, 12.34, 99.96, 123456.7]
    assert list(map(cell, values)) == ["0", "0.000123", "1.00", "12.3", "100", "123457"]


def test_sizes_of_different_problems_are_called_that_and_do_not_compete():
    records = [proved(5), proved(9, solver="kpex", problem="plex")]
    summary = table("instances", records, columns=["size"])
    assert [name for name, *_ in summary.tables[0].groups] == [
        "",
        "scp-plus (bundle)",
        "kpex (plex)",
    ]
    assert "cannot be compared: bundle by scp-plus; plex by kpex" in notes(summary)
    assert {row["problem"] for row in summary.rows} == {"bundle", "plex"}
    assert bold(summary) == []


def test_a_clique_is_a_clique_whichever_problem_it_is_declared_as():
    records = [unproved(4, 9, s=1), proved(5, s=1, solver="glasgow", problem="plex")]
    assert table("compare", records).rows[0]["sizes_differ"] == 1
    assert "Different problems" not in notes(table("solved", [*records, proved(6)]))


def test_plexes_and_bundles_are_compared_where_both_are_cliques():
    records = [proved(4 + s, s=s) for s in (1, 2)]
    records += [proved(3 + 2 * s, s=s, solver="plex-plus", problem="plex") for s in (1, 2)]
    summary = table("compare", records)
    assert (summary.rows[0]["size_pairs"], summary.rows[0]["sizes_differ"]) == (1, 0)
    assert "Sizes are not compared on 1 instance:" in notes(summary)


def test_a_clique_is_no_1_defective_clique():
    records = [proved(5 + s, s=s, solver="kdbb", problem="defective") for s in (0, 1)]
    records.append(proved(5, s=1, solver="glasgow", problem="plex"))
    summary = table("instances", records, columns=["size"])
    assert [row[3:] for row in summary.tables[0].rows] == [["0", "5", "-"], ["1", "6", "5"]]
    assert "defective by kdbb; clique by glasgow" in notes(summary) and bold(summary) == []


def test_a_heuristic_shows_its_time_and_that_its_size_is_no_optimum():
    records = [unproved(8, None, solver="mine", status="feasible", solve_seconds=2.0)]
    summary = table("instances", records, columns=["proved", "size", "time"])
    assert summary.tables[0].rows[0][4:] == ["≥ 8", "2.00"]


def test_chosen_columns_show_the_winners_in_bold():
    records = [
        *(proved(7, "a", solve_seconds=2.0), proved(7, "a", solver="scp", solve_seconds=1.5)),
        *(proved(7, "b", solve_seconds=50.0, nodes=999), unproved(6, 9, "b", solver="scp")),
        *(unproved(6, 9, "c"), unproved(6, 9, "c", solver="scp", nodes=1)),
    ]
    summary = table("instances", records, columns=["size", "nodes", "time"])
    assert summary.tables[0].rows[1][4:] == ["7", "999", "50.0", "6..9", "17", "timeout"]
    assert bold(summary) == ["1.50", "7", "999", "50.0"]
    assert bold(table("solved", records)) == ["2/3", "2/3"]
    assert bold(table("par2", records)) == ["57.3 (3)"]


def test_captured_numbers_are_columns_of_the_solvers_that_have_them():
    captured = {"restarts": 12.0, "time": 0.25, "graph": 1.0}
    summary = table("instances", [record(), proved(5, solver="mine", captured=captured)])
    assert [(c.group, c.heading) for c in summary.tables[0].columns[-3:-1]] == [
        ("mine", "restarts"),
        ("mine", "captured-time"),
    ]
    assert summary.tables[0].rows[0][-4:] == ["1.00", "12", "0.250", "1"]
    assert [(row["graph"], row["restarts"]) for row in summary.rows] == [("g", 12), ("g", None)]


def test_time_to_best_is_when_the_final_size_was_first_reached():
    trace = [(0.1, 3, 9), (0.4, 5, 9), (0.9, 5, 5)]
    summary = table("instances", [record(trace=trace)], columns=["time-to-best"])
    assert summary.tables[0].rows[0][-1] == "0.400" and summary.rows[0]["seconds_to_best"] == 0.4


def test_runs_under_a_budget_are_not_passed_off_as_runs_under_a_timeout():
    shared = {"timeout_seconds": None, "budget_seconds": 100.0, "clock": "cpu"}
    records = [record("a", **shared), record("b", status="timeout", **shared), record("c")]
    par2 = table("par2", records)
    assert [row["attempted"] for row in par2.rows] == [1]
    assert "under a shared budget (2 records)" in notes(par2)
    assert [row[5] for row in table("provenance", records).tables[0].rows] == [
        "budget of 100",
        "60",
    ]
