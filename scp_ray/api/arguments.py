"""The arguments of the public functions, checked before any work is done."""

import math
from numbers import Real

from scp_ray.api.sitting import SideFiles
from scp_ray.api.views.exporting import refuse_clashes, side_file
from scp_ray.errors import InputError
from scp_ray.quantities import MOST_THREADS, FileName, size_limit, whole
from scp_ray.run.request import Request, choose_solvers
from scp_solver.options import Options


def request_of(
    s: int, problem: str | None, solver: str | None, timeout: float | None, threads: int
) -> Request:
    (name,) = choose_solvers(problem, [] if solver is None else [str(solver)])
    if (threads := whole("threads", threads, 1)) > MOST_THREADS:
        raise InputError(f"threads must be at most {MOST_THREADS}, not {threads}")
    return Request(name, whole("s", s, 0), Options(_seconds(timeout), threads=threads))


def side_files(
    graph: object, checkpoint: FileName | None, certificate: FileName | None, limit: int | str
) -> SideFiles:
    names = {"checkpoint": checkpoint, "certificate": certificate}
    paths = {key: None if name is None else side_file(name, key) for key, name in names.items()}
    refuse_clashes(graph, paths.items())
    return SideFiles(paths["checkpoint"], paths["certificate"], size_limit(limit))


def _seconds(timeout: object) -> float:
    if timeout is None:
        return math.inf
    if not isinstance(timeout, Real) or not float(timeout) > 0:
        raise InputError(f"timeout must be a number of seconds above 0, or None; not {timeout!r}")
    return float(timeout)
