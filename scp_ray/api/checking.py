"""Checking a certificate against a graph. Nothing here imports a search."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

from scp_ray.api.reading import Reading, options_of, read_for_caller
from scp_ray.errors import InputError
from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.read import options_that_give, read_graph
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.kernels import announcing
from scp_ray.messages import counted
from scp_ray.quantities import DEFAULT_CERTIFICATE_BYTES, FileName, file_name, size_limit
from scp_solver.checking.certificate.check import check_certificate
from scp_solver.checking.certificate.claim import Claim, Rejected
from scp_solver.problems import PROBLEMS

_TITLE_BYTES = 4096


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What a certificate proves of a graph. It is true only if that is the optimum."""

    message: str
    """What was proved, or why nothing was."""
    accepted: bool = False
    """Whether the file is a sound proof, if only of a bound. If not, all below is empty."""
    optimal: bool = False
    problem: str | None = None
    s: int | None = None
    containing: tuple[Any, ...] = ()
    """The proof speaks only of the sets that hold these vertices."""
    size: int | None = None
    vertices: list[Any] = field(default_factory=list)
    upper_bound: int | None = None

    def __bool__(self) -> bool:
        return self.optimal


def check(
    graph: object,
    certificate: FileName,
    *,
    certificate_limit: int | str = DEFAULT_CERTIFICATE_BYTES,
    **reading: Unpack[Reading],
) -> Verdict:
    """Check a file that `solve` or a sweep wrote. A file that proves nothing raises nothing.

    Args:
        graph: Anything that `read_graph` takes or returns.
        certificate: The file. It names its own problem and s, so look at those in the verdict.
        certificate_limit: Bytes, or a size such as "8G". A larger file is rejected unread.
        reading: As for `read_graph`.
    """
    path, most_bytes = file_name(certificate, "certificate"), size_limit(certificate_limit)
    with reading_for(path, graph, options := options_of(reading, "check")):
        read = read_for_caller(graph, reading, "check")
    return verdict_on(read, path, most_bytes, graph, options)


@contextmanager
def reading_for(path: Path, source: object, options: ReadOptions) -> Iterator[None]:
    """The certificate must exist before `source` is read, and may say how to read it."""
    if not path.is_file():
        raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
    try:
        yield
    except InputError as error:
        if found := _hint(path, source, options):
            raise InputError(f"{error}\nThere is {path} to go by.{found}") from None
        raise


def verdict_on(
    graph: LabelledGraph, path: Path, most_bytes: int, source: object, options: ReadOptions
) -> Verdict:
    try:
        if (size := path.stat().st_size) > most_bytes:
            raise Rejected(f"its {size} bytes exceed the certificate limit of {most_bytes}")
        with path.open("rb") as file, announcing("the checker"):
            claim = check_certificate(graph.graph, graph.sha256, file, most_bytes=most_bytes)
    except Rejected as reason:
        why = _hint(path, source, options, graph.sha256)
        return Verdict(message=f"Rejected: {reason}. Nothing is proved.{why}")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
    return Verdict(
        message=_in_words(claim),
        accepted=True,
        optimal=claim.is_optimum,
        problem=claim.problem,
        s=claim.s,
        containing=tuple(graph.labels_of(claim.required)),
        size=len(claim.members),
        vertices=graph.labels_of(claim.members),
        upper_bound=claim.upper_bound,
    )


def _hint(path: Path, source: object, options: ReadOptions, sha256: str | None = None) -> str:
    """The options under which `source` is the certificate's graph, unless it is so already."""
    is_stream = hasattr(source, "read") or isinstance(source, Iterator | LabelledGraph)
    is_pipe = isinstance(source, str | os.PathLike) and not Path(source).is_file()
    with suppress(OSError, IndexError), path.open("rb") as file:
        wanted = file.read(_TITLE_BYTES).split(b"\n")[1].split()[-1].decode(errors="replace")
        if wanted == sha256 or len(wanted) != 64 or is_stream or is_pipe:
            return ""
        if found := options_that_give(wanted, lambda each: read_graph(source, each), options):
            return f" It is for the graph as read with {found.as_flags() or 'no option'}."
    return ""


def _in_words(claim: Claim) -> str:
    kind, size = f"{claim.s}-{PROBLEMS[claim.problem].noun}", len(claim.members)
    if claim.required:
        kind += f" that holds the {counted(len(claim.required), 'required vertex')}"
    if claim.is_optimum and claim.required and not size:
        return f"Proved: there is no {kind}."
    if claim.is_optimum:
        return f"Proved: the largest {kind} has {counted(size, 'vertex')}."
    one = f", and one has {size}" * bool(size)
    most = counted(claim.upper_bound, "vertex")
    return f"Proved only a bound, not the optimum: no {kind} has more than {most}{one}."
