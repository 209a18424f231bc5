"""Writing a solution's members, or their subgraph, to a file."""

import json
from collections.abc import Sequence
from pathlib import Path

from scp_ray.api.found import Found
from scp_ray.api.targets import tagged
from scp_ray.graphs.write.subgraph import SUBGRAPH_SUFFIXES, subgraph_text
from scp_ray.reports.writing import write_file

SUFFIXES = (".txt", ".json", *SUBGRAPH_SUFFIXES)


def paths(solutions: Sequence[Found], path: Path) -> list[Path]:
    """A path for each set. Several are named by what tells them apart, as in group-s3-2.txt."""
    tags = [(f"s{each.s}", each.solver, str(each.tie or each.rank)) for each in solutions]
    if len(set(tags)) < len(tags):  # a caller's own list, such as one set for each person
        tags = [("", "", str(place)) for place in range(1, len(tags) + 1)]
    return tagged(path, tags)


def write(solution: Found, path: Path) -> None:
    match path.suffix.lower():
        case ".txt":
            labels = map(str, solution.vertices)
            text = "".join(each.replace("\r", "\\r").replace("\n", "\\n") + "\n" for each in labels)
        case ".json":
            text = json.dumps(solution.vertices, default=str) + "\n"
        case suffix:
            text = subgraph_text(solution.subgraph, suffix)
    write_file(path, text)
