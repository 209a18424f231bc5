"""A source as lines of text, however it was encoded and its lines ended."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import chardet
import numpy as np

from scp_ray.graphs.read import limits
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.source import Source

COMMENT_MARKS = ("#", "%", "//", "```")
CHUNK_BYTES = 1 << 18
LONGEST_ROW = 1 << 20  # characters that are looked at to tell a format, and of a row of a table
SAMPLE_ROWS = 1000
START_BYTES = 4 << 20  # tell the encoding

_MAX_PREAMBLE_LINES = 200_000
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


class Line(NamedTuple):
    number: int
    text: str

    @property
    def is_comment(self) -> bool:
        return self.text.lstrip().startswith(COMMENT_MARKS)

    @property
    def quoted(self) -> str:
        text = self.text.strip()
        return repr(text if len(text) <= 60 else text[:60] + "...")

    def refusal(self, reason: str) -> Refusal:
        return Refusal(f"{reason}: {self.quoted}", self.number)


def whole_numbers(fields: list[str]) -> list[int] | None:
    """The fields' values if all are unsigned decimal numbers."""
    if all(field.isascii() and field.isdigit() and len(field) < 100 for field in fields):
        return [int(field) for field in fields]
    return None


class Text:
    """It can be read from its start any number of times, by one reader at a time."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        with source.open() as stream:
            start = stream.read(START_BYTES)
        found = encoding or chardet.detect(
            start, max_bytes=START_BYTES, include_encodings=_ENCODINGS
        ).get("encoding")
        if found is None:
            raise Refusal(
                "the file is damaged, or in a binary format that is not read; "
                "if it is text, pass --encoding"
            )
        self.source = source
        self.encoding = found.lower().replace("ascii", "utf-8")
        self.size = len(start)  # no more than START_BYTES

    @cached_property
    def start(self) -> str:
        """The first characters that are not blank, for formats that need not have lines."""
        return self.source.head.decode(self.encoding, errors="ignore").lstrip("\ufeff \t\r\n")

    @cached_property
    def head(self) -> list[Line]:
        """The first lines that are not blank, with enough data among them to tell the format."""
        lines: list[Line] = []
        rows = size = 0
        for line in self.lines():
            if line.text.strip():
                lines.append(Line(line.number, line.text[:LONGEST_ROW]))
                if not line.is_comment:
                    rows, size = rows + 1, size + len(line.text)
            if rows >= SAMPLE_ROWS or (size > LONGEST_ROW and rows > 3):
                break
            if line.number > _MAX_PREAMBLE_LINES:
                if not lines:
                    raise Refusal(f"no data in the first {_MAX_PREAMBLE_LINES:,} lines")
                break
        return lines

    @cached_property
    def rows(self) -> list[Line]:
        """The head without the lines that start like comments."""
        return [line for line in self.head if not line.is_comment]

    @cached_property
    def preamble(self) -> list[Line]:
        """The comments before the first row."""
        return [line for line in self.head if not self.rows or line.number < self.rows[0].number]

    def lines(self, after: int = 0) -> Iterator[Line]:
        for first, chunk in self.chunks(after):
            for number, text in enumerate(chunk[:-1].decode().split("\n"), first):
                yield Line(number, text)

    def chunks(self, after: int = 0, size: int | None = None) -> Iterator[tuple[int, bytes]]:
        """Runs of whole lines after line `after`, in UTF-8, each with its first line's number."""
        done = 0
        with self.open() as file:
            while block := file.read(size or CHUNK_BYTES):
                rest = file.readline(limits.MAX_LINE_BYTES)
                # Files that were joined keep a byte order mark each.
                chunk = (block + rest).replace("\ufeff", "").encode()
                chunk += b"" if chunk.endswith(b"\n") else b"\n"
                total = done + int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
                if len(rest) == limits.MAX_LINE_BYTES:
                    raise Refusal(f"longer than the limit of {len(rest) >> 20} MiB", total)
                if (zero := chunk.find(b"\0")) >= 0:
                    line = done + 1 + chunk.count(b"\n", 0, zero)
                    raise Refusal("a zero byte: the file is damaged, or is no text", line)
                if done >= after:
                    yield done + 1, chunk
                elif total > after:
                    yield after + 1, chunk.split(b"\n", after - done)[-1]
                done = total

    def whole(self) -> str:
        with self.open() as file:
            blocks = []
            while block := file.read(CHUNK_BYTES):
                blocks.append(block)
                limits.check_whole(len(blocks) * CHUNK_BYTES)
        return "".join(blocks).lstrip("\ufeff")

    @contextmanager
    def open(self) -> Iterator[io.TextIOWrapper]:
        with self.source.open() as stream:
            try:
                yield io.TextIOWrapper(stream, self.encoding)  # type: ignore[arg-type]
            except UnicodeError as error:
                raise Refusal(
                    f"the text is damaged, or not all in {self.encoding}; --encoding names another"
                ) from error
