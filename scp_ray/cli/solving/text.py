"""Answers as text for a terminal."""

from __future__ import annotations

from itertools import accumulate
from typing import TYPE_CHECKING

from scp_ray.api.solution import Solutions
from scp_ray.api.views import changes, wording
from scp_ray.messages import counted, printable
from scp_ray.run.request import Request
from scp_ray.text_tables import aligned

if TYPE_CHECKING:
    from scp_ray.api.checking import Verdict

_LINE_WIDTH = 100
_INDENT = 17
_MOST_ROWS = 20


def answer(sets: Solutions) -> str:
    """One set, or those that tie. Their summary comes last, where a long list cannot hide it."""
    first = sets[0]
    if first.optimal and first.containing and not first.size:
        return f"{wording.title(first)}: size 0, optimal."
    if not (first.tie and first.size and first.optimal):
        return _block(wording.title(first), wording.facts(first))
    members = {
        f"set {each.tie}": wording.spelled(each.vertices, [each]) for each in sets[:_MOST_ROWS]
    }
    if len(sets) > _MOST_ROWS:
        members["and"] = [f"{len(sets) - _MOST_ROWS} more; --table and --json give them all"]
    return _block(wording.title(first, len(sets) > 1), members | wording.facts_of_ties(sets))


def verdict(found: Verdict, graph_sha256: str) -> str:
    """What `check` found, and of which graph."""
    named = {"containing": found.containing, "members": found.vertices}
    facts = {name: wording.spelled(vertices, []) for name, vertices in named.items() if vertices}
    return _block(printable(found.message), facts | {"graph sha256": [graph_sha256]})


def hint_at_ties(seen: Solutions) -> str:
    """A last line for an answer, from as many of its ties as a glance found."""
    others = counted(len(seen) - 1, "other set")
    if len(seen) > 1:
        said = f"{others if seen.complete else f'at least {others}'} of this size; see --all"
    elif seen and seen.complete:
        said = "none: no other set is as large"
    else:
        said = "not known; --all looks for other sets of this size"
    return "  ties".ljust(_INDENT) + said


def summary(sets: Solutions, is_for_each: bool) -> str:
    """Many sets in a few lines: a row for each of the largest, and counts of them all."""
    shown = sorted(sets, key=lambda each: -each.size) if is_for_each else sets
    rows = [["vertex" if is_for_each else "number", "size", "connectivity", "density", "members"]]
    for each in shown[:_MOST_ROWS]:
        whose = wording.spelled(each.containing, [each])[0] if is_for_each else str(each.rank)
        size = str(each.size) + f" to {each.upper_bound}" * (not each.optimal)
        connectivity = "-" if each.connectivity is None else str(each.connectivity)
        density = "-" if each.density is None else f"{each.density:.2f}"
        members = _first_of(wording.spelled(each.vertices, [each]), _LINE_WIDTH - 42)
        rows.append(
            [whose, size, connectivity if each.connected else "not connected", density, members]
        )
    lines = aligned(rows, [not is_for_each, True, True, True, False])
    if len(sets) > _MOST_ROWS:
        lines.append(f"and {len(sets) - _MOST_ROWS} more; --table and --json give them all")
    first, kinds = sets[0], wording.noun(sets[0], plural=not is_for_each)
    if is_for_each:
        title = f"A {kinds} for each of {counted(len(sets), 'vertex')}"
    else:
        title = f"{kinds}{wording.containing(first)}: {counted(len(sets), 'set')}"
        title += f", overlapping by at most {first.max_overlap:g}" * bool(first.max_overlap)
    return "\n  ".join([title, *lines]) + "\n" + _block("", wording.facts_of_many(sets))


def _first_of(pieces: list[str], width: int) -> str:
    fitting = max(sum(end <= width for end in accumulate(len(each) + 1 for each in pieces)), 1)
    return " ".join(pieces[:fitting]) + " ..." * (fitting < len(pieces))


def end_of_top(sets: Solutions, request: Request, is_exhausted: bool) -> list[str]:
    """Where the groups of --top stop meaning anything, and why there are no more."""
    kind = "connected " * request.connected + f"{request.s}-{request.problem.noun}"
    remarks, kinds = [], wording.noun(sets[0], plural=True) if sets else kind
    trivial = next((each for each in sets if each.trivial and each.optimal and each.size), None)
    if trivial and request.top:
        remarks.append(
            f"from number {trivial.rank} on, the {kinds} are trivial: "
            f"any {counted(trivial.size, 'member')} would do, edges or not"
        )
    if is_exhausted and request.min_size:
        further = "further " * bool(sets)
        remarks.append(f"there is no {further}{kind} of {request.min_size} or more vertices")
    elif is_exhausted and sets[-1].size:
        remarks.append(
            f"only {len(sets)} of the {request.top} {kinds} asked for: no vertex that is left "
            "can join another"
        )
    return remarks


def change_with_s(solutions: Solutions) -> str:
    """Of several that tie, it takes the first."""
    rows = changes.cells(each for each in solutions if each.tie in (None, 1))
    lines = aligned(rows, [name not in ("solver", "status") for name in rows[0]])
    title = "How the answer changes with s (kept, joined, left: members, against the previous s)"
    return "\n  ".join([title, *lines])


def _block(title: str, facts: wording.Facts) -> str:
    lines = [title]
    for name, (first, *pieces) in facts.items():
        lines.append(f"  {name} ".ljust(_INDENT) + first)
        for piece in pieces:
            if len(lines[-1]) + len(piece) < _LINE_WIDTH - 1:
                lines[-1] += f" {piece}"
            else:
                lines.append(" " * _INDENT + piece)
    return "\n".join(lines)
