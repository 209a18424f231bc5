"""What a certificate says, and how it is refused."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Claim:
    """No set that holds `required` has more than `upper_bound` vertices. `members` is such a set,
    unless it is empty."""

    problem: str
    s: int
    members: tuple[int, ...]
    upper_bound: int
    required: tuple[int, ...] = ()
    graph_sha256: str = "-"

    @property
    def is_optimum(self) -> bool:
        return len(self.members) == self.upper_bound


class CheckedGoal(NamedTuple):
    """An s-plex, or s-bundle, of exactly `size` vertices that misses at most `missing` edges."""

    size: int
    s: int
    missing: int
    is_bundle: bool


class Rejected(Exception):
    """The file proves nothing about this graph. The message says why."""
