import dataclasses
import shutil
import threading
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from scp_ray.errors import InputError
from scp_ray.results.folder import LocalFolder, StorageError, open_folder
from scp_ray.results.load import load_results
from scp_ray.results.record import FORMAT_VERSION, Record
from scp_ray.results.schema import SCHEMA, to_records, to_table
from scp_ray.results.store import open_store

FORMAT_1 = Path(__file__).with_name("format-1")


def record(s=2, status="optimal", run_number=1, **fields):
    key = {"benchmark": "custom", "graph": "g", "s": s, "solver": "scp", "problem": "bundle"}
    return Record(**key, status=status, run_number=run_number, **fields)


def store_all(out, records):
    with open_store(open_folder(out)) as store:
        for each in records:
            store.add([each])


def compact(out):
    with open_store(open_folder(out)) as store:
        return to_records(store.compact())


def cut_off_after(steps, patch):
    """As a kill would, let only so many writes and deletions happen."""
    allowed = iter(range(steps))

    def failing(step):
        def attempt(*arguments):
            if next(allowed, None) is None:
                raise OSError("cut off")
            step(*arguments)

        return attempt

    for name in ("_write", "_delete"):
        patch.setattr(LocalFolder, name, failing(getattr(LocalFolder, name)))


def test_the_schema_and_the_docs_have_every_field_of_a_record():
    assert {*SCHEMA.names, "members"} == {field.name for field in dataclasses.fields(Record)}
    docs = (Path(__file__).parents[2] / "docs/records.md").read_text()
    assert [name for name in SCHEMA.names if f"`{name}`" not in docs] == []


def test_a_message_may_quote_a_path_that_is_not_utf8():
    (stored,) = to_records(to_table([record(status="error", message="caf\udce9/g.mtx: cut")]))
    assert stored.message == "caf\\udce9/g.mtx: cut"


def test_unmerged_files_open_together_although_one_is_all_nulls(tmp_path):
    store_all(tmp_path, [record(2, "missing"), record(3, size=1, vertices=["=1+1"])])
    frame = pd.read_parquet(tmp_path / "records").set_index("s")
    assert list(frame.loc[3, "vertices"]) == ["=1+1"]


@pytest.mark.parametrize(
    ("first", "second", "winner"),
    [
        ("timeout", "optimal", "optimal"),
        ("optimal", "timeout", "timeout"),
        ("timeout", "error", "timeout"),
        ("optimal", "missing", "optimal"),
        ("missing", "error", "error"),
    ],
)
def test_the_later_attempt_counts_unless_a_failure_follows_a_result(
    tmp_path, first, second, winner
):
    store_all(tmp_path, [record(2, first, 1), record(2, second, 2)])
    assert [each.status for each in compact(tmp_path)] == [winner]
    assert {winner, *pd.read_parquet(tmp_path / "superseded")["status"]} == {first, second}


@pytest.mark.parametrize("order", [1, -1])
def test_the_certified_copy_of_an_optimum_takes_its_place(tmp_path, order):
    with open_store(open_folder(tmp_path)) as store:
        store.add([record(), record(certified=True)][::order])
    assert compact(tmp_path) == [record(certified=True)]
    assert not (tmp_path / "superseded").exists()


def test_a_reader_beside_a_merging_writer_never_loses_a_record(tmp_path):
    store_all(tmp_path, [record(1)])
    writer = threading.Thread(target=store_all, args=(tmp_path, map(record, range(2, 301))))
    writer.start()
    while writer.is_alive():
        seen = load_results(tmp_path).table["s"].to_pylist()
        assert seen == list(range(1, len(seen) + 1))
    assert len(load_results(tmp_path).table) == 300
    assert len(list((tmp_path / "records").iterdir())) < 64


@pytest.mark.parametrize("steps", range(6))
def test_a_merge_cut_off_after_any_step_loses_and_doubles_nothing(tmp_path, monkeypatch, steps):
    current = [record(2, run_number=2), record(3), record(4)]
    store_all(tmp_path, [record(2, "timeout"), *current])
    with monkeypatch.context() as patch, pytest.raises(StorageError):
        cut_off_after(steps, patch)
        compact(tmp_path)

    assert to_records(load_results(tmp_path).table) == current
    compact(tmp_path)
    assert to_records(pq.read_table(tmp_path / "records")) == current
    assert len(pd.read_parquet(tmp_path / "superseded")) == 1


def test_a_flipped_bit_is_noticed_and_only_a_writer_moves_the_file(tmp_path, capsys):
    store_all(tmp_path, [record(2, message="x" * 50)])
    (file,) = (tmp_path / "records").iterdir()
    chunk = pq.read_metadata(file).row_group(0).column(SCHEMA.names.index("s"))
    data = bytearray(file.read_bytes())
    data[chunk.data_page_offset + chunk.total_compressed_size - 8] ^= 1  # s becomes 3
    file.write_bytes(data)

    assert len(load_results(tmp_path).table) == 0
    assert "damaged" in capsys.readouterr().err
    assert file.exists()
    assert compact(tmp_path) == []
    assert (tmp_path / "damaged" / file.name).read_bytes() == data


def test_a_later_format_is_refused_and_left_alone(tmp_path):
    (tmp_path / "records").mkdir()
    later = to_table([record(format_version=FORMAT_VERSION + 1)])
    pq.write_table(later.append_column("new", pa.array([1])), tmp_path / "records/a.parquet")
    with pytest.raises(InputError, match="upgrade"):
        compact(tmp_path)
    assert (tmp_path / "records/a.parquet").exists()


def test_an_unwritable_folder_is_one_clear_message(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StorageError, match=r"cannot write to .*Not a directory"):
        store_all(tmp_path / "file" / "out", [record()])


def test_a_folder_of_format_1_opens_whole(tmp_path):
    """The folder is as release 0.1 wrote it, but for its host's name. Never write it anew."""
    from tests.sweep.harness import resume

    out = shutil.copytree(FORMAT_1, tmp_path / "out")
    results = load_results(out)
    raw = pq.read_table(out / "records")

    assert results.table.select(raw.column_names).equals(raw)
    assert [(r.graph, r.s, r.status, r.size) for r in to_records(results.table)] == [
        ("johnson8-2-4", 2, "optimal", 5),
        ("johnson8-2-4", 3, "optimal", 8),
    ]
    assert {record.run for record in to_records(raw)} == set(results.plans[0].runs())
    outcome = resume(str(out))
    assert outcome.statuses == {}
