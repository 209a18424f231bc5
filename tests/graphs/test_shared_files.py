"""Real files, in all their oddities, against tables that were made without our readers."""

import csv
import hashlib
import re

import pytest

from scp_ray import solve
from scp_ray.benchmarks.catalogue import benchmark_entries
from scp_ray.benchmarks.formulas import generate, has_formula
from scp_ray.errors import InputError
from scp_ray.graphs.read import read_graph
from scp_ray.graphs.read.options import ReadOptions

# The SHA-256 of the 188 hashes that release 0.1.0 gives, in hexadecimal and end to end.
RELEASED_HASHES = "a4ed1bafe7a2a1f1d6d7e8443fbf19fd739b44f87409d41a3bcfaa9c7c3f2eef"


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def assert_as_expected(graph, row):
    assert str(graph.n) in row["n"].split(" or "), row["file"]
    assert graph.m == int(row["m"]), row["file"]
    for s in (2, 3):
        if row.get(f"size_s{s}"):
            assert solve(graph, s).size == int(row[f"size_s{s}"]), row["file"]


def test_files_as_people_bring_them(shared):
    for row in rows(shared / "formats/expected.tsv"):
        path = shared / "formats" / row["file"]
        if row["outcome"] == "error":
            with pytest.raises(InputError, match=rf"{row['file']}: line \d"):
                read_graph(path)
        else:
            assert_as_expected(read_graph(path), row)


@pytest.mark.parametrize("folder", ["exports", "traps"])
def test_exports_of_other_tools_are_read_or_the_cause_is_named(folder, shared):
    flags = {"--two-mode": {"two_mode": True}, "--min-weight 2": {"min_weight": 2}, "": {}}
    for row in rows(shared / "formats" / folder / "expected.tsv"):
        options = ReadOptions(**flags[row.get("options", "")])
        try:
            graph = read_graph(shared / "formats" / folder / row["file"], options)
        except InputError as error:
            reason = str(error).partition(f"{row['file']}: ")[2]
            assert row["outcome"] == "error" or re.search(row["or_says"] or "$^", reason), row
        else:
            assert row["outcome"] == "ok", row["file"]
            assert_as_expected(graph, row)


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("source-db-tf-target.tsv", {"columns": "TF,Target"}),
        ("tij.dat", {"columns": "2,3"}),
        ("source-is-provenance.csv", {"columns": "gene1,gene2"}),
        ("r-na.csv", {"missing": "NA"}),
        ("total-row.csv", {"missing": "Total"}),
        *(
            (f"{name}.csv", {"input_format": "adjlist"})
            for name in ("multi-target-cell", "gephi-adjlist", "adjlist-lone")
        ),
    ],
)
def test_the_option_that_is_named_settles_it(file, options, shared):
    [row] = [row for row in rows(shared / "formats/exports/expected.tsv") if row["file"] == file]
    assert_as_expected(read_graph(shared / "formats/exports" / file, ReadOptions(**options)), row)


def test_real_graphs(shared):
    formulas = {entry.name for entry in benchmark_entries(["dimacs2"]) if has_formula(entry)}
    assert len(formulas) == 17
    hashes = hashlib.sha256()
    for row in rows(shared / "graphs.tsv"):
        graph = read_graph(shared / "graphs" / row["file"])
        assert (graph.n, graph.m) == (int(row["n"]), int(row["m"])), row["file"]
        if row["graph"] in formulas:
            assert generate(row["graph"]).sha256 == graph.sha256, row["file"]
        hashes.update(graph.sha256.encode())
    assert hashes.hexdigest() == RELEASED_HASHES
