"""DIMACS text: `p edge n m`, then a line `e u v` for each edge."""

import re

from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.limits import Refusal, check_size
from scp_ray.graphs.read.number_lines import add_edge_lines, number_lines, skip_head
from scp_ray.graphs.read.text import Line, Text

PROBLEM = re.compile(r"\s*p\s+(?:([a-z][\w-]*)\s+)?(\d{1,30})\s+(\d{1,30})(\s+\d+)?\s*$", re.I)

_COMMENT = re.compile(r"\s*c", re.I)
_EDGE = re.compile(r"\s*[ea]\s+\d+\s+\d+(\s|$)", re.I)
_TITLE_LINES = 5


def is_dimacs(text: Text) -> bool:
    """`p` and `e` can be labels too, so one line is no proof."""
    rows = [row for row in text.rows if not _COMMENT.match(row.text)]
    problems = (PROBLEM.match(row.text) for row in rows[:_TITLE_LINES])
    if any(problem and problem[1] for problem in problems):
        return True
    if not rows:  # comments fill the sample, or these are the edges of a vertex named c
        return bool(text.rows) and _problem_line(text) is not None
    edges = rows[bool(PROBLEM.match(rows[0].text)) :]
    return len(edges) > 1 and all(
        _EDGE.match(row.text) and row.text.split()[0] in "eE" for row in edges
    )


def _problem_line(text: Text) -> Line | None:
    others = 0
    for line in text.lines():
        if PROBLEM.match(line.text):
            return line
        others += bool(line.text.strip() and not line.is_comment and not _COMMENT.match(line.text))
        if others > _TITLE_LINES or _EDGE.match(line.text):
            break
    return None


def problem_sizes(line: Line) -> tuple[int, int]:
    problem = PROBLEM.match(line.text)
    assert problem is not None
    if problem[1] in ("cnf", "wcnf", "sat"):
        raise line.refusal("this is a formula, not a graph")
    n, m = int(problem[2]), int(problem[3])
    check_size(n, m, line.number)
    return n, m


def read_dimacs(text: Text, edges: Edges) -> Labelling:
    problem = _problem_line(text)
    if problem is None:
        raise Refusal(
            "no line `p edge N M` comes before the DIMACS edges; "
            "if this is a plain edge list, pass --input-format edgelist"
        )
    n, _ = problem_sizes(problem)
    tags = {row.text.split()[0].lower() for row in text.rows if row.number > problem.number}
    edges.directions, edges.has_extras = "a" in tags, "n" in tags
    skip_head(text, problem.number, edges)
    # n, v, d and x lines give weights and coordinates.
    add_edge_lines(number_lines(text, problem.number, edges, "cCnNvVdDxX", "eEaA"), edges, n)
    return declared_nodes(problem, edges)


def declared_nodes(problem: Line, edges: Edges) -> Labelling:
    n, declared = problem_sizes(problem)
    if declared == 2 * edges.listed > 0:
        edges.notes.append(
            f"line {problem.number} declares {declared} edges, exactly twice the {edges.listed} "
            "listed; taken as whole, with each edge counted at both ends"
        )
        declared = edges.listed
    edges.declared = declared, problem.number
    return Labelling(range(1, n + 1))
