import shutil
from contextlib import suppress
from itertools import count

import pandas as pd
import pyarrow.parquet as pq
import pytest

from scp_ray.results.folder import StorageError, open_folder
from scp_ray.results.load import load_results
from scp_ray.results.record import TracePoint
from scp_ray.results.schema import SCHEMA, to_records, to_table
from scp_ray.results.store import open_store
from tests.promises.conftest import stored_by
from tests.results.test_store import compact, cut_off_after, record, store_all

FIRST_FIELDS = SCHEMA.names[: SCHEMA.names.index("format_version")]


def attempts(out, fields=FIRST_FIELDS):
    results = load_results(out, attempts=True)
    tables = (results.table, results.superseded)
    return [sorted(map(str, table.select(fields).to_pylist())) for table in tables]


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_migration_cut_off_after_any_step_keeps_one_schema_and_every_value(
    release, tmp_path, monkeypatch
):
    stored = pq.read_table((source := stored_by(release) / "results") / "records")
    old_fields = [name for name in stored.column_names if name != "format_version"]

    expected = attempts(source, old_fields)
    for steps in count():
        out = shutil.copytree(source, tmp_path / str(steps))
        pq.write_table(stored.slice(3, 2), out / "records/left-by-a-kill.parquet")
        finished = False
        with monkeypatch.context() as patch, suppress(StorageError):
            cut_off_after(steps, patch)
            with open_store(open_folder(out)) as store:
                store.migrate()
            finished = True
        assert len({len(pq.read_schema(file)) for file in (out / "records").iterdir()}) == 1
        assert attempts(out, old_fields) == expected

        store_all(out, [record(seed=1)])
        assert {pq.read_schema(file) == SCHEMA for file in out.glob("*/*.parquet")} == {True}
        rows = compact(out)
        assert len(rows) == len(stored) + 1
        assert {(r.format_version, r.clock, r.budget_seconds) for r in rows} == {(3, "wall", None)}
        if release == "0.1.0":
            assert {(r.cpus, r.sittings, r.certified) for r in rows} == {(1, 1, False)}
        if finished:
            assert steps > 4
            break


def test_each_seed_is_an_instance_and_the_new_fields_open_in_pandas(tmp_path):
    nested = {
        "trace": [TracePoint(0.5, 2, None)],
        "captured": {"gap": 1.5},
        "parameters": {"a": "1"},
    }
    records = [record(), record(seed=0, **nested), record(seed=2)]
    assert to_records(to_table(records)) == records
    store_all(tmp_path, records[::-1])
    assert compact(tmp_path) == records
    row = pd.read_parquet(tmp_path / "records").iloc[1]
    assert row["trace"][0]["size"] == 2 and row["captured"][0] == {"name": "gap", "value": 1.5}
