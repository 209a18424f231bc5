"""The semidefinite bound as the schedule sees it: spend some work, and read a proven bound."""

import mmap
from collections.abc import Callable, Iterator

from numpy.linalg import LinAlgError

from scp_solver.arrays import Flags, Integers, Members
from scp_solver.bounds import blas
from scp_solver.bounds.proof import Multipliers, proves
from scp_solver.bounds.relaxation import Relaxation
from scp_solver.bounds.rounding import Rounding
from scp_solver.bounds.rows import Rows, rows_of

MOST_VERTICES = 4096  # with more candidates a step takes too long, so none is made
_MOST_PROOFS = 36
_TOLERANCE = 0.05  # many optima are whole numbers, which the estimate nears for ever


def memory_needed(vertices: int, has_required: bool = False) -> int:
    """The most bytes that a bound on so many vertices holds at once."""
    return (40 + 24 * has_required) * vertices**2 + 16_000 * vertices


def has_room(vertices: int) -> bool:
    """Whether a memory limit leaves enough for a bound, with some to spare for the search.

    This must be asked first: BLAS ends the process where numpy would raise a MemoryError.
    """
    needed = memory_needed(vertices, has_required=True) + blas.address_space() + (32 << 20)
    try:
        mmap.mmap(-1, needed, mmap.MAP_PRIVATE).close()
    except OSError:
        return False
    return True


def first_work(vertices: int) -> int:
    """The work of the first bound, and of each later proof."""
    return 2000 + vertices**2 // 40 + vertices**3 // 80_000


class SemidefiniteBound:
    """An upper bound on the sets in a graph, which falls as work is spent on it.

    A unit of work is about a microsecond on one AVX2 core, but is counted from sizes alone.

    Args:
        apart: Symmetric, true for each pair of distinct vertices with no edge.
        most_apart: The most non-neighbours that a member may have in the set.
        budget: The most missing edges in the set, if they are limited.
        required: Vertices that the set must hold.
        should_stop: Asked between steps; once it is true, `advance` returns.

    Attributes:
        bound: No set is larger. It is 0 if the required vertices are no set.
        certificate: What proves `bound` for `rows`; None while it only counts the candidates.
        converged: Whether more work seems unable to lower `bound`.
        estimate: The bound before it is proved and rounded down.
        forecast: A guess, on the low side, at where `estimate` will end.
        fall: How far `estimate` fell in the last half of the work; None at first.
        ranking: The candidates, those first that the relaxation takes most of.
        work: All the work so far.
    """

    def __init__(
        self,
        apart: Flags,
        most_apart: int,
        budget: int | None = None,
        required: Members = (),
        should_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self.rows = rows = rows_of(apart, most_apart, budget, required)
        self.bound = rows.members + rows.size if rows else 0
        self.certificate: Multipliers | None = None
        self.estimate = float(self.bound)
        self.forecast = 0.0
        self.fall: float | None = None
        self.ranking: Integers | None = None
        self.work = 0
        self._should_stop = should_stop
        self.converged = not rows or not 0 < rows.size <= MOST_VERTICES
        self._steps = self._improve(rows) if rows else iter(())

    def can_rule_out(self, target: int) -> bool:
        """Whether more work seems able to bring the bound below `target`."""
        return self.bound < target or (not self.converged and self.forecast < target)

    def advance(self, work: int, target: int) -> int:
        """Spend about `work`, or less if `target` vertices are ruled out; return what was spent."""
        before = self.work
        if self.converged or self.bound < target:
            return 0
        with blas.one_thread():
            while self.work - before < work and self.bound >= target:
                if self.converged or self._should_stop():
                    break
                try:
                    self.work += next(self._steps)
                except LinAlgError:  # single precision broke down; what is proven stands
                    self.converged = True
        if self.converged:
            self._steps = iter(())  # frees the iterate
        return self.work - before

    def _improve(self, rows: Rows) -> Iterator[int]:
        """Alternate between proofs and iterations, and yield the work of each step."""
        relaxation = Relaxation(rows)
        history: list[tuple[int, float]] = []
        while True:
            self._prove(relaxation, rows)
            history.append((self.work, self.estimate))
            shares = relaxation.shares
            self.ranking = rows.candidates[(-shares).argsort(kind="stable")]
            self._look_ahead(history, rows.members + float(shares.sum()), relaxation.residual)
            yield first_work(rows.size)
            next_proof = self.work + max(3 * first_work(rows.size), self.work // 8)
            while self.work < next_proof:
                yield relaxation.project_on_cone()
                yield relaxation.project_on_rows()

    def _prove(self, relaxation: Relaxation, rows: Rows) -> None:
        if self._should_stop():
            return
        rounding = Rounding(relaxation.dual(), rows)
        self.estimate = min(self.estimate, rows.members + rounding.estimate)
        # Lanczos's method may miss an eigenvalue, the more so in a large matrix.
        for allowance in (1.0001, 1.01, 1.05):
            claim = int(min(rows.size, rounding.estimate * (allowance + (rows.size / 4e4) ** 2)))
            if rows.members + claim >= self.bound or self._should_stop():
                return
            certificate = rounding.certificate(claim)
            if proves(certificate, rows, self._should_stop):
                self.bound, self.certificate = rows.members + claim, certificate

    def _look_ahead(self, history: list[tuple[int, float]], value: float, residual: float) -> None:
        """Expect twice as much as the last half of the work brought, or the iterate's size.

        While the residual is large the iterates swing, and a flat stretch says little.
        """
        if len(history) < 3:
            return
        earlier = next(each for work, each in reversed(history) if work <= self.work // 2)
        self.fall = earlier - self.estimate
        settled = min(self.estimate, value) * (1 - 2 * residual)
        self.forecast = min(self.estimate - 2 * self.fall, settled) + _TOLERANCE
        self.converged = self.forecast >= int(self.estimate) or len(history) >= _MOST_PROOFS
