"""Something wrong in an OUT folder, and the record that it is wrong with."""

from typing import NamedTuple

from scp_ray.results.record import Record
from scp_solver.problems import SOLVERS


class Fault(NamedTuple):
    where: str
    what: str


def is_built_in(record: Record) -> bool:
    """Whether the solver of `record` is one of ours, or a point of a grid of its techniques."""
    return record.solver.partition(":")[0] in SOLVERS


def name_of(record: Record) -> str:
    """How messages call a `record`."""
    seed = "" if record.seed is None else f" seed={record.seed}"
    return f"{record.benchmark}/{record.graph} s={record.s} {record.solver}{seed}"
