import gzip
import resource
import subprocess
import sys
from base64 import b64encode

import pytest
from matplotlib.figure import Figure

from scp_ray.results.folder import open_folder
from scp_ray.results.logs import save_log
from tests.reports.samples import command, plan, proved, record, write_out


def test_it_writes_the_page_and_each_figure_as_pdf_and_png(tmp_path, capsys):
    out = write_out(tmp_path / "out", [record(solver=name) for name in ("scp", "msb", "rds")])
    page = tmp_path / "new" / "study.html"
    assert command(capsys, "report", out, "--output", page, "--compare", "rds,scp")[0] == 0
    assert "rds against scp" in page.read_text()
    starts = {path.name: path.read_bytes()[:4] for path in page.parent.glob("study-figures/*")}
    assert starts == {
        **dict.fromkeys(("cactus-custom.pdf", "profile.pdf", "scatter.pdf"), b"%PDF"),
        **dict.fromkeys(("cactus-custom.png", "profile.png", "scatter.png"), b"\x89PNG"),
    }


def test_by_default_it_compares_solvers_of_one_problem_and_kind(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)
    records = [record(), record(solver="a-exact", problem="plex")]
    records += [record(solver=f"mine:x={x}", problem="plex", status="feasible") for x in (1, 2)]
    command(capsys, "report", write_out(tmp_path, records), "-o", tmp_path / "r.html")
    assert "<h2>mine:x=1 against mine:x=2</h2>" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    "records", [[], [record(status="timeout")]], ids=["none run", "none solved"]
)
def test_one_solver_that_solved_nothing_still_gets_a_report(tmp_path, capsys, records):
    out = write_out(tmp_path / "out", records, plan("g", [2], ["scp-plus"]))
    assert command(capsys, "report", out, "-o", tmp_path / "r.html")[0] == 0
    page = (tmp_path / "r.html").read_text()
    assert f">0/{len(records)}<" in page and 'id="comparison"' not in page


def test_the_page_marks_certified_optima(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)
    out = write_out(tmp_path, [proved(5, "a", certified=True), proved(5, "b")])
    command(capsys, "report", out, "-o", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    best_known = page.partition('<section id="best-known">')[2].partition("</section>")[0]
    assert ">Certified<" in best_known and best_known.count("<td>yes</td>") == 1
    assert "<dt>certified</dt><dd>1</dd>" in page and '"heading":"Certified"' in page


@pytest.mark.parametrize("options", [[], ["--logs"]])
def test_the_page_holds_logs_only_on_request(tmp_path, capsys, monkeypatch, options):
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)
    printed = gzip.compress(b"licence key 1234")
    log = save_log(open_folder(tmp_path), record().run, printed)
    out, page = write_out(tmp_path, [record(log=log)]), tmp_path / "r.html"
    assert command(capsys, "report", out, "-o", page, *options)[0] == 0
    assert (b64encode(printed).decode() in page.read_text()) == bool(options)


def test_a_wrong_call_gets_one_message(tmp_path, capsys):
    out = write_out(tmp_path / "out", [record()])
    (tmp_path / "file").touch()
    for arguments, expected in [
        (["--compare", "scp-plus"], "two different solvers"),
        (["--output", tmp_path], "is a folder"),
        (["--output", tmp_path / "r.pdf"], "takes an .html file"),
        (["--output", tmp_path / "file" / "r.html"], "cannot write"),
    ]:
        status, _, errors = command(capsys, "report", out, *arguments)
        assert status == 2 and expected in errors


def test_a_full_disk_gets_one_message_and_spares_the_last_report(tmp_path, capsys):
    out = write_out(tmp_path / "out", [record()])
    assert command(capsys, "report", out, "-o", tmp_path / "r.html")[0] == 0
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    done = subprocess.run(
        [sys.executable, "-B", "-m", "scp_ray", "report", out, "-o", tmp_path / "r.html"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert done.stderr.count("\n") == 1 and "cactus-custom.pdf: File too large" in done.stderr
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("graphs", "fields", "options", "shown"),
    [
        (80, {"timeout_seconds": 3600.0}, [], True),
        (79, {"timeout_seconds": 3600.0}, [], False),
        (80, {"timeout_seconds": 60.0}, [], False),
        (80, {"timeout_seconds": 3600.0, "cpus": 2}, [], False),
        (1, {"timeout_seconds": 60.0}, ["--published"], True),
    ],
)
def test_the_papers_figures_appear_where_comparable_or_asked_for(
    tmp_path, capsys, monkeypatch, graphs, fields, options, shown
):
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)
    records = [record(f"g{i}", benchmark="dimacs2", **fields) for i in range(graphs)]
    command(capsys, "report", write_out(tmp_path, records), "-o", tmp_path / "r.html", *options)
    assert ("Published" in (tmp_path / "r.html").read_text()) == shown


@pytest.mark.parametrize(
    ("options", "title"), [([], "custom (1 instance run)"), (["--no-titles"], "")]
)
def test_titles_can_be_left_out(tmp_path, capsys, monkeypatch, options, title):
    titles = set()
    monkeypatch.setattr(Figure, "savefig", lambda self, *_, **__: titles.add(self.get_suptitle()))
    command(capsys, "report", write_out(tmp_path, [record()]), "-o", tmp_path / "r.html", *options)
    assert titles == {title}
