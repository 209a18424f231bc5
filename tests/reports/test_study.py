"""docs/study.md, followed as it is written."""

import re
import shutil
import subprocess

import pytest

from scp_ray.reports.loading import load_study
from tests.examples import running_examples
from tests.test_docs import ROOT, blocks


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with running_examples(folder) as run:
        for language, _, text in blocks(ROOT / "docs" / "study.md"):
            if language == "sh":
                run(language, text)
            else:
                (folder / text.split()[1]).write_text(text)
    return folder


def test_two_shards_give_each_setting_and_seed_one_verified_run(folder):
    study = load_study([str(folder / "results")])
    assert study.solvers == ["plex-plus", "grasp:noise=1", "grasp:noise=20"]
    assert len(study.runs) == len(study.planned) == len(study.attempts) == 6 * 3 * 3
    assert all(run.verified and run.trace for run in study.runs) and not study.conflicts
    assert len(load_study([str(folder / "shard-1")]).runs) == 27


def test_the_tables_hold_winners_captured_numbers_a_test_and_verdicts(folder):
    sizes, compare, best = (
        (folder / f"{name}.tex").read_text() for name in ("sizes", "compare", "best-known")
    )
    assert re.search(r"hamming6-4 & 64 & 704 & 5 & 3/3 & \\textbf\{12\}", sizes)
    assert sizes.count("& restart") == 2 and r"$\pm$" in sizes
    assert re.search(r"size, A - B & dimacs2 & 6 & .*\{\[\}.*\{\]\} & [01]\.\d{3}", compare)
    assert "2 equal" in best


def test_the_figures_are_there(folder):
    names = {path.stem for path in (folder / "report-figures").glob("*.pdf")}
    assert names == {"anytime", "to-best", "cactus-dimacs2", "profile", "scatter"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_paper_compiles_and_nothing_juts_out(folder):
    call = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    for _ in range(2):
        done = subprocess.run(call, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
    assert not re.search("Overfull|Warning", done.stdout), done.stdout[-2000:]
