"""`verify` on the records of a real sweep, whole and tampered with."""

import shutil
import subprocess
import sys
from dataclasses import replace

import networkx as nx
import pytest

from scp_ray import load_records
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
