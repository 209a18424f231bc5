"""Text to cells: how a text separates and quotes them, and its rows."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from scp_ray.graphs.read.edges import Edges
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.tables.table import Row
from scp_ray.graphs.read.tables.words import NUMBER
from scp_ray.graphs.read.text import LONGEST_ROW, SAMPLE_ROWS, Text

BLANKS = " "

_DELIMITERS = {"tsv": "\t", "csv": ";,|"}
_QUOTED = re.compile(r'"[^"]*"')
_DATA = re.compile(
    rb"(?m)(?<=[ ,;|\t])\{('.{0,10000})?\}[ \t]*$"
)  # an edge's attributes, from networkx
_COMMENT = re.compile(rb"(?m)^( *[#%]+ .*)| [#%]( [^\"\n]{0,1000})?$")
_WEIGHT_WITH_COMMA = re.compile(r"^(\S+ +\S+ +-?\d+),(\d+\s*)$")


@dataclass(frozen=True)
class Dialect:
    delimiter: str  # BLANKS stands for any run of blanks and tabs
    has_data: bool = False
    escape: str | None = None
    quotes: bool = True

    @classmethod
    def of(cls, text: Text, edges: Edges) -> "Dialect":
        options = edges.options
        edges.heeded |= {"delimiter", "skip_rows"}
        after = options.skip_rows or 0
        head = list(islice(text.lines(after), SAMPLE_ROWS)) if after else text.head
        lines = [line.text for line in [each for each in head if not each.is_comment] or head]
        bare = [_DATA.sub(b"0", line.encode()).decode() for line in lines]
        marks = _DELIMITERS.get(options.input_format or "", "\t;,|")
        plain = cls(options.delimiter or _delimiter(bare, marks), has_data=bare != lines)
        # The first that can read the first rows; where none can, the plain one names the line.
        others = [replace(plain, escape="\\")] * any('\\"' in line for line in lines)
        others += [replace(plain, quotes=False)] * (plain.delimiter == "\t")
        for dialect in [plain, *others] if others and '"' in "".join(lines) else ():
            with suppress(Refusal):
                list(islice(dialect.rows(text, after), len(head)))
                return dialect
        return plain

    @property
    def format(self) -> str:
        return {BLANKS: "edgelist", "\t": "tsv"}.get(self.delimiter, "csv")

    def rows(self, text: Text, after: int = 0) -> Iterator[Row]:
        """The rows below a line that are not empty, with their cells stripped."""
        lines = (each for first, chunk in text.chunks(after) for each in self._lines(first, chunk))
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_ROW))
        reader = csv.reader(
            lines,
            delimiter=self.delimiter,
            escapechar=self.escape,
            quoting=csv.QUOTE_MINIMAL if self.quotes else csv.QUOTE_NONE,
            skipinitialspace=True,
            strict=True,
        )
        line = after + 1
        try:
            for cells in reader:
                cells = [cell.strip() for cell in cells]
                if any(cells):
                    yield Row(
                        line, cells[:-1] if self.delimiter == BLANKS and not cells[-1] else cells
                    )
                line = after + reader.line_num + 1
        except csv.Error as error:
            raise Refusal(
                "a quote is not closed where its cell ends, or the cell is too long; "
                "a quote within quotes is doubled, or has a backslash from the first rows on",
                line,
            ) from error

    def _lines(self, first: int, chunk: bytes) -> Iterator[str]:
        lengths = list(map(len, chunk.split(b"\n"))) if len(chunk) > LONGEST_ROW else [0]
        if max(lengths) > LONGEST_ROW:
            reason = f"a row of a table is limited to {LONGEST_ROW:,} bytes"
            raise Refusal(reason, first + lengths.index(max(lengths)))
        return map(bytes.decode, self.prepared(chunk).splitlines(keepends=True))

    def prepared(self, chunk: bytes) -> bytes:
        """The lines, as a reader of CSV can take them."""
        delimiter = self.delimiter.encode()
        if self.delimiter == BLANKS:
            chunk = chunk.replace(b"\t", b" ")
            if b"#" in chunk or b"%" in chunk:
                chunk = _COMMENT.sub(lambda found: (found[1] or b"").replace(b'"', b""), chunk)
        elif b'"' in chunk and b'" ' in chunk:  # one byte is found far sooner
            chunk = re.sub(rb'" +(?=\n|%s)' % re.escape(delimiter), b'"', chunk)
        if self.has_data:
            chunk = chunk.replace(delimiter + b"{}\n", b"\n")
            if b"}" in chunk:
                chunk = _DATA.sub(lambda found: b'"%s"' % found[0].replace(b'"', b'""'), chunk)
        return chunk.replace(b"\x1a", b"")  # DOS's end of file


def _delimiter(lines: list[str], marks: str) -> str:
    """The mark that most lines have, unless more of them have only blanks."""
    lines = [_QUOTED.sub("q", line[:2000]) for line in lines if not re.match(r"(sep|n) ?=", line)]
    lines = [_WEIGHT_WITH_COMMA.sub(r"\1.\2", line).strip(" ") for line in lines]
    count, _, _, mark = max((*_merit(lines, mark), -at, mark) for at, mark in enumerate(marks))
    spaced = [line for line in lines if " " in line.strip()]
    others = [line for line in spaced if mark not in line]
    if marks in _DELIMITERS.values():
        return mark
    if mark == "\t" and (
        2 * sum(map(_is_numbers, spaced)) > len(lines) or any(map(_is_numbers, others))
    ):
        return BLANKS  # numbers with both blanks and tabs between them
    return mark if count >= max(len(others), 1) else BLANKS


def _merit(lines: list[str], mark: str) -> tuple[int, bool]:
    """The lines that have it, and whether the two columns that it makes share a value."""
    rows = [line.split(mark) for line in lines if mark in line]
    shared = {row[0].strip() for row in rows} & {row[1].strip() for row in rows}
    return len(rows), bool(shared) or mark == "\t"


def _is_numbers(line: str) -> bool:
    return all(map(NUMBER.fullmatch, line.split()))
