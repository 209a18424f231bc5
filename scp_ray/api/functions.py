"""Reading and solving one graph from Python. Nothing here imports Ray."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

from scp_ray.api.arguments import request_of, side_files
from scp_ray.api.naming import vertices_named
from scp_ray.api.reading import read
from scp_ray.api.search import search
from scp_ray.api.solution import Interrupted, Solution, Solutions
from scp_ray.errors import InputError
from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.quantities import DEFAULT_CERTIFICATE_BYTES, DEFAULT_LIMIT, FileName, whole
from scp_ray.run.in_thread import Watcher
from scp_ray.run.request import Request


def read_graph(
    source: object,
    *,
    input_format: str | None = None,
    header: bool | None = None,
    columns: str | Iterable[str | int] | None = None,
    weight_column: str | int | None = None,
    min_weight: float | None = None,
    label_from: str | None = None,
    sheet: str | None = None,
    two_mode: bool | None = None,
    missing: str | Iterable[str] | None = None,
) -> LabelledGraph:
    """Read a file, a networkx or igraph graph, a matrix, a data frame or edge pairs.

    The content decides how. Where two readings are plausible, InputError names the option that
    settles it; a lesser doubt is issued as a warning. None lets the content decide.

    Args:
        source: A path, "-" for standard input, an open file, or a graph object.
        input_format: Read the file as this format, such as "mtx" or "csv".
        header: Whether an edge list's first row is a header.
        columns: The two columns of an edge's ends, by name or by position from 1.
        weight_column: The column or edge attribute that holds the weights.
        min_weight: Keep only the edges of this weight or more. Their vertices all stay.
        label_from: The node attribute to take labels from, or "id".
        sheet: The sheet of a workbook.
        two_mode: Whether equal labels at the two ends are different vertices.
        missing: The labels that mean no vertex, in place of NA, NULL and the like.
    """
    return read(source, ReadOptions.of(locals()))


def solve(
    graph: object,
    s: int,
    *,
    problem: str | None = None,
    solver: str | None = None,
    timeout: float | None = None,
    containing: Iterable[Hashable] = (),
    on_progress: Watcher | None = None,
    threads: int = 1,
    checkpoint: FileName | None = None,
    certificate: FileName | None = None,
    certificate_limit: int | str = DEFAULT_CERTIFICATE_BYTES,
) -> Solution:
    """Find a largest set. Ctrl-C raises `Interrupted`, which holds the best one so far.

    Args:
        graph: Anything that `read_graph` takes or returns.
        s: At least 1, or 0 for the defective problem.
        problem: "bundle", the default: a set of k vertices has a connectivity of k - s or more.
            "plex": each member misses at most s - 1 others. "defective": at most s edges are
            missing.
        solver: A built-in solver's name, which implies its problem. By default the fastest.
        timeout: Seconds after which the best set so far is returned, with a proven bound.
        containing: Nodes, or unique names, that the set must include. It is empty if none can.
            Only a problem's default solver takes them.
        on_progress: Called with a `Progress` about ten times a second.
        threads: Cores for the search. Only a problem's default solver can use several.
        checkpoint: A file in which a default solver saves its search, and from which it continues.
            `timeout` then counts all sittings. A finished search removes it.
        certificate: A file for a proof of the optimum, which `check` checks. The solution's
            `certified` says whether it was written. It may take another `timeout`.
        certificate_limit: Bytes, or a size such as "8G". A larger certificate is not written.
    """
    request = request_of(s, problem, solver, timeout, threads)
    files = side_files(graph, checkpoint, certificate, certificate_limit)
    found = _solutions(read(graph), request, containing, watcher=on_progress, files=files)
    return found[0]


def solve_top(
    graph: object,
    s: int,
    k: int,
    *,
    problem: str | None = None,
    solver: str | None = None,
    timeout: float | None = None,
    containing: Iterable[Hashable] = (),
    on_progress: Watcher | None = None,
    threads: int = 1,
) -> Solutions:
    """Find k sets, each a largest one among the vertices that the earlier ones left.

    Args:
        graph: As for `solve`, and so are `s`, `problem`, `solver`, `on_progress` and `threads`.
        k: How many sets to find. There are fewer if the vertices run out.
        timeout: Seconds for each of the sets.
        containing: Nodes that every set must include. The sets share no others.
    """
    request, k = request_of(s, problem, solver, timeout, threads), whole("k", k, 1)
    return _solutions(read(graph), request, containing, top=k, watcher=on_progress)


def solve_all(
    graph: object,
    s: int,
    *,
    problem: str | None = None,
    solver: str | None = None,
    timeout: float | None = None,
    containing: Iterable[Hashable] = (),
    limit: int = DEFAULT_LIMIT,
    on_progress: Watcher | None = None,
    threads: int = 1,
    checkpoint: FileName | None = None,
    certificate: FileName | None = None,
    certificate_limit: int | str = DEFAULT_CERTIFICATE_BYTES,
) -> Solutions:
    """Find every largest set. The list's `complete` says whether none was left out.

    Args:
        graph: As for `solve`, and so are `s`, `problem`, `on_progress` and all that follows it.
            Threads, checkpoint and certificate serve the proof of the size, and not the listing.
        solver: Only a problem's default solver can list sets.
        timeout: Seconds for the proof and the listing together. Without a proof, the list has
            only the best set so far.
        containing: Nodes that every set must include. The list is empty if no set can.
        limit: The most sets to list.
    """
    request, limit = request_of(s, problem, solver, timeout, threads), whole("limit", limit, 1)
    files = side_files(graph, checkpoint, certificate, certificate_limit)
    found = _solutions(
        read(graph), request, containing, ties=limit, watcher=on_progress, files=files
    )
    return found if found[0].size or not found.complete else Solutions()


def _solutions(
    graph: LabelledGraph, request: Request, containing: Iterable[Hashable], **how: Any
) -> Solutions:
    if isinstance(containing, str | bytes) or not isinstance(containing, Iterable):
        raise InputError(f"containing takes a list of nodes, such as [{containing!r}]")
    options = replace(request.options, required=vertices_named(graph, containing))
    solutions = Solutions()
    try:
        search(graph, replace(request, options=options), solutions.extend, **how)
    except KeyboardInterrupt:
        if solutions:
            raise Interrupted(solutions) from None
        raise
    return solutions
