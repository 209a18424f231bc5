"""Which columns of a table hold an edge's ends, and which its weight.

The header, or else the order, proposes two columns. The content has to bear that out: the ends of
edges draw on one set of values, so another pair that does so better is a rival reading.
"""

import re
from itertools import combinations
from typing import NamedTuple

from scp_ray.graphs.read.edges import Edges
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.leftovers import check_leftovers, refuse_other_shapes
from scp_ray.graphs.read.tables.sample import Kind, Sample
from scp_ray.graphs.read.tables.words import Ends
from scp_ray.graphs.read.weights import plain_name, weight_among
from scp_ray.messages import unknown_name

_ALIKE = 0.3  # small numbers meet by chance, so those of a rival must share this much
_FEW_ROWS = 5  # below this, numbers prove nothing
_LABELS = (Kind.WHOLE, Kind.TEXT)
_NUMBERS = (Kind.WHOLE, Kind.FRACTION)


class Columns(NamedTuple):
    ends: Ends
    weight: int | None
    names: list[str]  # "" where a column has none


def choose_columns(table: Sample, edges: Edges, known: Ends | None = None) -> Columns:
    """As the options say, or else as `known` or the table does.

    Refuses if two readings are plausible.
    """
    if table.width < 2:
        raise Refusal(f"an edge table needs two columns, and this has {table.width}")
    if asked := edges.options.columns:
        first, second = find_columns(table, asked)
        if first == second:
            raise Refusal(f"--columns names the column {table.title(first)} twice")
        ends = first, second
    else:
        ends = known or _find_ends(table, edges)
    edges.ends = table.titles(ends)
    edges.weights |= table.width > 2
    weight = _find_weight(table, ends, edges)
    if weight is not None:
        edges.weight = table.names[weight] or "weight"
    return Columns(ends, weight, table.names)


def find_columns(table: Sample, asked: tuple[str, ...]) -> list[int]:
    """The columns with these names, or else positions from 1."""
    for spell in (str, str.casefold, plain_name):
        names = [spell(name) for name in table.names]
        if all(spell(each) and spell(each) in names for each in asked):
            return [names.index(spell(each)) for each in asked]
    if len(asked) > 1 and not all(each.isdecimal() for each in asked):
        return [find_columns(table, (each,))[0] for each in asked]
    for each in asked:
        if not each.isdecimal() and not table.has_names:
            raise Refusal(f"no header names a column {each!r}; give its position, from 1")
        if not each.isdecimal():
            raise Refusal(unknown_name("column", each, filter(None, table.names)))
        if not 1 <= int(each[:20]) <= table.width:
            raise Refusal(f"there is no column {each}: the positions run from 1 to {table.width}")
    return [int(each) - 1 for each in asked]


def _find_ends(table: Sample, edges: Edges) -> Ends:
    named = [*words.named_pairs(table.names), *filter(None, [words.numbered_ends(table.names)])]
    periods = [pair for pair in named if _is_period(table, pair, named)]
    named = [pair for pair in named if pair not in periods]
    likely = [
        column
        for column in range(table.width)
        if _may_be_end(table, column) and not any(column in pair for pair in periods)
    ]
    if not named:
        refuse_other_shapes(table, edges)
    ends = named[0] if named else _by_order(table, likely)
    rivals = _rivals(table, ends, bool(named), periods)
    # Among several, names choose. Alone, a rival beats mere order, unless it is numbers only.
    twins = [*named, *words.twin_pairs(table.names)]
    best = [pair for pair in rivals if pair in twins][:1]
    if not best and not named and len(rivals) == 1 and not (table.likeness(ends) or table.is_wider):
        words_left = [at for at in likely if table.kind(at) is Kind.TEXT and at not in rivals[0]]
        has_words = bool(words_left) or table.kind(rivals[0][0]) is Kind.TEXT
        best = rivals * (has_words and len(words_left) < 2 and set(words_left) <= set(ends))
    if rivals and not best:
        doubt = _doubt(table, ends, rivals[0])
        doubt += ", or put labels that hold blanks in quotes" * (len(rivals) > 1)
        if len(table.rows) >= _FEW_ROWS or table.kind(rivals[0][0]) is Kind.TEXT:
            raise Refusal(doubt)
        edges.guessed(doubt)
    ends = best[0] if best else ends
    check_leftovers(table, ends, ends in named, edges)
    earlier = [column for column in likely if column < min(ends)]
    # In `v,w` the second may be a weight, with the other end lost in a frame's index.
    has_weight = weight_among(tuple(table.names[end] for end in ends)) is not None
    is_sure = (ends in named and len(earlier) < 1 + bool(table.likeness(ends))) or (
        ends == (0, 1) and not has_weight and (len(likely) <= 2 or not table.has_names)
    )
    if best or periods or not is_sure:
        edges.guessed(f"edges were read between {table.titles(ends)}; --columns names others")
    return ends


def _doubt(table: Sample, ends: Ends, rival: Ends) -> str:
    return (
        f"the edges may run between {table.titles(ends)}, or between {table.titles(rival)}; "
        f"pass {table.option(ends)} or {table.option(rival)}"
    )


def _may_be_end(table: Sample, column: int) -> bool:
    name, kind = table.names[column], table.kind(column)
    if table.has_names and (words.is_row_number(name) or words.is_measure(name)):
        return False
    if kind is Kind.FRACTION and column < 2:  # such as arXiv's numbers
        return table.kind(1 - column) is Kind.FRACTION
    return kind in _LABELS or not table.rows


def _by_order(table: Sample, likely: list[int]) -> Ends:
    if len(likely) > 1:
        twins = (pair for pair in words.twin_pairs(table.names) if pair[0] in likely[:2])
        return next((pair for pair in twins if pair[1] in likely), (likely[0], likely[1]))
    filled = [column for column in range(table.width) if table.values(column)]
    first, second = filled[:2] if len(filled) > 1 else (0, 1)
    kinds = table.kind(first), table.kind(second)
    is_measured = any(words.is_measure(table.names[column]) for column in (first, second))
    if (kinds[0] is not kinds[1] and (is_measured or Kind.FRACTION in kinds)) or (
        is_measured and len(table.names[second]) > 1  # s,t and v,w are ends
    ):
        raise Refusal(
            "no two columns look like the ends of edges, as in a table of nodes or of values; "
            "--columns names them if there are any"
        )
    return first, second


def _is_period(table: Sample, pair: Ends, named: list[Ends]) -> bool:
    """Whether start and end, or from and to, say when an edge held."""
    others = [column for column in table.compared if column not in pair]
    others = [column for column in others if _may_be_end(table, column)]
    if len(others) < 2 or not words.may_be_period(*(table.names[column] for column in pair)):
        return False
    if table.kind(pair[0]) is not Kind.WHOLE:
        return table.kind(pair[0]) is not Kind.TEXT
    if any(a.zfill(20) > b.zfill(20) for a, b in table.pairs(pair)):
        return False
    word = plain_name(table.names[pair[0]])
    others = [column for column in others if word not in plain_name(table.names[column])]
    for each in combinations(others, 2):
        if each in named:
            return True
        if _are_alike(table, each, pair) and not table.has_loops(each):
            if table.kind(each[0]) is Kind.TEXT or each in words.twin_pairs(table.names):
                return True
            if len(table.rows) >= _FEW_ROWS and table.likeness(each) >= _ALIKE / 2:
                raise Refusal(_doubt(table, pair, each))
    return False


def _rivals(table: Sample, ends: Ends, is_named: bool, periods: list[Ends]) -> list[Ends]:
    kinds = {table.kind(column) for column in ends}
    if kinds == {Kind.TEXT} and table.likeness(ends) and not _is_coarse(table, ends):
        return []
    columns = [
        column
        for column in table.compared
        if table.kind(column) in _LABELS and not words.is_measure(table.names[column])
    ]
    is_named |= words.are_roles([table.names[end] for end in ends])
    trusted = is_named and not table.is_wider
    return [
        pair
        for pair in combinations(columns, 2)
        if set(pair) != set(ends)
        and pair not in periods
        and not (trusted and table.kind(pair[0]) is Kind.WHOLE and kinds == {Kind.WHOLE})
        and _is_rival(table, pair, ends)
    ]


def _is_coarse(table: Sample, pair: Ends) -> bool:
    """Whether the rows repeat a few pairs of values, as categories do."""
    return 4 * len(set(table.pairs(pair))) <= len(table.rows)


def _are_alike(table: Sample, pair: Ends, ends: Ends) -> bool:
    """Whether the pair could be the ends of edges in its own right."""
    if not table.likeness(pair) or table.kind(pair[0]) is not table.kind(pair[1]):
        return False
    filled, rows = table.pairs(pair), len(table.rows)
    is_copy = 3 * sum(a == b for a, b in filled) > rows
    return 2 * len(filled) > rows and not is_copy and not _describes(table, pair, ends)


def _is_rival(table: Sample, pair: Ends, ends: Ends) -> bool:
    if not _are_alike(table, pair, ends):
        return False
    likeness, kind = table.likeness(pair), table.kind(pair[0])
    size, rival_size = len(table.vertices(ends)), len(table.vertices(pair))
    if kind is Kind.TEXT:
        if table.likeness(ends):
            return rival_size > size
        return rival_size >= min(size / 4, 20) or any(map(table.is_key, ends)) or ends[0] in pair
    if pair[0] == ends[0] or min(len(table.values(column)) for column in ends) == 1:
        # The third number is a weight, unless a word stands between: `7157 binds 4193`.
        if pair[0] == ends[0]:
            is_few = len(table.values(ends[1])) ** 2 <= len(table.rows)
            return table.kind(ends[1]) is Kind.TEXT and is_few
        return table.kind(ends[0]) is Kind.TEXT and likeness >= _ALIKE and not table.has_loops(pair)
    # Without a header, the order of the columns counts for more.
    is_as_alike = likeness >= max(_ALIKE, 0 if table.has_names else table.likeness(ends))
    is_cleaner = table.is_simple(pair) and not table.is_simple(ends)
    if is_cleaner and (is_as_alike or table.counts_rows(ends[0])):
        return True
    is_better = likeness > 3 * table.likeness(ends) or table.counts_rows(ends[0])
    # In a large graph, few of the first rows' ends have met yet.
    is_varied = 2 * len(table.values(pair[1])) >= len(table.values(pair[0])) > 50
    is_alike = likeness >= _ALIKE or (is_varied and table.counts_rows(ends[0]))
    has_loops = len(table.rows) <= 100 and table.has_loops(pair)
    return is_alike and is_better and not has_loops and rival_size >= min(size / 4, 20)


def _describes(table: Sample, pair: Ends, ends: Ends) -> bool:
    """Whether the pair only says something of the two ends, such as their names or kinds."""
    if all(map(table.is_key, ends)) and not table.likeness(ends):
        return False  # anything follows from values that never recur
    facts = {
        fact
        for end, column in zip(sorted(ends), pair, strict=True)
        for fact in table.pairs((end, column))
    }
    return len(facts) == len({value for value, _ in facts})


def _find_weight(table: Sample, ends: Ends, edges: Edges) -> int | None:
    options = edges.options
    if options.weight_column is not None:
        if not table.has_names and not options.weight_column.isdecimal():
            return None  # one of networkx's attributes, if anything
        [column] = find_columns(table, (options.weight_column,))
        if column in ends:
            raise Refusal(f"the column {table.title(column)} holds ends, and cannot hold weights")
        return column
    others = [column for column in range(table.width) if column not in ends]
    if name := weight_among(tuple(table.names[column] for column in others)):
        return table.names.index(name)
    numbers = [
        column
        for column in table.compared
        if column > max(ends)
        and table.kind(column) in _NUMBERS
        and not re.search(r"time|date|year|id$|^key$", plain_name(table.names[column]))
    ]
    if len(numbers) > 1 and options.min_weight is not None:
        listed = " or ".join(map(table.title, numbers[:4]))
        raise Refusal(f"the weights may be the column {listed}; --weight-column names them")
    return numbers[0] if len(numbers) == 1 or (numbers and not table.has_names) else None
