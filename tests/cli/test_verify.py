"""`verify` on the records of a real sweep, whole and tampered with."""

import shutil
import subprocess
import sys
from dataclasses import replace

import networkx as nx
import pytest

from scp_ray import load_records, solve
from scp_ray.results.certificates import certificate_name
from scp_ray.results.schema import to_records
from tests.reports.samples import command, write_out


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swept")
    (folder / "graphs").mkdir()
    write_karate(folder)
    # In a process of its own, so that this one stays free of Ray's threads.
    script = "import scp_ray; print(len(scp_ray.run_sweep(graphs='graphs', s=[2, 3], out='out')))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=folder).strip() == b"2"
    return folder


def write_karate(folder):
    nx.write_edgelist(nx.karate_club_graph(), folder / "graphs" / "karate.txt", data=False)


@pytest.fixture
def out(swept, tmp_path):
    yield shutil.copytree(swept / "out", tmp_path / "out")
    write_karate(swept)


def test_a_real_sweep_passes(out, capsys):
    status, text, _ = command(capsys, "verify", out)
    assert status == 0 and "Checked 2 sets in 2 records: no fault" in text
    assert "does not prove their optimality" in text


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda r: {"vertices": ["26", *r.vertices[1:]]}, "are no 2-bundle"),
        (lambda r: {"vertices": ["nobody", *r.vertices[1:]]}, "no vertex labelled 'nobody'"),
        (lambda r: {"vertices": [r.vertices[1], *r.vertices[1:]]}, "a vertex twice"),
        (lambda r: {"size": r.size + 1, "upper_bound": r.size + 1}, "but it lists 6 vertices"),
        (lambda r: {"m": r.m + 1}, "but the graph has 34 and 78"),
    ],
    ids=["swapped", "unknown", "repeated", "raised", "edges"],
)
def test_a_tampered_record_is_named(out, capsys, change, expected):
    first, second = to_records(load_records(out))
    shutil.rmtree(out / "records")
    write_out(out, [replace(first, **change(first)), second])
    status, text, _ = command(capsys, "verify", out)
    assert status == 1 and "FAULT custom/karate s=2 scp-plus" in text and expected in text


def test_a_changed_graph_fails_though_the_sets_still_hold(swept, out, capsys):
    with (swept / "graphs" / "karate.txt").open("a") as file:
        file.write("16 26\n")
    status, text, _ = command(capsys, "verify", out)
    assert status == 1 and "custom/karate" in text and "has changed" in text


def test_a_moved_graph_fails_until_its_folder_is_named(swept, out, tmp_path, capsys):
    (tmp_path / "moved").mkdir()
    shutil.move(swept / "graphs" / "karate.txt", tmp_path / "moved")
    status, text, _ = command(capsys, "verify", out)
    assert status == 1 and "2 records not checked" in text and "--data-dir" in text
    assert command(capsys, "verify", out, "--data-dir", tmp_path / "moved")[0] == 0


def test_a_damaged_file_is_a_fault(out, capsys):
    (out / "records" / "cut.parquet").write_bytes(b"PAR1")
    status, text, _ = command(capsys, "verify", out)
    assert status == 1 and "FAULT records/cut.parquet" in text


def test_several_folders_are_checked_against_each_other(out, tmp_path, capsys):
    other = shutil.copytree(out, tmp_path / "other")
    status, text, _ = command(capsys, "verify", out, other)
    assert status == 0 and "Checked 4 sets in 4 records" in text

    first, _ = to_records(load_records(out))
    shutil.rmtree(other / "records")
    write_out(other, [replace(first, size=5, upper_bound=5, vertices=first.vertices[:5])])
    assert command(capsys, "verify", other)[0] == 0
    status, text, _ = command(capsys, "verify", other, out)
    assert status == 1 and f"FAULT {other}: custom/karate s=2 scp-plus: solvers disagree" in text


@pytest.mark.parametrize(
    ("problem", "s", "fault"),
    [
        ("plex", 3, None),
        ("bundle", 3, None),
        ("defective", 3, None),
        ("plex", 2, "are no 2-plex"),
        ("defective", 2, "are no 2-defective clique"),
    ],
)
def test_each_problem_has_its_own_verifier(out, capsys, problem, s, fault):
    first, _ = to_records(load_records(out))
    star = {"vertices": ["0", "11", "12", "17"], "size": 4, "upper_bound": None}
    shutil.rmtree(out / "records")
    write_out(out, [replace(first, problem=problem, s=s, status="feasible", **star)])
    status, text, _ = command(capsys, "verify", out)
    assert status == bool(fault) and (fault or "no fault") in text


@pytest.mark.parametrize(
    ("certified", "change", "fault"),
    [
        ({"s": 2}, {}, None),
        (None, {}, "is missing"),
        ({"s": 3}, {}, "is for the bundle problem with s=3"),
        ({"s": 2, "problem": "plex"}, {}, "is for the plex problem"),
        ({"s": 2, "containing": ["0"]}, {}, "hold certain vertices"),
        ({"s": 2, "graph": nx.path_graph(34)}, {}, "is rejected"),
        ({"s": 2, "timeout": 1e-9}, {}, "proves only that none is larger"),
        ({"s": 2}, {"size": 2, "upper_bound": 2, "vertices": ["0", "1"]}, "optimum is 6, not 2"),
        ({"s": 2}, {"status": "timeout"}, "but its status is timeout"),
    ],
)
def test_a_certified_record_needs_a_proof_of_its_claim(out, capsys, certified, change, fault):
    first, second = to_records(load_records(out))
    shutil.rmtree(out / "records")
    write_out(out, [replace(first, certified=True, **change), second])
    if certified:
        path = out / certificate_name(first.run, first.graph_sha256)
        path.parent.mkdir(exist_ok=True)
        solve(**{"graph": nx.karate_club_graph()} | certified, certificate=path)
    status, text, _ = command(capsys, "verify", out)
    assert status == bool(fault) and (fault or "Certificates prove 1 of the 2 optima") in text
