"""Something wrong in an OUT folder."""

from typing import NamedTuple

from scp_ray.results.record import Record


class Fault(NamedTuple):
    where: str
    what: str


def name_of(record: Record) -> str:
    return f"{record.benchmark}/{record.graph} s={record.s} {record.solver}"
