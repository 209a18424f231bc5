"""Entries for the user's own graphs: paths on the command line, and benchmarks in a config."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from scp_ray.addresses import without_credentials
from scp_ray.benchmarks.catalogue import BUILT_IN, CUSTOM, Entry
from scp_ray.benchmarks.recipes import family
from scp_ray.errors import InputError
from scp_ray.graphs.names import graph_files, graph_name
from scp_ray.messages import unknown_name
from scp_ray.quantities import typed_path

_TEXT_KEYS = ("name", "path", "url", "alt_url", "degrees_sha256")
_GRAPH_KEYS = {**dict.fromkeys(_TEXT_KEYS, str), "n": int, "m": int}


def path_entries(paths: Iterable[str | Path | Entry], benchmark: str = CUSTOM) -> list[Entry]:
    """An entry for each file, and for each graph file under each folder. An entry is kept."""
    entries = []
    for each in paths:
        if isinstance(each, Entry):
            entries.append(each)
        else:
            files = _files_at(_absolute(Path(each)))
            entries += (Entry(benchmark, graph_name(file), path=str(file)) for file in files)
    return _distinct(entries)


def defined_benchmarks(table: object, folder: Path) -> dict[str, list[Entry]]:
    """The benchmarks in a config's `benchmarks` table; relative paths start at `folder`."""
    if not isinstance(table, Mapping):
        raise InputError("'benchmarks' defines benchmarks, as [benchmarks.NAME] tables")
    return {name.lower(): _define(name.lower(), body, folder) for name, body in table.items()}


def _define(benchmark: str, body: object, folder: Path) -> list[Entry]:
    where = f"[benchmarks.{benchmark}]"
    if benchmark in (*BUILT_IN, CUSTOM, "all") or "," in benchmark:
        raise InputError(f"{where}: this name is taken or holds a comma; choose another")
    if isinstance(body, Mapping) and body.keys() - {"grid"} == {"generator"}:
        try:
            return family(benchmark, body["generator"], body.get("grid", {}), folder)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    graphs = body.get("graphs") if isinstance(body, Mapping) and len(body) == 1 else None
    if not isinstance(graphs, list) or not graphs:
        raise InputError(
            f"{where} takes one key, 'graphs': a list of paths or tables; "
            "or else a 'generator' and its 'grid'"
        )
    entries = []
    for listed in graphs:
        graph = {"url": listed} if isinstance(listed, str) and "://" in listed else listed
        if isinstance(graph, str):
            entries += path_entries([folder / typed_path(graph)], benchmark)
        else:
            _check_graph_table(where, graph)
            entries.append(_table_entry(benchmark, dict(graph), folder))
    return _distinct(entries)


def _check_graph_table(where: str, graph: object) -> None:
    if not isinstance(graph, Mapping) or not {"name", "path", "url"} & set(graph):
        raise InputError(f"{where}: each graph must be a path, or a table with a name, path or url")
    for key, value in graph.items():
        if key not in _GRAPH_KEYS:
            raise InputError(f"{where}: {unknown_name('key', key, _GRAPH_KEYS)}")
        if type(value) is not _GRAPH_KEYS[key]:
            kind = "a whole number" if _GRAPH_KEYS[key] is int else "a string"
            raise InputError(f"{where}: {key} must be {kind}")
        if key.endswith("url") and not str(value).lower().startswith(("http://", "https://")):
            shown = without_credentials(str(value))
            raise InputError(f"{where}: {key} must start with http:// or https://, not {shown!r}")


def _table_entry(benchmark: str, fields: dict[str, Any], folder: Path) -> Entry:
    if "path" in fields:
        fields["path"] = str(_absolute(folder / typed_path(fields["path"])))
    if "name" not in fields:
        source = fields.get("path") or without_credentials(fields["url"]).split("?")[0]
        fields["name"] = graph_name(source)
    return Entry(benchmark, **fields)


def _absolute(path: Path) -> Path:
    # Links stay unresolved: the name that the user gave is the graph's name.
    return Path(os.path.abspath(typed_path(str(path))))  # noqa: PTH100


def _files_at(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    files = list(graph_files(path)) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path}: the folder holds no graph file")
    return files


def _distinct(entries: Iterable[Entry]) -> list[Entry]:
    """Records are keyed by name, so two graphs must never share one."""
    named: dict[str, Entry] = {}
    for entry in entries:
        other = named.setdefault(entry.name, entry)
        if other != entry:
            both = (each.path or without_credentials(str(each.url)) for each in (other, entry))
            raise InputError(
                f"two graphs are named {entry.name!r}: {' and '.join(both)}. "
                "Rename one, or leave one out."
            )
    return list(named.values())
