import pytest

from tests.reports.samples import command, plan, record, write_out


def test_it_writes_the_page_and_each_figure_as_pdf_and_png(tmp_path, capsys):
    out = write_out(tmp_path / "out", [record(solver=name) for name in ("scp", "msb", "rds")])
    page = tmp_path / "new" / "study.html"
    assert command(capsys, "report", out, "--output", page, "--compare", "rds,scp")[0] == 0
    assert "rds against scp" in page.read_text()
    starts = {path.name: path.read_bytes()[:4] for path in page.parent.glob("study-figures/*")}
    assert starts == {
        **dict.fromkeys(("cactus-custom.pdf", "scatter.pdf"), b"%PDF"),
        **dict.fromkeys(("cactus-custom.png", "scatter.png"), b"\x89PNG"),
    }


@pytest.mark.parametrize(
    "records", [[], [record(status="timeout")]], ids=["none run", "none solved"]
)
def test_one_solver_that_solved_nothing_still_gets_a_report(tmp_path, capsys, records):
    out = write_out(tmp_path / "out", records, plan("g", [2], ["scp-plus"]))
    assert command(capsys, "report", out, "-o", tmp_path / "r.html")[0] == 0
    page = (tmp_path / "r.html").read_text()
    assert f">0/{len(records)}<" in page and 'id="comparison"' not in page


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
