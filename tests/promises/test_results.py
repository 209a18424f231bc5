"""Folders that sweeps wrote.

That of 0.1.0 has every status, four solvers and replaced attempts. That of 0.2.0 has seeds, a grid,
a table read with `--min-weight 2`, certificates, and a search that timed out in two sittings.
"""

import json

import pyarrow.parquet as pq
import pytest

from scp_ray import load_records
from tests.promises.conftest import stored_by


def stored(release, part="records"):
    return pq.read_table(stored_by(release) / "results" / part)


def rows(table, release):
    """In the release's fields, bar the one that a migration must change."""
    kept = [name for name in stored(release).column_names if name != "format_version"]
    return table.select(kept).to_pylist()


def content(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(("release", "count"), [("0.1.0", 17), ("0.2.0", 13)])
def test_every_value_loads_with_its_type(release, count, study):
    loaded, schema = load_records("results"), stored(release).schema
    assert sorted(rows(loaded, release), key=str) == sorted(rows(stored(release), release), key=str)
    assert [loaded.schema.field(field.name).type for field in schema] == schema.types
    assert len(loaded) == count


@pytest.mark.parametrize(
    ("release", "totals"),
    [
        (
            "0.1.0",
            {"total": 17, "attempted": 16, "solved": 7, "feasible": 5, "timeout": 1, "memout": 1}
            | {"error": 2, "missing": 1},
        ),
        ("0.2.0", {"total": 13, "attempted": 13, "solved": 12, "timeout": 1, "to_do": 0}),
    ],
)
def test_it_is_summarized_verified_and_reported_without_a_change(release, totals, study, scp_ray):
    before = content(study / "results")

    counts = json.loads(scp_ray("summarize results --format json"))
    assert {name: sum(row[name] for row in counts) for name in totals} == totals
    assert {row["solver"] for row in counts} == set(stored(release)["solver"].to_pylist())
    scp_ray("verify results --data-dir graphs")
    scp_ray("report results --output study.html --compare scp-plus,scp --benchmark sample")
    assert "johnson8-2-4" in (study / "study.html").read_text()
    assert {"cactus-sample.pdf", "scatter.png"} <= {
        path.name for path in (study / "study-figures").iterdir()
    }
    assert scp_ray("resume results --dry-run").splitlines()[-1].startswith(f"{totals['total']} ")

    assert content(study / "results") == before


def test_adding_to_it_keeps_every_attempt_and_repeats_no_proof(release, scp_ray):
    scp_ray("sweep --benchmark sample --only johnson8-2-4 --s 2-4 --offline --jobs 1")
    scp_ray("resume --offline --jobs 1 --trust", status=1)  # two graphs still cannot be had

    old, old_replaced = (rows(stored(release, part), release) for part in ("records", "superseded"))
    current = rows(pq.read_table("results/records"), release)
    replaced = rows(pq.read_table("results/superseded"), release)
    failed = [row for row in old if row["status"] in ("error", "missing")]
    assert [row for row in old if row not in current + failed] == []
    assert [row for row in old_replaced + failed if row not in current + replaced] == []
    assert len(current) == len(old) + 1
    new = [row for row in current if row not in old and row["size"]]
    assert [(row["s"], row["status"], row["size"]) for row in new] == [(4, "optimal", 9)]


@pytest.mark.parametrize("release", ["0.2.0"])
def test_a_higher_timeout_continues_its_search_and_changes_nothing_else(release, study, scp_ray):
    certificates = content(study / "results/certificates")
    scp_ray("resume --timeout 1h --offline --jobs 1")

    old, old_replaced = (rows(stored(release, part), release) for part in ("records", "superseded"))
    current = rows(pq.read_table("results/records"), release)
    replaced = rows(pq.read_table("results/superseded"), release)
    [new] = [row for row in current if row not in old]
    [stopped] = [row for row in old if row not in current]
    assert (stopped["status"], stopped["sittings"]) == ("timeout", 2)
    assert (new["status"], new["size"], new["sittings"]) == ("optimal", 22, 3)
    assert sorted(replaced, key=str) == sorted([*old_replaced, stopped], key=str)
    assert content(study / "results/checkpoints") == content(study / "results/damaged") == {}
    assert content(study / "results/certificates") == certificates
    scp_ray("verify --data-dir graphs")


@pytest.mark.parametrize("release", ["0.2.0"])
def test_verify_still_reads_its_certificates(study, scp_ray):
    first, second, *_ = sorted((study / "results/certificates").iterdir())
    first.write_bytes(second.read_bytes())
    scp_ray("verify --data-dir graphs", status=1)
