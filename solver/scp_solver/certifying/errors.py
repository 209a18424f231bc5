"""The two ways in which writing a certificate fails."""

from scp_solver.arrays import Vertices


class NotCertified(Exception):
    """A limit was met. That says nothing against the claim."""


class LargerSet(Exception):
    """A claim or a lemma is false, as `members` shows."""

    def __init__(self, members: Vertices) -> None:
        super().__init__(members)
        self.members = members

    def __str__(self) -> str:
        return f"the search for a proof met a set of {len(self.members)} vertices"
