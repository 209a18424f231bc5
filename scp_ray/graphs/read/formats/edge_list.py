"""Text that no mark explains: a table, perhaps with the sizes that collections put above theirs."""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from scp_ray.graphs.model import Guess
from scp_ray.graphs.read.edges import Edges, Nodes, distinct, is_mirrored
from scp_ray.graphs.read.formats import large_tables
from scp_ray.graphs.read.formats.delimited import BLANKS, Dialect
from scp_ray.graphs.read.limits import Refusal, check_size, wrong_count
from scp_ray.graphs.read.number_lines import SCANNED_BYTES
from scp_ray.graphs.read.tables.columns import IF_NEIGHBOURS, choose_ends
from scp_ray.graphs.read.tables.header import Sample, first_rows
from scp_ray.graphs.read.tables.odd_rows import check_counting_row
from scp_ray.graphs.read.tables.rows import read_table
from scp_ray.graphs.read.tables.table import Column, Row, Table, quoted, spelling
from scp_ray.graphs.read.text import START_BYTES, Text, whole_numbers

_STATED = re.compile(r"\s*n\s*=\s*(\d{1,30})[\s,;]+m\s*=\s*(\d{1,30})", re.I)
_SNAP = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,30})", re.I)
_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+([a-z0-9_]+)\s*$")
_NO_HEADER = "pass --no-header if it is an edge"
_IN_QUOTES = "labels that hold blanks or the separator must be in quotes"
_ENOUGH_LABELS = 10


class _Sizes(NamedTuple):
    n: int
    m: int
    line: int


def read_edge_list(text: Text, edges: Edges) -> Nodes:
    dialect = Dialect.of(text, edges)
    edges.format = dialect.format
    is_konect, sizes = _heed_comments(text, edges)
    sizes = _sizes_line(text, dialect, edges) or sizes
    table = _table(
        text, dialect, max(edges.options.skip_rows or 0, sizes.line if sizes else 0), edges
    )
    if not (len(table) or table.has_header or sizes):
        raise Refusal("the file has only comments, and no edge")
    if (
        sizes is None
        and (sizes := _sizes_among_rows(table, dialect, edges))
        and not table.has_header
    ):
        table = table.part(slice(1, None))
    if dialect.delimiter != BLANKS:
        check_counting_row(table, edges.options)
    try:
        nodes = read_table(table, edges, (0, 1) if is_konect else None)
    except Refusal as error:
        is_wordy = dialect.delimiter == BLANKS and any(each.words for each in table.columns[2:4])
        raise Refusal(f"{error}; {_IN_QUOTES}") if is_wordy else error from None
    for line in text.preamble if edges.options.header is not False else ():
        if (snap := _SNAP.match(line.text)) and edges.listed < int(snap[1]) != 2 * edges.listed:
            advice = "; pass --no-header to ignore that line"
            raise wrong_count(int(snap[1]), edges.listed, line.number, advice)
    return nodes if sizes is None or edges.format == "matrix" else _with_sizes(nodes, sizes, edges)


def _table(text: Text, dialect: Dialect, after: int, edges: Edges) -> Table:
    sample = Sample(first_rows(dialect.rows(text, after)), dialect.delimiter == BLANKS)
    names, start = sample.layout(edges)
    body = [row for row in sample.rows[start:] if not sample.is_comment(row.cells)]
    if not body:
        return Table.of_rows(names, ())
    after = body[0].line - 1
    edges.met(comments := sample.rows.index(body[0]) - start)
    edges.skip(comments, "comment")
    if (
        names
        and len(names) == sample.width - 1
        and _has_row_names(text, sample.rows[start - 1], body[0])
    ):
        names = ["", *names]
    elif names and dialect.delimiter == BLANKS and len(names) > sample.width:
        names = [""] * sample.width  # they hold blanks
    columns = _columns_quickly(text, after, dialect, Table.of_rows(names, body), edges)
    if columns is None:
        table = Table.of_rows(names, _data_rows(dialect.rows(text, after), sample, edges))
    else:
        table = Table(columns, names is not None)
    data = table.columns.pop() if dialect.has_data and _is_data(table.columns[-1]) else None
    if not edges.options.columns:
        _check_widths(table, dialect, len(names or table.columns))
    table.columns += _attribute_columns(data) if data else ()
    return table


def _has_row_names(text: Text, header: Row, first: Row) -> bool:
    """R and pandas number the rows, and may give that column no cell in the header."""
    lines = {line.number: line.text for line in text.head}
    is_indented = lines.get(header.line, "").startswith(" ")
    return is_indented or bool(re.match(r'"\d+"', lines.get(first.line, "")))


def _columns_quickly(
    text: Text, after: int, dialect: Dialect, first: Table, edges: Edges
) -> list[Column] | None:
    """`first` has the first rows, which show the columns that may be ends."""
    if text.size <= SCANNED_BYTES:
        return None
    names, exact = [column.name for column in first.columns], {0, 1, 2, 3}
    with suppress(Refusal):
        exact = {0, *choose_ends(first, edges.options)}
    if len(names) > len(first):  # a matrix
        exact = {0} if first.has_header else set()
    numeric = {at for at, column in enumerate(first.columns) if column.is_numeric}
    columns = None
    if len(numeric) == len(names):
        columns = large_tables.by_scanner(text, after, dialect, names, exact, edges)
    if columns is None and text.size == START_BYTES and dialect.escape is None:
        columns = large_tables.by_arrow(text, after, dialect, names, numeric - exact)
    return columns


def _data_rows(rows: Iterator[Row], sample: Sample, edges: Edges) -> Iterator[Row]:
    for row in rows:
        if sample.is_comment(row.cells):
            edges.met(1)
            edges.skip(1, "comment")
        elif len(row.cells) < 2:
            raise Refusal(
                f"expected two labels, not {quoted(row.cells)}; --delimiter names what separates "
                f"them, and {IF_NEIGHBOURS}",
                row.line,
            )
        else:
            yield row


def _check_widths(table: Table, dialect: Dialect, named: int) -> None:
    """Blanks close up empty cells, and a separator within a label makes its row too long."""
    for at, column in enumerate(table.columns[2:], 2):
        is_filled = column.is_filled
        if at >= named and not (column.is_numeric and is_filled.all()) and is_filled.any():
            row, reason = is_filled.argmax(), "this row has more cells than the header"
        elif dialect.delimiter == BLANKS and not is_filled.all():
            row, reason = (is_filled != is_filled[0]).argmax(), "the rows differ in length"
        else:
            continue
        advice = f"{_IN_QUOTES}. Otherwise --columns names the ends, or {IF_NEIGHBOURS}"
        raise table.refusal(row, reason, advice)


def _is_data(column: Column) -> bool:
    return bool(column.words) and all(word[:1] in "{" for word in column.words or ())


def _attribute_columns(column: Column) -> list[Column]:
    """networkx writes an edge's attributes as a dict."""
    found = []
    for word in column.words or ():
        plain = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", word or "{}")
        try:
            found.append(dict(ast.literal_eval(plain)))
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            found.append({"data": word})
    names = dict.fromkeys(name for data in found for name in data)
    values = {name: [data.get(name) for data in found] for name in names}
    return [Column(str(k), column.cells, list(map(spelling, v)), v) for k, v in values.items()]


def _heed_comments(text: Text, edges: Edges) -> tuple[bool, _Sizes | None]:
    """Whether the file is KONECT's, and the sizes that it states."""
    lines = text.preamble[:10]
    edges.directions = any(re.match(r"#\s*Directed graph|%\s*asym\b", each.text) for each in lines)
    konect = next(filter(None, (_KONECT.match(line.text) for line in lines)), None)
    if konect is None or edges.options.skip_rows:
        return False, None
    if konect[2] == "dynamic":
        raise Refusal(
            "this is a dynamic network of KONECT's, whose rows add and remove edges; "
            "save the edges of one moment, or pass --skip-rows 1 for all that ever were"
        )
    if konect[1] == "bip" and edges.options.two_mode is None:
        edges.options = replace(edges.options, two_mode=True)
    for line in lines if edges.options.header is not False else ():
        if (numbers := whole_numbers(line.text.lstrip("%").split())) and len(numbers) < 4:
            edges.met(above := lines.index(line) + 1)
            edges.skip(above, "comment")
            n = numbers[-1] if len(numbers) > 1 and konect[1] != "bip" else 0
            return True, _Sizes(n, numbers[0], line.number)
    return True, None


def _counts(numbers: list[int] | None, line: int) -> _Sizes | None:
    """`n m`, or MatrixMarket's `n n m`."""
    if not numbers or not 1 < len(numbers) < 4 or not numbers[0]:
        return None
    is_square = len(numbers) == 3 and numbers[0] == numbers[1]
    return _Sizes(numbers[0], numbers[2 if is_square else 1], line)


def _sizes_line(text: Text, dialect: Dialect, edges: Edges) -> _Sizes | None:
    """A first line that cannot be an edge like the others."""
    if edges.options.header is False or edges.options.skip_rows or not text.rows:
        return None
    first, *below = text.rows
    delimiter = None if dialect.delimiter in (BLANKS, "\t") else dialect.delimiter
    cells, widths = first.text.split(delimiter), {len(row.text.split(delimiter)) for row in below}
    sizes = None
    if stated := _STATED.match(first.text):
        sizes = _Sizes(int(stated[1]), int(stated[2]), first.number)
    elif len(below) > 1 and len(widths) == 1 and len(cells) not in widths and not dialect.has_data:
        sizes = _counts(whole_numbers(cells), first.number)
    if sizes is not None:
        edges.met(len(text.preamble))
        edges.skip(len(text.preamble), "comment")
        _take_as_sizes(sizes, edges)
    return sizes


def _sizes_among_rows(table: Table, dialect: Dialect, edges: Edges) -> _Sizes | None:
    """A first row is sizes if m rows follow, with no more than n labels."""
    columns, is_header = table.columns, table.has_header
    if edges.options.header is False or edges.options.two_mode or len(table) < 2 - is_header:
        return None
    numbers = whole_numbers([each.name if is_header else each.text(0) for each in columns[:4]])
    sizes = _counts(numbers, (table.line(0) or 1) - is_header)
    if sizes is None or (len(columns) == 3 and numbers and numbers[0] != numbers[1]):
        return None
    tails, heads = (column.cells[1 - is_header :] for column in columns[:2])
    are_numbers = columns[0].is_natural and columns[1].is_natural
    if not are_numbers or (max(tails.max(), heads.max()) > sizes.n and sizes.m != len(tails)):
        return None
    labels = distinct([tails, heads])
    if len(labels) > sizes.n:
        return None
    if sizes.m == len(tails) or (2 * sizes.m == len(tails) and is_mirrored(tails, heads)):
        if not is_header:
            _take_as_sizes(sizes, edges, is_edge_like=sizes.m in labels, dialect=dialect)
        return sizes
    # As an edge, it would join the highest label to one far above all others.
    is_outlier = len(labels) >= _ENOUGH_LABELS and sizes.n < min(sizes.m - 1, 2 * len(labels))
    if (is_header or is_outlier) and len(tails) < sizes.m:
        raise wrong_count(sizes.m, len(tails), sizes.line, f"; {_NO_HEADER}")
    return None


def _take_as_sizes(
    sizes: _Sizes, edges: Edges, is_edge_like: bool = False, dialect: Dialect | None = None
) -> None:
    if is_edge_like and dialect and dialect.format == "csv":
        reason = f"this may count the vertices and edges; pass --header if it does, or {_NO_HEADER}"
        raise Refusal(reason, sizes.line)
    edges.met(1)
    edges.skip(1, "header")
    told = f"line {sizes.line} was taken as a header that counts vertices and edges"
    if is_edge_like:
        edges.notes.append(Guess(f"{told}; {_NO_HEADER}"))
    else:
        edges.details.append(told)


def _with_sizes(nodes: Nodes, sizes: _Sizes, edges: Edges) -> Nodes:
    """Vertices that are declared and have no edge are kept, if their labels can be told."""
    check_size(sizes.n, sizes.m, sizes.line)
    edges.declared = sizes.m, sizes.line
    labels = nodes.labels
    if sizes.n and not isinstance(labels, list):
        first = 0 if len(labels) and not labels[0] else 1
        if not len(labels) or labels[-1] < first + sizes.n:
            return Nodes(range(first, first + sizes.n))
    if sizes.n not in (0, len(labels)):
        edges.notes.append(f"{sizes.n} vertices are declared, but {len(labels)} have a label")
    return nodes
