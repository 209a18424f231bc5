"""docs/study.md, followed as it is written."""

import re
import shutil
import subprocess

import networkx as nx
import pytest

from scp_ray import load_records
from scp_ray.reports.loading import load_study
from tests.examples import running_examples
from tests.reports.samples import command
from tests.test_docs import ROOT, blocks


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with running_examples(folder) as run:
        for language, _, text in blocks(ROOT / "docs" / "study.md"):
            if language == "sh":
                run(language, text)
            elif text[0] in "#%":
                (folder / text.split()[1]).write_text(text)
    return folder


def test_each_graph_of_the_family_gets_a_verified_run_of_each_solver(folder):
    study = load_study([str(folder / "results")])
    assert study.solvers == ["plex-plus", "grasp:noise=1", "grasp:noise=20"]
    assert len(study.runs) == len(study.planned) == 6 * 3
    assert all(run.verified and run.trace for run in study.runs) and not study.conflicts
    for row in load_records(folder / "results").to_pylist():
        graph = nx.gnp_random_graph(row["graph_n"], row["p"], row["graph_seed"])
        assert row["m"] == graph.number_of_edges()


def test_the_tables_and_the_plot_are_there(folder):
    sizes, compare = ((folder / f"{name}.tex").read_text() for name in ("sizes", "compare"))
    assert sizes.count("gnp:n=30:p=0.4:seed=") == 2 and r"\textbf" in sizes
    assert re.search(r"size, A - B & gnp & 6 & ", compare)
    assert [path.name for path in folder.glob("*/*against*.pdf")] == ["size-against-p-gnp.pdf"]


def test_the_pack_is_checked_elsewhere(folder, tmp_path, capsys):
    shutil.unpack_archive(folder / "study.tar.gz", tmp_path, filter="data")
    status, printed, _ = command(capsys, "verify", tmp_path / "study" / "results")
    assert status == 0 and "18 sets" in printed and "prove 6 of the 6 optima" in printed


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_paper_compiles_and_nothing_juts_out(folder):
    call = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    for _ in range(2):
        done = subprocess.run(call, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
    assert not re.search("Overfull|Warning", done.stdout), done.stdout[-2000:]
