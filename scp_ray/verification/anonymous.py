"""Records and plans without what they tell of the machines that made them."""

import os
import re
from dataclasses import replace
from typing import Any

from scp_ray.benchmarks.catalogue import BUILT_IN
from scp_ray.results.plan import Plan, PlannedGraph
from scp_ray.results.record import FAILURES, Record

_PLACES = ("data_dir", "mirror", "address")
_NAMING_FILES = ("command", "files", "output_files", "function", "arguments")
# Up to the last slash, across blanks, as a folder's name may hold them.
_FOLDERS = re.compile(r"""(?:(?<![\w.}])|(?<=^-\w))~?/(?:[^"'\n;|&<>{}]*/)?""")


def anonymous_record(record: Record) -> Record:
    """The message of a failure quotes files, hosts, and what a program printed."""
    message = None if record.status in FAILURES else record.message
    return replace(record, host=None, message=message)


def anonymous_plan(plan: Plan) -> Plan:
    settings = {key: value for key, value in plan.settings.items() if key not in _PLACES}
    settings["graphs"] = _file_names(settings.get("graphs", []))
    settings["outside_solvers"] = {
        name: table | {key: _file_names(table[key]) for key in _NAMING_FILES if key in table}
        for name, table in settings.get("outside_solvers", {}).items()
    }
    for table in settings["outside_solvers"].values():
        if table.pop("pickled", None):  # it holds paths, and whatever the function refers to
            table["function"] = "__main__:" + re.sub(r"\W", "_", table["function"])
    return replace(plan, settings=settings, graphs=list(map(_without_places, plan.graphs)))


def _file_names(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _file_names(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_file_names, value))
    if not isinstance(value, str):
        return value
    is_folder = value.startswith("/") and os.path.isdir(value)  # noqa: PTH112
    return "." if is_folder else _FOLDERS.sub("", value)


def _without_places(graph: PlannedGraph) -> PlannedGraph:
    places = ("path",) if graph.benchmark in BUILT_IN else ("path", "url", "alt_url")
    return replace(graph, source=graph.source | dict.fromkeys(places))
