"""The arguments of the public functions, checked before any work is done."""

import math
import os
from numbers import Integral, Real

from scp_ray.api.sitting import SideFiles
from scp_ray.api.views.exporting import refuse_clashes, target
from scp_ray.errors import InputError
from scp_ray.quantities import MOST_THREADS, parse_bytes
from scp_ray.run.request import Request, choose_solvers
from scp_solver.options import Options

FileName = str | os.PathLike[str]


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
    paths = {key: None if name is None else target(name, (), key) for key, name in names.items()}
    refuse_clashes(graph, paths.items())
    return SideFiles(paths["checkpoint"], paths["certificate"], size_limit(limit))


def size_limit(limit: int | str) -> int:
    if isinstance(limit, str):
        return parse_bytes(limit, "certificate_limit")
    return whole("certificate_limit", limit, 1)


def whole(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def _seconds(timeout: object) -> float:
    if timeout is None:
        return math.inf
    if not isinstance(timeout, Real) or not float(timeout) > 0:
        raise InputError(f"timeout must be a number of seconds above 0, or None; not {timeout!r}")
    return float(timeout)
