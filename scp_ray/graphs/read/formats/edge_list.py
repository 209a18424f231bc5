"""Text that no mark explains is a table."""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress

from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.formats import large_tables
from scp_ray.graphs.read.formats.delimited import BLANKS, Dialect
from scp_ray.graphs.read.formats.sizes import sizes_among_rows, stated_sizes, with_sizes
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.number_lines import SCANNED_BYTES
from scp_ray.graphs.read.tables.columns import IF_NEIGHBOURS, choose_ends
from scp_ray.graphs.read.tables.header import Sample, first_rows
from scp_ray.graphs.read.tables.odd_rows import check_counting_row
from scp_ray.graphs.read.tables.rows import read_table
from scp_ray.graphs.read.tables.table import InputColumn, InputTable, Row, quoted, spelling
from scp_ray.graphs.read.text import START_BYTES, Text

_IN_QUOTES = "labels that hold blanks or the separator must be in quotes"


def read_edge_list(text: Text, edges: Edges) -> Labelling:
    dialect = Dialect.of(text, edges)
    edges.format = dialect.format
    is_konect, sizes = stated_sizes(text, dialect, edges)
    table = _table(text, dialect, edges.options.skip_rows or (sizes.line if sizes else 0), edges)
    if not (len(table) or table.has_header or sizes):
        raise Refusal("the file has only comments, and no edge")
    if sizes is None and (sizes := sizes_among_rows(table, dialect, edges)):
        table = table.part(slice(not table.has_header, None))
    if dialect.delimiter != BLANKS:
        check_counting_row(table, edges.options)
    try:
        nodes = read_table(table, edges, (0, 1) if is_konect else None)
    except Refusal as error:
        is_wordy = dialect.delimiter == BLANKS and any(each.words for each in table.columns[2:4])
        raise Refusal(f"{error}; {_IN_QUOTES}") if is_wordy else error from None
    return with_sizes(nodes, sizes, text, edges)


def _table(text: Text, dialect: Dialect, after: int, edges: Edges) -> InputTable:
    sample = Sample(first_rows(dialect.rows(text, after)), dialect.delimiter == BLANKS)
    names, start = sample.layout(edges)
    body = [row for row in sample.rows[start:] if not sample.is_comment(row.cells)]
    if not body:
        return InputTable.of_rows(names, ())
    after = body[0].line - 1
    edges.pass_over(sample.rows.index(body[0]) - start, "comment")
    names = names and _fitted(names, sample, text, sample.rows[start - 1].line, after + 1)
    columns = _columns_quickly(text, after, dialect, InputTable.of_rows(names, body), edges)
    if columns is None:
        table = InputTable.of_rows(names, _data_rows(dialect.rows(text, after), sample, edges))
    else:
        table = InputTable(columns, names is not None)
    data = table.columns.pop() if dialect.has_data and _is_data(table.columns[-1]) else None
    if not edges.options.columns:
        _check_widths(table, dialect, len(names or table.columns))
    table.columns += _attribute_columns(data) if data else ()
    return table


def _fitted(names: list[str], sample: Sample, text: Text, header: int, first: int) -> list[str]:
    """R and pandas number the rows, and may give that column no cell in the header."""
    lines = {line.number: line.text for line in text.head}
    is_numbered = lines.get(header, "").startswith(" ") or re.match(r'"\d+"', lines.get(first, ""))
    if len(names) == sample.width - 1 and is_numbered:
        return ["", *names]
    hold_blanks = sample.by_blanks and len(names) > sample.width
    return [""] * sample.width if hold_blanks else names


def _columns_quickly(
    text: Text, after: int, dialect: Dialect, first: InputTable, edges: Edges
) -> list[InputColumn] | None:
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
    if columns is None and text.size >= START_BYTES and dialect.escape is None:
        columns = large_tables.by_arrow(text, after, dialect, names, numeric - exact)
    return columns


def _data_rows(rows: Iterator[Row], sample: Sample, edges: Edges) -> Iterator[Row]:
    for row in rows:
        if sample.is_comment(row.cells):
            edges.pass_over(1, "comment")
        elif len(row.cells) < 2:
            raise Refusal(
                f"expected two labels, not {quoted(row.cells)}; --delimiter names what separates "
                f"them, and {IF_NEIGHBOURS}",
                row.line,
            )
        else:
            yield row


def _check_widths(table: InputTable, dialect: Dialect, named: int) -> None:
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


def _is_data(column: InputColumn) -> bool:
    return bool(column.words) and all(word[:1] in "{" for word in column.words or ())


def _attribute_columns(column: InputColumn) -> list[InputColumn]:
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
    return [InputColumn(str(k), column.cells, list(map(spelling, v)), v) for k, v in values.items()]
