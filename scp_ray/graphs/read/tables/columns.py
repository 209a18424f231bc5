"""Which columns hold the ends of the edges, and which their weights.

Names choose them, and values bear the choice out: the two ends draw on one set of values.
"""

import re
from itertools import combinations

import numpy as np

from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.table import InputColumn, InputTable, Kind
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


def choose_ends(table: InputTable, options: ReadOptions) -> Ends:
    names = [column.name for column in table.columns]
    if options.columns:
        first, second = (find_column(names, asked) for asked in options.columns)
        if first == second:
            raise Refusal("--columns names one column twice")
        return first, second
    possible = _possible(table, options)
    pairs = (p for p in words.usual_pairs(names) if table.columns[p[0]].kind is not Kind.TIME)
    if (ends := next(pairs, None)) is None:
        return _likely_ends(table, possible)
    _check_others(table, ends, possible, is_usual=True)
    return ends


def _likely_ends(table: InputTable, possible: list[int]) -> Ends:
    """A pair like V1 and V2, or else the first two."""
    if any(_is_cytoscapes(table.columns[at]) for at in possible):
        raise table.doubt("this looks like Cytoscape's edge table; export SIF or GraphML instead")
    if len(possible) < 2:
        raise table.doubt("no two columns look like the ends of edges; --columns names them")
    if len(possible) > max(2 * len(table), 5):
        raise table.doubt("if each column is an edge, transpose the table; or else pass --columns")
    twins = words.twins([each.name * (at in possible) for at, each in enumerate(table.columns)])
    ends = twins or (possible[0], possible[1])
    if twins is None:
        _check_nodes(table, ends)
    _check_others(table, ends, possible, is_usual=False)
    if twins is None and len(possible) > 2:
        _check_sides(table, ends, possible[2:])
    return ends


def _check_others(table: InputTable, ends: Ends, possible: list[int], is_usual: bool) -> None:
    if others := [at for at in possible[:_COMPARED] if at not in ends]:
        _check_rivals(table, ends, others, is_usual)
        _check_further(table, ends, others, is_usual)


def _is_cytoscapes(column: InputColumn) -> bool:
    """Whether its cells hold both ends, as in `TP53 (binds) MDM2`."""
    return all(re.fullmatch(r"[^()]+ \([^()]+\) [^()]+", word) for word in column.words or [""])


def _used(table: InputTable) -> list[int]:
    return [at for at, column in enumerate(table.columns) if column.kind is not Kind.EMPTY]


def _possible(table: InputTable, options: ReadOptions) -> list[int]:
    """The columns that may hold vertices: no index, weight, fraction or time."""
    columns = table.columns
    used = _used(table)
    kinds = {columns[at].kind for at in used[:2]}
    if len(used) == 2 and len(kinds) == 1:
        return used
    ruled_out = {Kind.TIME} if kinds == {Kind.REAL} else {Kind.TIME, Kind.REAL}
    return [
        at
        for at in used
        if columns[at].kind not in ruled_out
        and columns[at].name != options.weight_column
        and not (weights_among([columns[at].name]) and columns[at].is_numeric)
        and not (len(used) > 2 and table.has_header and _is_index(columns[at:], at == used[0]))
    ]


def _is_index(columns: list[InputColumn], is_first: bool) -> bool:
    """Whether the first of these merely numbers the rows: then there are ends without it."""
    first, *rest = columns
    if not words.INDEX.fullmatch(plain_name(first.name)):
        return is_first and not first.name
    is_survey = len(rest) > 2 and len({words.family(each.name) for each in rest}) == 1
    return first.is_key and len(rest) > 1 and not is_survey and rest[0].shared(rest[1]) > 0


def _ask(table: InputTable, ends: Ends) -> str:
    names = [table.columns[at].name for at in ends]
    is_clear = all(name and not name.isdecimal() for name in names) and names[0] != names[1]
    return ReadOptions(
        columns=tuple(names if is_clear else (str(at + 1) for at in ends))
    ).as_flags()


def _check_rivals(table: InputTable, ends: Ends, others: list[int], is_usual: bool) -> None:
    """No other pair of columns may share far more values."""
    own, is_period = (
        table.columns[ends[0]].shared(table.columns[ends[1]]),
        _may_be_period(table, ends),
    )
    for pair in combinations(sorted([*ends, *others]), 2):
        first, second = (table.columns[at] for at in pair)
        if is_period and not set(pair) & set(ends):
            needed = 1
        elif set(pair) == set(ends) or (is_usual and not _may_outdo_names(table, pair, ends)):
            continue
        elif pair == (ends[1], others[0]) and first.is_numeric and _may_number_rows(table, ends[0]):
            needed = _needed_after_index(table, ends, own)
        else:
            needed = 2 * own + 1 + (first.is_numeric and len(table) < _ENOUGH_ROWS)
        if first.shared(second) >= needed:
            raise table.doubt(
                f"either of two pairs of columns may hold the ends. Pass {_ask(table, pair)} "
                f"or {_ask(table, ends)}; {IF_NEIGHBOURS}"
            )


def _may_number_rows(table: InputTable, at: int) -> bool:
    return len(table) >= _ENOUGH_ROWS and table.columns[at].is_key


def _needed_after_index(table: InputTable, ends: Ends, own: int) -> int:
    """Row numbers share values with any column of small numbers, so their rival needs less."""
    first, second = (table.columns[at] for at in ends)
    is_count = np.ptp(first.numbers()) == len(table) - 1 and not second.is_key
    return 0 if is_count and not table.has_header else own // 2 + 1


def _may_be_period(table: InputTable, ends: Ends) -> bool:
    """Times share values as ends do. `from` and `to` are taken at their word if they come first."""
    first, second = (table.columns[at] for at in ends)
    is_trusted = min(ends) < 2 and plain_name(first.name) == "from"
    is_named = words.may_be_period(first.name, second.name) and not is_trusted
    return first.kind is Kind.REAL or (first.is_numeric and is_named)


def _may_outdo_names(table: InputTable, pair: Ends, ends: Ends) -> bool:
    """Beside source and target, a pair such as source_type and target_type is no rival."""
    names = [plain_name(table.columns[at].name) for at in pair if at not in ends]
    if any(plain_name(table.columns[at].name) in name for at in ends for name in names):
        return False
    return (
        pair[0] < min(ends)
        if len(names) == 2
        else not all(table.columns[at].is_numeric for at in ends)
    )


def _check_further(table: InputTable, ends: Ends, others: list[int], is_usual: bool) -> None:
    first, second = (table.columns[at] for at in ends)
    for at in others:
        column = table.columns[at]
        is_kin = words.family(column.name) == words.family(second.name) not in ("", "#")
        # Among numbers, only names and gaps tell neighbours from weights.
        is_ragged = not (column.name or column.is_filled.all()) and column.kind is first.kind
        is_shared = not (column.is_numeric or is_usual) and any(
            3 * column.shared(end) > len(column.values) for end in (first, second)
        )
        if is_kin or is_ragged or is_shared:
            raise table.doubt(
                f"the column {table.title(at)} seems to name vertices too; {IF_NEIGHBOURS}, "
                f"or else {_ask(table, ends)}"
            )


def _check_nodes(table: InputTable, ends: Ends) -> None:
    first, second = (table.columns[at] for at in ends)
    is_key, is_label = (words.is_node_key(each.name) for each in (first, second))
    if is_key and first.is_key and (is_label or not first.shared(second)):
        raise table.doubt(
            f"this looks like a table of nodes; if not, pass --columns, or {IF_NEIGHBOURS}"
        )


def _check_sides(table: InputTable, ends: Ends, others: list[int]) -> None:
    """Ends without usual names that share no value are two sides, if nothing else can be one."""
    first, second = (table.columns[at] for at in ends)
    is_list = not table.has_header and first.is_numeric and second.is_numeric
    are_amounts = second.kind is Kind.WORD and all(table.columns[at].is_numeric for at in others)
    if not (first.shared(second) or is_list or (are_amounts and not first.is_key)):
        raise table.doubt(
            f"several pairs of columns may be the ends; name one, as in {_ask(table, ends)}, "
            "or pass --input-format matrix if it is one"
        )


def choose_weight(table: InputTable, ends: Ends, options: ReadOptions) -> tuple[int | None, bool]:
    """The column of weights, if any, and whether it is known to be one and not merely numbers."""
    names = [column.name for column in table.columns]
    if options.weight_column is not None:
        if (asked := find_column(names, options.weight_column)) in ends:
            raise Refusal(f"--weight-column: the column {table.title(asked)} holds ends")
        return asked, True
    others = [at for at in _used(table) if at not in ends]
    if called := weights_among(map(names.__getitem__, others)):
        return _the_weights(table, [at for at in others if names[at] in called], options), True
    numeric = [at for at in others if at > max(ends) and table.columns[at].is_numeric]
    is_taken = bool(numeric) if options.filters else len(numeric) == 1
    return _the_weights(table, numeric, options) if is_taken else None, options.filters


def _the_weights(table: InputTable, likely: list[int], options: ReadOptions) -> int:
    """Of several, any will do if they give the same graph."""
    first, *rest = (table.columns[at] for at in likely)
    differ = (((each.numbers() == 0) != (first.numbers() == 0)).any() for each in rest)
    if rest and (options.filters or (not options.keep_zeros and any(differ))):
        listed = " or ".join(map(table.title, likely[:5]))
        raise table.doubt(
            f"the weights may be the column {listed}; --weight-column names them"
            + ", and --keep-zeros takes every row" * (not options.filters)
        )
    return likely[0]
