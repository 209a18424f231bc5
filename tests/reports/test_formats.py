import csv
import html
import io
import json
import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

from scp_ray.messages import printable
from scp_ray.reports.choices import Selection, TableKind, TableRequest
from scp_ray.reports.formats import Format, render
from scp_ray.reports.latex import for_latex
from scp_ray.reports.summary import summarize
from tests.reports.samples import AWKWARD, command, plan, random_records, record, study, write_out


def awkward(kind=TableKind.INSTANCES):
    solvers = (AWKWARD[0], AWKWARD[3])
    records = [
        record(name, solver=solver, benchmark=name, host=name, cpu_model=name, **found)
        for name in AWKWARD
        for solver in solvers
        for found in [{"size": len(solver), "upper_bound": len(solver), "captured": {name: -1.5}}]
    ]
    return summarize(study(records), TableRequest(kind, Selection(solvers=solvers)))


def test_json_keeps_names_exactly():
    assert {row["graph"] for row in json.loads(render(awkward(), Format.JSON))} == set(AWKWARD)


def test_csv_holds_no_formula():
    graphs = {row["graph"] for row in csv.DictReader(io.StringIO(render(awkward(), Format.CSV)))}
    assert graphs == set(map(printable, AWKWARD)) - {"=1+1"} | {"'=1+1"}


def test_markdown_renders_names_as_text():
    page = MarkdownIt("commonmark").enable("table").render(render(awkward(), Format.MARKDOWN))
    assert "<script" not in page and "<img" not in page and "<em>" not in page
    for name in AWKWARD:
        assert f">{html.escape(printable(name))}</td>" in page


@pytest.mark.parametrize("kind", TableKind)
def test_text_cannot_steer_a_terminal(kind):
    text = render(awkward(kind))
    assert "\x1b" not in text and "\\x1b[31mred" in text


def test_text_columns_line_up_under_long_upper_headings():
    lines = render(awkward(TableKind.COMPARE)).split("\n\n")[1].splitlines()
    assert len({len(line) + line.count("图") for line in lines[1:]}) == 1


def test_latex_escapes_each_sign():
    assert for_latex("a_b&c%") == r"a\_b\&c\%"
    assert for_latex("<é>--图") == r"\textless{}\'{e}\textgreater{}-{}-{[U+56FE]}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_every_table_compiles_with_booktabs_alone(tmp_path):
    long = study(random_records(12, ["scp-plus", "scp"]))
    summaries = [
        *map(awkward, TableKind),
        summarize(long, TableRequest(TableKind.INSTANCES)),
        summarize(long, TableRequest(published=True, caption=" ".join(AWKWARD))),
        summarize(
            study([record(seed=1), record(seed=2, nodes=1)]), TableRequest(TableKind.INSTANCES)
        ),
        summarize(study([], plan("a", [2], ["scp", "msb"])), TableRequest(TableKind.COMPARE)),
    ]
    body = "\n\n".join(render(summary, Format.LATEX) for summary in summaries)
    inside_a_float = render(summaries[0], Format.LATEX)
    body += f"\\begin{{table*}}\n{inside_a_float}\n\\end{{table*}}"
    start = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n"
    (tmp_path / "tables.tex").write_text(start + body + "\n\\end{document}\n")
    call = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "tables.tex"]
    done = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull \\vbox" not in done.stdout


def test_winners_are_bold_and_latex_has_a_caption():
    both = study([record(solve_seconds=0.5), record(solver="scp")])
    summary = summarize(both, TableRequest(TableKind.INSTANCES, caption="100% of a_b"))
    latex = render(summary, Format.LATEX)
    assert latex.count(r"\textbf") == 1 and r"\textbf{0.500}" in latex
    assert r"\caption{100\% of a\_b}\label{tab:100-of-a-b}" in latex
    assert "| **0.500** |" in render(summary, Format.MARKDOWN)


def test_latex_leaves_the_operators_notes_to_stderr(tmp_path, capsys):
    records = [record(), record("h", timeout_seconds=5.0), record("i", status="error")]
    out = write_out(tmp_path, records, plan("ghij", [2], ["scp-plus"]))
    _, printed, errors = command(capsys, "summarize", out, "--format", "latex")
    assert "Timeouts are mixed" in printed and not re.search("scp-ray|to do|failed", printed)
    assert "Still to do" in errors and "1 run failed" in errors
