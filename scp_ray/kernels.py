"""Getting the compiled kernels ready, so that compiling never counts as solving."""

import sys
import time
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from contextvars import copy_context
from functools import cache, partial
from pkgutil import resolve_name
from threading import Thread

from scp_ray.messages import note, show_live
from scp_solver.graph import from_edges
from scp_solver.problems import BUNDLE, problem_of

_SECONDS_PER_LINE = 10

Tell = Callable[[str], None]
Job = tuple[str, Callable[[], object]]
"""What a user would call some kernels, and a function that runs each on a tiny input."""


def load_kernels(
    solver: str | None, *, certifying: bool = False, listing: bool = False, tell: Tell = note
) -> None:
    """Load all that a search needs, first compiling what this machine lacks.

    One for connected sets needs the kernels for `listing` too. A listing needs no solver.
    """
    if jobs := _jobs_left(solver, certifying, listing):
        _run_side_by_side(jobs[:], tell)
        jobs.clear()


def load_all_kernels(
    solvers: Collection[str], *, certifying: bool, listing: bool = False, tell: Tell = note
) -> None:
    """Also those that read large files, renumber a graph for a seed, and rank sets."""
    renumber = partial(resolve_name("scp_ray.run.renumbering:renumbered"), from_edges(1, []), 0)
    others = [("the readers", resolve_name("scp_ray.graphs.read:warm_up")), ("seeds", renumber)]
    others.append(("--top", resolve_name("scp_solver.engine.steering:warm_up")))
    _run_side_by_side(_search_jobs(solvers, certifying, listing) + others, tell)


def pack_kernels(solvers: Collection[str], *, certifying: bool = False) -> bytes:
    """All that a node needs to run these solvers, for its `adopt_kernels`."""
    load_all_kernels(solvers, certifying=certifying)
    return pack_loaded_kernels()


def pack_loaded_kernels() -> bytes:
    from scp_solver.runtime import compilers, jit, kernel_cache

    return kernel_cache.pack({each.file: compilers.code_of(each) for each in jit.loaded_variants()})


def adopt_kernels(bundle: bytes) -> bool:
    """Take another machine's kernels into the cache. False if they are damaged or do not fit."""
    from scp_solver.runtime import kernel_cache

    return kernel_cache.adopt(bundle)


def announcing(what: str) -> AbstractContextManager[None]:
    """For work that may meet kernels which this machine lacks."""
    from scp_solver.runtime.compilers import compiling

    return compiling(lambda _: _announce(what))


@cache
def _announce(what: str) -> None:
    note(f"Compiling {what} for this machine. It happens once.")


@cache  # warming up takes longer than solving a small graph
def _jobs_left(solver: str | None, certifying: bool, listing: bool) -> list[Job]:
    return _search_jobs([solver] if solver else [], certifying, listing)


def _search_jobs(solvers: Collection[str], certifying: bool, listing: bool) -> list[Job]:
    from scp_solver.run import warm_up

    cycle = from_edges(6, [(vertex, (vertex + 1) % 6) for vertex in range(6)])
    verify = partial(BUNDLE.accepts, cycle, range(6), 4)  # every answer states its connectivity
    jobs: list[Job] = []
    for solver in solvers:
        jobs += [(solver, partial(warm_up, solver)), (solver, verify)]
    for problem in {problem_of(solver).name for solver in solvers} if certifying else ():
        prove = partial(resolve_name("scp_solver.certifying.write:warm_up"), problem)
        jobs.append(("certificates", prove))
    if listing:
        jobs.append(("listings", resolve_name("scp_solver.listing:warm_up")))
    return jobs


def _run_side_by_side(jobs: list[Job], tell: Tell) -> None:
    """Each job has a thread, which mostly waits for a compiler. Only this thread speaks."""
    from scp_solver.runtime.compilers import compiling

    asked: list[tuple[str, str]] = []
    errors: list[BaseException] = []

    def work(what: str, warm_up: Callable[[], object]) -> None:
        try:
            with compiling(lambda variant: asked.append((what, variant.name))):
                warm_up()
        except BaseException as error:
            errors.append(error)

    with compiling():
        threads = [
            Thread(None, copy_context().run, what, (work, what, job), daemon=True)
            for what, job in jobs
        ]
        for thread in threads:
            thread.start()
        progress = _Commentary(tell)
        try:
            while threads and not errors:
                threads[0].join(0.2)
                threads = [thread for thread in threads if thread.is_alive()]
                if asked:
                    parts, left = len(dict(jobs)), len({thread.name for thread in threads})
                    progress.show(asked[:], f"{parts - left} of {parts} parts ready")
        finally:
            if asked:
                show_live("")
    if errors:
        raise errors[0]


class _Commentary:
    """A live line on a terminal, and a line now and then in a log."""

    def __init__(self, tell: Tell) -> None:
        self._tell, self._told, self._lines = tell, set[str](), 0
        self._started = time.monotonic()

    def show(self, asked: list[tuple[str, str]], done: str) -> None:
        if news := [what for what in dict(asked) if what not in self._told]:
            once = "" if self._told else " It happens once."
            self._tell(f"Compiling {', '.join(news)} for this machine.{once}")
            self._told.update(news)
        seconds = time.monotonic() - self._started
        line = f"Compiling: {seconds:.0f} s, at {asked[-1][1]}, {done}"
        if sys.stderr and sys.stderr.isatty():
            show_live(line)
        elif seconds // _SECONDS_PER_LINE > self._lines:
            self._lines += 1
            self._tell(line)
