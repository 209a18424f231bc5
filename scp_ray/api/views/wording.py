"""A solution in words. Every title states the whole question, and claims only what is proved."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from scp_ray.api.found import Found, shared_and_other
from scp_ray.graphs.labels import as_people_sort
from scp_ray.messages import counted, plural_of, printable
from scp_solver.problems import PROBLEMS

Facts = dict[str, list[str]]  # each fact in pieces, between which a line may break


def noun(solution: Found, plural: bool = False) -> str:
    one = "connected " * solution.connected_only + f"{solution.s}-{PROBLEMS[solution.problem].noun}"
    return plural_of(one) if plural else one


def containing(solution: Found) -> str:
    required = ", ".join(spelled(solution.containing, [solution]))
    return required and f" containing {required}"


def title(solution: Found, plural: bool = False) -> str:
    kind = noun(solution, plural) + containing(solution)
    if solution.rank > 1:
        overlap = f"that overlaps no earlier one by more than {solution.max_overlap:g}"
        kind += (
            f" {overlap if solution.max_overlap else 'in what is left'} (number {solution.rank})"
        )
    if not solution.optimal:
        return f"Best {kind} found so far"
    return f"There is no {kind}" if solution.containing and not solution.size else f"Largest {kind}"


def facts(solution: Found) -> Facts:
    """What there is to say about one set."""
    said = {"size": [str(solution.size)], "status": re.split("(?<=;) ", status(solution))}
    if solution.size:
        said["members"] = spelled(solution.vertices, [solution])
        said |= {name: [text] for name, text in _cohesion(solution).items()}
    if solution.tie and not solution.optimal:
        said["list"] = ["incomplete: sets are listed only once their size is proved the largest"]
    return said | _remarks(solution, "the set is")


def facts_of_ties(ties: Sequence[Found]) -> Facts:
    """What there is to say about the sets of `solve_all` together."""
    first, listed = ties[0], "" if ties[0].complete else " listed"
    said = {"size": [str(first.size)], "status": [status(first)]}
    if first.complete:
        said["list"] = [f"complete: {counted(len(ties), 'set')}, and no other of this size exists"]
    else:
        said["list"] = [f"incomplete: {counted(len(ties), 'set')}; {first.message}"]
    for name, vertices in zip(("in all", "in some"), shared_and_other(ties), strict=True):
        count = f"{len(vertices)}:" if vertices else "none"
        said[name + listed] = [count, *spelled(vertices, ties)]
    said |= _disconnected(ties)
    return said | _remarks(first, "every set is")


def facts_of_many(sets: Sequence[Found]) -> Facts:
    """What there is to say about the sets of `solve_top` or `solve_each` together."""
    sizes = sorted(Counter(each.size for each in sets).items(), reverse=True)
    distinct = {frozenset(each.vertices) for each in sets}
    uses = Counter(vertex for members in distinct for vertex in members)
    doubts = Counter((each.message or "").partition(";")[0] for each in sets)
    proved = doubts.pop("", 0)
    states = [f"{proved} optimal;", *(f"for {count}, {doubt};" for doubt, count in doubts.items())]
    several = sum(count > 1 for count in uses.values())
    said = {
        "sizes": [f"{size} ({count})" for size, count in sizes],
        "status": [*states, "every set is verified"],
        "vertices": [f"{len(uses)} in {counted(len(distinct), 'set')}; {several} in more than one"],
    }
    return said | _disconnected(sets)


def _disconnected(sets: Sequence[Found]) -> Facts:
    count = sum(not each.connected for each in sets)
    advice = "--connected asks for sets that are"
    return {"not connected": [f"{count} of {len(sets)}; {advice}"]} if count else {}


def status(solution: Found) -> str:
    if solution.optimal:
        doubt = f"; {solution.message}" if solution.message and not solution.tie else ""
        return f"optimal: proved that none is larger{doubt}"
    return f"{solution.status}: {solution.message}; none is larger than {solution.upper_bound}"


def spelled(vertices: Iterable[Any], among: Iterable[Found]) -> list[str]:
    """Labels as people sort them, each with the name that it has in one of these solutions."""
    names = {
        vertex: name
        for solution in among
        for vertex, name in zip(solution.vertices, solution.names or (), strict=False)
        if name != str(vertex)
    }
    return [
        printable(quoted(str(vertex)) + (f" ({names[vertex]})" if vertex in names else ""))
        for vertex in sorted(vertices, key=as_people_sort)
    ]


def quoted(label: str) -> str:
    """In quotes if it could be mistaken for two labels, or for none."""
    return label if re.fullmatch(r'[^\s,"]+', label) else json.dumps(label, ensure_ascii=False)


def _cohesion(solution: Found) -> dict[str, str]:
    """Each problem bounds one of these measures, and that one is set beside its bound."""
    size, s, problem = solution.size, solution.s, solution.problem
    needs = f" (needs {max(size - s, 0)})" if problem == "bundle" else ""
    measured = "not measured" if solution.connectivity is None else solution.connectivity
    said = {"connectivity": f"{measured}{needs}: {_meaning_of_connectivity(solution)}"}
    if problem == "plex":
        offsets = solution.subgraph.graph.offsets
        most = size - 1 - int((offsets[1:] - offsets[:-1]).min())
        said["non-neighbours"] = f"at most {most} for each member (allows {s - 1})"
    allows = f" (allows {s})" if problem == "defective" else ""
    pairs = counted(size * (size - 1) // 2, "pair")
    return said | {"missing edges": f"{solution.missing_edges} of {pairs}{allows}"}


def _meaning_of_connectivity(solution: Found) -> str:
    if not solution.missing_edges:
        return "every two members are adjacent" if solution.size > 1 else "a single vertex"
    if not solution.connected:
        return "the group is not connected; --connected asks for one that is"
    match solution.connectivity:
        case None:
            return "that would take long for a set of this size"
        case 1:
            return "the group is connected, but removing one member can split it"
        case reached:
            return f"the group stays connected after any {counted(reached - 1, 'removal')}"


def _remarks(solution: Found, subject: str) -> Facts:
    said = {}
    if solution.size and solution.trivial:
        limit = "this many" if solution.problem == "defective" else "s"
        said["note"] = [
            f"trivial: any set of at most {limit} vertices is a {noun(solution)}, edges or not"
        ]
    if solution.certified:
        said["certificate"] = ["proves the optimum, and has passed the checker"]
    elif solution.certified_bound is not None:
        said["certificate"] = [f"proves only that none is larger than {solution.certified_bound}"]
    effort = f"{solution.solver}, {solution.solve_seconds:.3f} s"
    effort += f" on {solution.cpus} threads" * (solution.cpus > 1)
    effort += f" in {solution.sittings} sittings" * (solution.sittings > 1)
    return said | {"solver": [effort + f"; {subject} verified" * bool(solution.size)]}
