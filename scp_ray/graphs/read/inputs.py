"""Where a graph comes from. An input can be read again, which is how attributes are found."""

import io
import os
import stat
import weakref
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any

from scp_ray.errors import InputError
from scp_ray.graphs.model import Attributes, LabelledGraph
from scp_ray.graphs.read.build import build
from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.objects import convert
from scp_ray.graphs.read.options import DETECT, ReadOptions, flag
from scp_ray.graphs.read.source import open_source, temporary_copy

_SMALL_BYTES = 1 << 20  # kept in memory, so that it does not matter what becomes of the file
_FOR_SOME_FORMATS = (
    *("columns", "sheet", "label_from", "two_mode"),
    *("delimiter", "encoding", "skip_rows"),
)


class InObject:
    name, file_id = "", None

    def __init__(self, source: Any) -> None:
        self.source = source

    def read(self, edges: Edges) -> Labelling:
        return convert(self.source, edges)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()  # it may be large, or impossible to pickle


class InFile:
    """A path, or an open file from where it stands. What may not be there later is copied."""

    def __init__(self, source: Any, name: str, member: str | None = None) -> None:
        self.name = name
        self.file_id: tuple[int, int] | None = None
        self._source, self._member = source, member
        self._stamp: tuple[int, int] | None = None
        self._copy: IO[bytes] | None = None

    def __reduce_ex__(self, protocol: Any) -> Any:
        """Pickles a small copy, or else the path. A large copy is left behind."""
        if self._copy is None:
            return super().__reduce_ex__(protocol)
        self._copy.seek(0)
        if len(content := self._copy.read(_SMALL_BYTES + 1)) > _SMALL_BYTES:
            return type(None), ()
        return InFile, (io.BytesIO(content), self.name, self._member)

    def read(self, edges: Edges) -> Labelling:
        from scp_ray.graphs.read.detect import read_source  # an object needs none of the formats

        with ExitStack() as stack:
            file = self._copy or self._open(stack)
            source = stack.enter_context(open_source(file, Path(self.name).name, self._member))
            return read_source(source, edges)

    def _open(self, stack: ExitStack) -> Any:
        is_path = isinstance(self._source, Path)
        file = stack.enter_context(self._source.open("rb")) if is_path else self._source
        before, size = self._stamp, 0
        with suppress(AttributeError, OSError, ValueError):
            if stat.S_ISREG((status := os.fstat(file.fileno())).st_mode):
                self.file_id, size = (status.st_dev, status.st_ino), status.st_size
                self._stamp = size, status.st_mtime_ns
        if before not in (None, self._stamp):
            raise Refusal("the file has changed since it was read")
        if is_path and size > _SMALL_BYTES:
            return file
        try:
            self._copy, self._source = temporary_copy(file), None
        except ValueError as error:  # closed, or not in the encoding that it was opened with
            raise Refusal(str(error)) from error
        weakref.finalize(self, self._copy.close)
        return self._copy


Input = InObject | InFile


def read_input(
    source: Input, options: ReadOptions, wanted: list[int] | None = None
) -> LabelledGraph:
    """With `wanted`, the graph holds the attributes of those vertices, and not a way to them."""
    edges = Edges(options, wanted)
    where = f"{source.name}: " * bool(source.name)
    try:
        nodes = source.read(edges)
        if options is not DETECT:
            _check_options(edges)
        graph = build(edges, nodes, keep_objects=isinstance(source, InObject))
    except Refusal as error:
        raise InputError(f"{where}{error}") from error
    except MemoryError as error:
        raise InputError(f"{where}there is not enough memory to read it") from error
    except OSError as error:
        raise InputError(f"{where}{error.strerror or error}") from error
    graph.file_id = source.file_id
    if wanted is None and (edges.has_extras or any(nodes.data)):
        graph.find_attributes = _ReadingAgain(source, options, graph)
    return graph


def _check_options(edges: Edges) -> None:
    """Lets no option pass without effect and without a word."""
    options = edges.options
    unweighted = edges.filtered.get("without a weight", 0)
    if edges.listed and (edges.weight is None or unweighted == edges.listed):
        if options.weight_column is not None:
            raise Refusal(f"no edge has a weight called {options.weight_column!r}")
        if options.filters:
            raise Refusal("a filter needs weights, and none were found; --weight-column names them")
    if unweighted:
        edges.notes.append(f"edges without a weight did not count: {unweighted:,}")
    edges.notes += (
        f"{flag(name)} does not apply to {edges.format}"
        for name in _FOR_SOME_FORMATS
        if getattr(options, name) and name not in edges.heeded
    )


class _ReadingAgain:
    """Finds the attributes of some vertices."""

    def __init__(self, source: Input, options: ReadOptions, graph: LabelledGraph) -> None:
        self._source: Input | None = source
        self._options, self._format = options, graph.format
        self._labels, self._objects, self._m = graph.labels, graph.objects, graph.m

    def __call__(self, vertices: list[int]) -> Attributes:
        if isinstance(self._source, InObject):
            with suppress(InputError):  # a caller may change an object after it was read
                if self._format == "networkx" and self._options == DETECT:
                    return self._of_subgraph(self._source.source, vertices)
                return self._of_whole(self._source, vertices)
        elif self._source is not None:
            return self._of_whole(self._source, vertices)
        return Attributes({}, {})

    def _of_whole(self, source: Input, vertices: list[int]) -> Attributes:
        again, labels = read_input(source, self._options, vertices), self._labels
        is_same = (again.n, again.m) == (len(labels), self._m)
        if not is_same or any(again.labels[vertex] != labels[vertex] for vertex in vertices):
            raise InputError("the graph has changed since it was read")
        return again.attributes(vertices)

    def _of_subgraph(self, network: Any, vertices: list[int]) -> Attributes:
        """Takes time for these vertices only."""
        number = {(self._objects or ())[vertex]: vertex for vertex in vertices}
        part = read_input(InObject(network.subgraph(number)), DETECT, list(range(len(vertices))))
        found, whole = part.attributes(()), [number[node] for node in part.objects or ()]
        return Attributes(
            {whole[vertex]: data for vertex, data in found.vertices.items()},
            {
                (min(whole[u], whole[v]), max(whole[u], whole[v])): data
                for (u, v), data in found.edges.items()
            },
            found.weight,
        )
