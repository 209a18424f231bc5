"""Packs of real sweeps."""

import gzip
import importlib.util
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from scp_ray import InputError, load_records, pack
from scp_ray.results.folder import open_folder
from scp_ray.results.kept_graphs import read_kept
from tests.reports.samples import command
from tests.sweep.harness import resume
from tests.sweep.stand_in import FORKS

pytestmark = FORKS


@pytest.fixture
def packed(lab, sweep, monkeypatch):
    """Packs a certified sweep, and unpacks it where there is no cache."""
    lab.add_graph("open", 14, density=0.5)
    (lab.graphs / "secret.csv").write_text("source,target\nann,bob\nbob,cé\ncé,ann\ncé,dan\n")
    sweep(s=2, certify=True, data_dir=lab.graphs)

    def packed(name="study", **options):
        pack(lab.out, lab.folder / f"{name}.tar.gz", **options)
        shutil.unpack_archive(lab.folder / f"{name}.tar.gz", lab.folder / "away", filter="data")
        monkeypatch.setenv("SCP_RAY_CACHE_DIR", str(lab.new_cache(f"{name}-cache")))
        return lab.folder / "away" / name

    return packed


def check_with_numpy_and_scipy(folder):
    """In an interpreter that sees the standard library and those two."""
    if not (site := folder.parent / "site").exists():
        site.mkdir()
        for name in ("numpy", "scipy"):
            package = Path(importlib.util.find_spec(name).origin).parent
            for each in package.parent.glob(f"{name}*"):
                (site / each.name).symlink_to(each)
    call = [sys.executable, "-S", "-P", folder / "check.py"]
    return subprocess.run(call, env={"PYTHONPATH": str(site)}, capture_output=True, text=True)


def test_it_is_checked_and_repeated_without_the_originals(lab, packed, capsys):
    folder = packed()
    pack(lab.out, again := lab.graphs / "study.tar.gz")
    assert again.read_bytes() == (lab.folder / "study.tar.gz").read_bytes()
    shutil.rmtree(lab.graphs), shutil.rmtree(lab.out)

    status, printed, _ = command(capsys, "verify", folder / "results")
    assert status == 0 and "prove 2 of the 2 optima" in printed
    checked = check_with_numpy_and_scipy(folder)
    assert checked.returncode == 0 and "prove 2 of 2" in checked.stdout, checked

    for name in ("sweeps", "graphs"):
        shutil.copytree(folder / "results" / name, lab.out / name)
    resume(lab.out, address="stand-in")
    assert load_records(lab.out)["size"] == load_records(folder / "results")["size"]


def test_a_changed_byte_is_noticed_in_any_file(packed, capsys):
    from scp_ray.verification.pack_check import main

    folder = packed()
    for path in (path for path in folder.rglob("*") if path.is_file()):
        changed = bytearray(content := path.read_bytes())
        changed[len(content) // 2] ^= 1
        path.write_bytes(changed)
        assert main(folder, []) == 1, path
        if path.is_relative_to(folder / "results"):
            assert command(capsys, "verify", folder / "results")[0], path
        path.write_bytes(content)
    shutil.copy(records := folder / "results/records/records.parquet", records.with_stem("more"))
    assert "more.parquet: it was added" in command(capsys, "verify", folder / "results")[1]


def test_a_false_claim_is_not_proved_though_its_checksums_hold(packed):
    folder = packed()
    runs = (folder / "runs.csv").read_text()
    (folder / "runs.csv").write_text(runs.replace("optimal,3,3", "optimal,4,4"))
    sums = (folder / "SHA256SUMS").read_text().splitlines(keepends=True)
    (folder / "SHA256SUMS").write_text("".join(line for line in sums if "runs.csv" not in line))
    checked = check_with_numpy_and_scipy(folder)
    assert checked.returncode == 1 and "NOT PROVED secret" in checked.stdout, checked


def test_it_has_no_paths_hosts_or_logs_unless_asked(lab, sweep, packed, capsys, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(lab.folder / "state"))
    monkeypatch.setattr(socket, "gethostname", lambda: "node-of-ann")
    (script := lab.folder / "my code" / "mine.sh").parent.mkdir()
    script.write_text('echo "no $1 on node-of-ann"; exit 1')
    mine = {"command": ["sh", str(script), "{graph}", f"--in={script.parent}/x", str(lab.folder)]}
    mine |= {"graph_format": "bin", "size_pattern": "(x)"}
    sweep(s=2, only="open", solver=["mine", lambda *_: [0]], outside_solvers={"mine": mine})

    def told(folder):
        files = (path for path in folder.rglob("*") if path.is_file())
        texts = (
            gzip.decompress(p.read_bytes()) if p.suffix == ".gz" else p.read_bytes() for p in files
        )
        text = str([*texts, load_records(folder / "results").to_pylist()])
        words = (lab.folder.name, "my code", "node-of-ann", ".log.gz", '"pickled": "')
        return [word in text for word in words]

    assert not any(told(folder := packed()))
    capsys.readouterr()
    assert command(capsys, "status", folder / "results")[::2] == (0, "")
    assert all(told(packed("all", logs=True, paths_and_hosts=True)))


def test_graphs_can_be_left_out_and_the_referee_brings_them(lab, packed, capsys):
    results = packed(without_graphs="sec*") / "results"
    assert len(list(results.glob("graphs/*"))) == 1
    status, printed, _ = command(capsys, "verify", results)
    assert status == 1 and "secret: 1 record not checked" in printed
    assert command(capsys, "verify", results, "--data-dir", lab.graphs)[0] == 0

    with pytest.raises(InputError, match="did you mean 'secret'"):
        packed("typo", without_graphs="secrte")
    (lab.graphs / "secret.csv").unlink()
    with pytest.raises(InputError, match="--without-graphs"):
        packed("gone")
    assert not list(lab.folder.glob("*gone*"))


def test_a_kept_graph_must_be_undirected(tmp_path):
    (tmp_path / "graphs").mkdir()
    arrays = {"indptr": [0, 1, 1], "indices": [1], "data": [True], "numbers": [0, 1]}
    np.savez(tmp_path / "graphs" / f"{'0' * 64}.npz", **arrays)
    with pytest.raises(InputError, match="no simple undirected graph"):
        read_kept(open_folder(tmp_path), "0" * 64)
