"""Which vertex is in which of several sets."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from scp_ray.api.found import Found
from scp_ray.api.views.wording import noun
from scp_ray.graphs.labels import as_people_sort
from scp_ray.reports.writing import write_file
from scp_ray.spreadsheets import delimited

SUFFIXES = (".csv", ".tsv", ".json")


def rows(solutions: Sequence[Found]) -> list[dict[str, Any]]:
    """One row for each vertex, so that the table can be joined to a table of nodes.

    The sets of a column are numbered from 1. A vertex that is in several has them all, as 1|2.
    """
    solvers = Counter(noun for noun, _ in {(noun(each), each.solver) for each in solutions})
    numbers: Counter[str] = Counter()
    found: dict[Any, dict[str, Any]] = {}
    for solution in solutions:
        column = noun(solution) + f" by {solution.solver}" * (solvers[noun(solution)] > 1)
        numbers[column] += 1
        for place, vertex in enumerate(solution.vertices):
            row = found.setdefault(vertex, {"vertex": vertex})
            if solution.names:
                row["name"] = solution.names[place]
            row[column] = f"{row[column]}|" if column in row else ""
            row[column] += str(numbers[column])
    columns = ["vertex", *["name"] * any(solution.names for solution in solutions), *numbers]
    ordered = sorted(found, key=as_people_sort)
    return [{column: found[vertex].get(column) for column in columns} for vertex in ordered]


def write(table: list[dict[str, Any]], path: Path) -> None:
    if path.suffix.lower() == ".json":
        write_file(path, json.dumps(table, default=str) + "\n")
    else:
        heading = list(table[0]) if table else ["vertex"]
        write_file(path, delimited([heading, *(row.values() for row in table)], path.suffix))
