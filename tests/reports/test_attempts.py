"""What counts when records are refuted, repeated, superseded or starved."""

from datetime import UTC, datetime
from itertools import permutations
from unittest.mock import Mock, patch

import pytest

from scp_ray import run_sweep
from scp_ray.reports.figures.charts import cactus_charts, profile_charts
from scp_ray.reports.loading import study_of
from scp_ray.reports.notes import study_notes
from scp_ray.reports.summary import TableKind, sweep_summary
from tests.reports.samples import folder, notes, proved, record, study, table, unproved, write_out

LIAR = [proved(15), proved(2, solver="liar", verified=False, solve_seconds=0.001)]
NAMED = "Refuted: custom/g s=2 liar: solvers disagree: the optimum is 2 here"


def shown(*folders):
    (run,) = study_of(list(folders)).runs
    return run.status, run.size, run.upper_bound


@pytest.mark.parametrize(("cpus", "seconds"), [(1, 0.5), (8, None)])
def test_a_split_attempt_lends_its_size_but_not_its_times(cpus, seconds):
    earlier = unproved(9, 20, trace=[(0.5, 9, 20)], cpus=cpus)
    (run,) = study_of([folder("a", [unproved(7, 20)], superseded=[earlier])]).runs
    assert (run.size, run.seconds_to_best) == (9, seconds)


def test_a_refuted_claim_counts_nowhere():
    assert [(r["solved"], r["refuted"]) for r in table("solved", LIAR).rows] == [(1, 0), (0, 1)]
    assert {r["solver"]: r["par2"] for r in table("par2", LIAR).rows} == {
        "scp-plus": 1,
        "liar": 120,
    }
    assert table("compare", LIAR).rows == []
    assert [(r["upper_bound"], r["bound_by"]) for r in table("best-known", LIAR).rows] == [
        (15, "scp-plus")
    ]
    for chart in (*cactus_charts(study(LIAR)), *profile_charts(study(LIAR))):
        assert [max(line.get_ydata()) > 0 for line in chart.figure.axes[0].lines[::2]] == [1, 0]


@pytest.mark.parametrize("kind", TableKind)
def test_every_summary_names_a_refuted_claim(kind):
    assert NAMED in notes(table(kind, LIAR))


def test_a_claim_stays_refuted_without_its_witness_in_the_selection(tmp_path):
    summary = table("solved", LIAR, solvers=["liar"])
    assert summary.rows[0]["solved"] == 0 and NAMED in notes(summary)
    assert NAMED in sweep_summary(str(write_out(tmp_path, LIAR)))


def test_a_dispute_is_named_and_both_sides_count():
    summary = table("solved", [proved(n, solver=f"o{n}", verified=False) for n in (28, 29)])
    assert [row["solved"] for row in summary.rows] == [1, 1]
    assert "Disputed: custom/g s=2 o28" in notes(summary)


def test_a_proof_counts_in_whichever_folder_it_is():
    records = [proved(6), unproved(5, 9), record(status="error", size=None, upper_bound=None)]
    for order in permutations(folder(each.status, [each]) for each in records):
        assert shown(*order) == ("optimal", 6, 6)
    assert "Left out: 2 records" in study_of(list(order)).notes[0]


def test_of_two_proofs_a_certified_one_counts_and_else_that_of_the_last_folder():
    def counting(**first):
        folders = [folder("a", [proved(6, **first)]), folder("b", [proved(6)])]
        return study_of(folders).runs[0].source

    assert (counting(certified=True), counting()) == ("a", "b")


def test_a_refuted_proof_displaces_no_timeout():
    for order in permutations([folder("a", [proved(5)]), folder("b", [unproved(6, 9)])]):
        assert shown(*order) == ("timeout", 6, 9)


def test_a_proof_on_the_graph_as_it_was_displaces_nothing():
    edited = unproved(4, 9, graph_sha256="new", started_at=datetime(2026, 1, 1, tzinfo=UTC))
    for order in permutations([folder("a", [proved(6)]), folder("b", [edited])]):
        assert shown(*order) == ("timeout", 4, 9)


def test_a_later_run_neither_lowers_the_size_nor_loosens_the_bound():
    earlier = [unproved(7, 20), unproved(5, 9), unproved(8, 8, graph_sha256="other")]
    results = folder("a", [unproved(4, 30)], superseded=earlier)
    assert shown(results) == ("timeout", 7, 9)
    assert "that of another attempt" in study_of([results]).notes[0]
    assert shown(folder("a", earlier[:1]), folder("b", earlier[1:2])) == ("timeout", 7, 9)


def test_what_a_program_only_asserted_goes_when_it_is_mended():
    mended = unproved(4, None, solver="mine", verified=False)
    bug = proved(90, solver="mine", verified=False, solver_fingerprint="before")
    results = folder("a", [mended], superseded=[bug])
    assert shown(results) == ("timeout", 4, None)
    assert study_notes(study_of([results])) == []


def test_a_starved_timeout_is_named():
    records = [unproved(5, 9, "a", cpu_seconds=0.14), unproved(5, 9, "b", cpu_seconds=31.0)]
    assert "1 timeout got under half" in notes(table("solved", records))
    assert "suspended: custom/a s=2 scp-plus." in notes(table("solved", records))


def test_a_sweep_names_a_refuted_claim_in_python_too(tmp_path, capsys):
    out = write_out(tmp_path, [proved(15), proved(2, solver="liar", verified=False)])
    with patch("scp_ray.sweep.runner.Sweep.run", return_value=Mock(out=str(out), account="")):
        assert len(run_sweep(benchmark="sample", out=out)) == 2
    assert NAMED in capsys.readouterr().err
