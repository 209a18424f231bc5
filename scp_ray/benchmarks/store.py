"""Obtain an entry's graph: from the data folder, the cache, its formula or a download."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from scp_ray.benchmarks import formulas
from scp_ray.benchmarks.catalogue import BUILT_IN, Entry, is_one_mode
from scp_ray.benchmarks.download import Downloader, addresses, download_path
from scp_ray.benchmarks.transfer import DownloadError
from scp_ray.errors import InputError
from scp_ray.files import is_intact, is_sealed
from scp_ray.graphs.cache import CachedGraph, cached_graph
from scp_ray.graphs.model import Guess, LabelledGraph
from scp_ray.graphs.names import graph_files, graph_name
from scp_ray.graphs.read import read_file
from scp_ray.graphs.read.options import DETECT, ReadOptions
from scp_ray.messages import counted

Copy = tuple[LabelledGraph, Path]  # a graph, and the file that holds it
Loader = Callable[[object, Path | None, Callable[[], LabelledGraph]], Copy]  # as `cached_graph`

_ZIPPED_BYTES_PER_EDGE = 4  # roughly, for a zipped MatrixMarket file


class GraphMissing(Exception):
    """No right copy of a benchmark's graph could be had. The message says what was tried."""


def _not_kept(sha256: str) -> LabelledGraph:
    raise GraphMissing(f"the graph {sha256} is only with its sweep's records")


class DownloadEstimate:
    """For graphs that this machine lacks. `bytes` is a guess from the catalogue's edge counts."""

    def __init__(self, absent: Iterable[Entry]) -> None:
        edges = {download_path(e, url): e.m or 0 for e in absent for url in addresses(e)[:1]}
        self.graphs, self.bytes = len(edges), _ZIPPED_BYTES_PER_EDGE * sum(edges.values())

    def __str__(self) -> str:
        if not self.graphs:
            return "nothing to download"
        size = f"{self.bytes / 1e9:.1f} GB" if self.bytes >= 1e9 else f"{self.bytes / 1e6:.1f} MB"
        count = f"{counted(self.graphs, 'graph')} to download"
        return f"{count}, roughly {size}" if self.bytes else count


class GraphStore:
    """Safe to use from several threads, and beside other processes. Creating it writes nothing.

    `options` apply to the user's own graphs; the built-in benchmarks' are always detected.
    `mirror` defaults to SCP_RAY_MIRROR. `kept` reads a graph by its hash, from beside the records.
    """

    def __init__(
        self,
        data_dir: Path | None = None,
        *,
        offline: bool = False,
        mirror: str | None = None,
        options: ReadOptions = DETECT,
        kept: Callable[[str], LabelledGraph] = _not_kept,
    ) -> None:
        self._kept = kept
        self._offline = offline
        self.options = options
        self._downloader = Downloader(mirror)
        self._data_dir = data_dir
        self._files: dict[str, list[Path]] = {}
        if data_dir is not None:
            if not data_dir.is_dir():
                raise InputError(f"{data_dir}: the data folder does not exist")
            for file in graph_files(data_dir):
                self._files.setdefault(graph_name(file).lower(), []).append(file)

    def obtain(self, entry: Entry, *, quick: bool = False) -> CachedGraph:
        """The entry's graph as a cache file, which is made again if it is damaged.

        `quick` is for learning its size and hash: of a large file, only the header is checked.
        Raises InputError for an unreadable file of the user's, else GraphMissing.
        """
        graph, path = self._first_copy(entry, partial(cached_graph, quick=quick))
        return CachedGraph(path, graph.n, graph.m, graph.sha256, path.stat().st_size, graph.notes)

    def read(self, entry: Entry) -> LabelledGraph:
        """The entry's graph, parsed from its source now. Raises as `obtain` does."""
        return self._first_copy(entry, lambda _, source, make: (make(), source or Path()))[0]

    def is_local(self, entry: Entry) -> bool:
        """Whether there is a copy to try without a download. Reads no graph."""
        return bool(entry.path or entry.sha256) or any(self._local_attempts(entry, cached_graph))

    def download_estimate(self, entries: Iterable[Entry]) -> DownloadEstimate:
        return DownloadEstimate(entry for entry in entries if not self.is_local(entry))

    def close(self) -> None:
        """Make the downloads that other threads are in give up soon."""
        self._downloader.cancel()

    def _first_copy(self, entry: Entry, load: Loader) -> Copy:
        if entry.sha256:
            return load(entry.sha256, None, partial(self._kept, entry.sha256))
        if entry.path is not None:
            return self._read(entry, load, Path(entry.path))
        failures: list[str] = []
        for attempt in self._attempts(entry, load):
            try:
                graph, path = attempt()
            except (InputError, DownloadError, TimeoutError) as error:
                failures.append(str(error))
            else:
                graph.notes += tuple(f"{failure}; another copy was used" for failure in failures)
                return graph, path
        if not failures:
            place = f"is not in {self._data_dir}" if self._data_dir else "is not on this machine"
            reason = "downloads are off (--offline)" if entry.url else "it has no address"
            failures.append(f"{entry.name} {place}, and {reason}")
        raise GraphMissing("; ".join(dict.fromkeys(failures)))

    def _attempts(self, entry: Entry, load: Loader) -> Iterator[Callable[[], Copy]]:
        yield from self._local_attempts(entry, load)
        if not self._offline:
            check = partial(self._read_download, entry, load)
            for url, path in self._downloader.sources(entry):
                yield partial(self._downloader.fetch, url, path, check)

    def _local_attempts(self, entry: Entry, load: Loader) -> Iterator[Callable[[], Copy]]:
        names = dict.fromkeys(name.lower() for name in (entry.name, entry.alias) if name)
        files = [file for name in names for file in self._files.get(name, [])]
        if entry.m is None and len(files) > 1:
            yield partial(self._read_agreeing, entry, load, files)
        else:
            yield from (partial(self._read, entry, load, file) for file in files)
        for url in addresses(entry):
            if (path := download_path(entry, url)).exists():
                yield partial(self._read_download, entry, load, path)
        if formulas.has_formula(entry):
            yield partial(load, entry.name, None, partial(formulas.generate, entry.name))

    def _read(self, entry: Entry, load: Loader, path: Path, sealed: bool = False) -> Copy:
        options = self.options
        if entry.benchmark in BUILT_IN:
            options = ReadOptions(
                keep_zeros=True, two_mode=False if is_one_mode(entry.name) else None
            )
        member = None if entry.path else entry.name

        def parse() -> LabelledGraph:
            if sealed and not is_intact(path):
                raise InputError(f"{path}: the download no longer matches its checksum")
            return read_file(path, options, member)

        graph, file = load((str(path.resolve()), options, member), path, parse)
        _check(entry, graph, path)
        if entry.m is not None:
            # The edge count has confirmed the reading, so options for another would mislead.
            graph.notes = tuple(note for note in graph.notes if not isinstance(note, Guess))
        return graph, file

    def _read_download(
        self, entry: Entry, load: Loader, path: Path, doubt: str = "it has no checksum"
    ) -> Copy:
        """A download is sealed once known to be whole. Until then its content must show that."""
        sealed = is_sealed(path)
        try:
            graph, file = self._read(entry, load, path, sealed)
        except InputError as error:
            raise error if sealed else InputError(f"{error} ({doubt})") from None
        if not (sealed or graph.is_whole or entry.m is not None):
            raise InputError(
                f"{path}: {doubt}, and nothing shows that this is the whole graph; "
                "give its edge count as m in the config"
            )
        return graph, file

    def _read_agreeing(self, entry: Entry, load: Loader, files: list[Path]) -> Copy:
        """With no edge count to tell which file is meant, they must all hold the same graph."""
        copies = [self._read(entry, load, file) for file in files]
        if len({graph.sha256 for graph, _ in copies}) > 1:
            raise InputError(f"{' and '.join(map(str, files))} are different graphs of one name")
        return copies[0]


def _check(entry: Entry, graph: LabelledGraph, path: Path) -> None:
    """n is not compared, as copies differ in whether they keep isolated vertices."""
    wrong = f"{path}: not the benchmark's {entry.name}"
    if entry.m is not None and graph.m != entry.m:
        raise InputError(f"{wrong}: it has {graph.m} edges, not {entry.m}")
    if entry.degrees_sha256 is not None:
        degrees = np.sort(np.diff(graph.graph.offsets))
        text = ",".join(map(str, degrees[degrees > 0].tolist()))
        if not hashlib.sha256(text.encode()).hexdigest().startswith(entry.degrees_sha256.lower()):
            raise InputError(f"{wrong}: its degrees differ")
