"""How the answer changes with s."""

from collections.abc import Iterable
from typing import Any

from scp_ray.api.found import Found

_TELLING_APART = ("solver", "rank", "tie")
_SHOWN = ("size", "status", "connectivity", "missing_edges", "trivial")


def rows(solutions: Iterable[Found]) -> list[dict[str, Any]]:
    """`kept`, `joined` and `left` compare a set with its counterpart at the previous s."""
    previous: dict[tuple[Any, ...], set[Any]] = {}
    table = []
    for solution in solutions:
        place = {name: getattr(solution, name) for name in _TELLING_APART}
        series = (*place.values(), solution.containing)
        now, before = set(solution.vertices), previous.get(series)
        overlap: dict[str, int | None] = dict.fromkeys(("kept", "joined", "left"))
        if before is not None:
            overlap = {"kept": len(now & before), "joined": len(now - before)}
            overlap["left"] = len(before - now)
        previous[series] = now
        shown = {name: getattr(solution, name) for name in _SHOWN}
        table.append({"s": solution.s, **place, **shown, **overlap})
    return table


def cells(solutions: Iterable[Found]) -> list[list[str]]:
    """The table as text under its headings, without the columns that say nothing."""
    table = rows(solutions)
    for row in table:
        row["status"] += ", trivial" * (row.pop("trivial") and row["size"] > 0)
    columns = []
    for name in table[0] if table else ():
        values = [row[name] for row in table]
        if set(values) != {None} and (name not in _TELLING_APART or len(set(values)) > 1):
            texts = ("-" if value is None else str(value) for value in values)
            columns.append([name.replace("_", " "), *texts])
    return list(map(list, zip(*columns, strict=True)))
