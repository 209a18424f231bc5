import gzip
import shutil
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count, permutations

import pyarrow.parquet as pq
import pytest

from scp_ray.errors import InputError
from scp_ray.results.folder import StorageError, open_folder
from scp_ray.results.load import load_results
from scp_ray.results.logs import matching_logs, save_log
from scp_ray.results.schema import to_records
from scp_ray.verification.merging import merge
from tests.promises.conftest import stored_by
from tests.results.test_migration import attempts, cut_off_after
from tests.results.test_store import compact, record, store_all


def result(s, status, size, day, **fields):
    known = {"size": size, "upper_bound": size if status == "optimal" else 20, "verified": True}
    known |= {"graph_sha256": "same", "n": 20, "timeout_seconds": 10.0}
    return record(s, status, started_at=datetime(2030, 1, day, tzinfo=UTC), **known | fields)


def content(folder):
    return {p: p.read_bytes() for p in folder.rglob("*") if p.is_file() and p.name != "lock"}


PROOF, LONGEST, TRUE = (
    result(2, "optimal", 6, 1),
    result(3, "timeout", 7, 1),
    result(4, "timeout", 9, 1),
)
FOLDERS = {
    "a": [PROOF, LONGEST, TRUE],
    "b": [
        result(2, "timeout", 5, 2, run_number=7),
        result(3, "timeout", 8, 2, timeout_seconds=1.0),
        result(4, "optimal", 8, 2),
    ],
    "c": [record(2, "error"), result(2, "feasible", 4, 3, seed=1)],
}
WINNERS = [PROOF, FOLDERS["c"][1], LONGEST, TRUE]


@pytest.fixture
def folders(tmp_path):
    for name, records in FOLDERS.items():
        store_all(tmp_path / name, records)
    return [str(tmp_path / name) for name in FOLDERS]


def test_a_proof_counts_unless_refuted_whatever_the_order_and_a_repeat_changes_nothing(
    folders, tmp_path
):
    sources = content(tmp_path)
    for number, order in enumerate(permutations(folders)):
        out = tmp_path / f"out{number}"
        merge(order[: number % 3 + 1], str(out))
        merged, before = merge(order, str(out)), content(out)
        assert to_records(pq.read_table(out / "records")) == compact(out) == WINNERS
        assert len(load_results(out, attempts=True).superseded) == 4
        (conflict,) = merged.conflicts
        assert "s=4" in conflict and "optimum is 8" in conflict
        assert merge(order[::-1], str(out)) == replace(merged, added=0)
        assert content(out) == before
    assert sources.items() <= content(tmp_path).items()


def test_a_merge_cut_off_after_any_step_loses_nothing_and_can_be_repeated(
    folders, tmp_path, monkeypatch
):
    merge(folders, str(tmp_path / "whole"))
    for steps in count():
        out, finished = shutil.copytree(folders[1], tmp_path / str(steps)), False
        with monkeypatch.context() as patch, suppress(StorageError):
            cut_off_after(steps, patch)
            finished = merge(folders, str(out))
        assert compact(out) in (FOLDERS["b"], WINNERS)
        merge(folders, str(out))
        assert attempts(out) == attempts(tmp_path / "whole")
        if finished:
            break


def test_of_two_graphs_of_one_name_the_later_counts_and_they_are_named(tmp_path):
    later = result(2, "timeout", 3, 2, graph_sha256="edited")
    store_all(tmp_path / "a", [PROOF]), store_all(tmp_path / "b", [later])
    merged = merge([str(tmp_path / "b"), str(tmp_path / "a")], str(tmp_path / "out"))
    assert compact(tmp_path / "out") == [later] and "different graphs" in merged.conflicts[0]


def test_a_folder_of_the_first_release_merges_whole_with_plans_and_logs(tmp_path):
    old, new, out = (
        shutil.copytree(stored_by("0.1.0") / "results", tmp_path / "old"),
        tmp_path / "new",
        tmp_path / "out",
    )
    log = save_log(open_folder(new), PROOF.run, gzip.compress(b"hello"))
    store_all(new, [replace(PROOF, log=log)])
    before = content(old)
    merge([str(old), str(new)], str(out))
    assert all(
        set(part) <= set(whole) for part, whole in zip(attempts(old), attempts(out), strict=True)
    )
    assert load_results(out).planned() == load_results(old).planned() | {PROOF.run}
    assert list(matching_logs(str(out), "g", {"s": [2]})) == [(PROOF.run, "hello")]
    assert content(old) == before
    with pytest.raises(InputError, match="one of the sources"):
        merge([str(old)], f"{old}/../old")
