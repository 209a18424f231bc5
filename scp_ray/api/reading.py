"""Reading a caller's graph, with its doubts as warnings."""

import warnings
from collections.abc import Iterable
from typing import TypedDict

from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.read import read_graph
from scp_ray.graphs.read.options import DETECT, READ_OPTIONS, ReadOptions
from scp_ray.kernels import announcing


class Reading(TypedDict, total=False):
    """The reading options as keywords. None lets the content decide."""

    input_format: str | None
    delimiter: str | None
    encoding: str | None
    skip_rows: int | None
    sheet: str | None
    header: bool | None
    columns: str | Iterable[str | int] | None
    missing: str | Iterable[str] | None
    two_mode: bool | None
    label_from: str | None
    weight_column: str | int | None
    min_weight: float | None
    max_weight: float | None
    keep_zeros: bool | None
    complement: bool | None


def options_of(reading: Reading, function: str) -> ReadOptions:
    for key in reading.keys() - READ_OPTIONS:
        raise TypeError(f"{function}() got an unexpected keyword argument {key!r}")
    return ReadOptions.of(reading) if reading else DETECT


def read_for_caller(
    source: object, reading: Reading, function: str, depth: int = 0
) -> LabelledGraph:
    """Warnings point at the caller of the public `function`, `depth` calls above this one's."""
    with announcing("the readers"):
        graph = read_graph(source, options_of(reading, function))
    for each in () if graph is source else graph.notes:
        warnings.warn(each, stacklevel=3 + depth)
    return graph
