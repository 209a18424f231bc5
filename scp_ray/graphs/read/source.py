"""The bytes of a graph, out of whatever compression and archives hold them.

Content decides what each layer is. Members are streamed and never extracted, so no name inside
an archive can reach the file system.
"""

import bz2
import gzip
import io
import lzma
import os
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import PurePath
from typing import IO, Any

from scp_ray.graphs.names import format_suffix, graph_name, may_hold_graph
from scp_ray.graphs.read import limits
from scp_ray.graphs.read.limits import Refusal

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

Layer = Callable[[Any, ExitStack], Any]  # opens a stream inside another

_BLOCK_BYTES = 1 << 20
_HEAD_BYTES = 4096
_LISTED = 6
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype", "format.npy"}
_DOCUMENT_EXPANSION = 5  # times the usual limit: arrays of ones and XML compress far better
_DAMAGE = (
    *(EOFError, OSError, RuntimeError, ValueError, OverflowError),
    *(zstd.ZstdError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
)
_DECOMPRESSORS: dict[str, tuple[tuple[bytes, ...], Callable[..., Any]]] = {
    "gz": ((b"\x1f\x8b",), gzip.open),
    "bz2": (tuple(b"BZh%d1AY" % level for level in range(1, 10)), bz2.open),
    "xz": ((b"\xfd7zXZ\x00",), lzma.open),
    "zstd": ((b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"), zstd.open),
}


@dataclass(frozen=True)
class Source:
    """Content that can be read from its start any number of times, by one reader at a time."""

    file: IO[bytes]
    name: str
    layers: tuple[Layer, ...] = ()
    containers: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    parts: frozenset[str] = frozenset()  # of a zip file that is one document, as a workbook is

    @contextmanager
    def open(self) -> Iterator["_Bounded"]:
        self.file.seek(0)
        with ExitStack() as stack:
            stream = _Bounded(self.file, self.file)
            for layer in self.layers:
                with _refusing_damage():
                    inner = layer(stream if stream.inner is not self.file else self.file, stack)
                stream = _Bounded(inner, self.file)
            yield stream

    @cached_property
    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(_HEAD_BYTES)

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The content as a real file, for the formats that are not read front to back."""
        if not self.layers:
            self.file.seek(0)
            yield self.file
        else:
            with self.open() as stream, temporary_copy(stream) as copy:
                yield copy

    def whole(self) -> bytes:
        with self.open() as stream:
            content = stream.read(limits.MAX_WHOLE_BYTES + 1)
        limits.check_whole(len(content))
        return content

    def inside(self, container: str, layer: Layer) -> "Source":
        return replace(self, layers=(*self.layers, layer), containers=(*self.containers, container))


class _Bounded(io.BufferedIOBase):
    """A stream that refuses to grow past the limits, and reports damage as a refusal."""

    def __init__(self, inner: Any, file: IO[bytes] | None = None) -> None:
        self.inner = inner
        self._file = file
        self._produced = 0

    def readable(self) -> bool:
        return True

    def read1(self, size: int = -1) -> bytes:
        return self._read_block(_BLOCK_BYTES if size < 0 else size)

    def read(self, size: int | None = -1) -> bytes:
        """`size` bytes, or fewer at the end."""
        blocks = []
        size = sys.maxsize if size is None or size < 0 else size
        while size > 0 and (block := self._read_block(min(size, _BLOCK_BYTES))):
            blocks.append(block)
            size -= len(block)
        return b"".join(blocks)

    def _read_block(self, size: int) -> bytes:
        with _refusing_damage():
            block: bytes = self.inner.read(size)
        self._produced += len(block)
        limits.check_expansion(self._produced, self._file.tell() if self._file else self._produced)
        return block


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except Refusal:
        raise
    except _DAMAGE as error:
        raise Refusal(
            f"the file is damaged or cut short, and cannot be unpacked: {error}"
        ) from error


def temporary_copy(stream: Any) -> IO[bytes]:
    """The rest of a stream of bytes or text, as a file that goes when it is closed."""
    copy = tempfile.SpooledTemporaryFile(_BLOCK_BYTES)  # noqa: SIM115
    while block := stream.read(_BLOCK_BYTES):
        try:
            copy.write(block.encode(errors="surrogateescape") if isinstance(block, str) else block)
            copy.flush()
        except OSError as error:
            with suppress(OSError):
                copy.close()
            raise Refusal(
                f"cannot keep a copy in the temporary folder: {error.strerror}; "
                "TMPDIR can name another place"
            ) from error
        limits.check_expansion(copy.tell(), copy.tell())
    copy.seek(0)
    return copy


@contextmanager
def open_source(file: IO[bytes], name: str, wanted: str | None) -> Iterator[Source]:
    """From an archive of several graphs, take the one named `wanted`. `file` must be seekable."""
    with ExitStack() as stack:
        source = Source(file, name)
        while inner := _unwrap(source, wanted, stack):
            source = inner
            if len(source.containers) > limits.MAX_NESTING:
                raise Refusal(f"archives are nested more than {limits.MAX_NESTING} deep")
        yield source


def _unwrap(source: Source, wanted: str | None, stack: ExitStack) -> Source | None:
    for container, (magic, opener) in _DECOMPRESSORS.items():
        if source.head.startswith(magic):
            return source.inside(container, partial(_opened, opener))
    with _refusing_damage():
        if source.head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not source.parts:
            file = stack.enter_context(source.seekable())
            return _zip_member(replace(source, file=file, layers=()), wanted)
        if source.head[257:263] in (b"ustar\0", b"ustar "):
            return _tar_member(source, wanted)
    return None


def _opened(opener: Callable[..., Any], stream: Any, stack: ExitStack) -> Any:
    return stack.enter_context(opener(stream))


def _zip_member(source: Source, wanted: str | None) -> Source:
    archive = zipfile.ZipFile(source.file)
    names = [member.filename for member in archive.infolist() if not member.filename.endswith("/")]
    if _DOCUMENT_PARTS.intersection(names):
        size = sum(member.file_size for member in archive.infolist())
        limits.check_whole(size)
        limits.check_expansion(size, source.file.seek(0, os.SEEK_END) * _DOCUMENT_EXPANSION)
        return replace(source, parts=frozenset(names))
    return _member(
        source, "zip", names, wanted, lambda name, _, stack: stack.enter_context(archive.open(name))
    )


def _tar_member(source: Source, wanted: str | None) -> Source:
    names = []
    with source.open() as stream:
        for member, _ in _tar_files(stream):
            names.append(member.name)
            if _is_named(member.name, wanted):
                break
        else:
            while stream.read(_BLOCK_BYTES):  # a compressor's checksum comes last
                pass

    def open_member(name: str, stream: Any, _: ExitStack) -> Any:
        return next(tar.extractfile(each) for each, tar in _tar_files(stream) if each.name == name)

    return _member(source, "tar", names, wanted, open_member)


def _tar_files(stream: Any) -> Iterator[tuple[tarfile.TarInfo, tarfile.TarFile]]:
    tar = tarfile.open(fileobj=stream, mode="r|")  # noqa: SIM115 (it owns nothing to close)
    for count, member in enumerate(tar):
        if count >= limits.MAX_MEMBERS:
            raise Refusal(f"the archive has more than {limits.MAX_MEMBERS:,} members")
        if member.isfile():
            yield member, tar


def _member(
    source: Source,
    container: str,
    names: list[str],
    wanted: str | None,
    open_member: Callable[[str, Any, ExitStack], Any],
) -> Source:
    name, notes = _choose_member(names, wanted or graph_name(source.name))
    inner = source.inside(f"{container} member {name}", lambda *args: open_member(name, *args))
    return replace(inner, name=PurePath(name).name, notes=(*source.notes, *notes))


def _is_named(member: str, wanted: str | None) -> bool:
    return wanted is not None and may_hold_graph(member) and graph_name(member) == wanted


def _choose_member(members: list[str], wanted: str) -> tuple[str, tuple[str, ...]]:
    """The member to read, with a note if that was a guess."""
    candidates = [*filter(may_hold_graph, members)]
    candidates = candidates or [member for member in members if format_suffix(member) == ".json"]
    if not candidates:
        raise Refusal(f"the archive holds no graph file; it has {_listing(members) or 'nothing'}")
    likely = [member for member in candidates if _is_named(member, wanted)] or candidates
    konect = [each for each in candidates if PurePath(each).name.startswith("out.")]
    for sure in (likely, konect):  # beside KONECT's out.NAME lie meta.NAME and ent.NAME
        if len(sure) == 1:
            return sure[0], ()
    if member := _likeliest(konect or likely):
        return member, (f"read {member}, of the archive's {_listing(candidates)}",)
    raise Refusal(
        f"the archive holds several files that may be graphs ({_listing(candidates)}); "
        "unpack it and name the one you mean"
    )


def _likeliest(members: list[str]) -> str | None:
    with_suffix = [each for each in members if format_suffix(each) not in ("", ".txt")]
    of_edges = [each for each in members if "edge" in PurePath(each).name.lower()]
    return next((some[0] for some in (with_suffix, of_edges) if len(some) == 1), None)


def _listing(members: list[str]) -> str:
    more = f" and {len(members) - _LISTED} more" if len(members) > _LISTED else ""
    return ", ".join(members[:_LISTED]) + more
