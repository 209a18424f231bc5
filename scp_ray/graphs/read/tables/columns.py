"""Which columns hold the ends of the edges, and which their weights.

Names choose them, and values bear the choice out: the two ends draw on one set of values.
"""

from itertools import combinations

import numpy as np

from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.table import Kind, Table
from scp_ray.graphs.read.weights import plain_name, weights_among
from scp_ray.messages import unknown_name

Ends = tuple[int, int]

IF_NEIGHBOURS = "if a row is a vertex and its neighbours, pass --input-format adjlist"
_COMPARED = 12  # columns
_ENOUGH_ROWS = 5  # for a column of different cells to be no chance


def find_column(names: list[str], asked: str) -> int:
    if asked.isdecimal() and 1 <= int(asked) <= len(names):
        return int(asked) - 1
    for spelled, wanted in ((names, asked), (list(map(plain_name, names)), plain_name(asked))):
        if wanted and wanted in spelled:
            return spelled.index(wanted)
    if asked.isdecimal() or not any(names):
        raise Refusal(f"there is no column {asked}; the columns are numbered 1 to {len(names)}")
    raise Refusal(unknown_name("column", asked, filter(None, names)))


def choose_ends(table: Table, options: ReadOptions) -> Ends:
    names = [column.name for column in table.columns]
    if options.columns:
        first, second = (find_column(names, asked) for asked in options.columns)
        if first == second:
            raise Refusal("--columns names one column twice")
        return first, second
    possible = _possible(table, options)
    is_usual, ends = True, next(words.usual_pairs(names), None)
    if ends is None or (
        words.may_be_period(*(names[at] for at in ends)) and ends[0] not in possible
    ):
        is_usual, ends = False, words.twins([n * (at in possible) for at, n in enumerate(names)])
    if ends is None and len(possible) < 2:
        raise table.doubt("no two columns look like the ends of edges; --columns names them")
    chosen = ends or (possible[0], possible[1])
    others = [at for at in possible[:_COMPARED] if at not in chosen]
    if others:
        _check_rivals(table, chosen, others, is_usual)
        _check_further(table, chosen, others, is_usual)
    if ends is None:
        _check_unnamed(table, chosen, others)
    return chosen


def _possible(table: Table, options: ReadOptions) -> list[int]:
    """The columns that may hold vertices: no index, weight, fraction or time."""
    columns = table.columns
    used = [at for at, column in enumerate(columns) if column.kind is not Kind.EMPTY]
    kinds = {columns[at].kind for at in used[:2]}
    if len(used) == 2 and len(kinds) == 1:
        return used
    ruled_out = {Kind.REAL, Kind.TIME} - (kinds if len(kinds) == 1 else set()) | {Kind.TIME}

    def is_possible(at: int) -> bool:
        name = columns[at].name
        is_named = name == options.weight_column or (
            weights_among([name]) and columns[at].is_numeric
        )
        is_index = len(used) > 2 and (
            (table.has_header and not name and at == used[0])
            or (
                words.INDEX.fullmatch(plain_name(name))
                and columns[at].is_key
                and _has_pair(table, at)
            )
        )
        return not (is_named or is_index or columns[at].kind in ruled_out)

    return list(filter(is_possible, used))


def _has_pair(table: Table, index: int) -> bool:
    """Whether there are ends without this column. If not, it lists vertices."""
    names = [column.name for column in table.columns]
    rest = table.columns[index + 1 : index + 3]
    is_survey = (
        len({words.family(name) for name in names[index + 1 :]}) == 1 < len(names) - index - 2
    )
    return words.has_usual_pair(names) or (
        len(rest) == 2 and not is_survey and rest[0].shared(rest[1]) > 0
    )


def _ask(table: Table, ends: Ends) -> str:
    names = [table.columns[at].name for at in ends]
    is_clear = all(name and not name.isdecimal() for name in names) and names[0] != names[1]
    return ReadOptions(
        columns=tuple(names if is_clear else (str(at + 1) for at in ends))
    ).as_flags()


def _check_rivals(table: Table, ends: Ends, others: list[int], is_usual: bool) -> None:
    """No other pair of columns may share far more values."""
    columns = table.columns
    own = columns[ends[0]].shared(columns[ends[1]])
    is_period = words.may_be_period(*(columns[at].name for at in ends))
    # A column of different cells may number the rows, and then shares values with any other.
    is_index = not is_usual and len(table) >= _ENOUGH_ROWS and columns[ends[0]].is_key
    for pair in combinations(sorted([*ends, *others]), 2):
        first, second = (columns[at] for at in pair)
        if is_period and pair[1] < min(ends) and columns[ends[0]].is_numeric:
            needed = 1
        elif set(pair) == set(ends) or (is_usual and not _may_outdo_names(table, pair, ends)):
            continue
        elif is_index and first.is_numeric and pair == (ends[1], others[0]):
            needed = own // 2 + 1
        else:
            needed = 2 * own + 1 + (first.is_numeric and len(table) < _ENOUGH_ROWS)
        if first.shared(second) >= needed:
            raise table.doubt(
                f"either of two pairs of columns may hold the ends. Pass {_ask(table, pair)} "
                f"or {_ask(table, ends)}; {IF_NEIGHBOURS}"
            )


def _may_outdo_names(table: Table, pair: Ends, ends: Ends) -> bool:
    """Beside source and target, a pair such as source_type and target_type is no rival."""
    names = [plain_name(table.columns[at].name) for at in pair if at not in ends]
    if any(plain_name(table.columns[at].name) in name for at in ends for name in names):
        return False
    return (
        pair[0] < min(ends)
        if len(names) == 2
        else not all(table.columns[at].is_numeric for at in ends)
    )


def _check_further(table: Table, ends: Ends, others: list[int], is_usual: bool) -> None:
    first, second = (table.columns[at] for at in ends)
    for at in others:
        column = table.columns[at]
        is_kin = bool(column.name) and words.family(column.name) == words.family(second.name)
        if column.is_numeric or is_usual:
            # Among numbers, only gaps tell neighbours from weights.
            is_ragged = not column.name and first.is_numeric and not column.is_filled.all()
            names_vertices = is_kin or is_ragged
        else:
            shared = max(column.shared(first), column.shared(second))
            is_ragged = not column.name and not column.is_filled.all()
            names_vertices = is_kin or is_ragged or 3 * shared > len(column.values)
        if names_vertices and not any(_is_copy(table, at, end) for end in ends):
            raise table.doubt(
                f"the column {table.title(at)} seems to name vertices too; {IF_NEIGHBOURS}, "
                f"or else {_ask(table, ends)}"
            )


def _is_copy(table: Table, first: int, second: int) -> bool:
    a, b = table.columns[first], table.columns[second]
    return a.words == b.words and np.array_equal(a.cells, b.cells)


def _check_unnamed(table: Table, ends: Ends, others: list[int]) -> None:
    """Ends without a usual name that share no value are the two sides, if nothing else can be."""
    first, second = (table.columns[at] for at in ends)
    is_node_key = plain_name(first.name) in ("id", "name", "label", "node", "nodeid", "vertex")
    if (others or is_node_key) and not first.shared(second):
        if is_node_key and first.is_key:
            raise table.doubt("this looks like a table of nodes; if it has edges, pass --columns")
        kinds = {table.columns[at].kind for at in others}
        is_list = not table.has_header and first.is_numeric and second.is_numeric
        if others and not is_list and not (kinds == {Kind.WHOLE} and second.kind is Kind.WORD):
            raise table.doubt(
                f"several pairs of columns may be the ends; name one, as in {_ask(table, ends)}, "
                "or pass --input-format matrix if it is one"
            )


def choose_weight(table: Table, ends: Ends, options: ReadOptions) -> tuple[int | None, bool]:
    """The column of weights, if any, and whether it is known to be one and not merely numbers."""
    names = [column.name for column in table.columns]
    if options.weight_column is not None:
        if (asked := find_column(names, options.weight_column)) in ends:
            raise Refusal(f"--weight-column: the column {table.title(asked)} holds ends")
        return asked, True
    others = [
        at
        for at, each in enumerate(table.columns)
        if at not in ends and each.kind is not Kind.EMPTY
    ]
    called = weights_among(names[at] for at in others)
    named = [at for at in others if names[at] in called]
    likely = named or [at for at in others if at > max(ends) and table.columns[at].is_numeric]
    if len(likely) > 1:
        zeros = [] if options.keep_zeros else [table.columns[at].numbers() == 0 for at in named]
        if options.filters or any((each != zeros[0]).any() for each in zeros):
            listed = " or ".join(map(table.title, likely[:5]))
            raise table.doubt(
                f"the weights may be the column {listed}; --weight-column names them"
                + ", and --keep-zeros takes every row" * (not options.filters)
            )
    return (likely[0] if named or len(likely) == 1 else None), bool(named) or options.filters
