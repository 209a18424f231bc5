"""A stopped search as bytes, which are trusted only for the very question that they answer.

The bytes are a first line that says what they are, a line of JSON, the solver's remainder, and
the SHA-256 of all that.
"""

import hashlib
import json
from dataclasses import astuple
from typing import NamedTuple

from scp_ray.files import short_hash
from scp_ray.run.request import Request
from scp_solver.units.encoding import from_bytes, to_bytes
from scp_solver.units.remainder import Remainder

MAGIC = b"scp-ray checkpoint\n"
_SECOND_MARK = b'{"question": {"format": '
_FORMAT = 1
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class Checkpoint(NamedTuple):
    """The counts cover all sittings, the one that saved it included."""

    remainder: Remainder
    sittings: int
    cpus: int
    """The most that worked on it at once."""
    cpu_seconds: float


class UnusableCheckpoint(Exception):
    """Its message is a clause such as "it is damaged"."""


def encode(checkpoint: Checkpoint, request: Request, graph_sha256: str) -> bytes:
    remainder, sittings, cpus, cpu_seconds = checkpoint
    header = {
        "question": _question(request, graph_sha256),
        "counts": [int(sittings), int(cpus), float(cpu_seconds)],
    }
    body = b"".join([MAGIC, json.dumps(header).encode(), b"\n", to_bytes(remainder)])
    return body + hashlib.sha256(body).digest()


def decode(data: bytes, request: Request, graph_sha256: str) -> Checkpoint:
    """Raises UnusableCheckpoint unless `data` is intact, and was saved by this very search."""
    return _opened(data, _question(request, graph_sha256))


def contents(data: bytes) -> Checkpoint:
    """Like `decode`, whatever the question. It is for showing, and not for continuing."""
    return _opened(data, {"format": _FORMAT})


def _opened(data: bytes, question: dict[str, object]) -> Checkpoint:
    body, checksum = data[:-_CHECKSUM_BYTES], data[-_CHECKSUM_BYTES:]
    if not body.startswith(MAGIC) or hashlib.sha256(body).digest() != checksum:
        raise UnusableCheckpoint("it is damaged")
    line, _, remainder = body[len(MAGIC) :].partition(b"\n")
    try:
        header = json.loads(line)
        for name, value in question.items():
            if header["question"][name] != value:
                raise UnusableCheckpoint(f"it is of another {name}")
        sittings, cpus, cpu_seconds = header["counts"]
        return Checkpoint(from_bytes(remainder), int(sittings), int(cpus), float(cpu_seconds))
    except (ValueError, LookupError, TypeError) as error:
        raise UnusableCheckpoint("it is damaged") from error


def looks_like_one(start: bytes) -> bool:
    """Whether a file that starts so was meant as a checkpoint, though it may be cut or garbled.

    A crash can leave a file of zeros.
    """
    is_marked = MAGIC.startswith(start[: len(MAGIC)]) or _SECOND_MARK in start
    return is_marked or not any(start)


def _question(request: Request, graph_sha256: str) -> dict[str, object]:
    """All that gives a remainder its meaning, under the names that a message uses."""
    options = request.options
    return {
        "format": _FORMAT,
        "graph": graph_sha256,
        "problem": request.problem.name,
        "s": request.s,
        "choice of required vertices": short_hash(sorted(map(int, options.required))),
        "choice of excluded vertices": short_hash(sorted(map(int, request.excluded))),
        "seed": [request.seed, options.seed if request.seed is None else None],
        "version of the solver": request.fingerprint,
        "setting of the techniques": short_hash(*map(float, astuple(options.techniques))),
    }
