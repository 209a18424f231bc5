"""Reading and solving one graph from Python. Nothing here imports Ray."""

import sys
from collections.abc import Hashable, Iterable
from dataclasses import replace
from numbers import Real
from typing import Any, Literal, Unpack

from scp_ray.api.naming import in_reading_order, nodes_given, vertices_named, with_vertices
from scp_ray.api.reading import Reading, read_for_caller
from scp_ray.api.solution import Interrupted, Solution, Solutions
from scp_ray.api.solving import Solving
from scp_ray.api.targets import refuse_twins, target
from scp_ray.errors import InputError
from scp_ray.graphs.model import LabelledGraph
from scp_ray.quantities import (
    DEFAULT_CERTIFICATE_BYTES,
    DEFAULT_LIMIT,
    MOST_THREADS,
    FileName,
    seconds_of,
    size_limit,
    whole,
)
from scp_ray.run.request import Request, choose_solvers
from scp_ray.run.watch import Watcher

_LISTS = ("containing", "initial", "vertices")


def read_graph(source: object, **reading: Unpack[Reading]) -> LabelledGraph:
    """Read a file, a networkx or igraph graph, a matrix, a data frame or edge pairs.

    The content decides how. Where two readings are plausible, InputError names the option that
    settles it; a lesser doubt is issued as a warning. None lets the content decide.

    Args:
        source: A path, "-" for standard input, an open file, or a graph object.
        reading: The reading options of the commands, such as `columns` or `min_weight`.
    """
    return read_for_caller(source, reading, "read_graph")


def solve(
    graph: object,
    s: int,
    *,
    problem: str | None = None,
    solver: str | None = None,
    timeout: float | None = None,
    containing: Iterable[Hashable] = (),
    connected: bool = False,
    initial: Iterable[Hashable] = (),
    on_progress: Watcher | None = None,
    threads: int = 1,
    checkpoint: FileName | None = None,
    certificate: FileName | None = None,
    certificate_limit: int | str = DEFAULT_CERTIFICATE_BYTES,
    **reading: Unpack[Reading],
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
        connected: Count only connected sets.
        initial: The nodes of a set to start from. It must pass the verifier.
        on_progress: Called with a `Progress` about ten times a second.
        threads: Cores for the search. Only a problem's default solver can use several.
        checkpoint: A file in which a default solver saves its search, and from which it continues.
            `timeout` then counts all sittings. A finished search removes it.
        certificate: A file for a proof of the optimum, which `check` checks. The solution's
            `certified` says whether it was written. It may take another `timeout`.
        certificate_limit: Bytes, or a size such as "8G". A larger certificate is not written.
        reading: As for `read_graph`.
    """
    return _solutions("solve", locals())[0]


def solve_top(
    graph: object,
    s: int,
    k: int | Literal["all"] = "all",
    *,
    min_size: int | None = None,
    max_overlap: float = 0.0,
    problem: str | None = None,
    solver: str | None = None,
    timeout: float | None = None,
    containing: Iterable[Hashable] = (),
    connected: bool = False,
    initial: Iterable[Hashable] = (),
    on_progress: Watcher | None = None,
    threads: int = 1,
    **reading: Unpack[Reading],
) -> Solutions:
    """Find k sets, each a largest one that the earlier ones allow, and of those the heaviest.

    Args:
        graph: As for `solve`, and so are `s`, `problem`, `solver`, `on_progress` and the rest.
        k: The most sets to find. "all" needs `min_size`.
        min_size: The list ends where the sets get smaller than this.
        max_overlap: The part of its members that a set may share with any earlier one, below 1.
        timeout: Seconds for each of the sets.
        containing: Nodes that every set must include. They do not count as overlap.
    """
    if k == "all" and min_size is None:
        raise InputError("solve_top needs k, or a min_size at which to end")
    if not isinstance(max_overlap, Real):
        raise InputError(f"max_overlap must be a number, not {max_overlap!r}")
    return _solutions(
        "solve_top",
        locals(),
        top=sys.maxsize if k == "all" else whole("k", k, 1),
        min_size=0 if min_size is None else whole("min_size", min_size, 1),
        max_overlap=float(max_overlap),
    )


def solve_each(
    graph: object,
    s: int,
    vertices: Iterable[Hashable] | None = None,
    *,
    problem: str | None = None,
    solver: str | None = None,
    timeout: float | None = None,
    connected: bool = False,
    on_progress: Watcher | None = None,
    threads: int = 1,
    **reading: Unpack[Reading],
) -> dict[Any, Solution]:
    """Find for each vertex a largest set that holds it. The searches share their work.

    Args:
        graph: As for `solve`, and so are `s`, `problem`, `solver`, `connected` and the rest.
        vertices: Nodes, or unique names. By default all.
        timeout: Seconds for each of the vertices.
    """
    return {each.containing[0]: each for each in _solutions("solve_each", locals(), each=())}


def solve_all(
    graph: object,
    s: int,
    *,
    problem: str | None = None,
    solver: str | None = None,
    timeout: float | None = None,
    containing: Iterable[Hashable] = (),
    connected: bool = False,
    initial: Iterable[Hashable] = (),
    limit: int = DEFAULT_LIMIT,
    on_progress: Watcher | None = None,
    threads: int = 1,
    checkpoint: FileName | None = None,
    certificate: FileName | None = None,
    certificate_limit: int | str = DEFAULT_CERTIFICATE_BYTES,
    **reading: Unpack[Reading],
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
    found = _solutions("solve_all", locals(), ties=whole("limit", limit, 1))
    return found if found[0].size or not found.complete else Solutions()


def _solutions(name: str, given: dict[str, Any], **asked: Any) -> Solutions:
    """`given` has the arguments of the public function `name`. All are checked before any work."""
    solver, threads = given["solver"], whole("threads", given["threads"], 1, MOST_THREADS)
    (asked["solver"],) = choose_solvers(given["problem"], [] if solver is None else [str(solver)])
    asked |= {"s": whole("s", given["s"], 0), "seconds": seconds_of(given["timeout"])}
    files = {key: given[key] for key in ("checkpoint", "certificate") if given.get(key) is not None}
    files = {key: target(value, None, key) for key, value in files.items()}
    refuse_twins(files.items())
    if "certificate_limit" in given:
        asked["certificate_limit"] = size_limit(given["certificate_limit"])
    request = Request(threads=threads, connected=bool(given["connected"]), **asked, **files)
    containing, initial, vertices = (nodes_given(key, given.get(key)) for key in _LISTS)
    request.check_abilities(bool(containing), bool(initial))
    graph, solutions = read_for_caller(given["graph"], given["reading"], name, depth=1), Solutions()
    if containing or initial:
        named = vertices_named(graph, containing), vertices_named(graph, initial)
        request = with_vertices(request, graph, *named)
    if request.each is not None:
        wanted = range(graph.n) if given["vertices"] is None else vertices_named(graph, vertices)
        request = replace(request, each=in_reading_order(graph, wanted))
    with Solving(graph) as solving:
        try:
            solving.answer(request, solutions.extend, given["on_progress"])
        except KeyboardInterrupt:
            if solutions:
                raise Interrupted(solutions) from None
            raise
        finally:
            solving.describer.let_go(solutions)
            solving.is_delivered = bool(solutions)
    return solutions
