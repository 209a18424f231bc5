"""A Python function as an outside solver. Run as a program, this module calls it and prints."""

import base64
import inspect
import io
import json
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from hashlib import sha256
from pathlib import Path
from types import CodeType
from typing import Any

from scp_ray import user_code
from scp_ray.errors import InputError

_PROTOCOL = {
    "command": (),
    "graph_format": "bin",
    "start_pattern": r"scp-ray: calling after ([\d.]+) s of CPU time",
    "size_pattern": r"^scp-ray: set of (\d+):.*\.$",
    "incumbent_pattern": r"^scp-ray: set of (\d+):.*\.$",
    "members_pattern": r"^scp-ray: set of \d+:(.*)\.$",
    "time_pattern": r"^scp-ray: returned after (\S+) s",
}


def declared(table: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A function's table, completed to that of a program."""
    for key, value in _PROTOCOL.items():
        if table.get(key) not in (None, value, []):
            raise InputError(f"a function takes no {key}")
    given, file = table["function"], None
    if callable(given):
        module = inspect.getmodule(named := getattr(given, "func", given))
        name = getattr(named, "__qualname__", type(named).__name__)
        table = table | {"function": name} | _pickled(given)
        if module and module.__name__ != "__main__" and getattr(module, name, None) is named:
            file = getattr(module, "__file__", None)  # the pickle holds only its name
    elif "pickled" not in table:
        table = table | {"function": user_code.located(given, folder)}
        file = user_code.file_of(table["function"])
    files = table.get("files", [])
    if file and isinstance(files, list | tuple) and file not in files:
        files = [*files, file]
    return table | _PROTOCOL | {"files": files}


def _pickled(function: Callable[..., Any]) -> dict[str, str]:
    import cloudpickle

    class Placeless(cloudpickle.Pickler):  # type: ignore[misc]
        """A notebook's code has another file name in each session, and is the same code."""

        def reducer_override(self, each: Any) -> Any:
            if not isinstance(each, CodeType):
                return super().reducer_override(each)
            values = [sorted(map(repr, v)) if type(v) is frozenset else v for v in each.co_consts]
            return tuple, ([each.co_code, each.co_names, values],)

    try:
        # What it imports is looked for where this process would.
        content = [str(Path(each).absolute()) for each in sys.path], cloudpickle.dumps(function)
        Placeless(code := io.BytesIO()).dump(function)
    except Exception as error:
        raise InputError(f"the function cannot be sent to a worker: {error}") from error
    digest = sha256(code.getvalue()).hexdigest()
    return {"pickled": base64.b64encode(pickle.dumps(content)).decode(), "code_digest": digest}


def command(
    name: str, pickled: str | None, call: list[Any], arguments: Mapping[str, Any]
) -> list[str]:
    """`call` has the graph's file, s, the seed and the timeout."""
    from scp_ray.files import short_hash
    from scp_ray.run.node_files import once_per_node

    content = [base64.b64decode(pickled or "")]
    file = pickled and once_per_node(f"exports/{short_hash(pickled)}.pickle", content)
    order = json.dumps([name, file, arguments, *call], default=str)
    return [sys.executable, "-P", "-m", __name__, order]


def _load(name: str, pickle_file: str | None) -> Any:
    if not pickle_file:
        return user_code.load(name)
    search_path, pickled = pickle.loads(Path(pickle_file).read_bytes())
    sys.path[:0] = (each for each in search_path if each not in sys.path)
    return pickle.loads(pickled)


def _read_graph(file: str) -> Any:
    import networkx

    words = memoryview(Path(file).read_bytes()).cast("i")
    graph, end = networkx.empty_graph(n := words[1]), 3 + words[1]
    for u in range(n):
        start, end = end, end + words[3 + u]
        graph.add_edges_from((u, v) for v in words[start:end] if u < v)
    return graph


def _say(text: str) -> None:
    """On a line of its own, wherever the function has sent its own printing."""
    print(f"\nscp-ray: {text}", file=sys.__stdout__, flush=True)


def _members(answer: Any, n: int) -> list[int]:
    if not isinstance(answer, Iterable) or isinstance(answer, str):
        sys.exit(f"a solver gives a collection of vertices, not {answer!r:.80}")
    for vertex in (members := list(answer)):
        if not hasattr(vertex, "__index__") or isinstance(vertex, bool) or not 0 <= vertex < n:
            sys.exit(f"{vertex!r:.80} is no vertex of the graph that the function was given")
    return sorted(set(map(int, members)))


def _main(name: str, pickle_file: str, arguments: dict[str, Any], file: str, *call: Any) -> None:
    function, graph = _load(name, pickle_file), _read_graph(file)
    n, largest = len(graph), -1
    _say(f"calling after {time.process_time():.6f} s of CPU time")
    started = time.perf_counter()
    answer = function(graph, *call, **arguments)
    is_series = inspect.isgenerator(answer) and answer.gi_code.co_name != "<genexpr>"
    for each in answer if is_series else [answer]:
        if len(members := _members(each, n)) > largest:
            _say(f"set of {(largest := len(members))}: {' '.join(map(str, members))}.")
    if largest < 0:
        sys.exit("the function yielded no set")
    _say(f"returned after {time.perf_counter() - started:.6f} s")
    sys.stdout.flush()
    os._exit(0)  # nor is the interpreter's end the function's time


if __name__ == "__main__":
    _main(*json.loads(sys.argv[1]))
