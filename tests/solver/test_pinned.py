"""Sizes and tree sizes on quick instances, so that a change of course never goes unnoticed.

After a change that is meant to alter a search, `python -m tests.solver.test_pinned` rewrites them.
"""

import csv
from pathlib import Path

import pytest

from scp_solver.problems import SOLVERS
from tests.oracles import random_graph
from tests.solver.running import run

PINS = Path(__file__).with_name("pinned.tsv")
FIELDS = ["seed", "smallest", "largest", "s", "size", "initial_size", "reduced_n", "nodes"]


def pinned_rows():
    with PINS.open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def measure(row):
    graph = random_graph(*(int(row[key]) for key in FIELDS[:3]))
    result = run(row["solver"], graph, int(row["s"]))
    assert result.optimal
    return row | {key: str(getattr(result, key)) for key in FIELDS[4:]}


@pytest.mark.parametrize("solver", SOLVERS)
def test_sizes_and_node_counts_are_as_pinned(solver):
    rows = [row for row in pinned_rows() if row["solver"] == solver]
    assert len(rows) >= 24
    assert [measure(row) for row in rows] == rows


if __name__ == "__main__":
    rows = [measure(row).values() for row in pinned_rows()]
    PINS.write_text("".join("\t".join(row) + "\n" for row in [["solver", *FIELDS], *rows]))
