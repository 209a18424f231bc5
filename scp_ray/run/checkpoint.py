"""A stopped search as bytes, which are trusted only for the very question that they answer.

The bytes are a first line that says what they are, a line of JSON, the solver's remainder, and
the SHA-256 of all that. docs/long-searches.md says what a remainder means to every release.
"""

import hashlib
import json
import re
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from scp_ray.files import short_hash
from scp_ray.run.judging import Judged
from scp_ray.run.request import Request
from scp_ray.version import VERSION
from scp_solver.techniques import Techniques
from scp_solver.units.encoding import from_bytes, to_bytes
from scp_solver.units.remainder import Remainder

MAGIC = b"scp-ray checkpoint\n"
DISTRUSTED: Mapping[str, str] = {}
"""The releases whose search was found faulty, each with its fault. None of their work continues."""

_FORMAT = 2
_SECOND_MARK = b'{"question": {"format": '
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_TECHNIQUES = "setting of the techniques"
_NUMBERING = ("graph", "seed", "choice of excluded vertices")
_RELEASE_OF_FORMAT_1 = "0.2.0"


class Checkpoint(NamedTuple):
    """The counts cover all sittings, the one that saved it included."""

    remainder: Remainder
    sittings: int = 1
    cpus: int = 1
    """The most that worked on it at once."""
    cpu_seconds: float = 0.0
    releases: tuple[str, ...] = (VERSION,)


class UnusableCheckpoint(Exception):
    """Its message is a clause such as "it is damaged"."""

    members: tuple[int, ...] = ()
    """Its best set, unverified, if that can be read and is of this graph."""


class SavedSearch:
    """One search across its sittings: where this one starts, and what it has to save.

    `set_aside` is told what is wrong with `data`, and what happens instead, if it is unusable.
    """

    def __init__(
        self,
        request: Request,
        graph_sha256: str,
        data: bytes | None,
        set_aside: Callable[[str, str], object],
    ) -> None:
        self.request, self._graph_sha256 = request, graph_sha256
        self.earlier: Checkpoint | None = None
        try:
            self.earlier = decode(data, request, graph_sha256) if data else None
        except UnusableCheckpoint as reason:
            self.request = replace(request, initial=reason.members)
            with_set = ", from its set if that passes the verifier" * bool(reason.members)
            set_aside(str(reason), f"the search starts afresh{with_set}")
        self.latest = self.earlier

    @property
    def start(self) -> Remainder | None:
        return self.earlier.remainder if self.earlier else None

    def keep(self, remainder: Remainder, cpus: int, cpu_seconds: float) -> None:
        """Note how far this sitting has got, on how many CPUs and in how much of their time."""
        releases = tuple({VERSION, *(self.earlier.releases if self.earlier else ())})
        self.latest = Checkpoint(remainder, *self._counts(cpus, cpu_seconds), releases)

    def counted(self, result: Judged) -> Judged:
        """This sitting's result, with the counts of all."""
        if not self.earlier:
            return result
        sittings, cpus, cpu_seconds = self._counts(result.cpus, result.cpu_seconds or 0.0)
        spent = None if result.cpu_seconds is None else cpu_seconds
        return replace(result, sittings=sittings, cpus=cpus, cpu_seconds=spent)

    def encoded(self) -> bytes | None:
        return self.latest and encode(self.latest, self.request, self._graph_sha256)

    def _counts(self, cpus: int, cpu_seconds: float) -> tuple[int, int, float]:
        _, sittings, most, spent, _ = self.earlier or (None, 0, 1, 0.0, ())
        return sittings + 1, max(cpus, most), spent + cpu_seconds


def encode(checkpoint: Checkpoint, request: Request, graph_sha256: str) -> bytes:
    remainder, sittings, cpus, cpu_seconds, releases = checkpoint
    counts = {"counts": [int(sittings), int(cpus), float(cpu_seconds)]}
    return sealed(question_of(request, graph_sha256), releases, counts, to_bytes(remainder))


def sealed(
    question: dict[str, Any], releases: Iterable[str], others: dict[str, Any], content: bytes
) -> bytes:
    header = {"question": {"format": _FORMAT} | question, **others, "releases": sorted(releases)}
    body = b"".join([MAGIC, json.dumps(header).encode(), b"\n", content])
    return body + hashlib.sha256(body).digest()


def decode(data: bytes, request: Request | None = None, graph_sha256: str = "") -> Checkpoint:
    """Raises UnusableCheckpoint unless `data` is intact, trusted, and of this very search.

    Without a request it is of any, which will do for showing it.
    """
    asked = question_of(request, graph_sha256) if request else {}
    try:
        header, remainder = unsealed(data, asked)
        sittings, cpus, cpu_seconds = header["counts"]
        counts = int(sittings), int(cpus), float(cpu_seconds)
        return Checkpoint(from_bytes(remainder), *counts, tuple(header["releases"]))
    except (ValueError, LookupError, TypeError):
        unusable = UnusableCheckpoint("it is damaged")
    except UnusableCheckpoint as reason:
        unusable = reason
    with suppress(ValueError, LookupError, TypeError, zlib.error):
        unusable.members = _salvaged_set(data, asked)
    raise unusable


def looks_like_one(start: bytes) -> bool:
    """Whether a file that starts so was meant as a checkpoint, though it may be cut or garbled.

    A crash can leave a file of zeros.
    """
    is_marked = MAGIC.startswith(start[: len(MAGIC)]) or _SECOND_MARK in start
    return is_marked or not any(start)


def unsealed(data: bytes, asked: dict[str, Any]) -> tuple[dict[str, Any], bytes]:
    """The header and the content, if they are intact, trusted, and answer what is `asked`."""
    body, checksum = data[:-_CHECKSUM_BYTES], data[-_CHECKSUM_BYTES:]
    if not body.startswith(MAGIC) or hashlib.sha256(body).digest() != checksum:
        raise UnusableCheckpoint("it is damaged")
    header, remainder = _parts(body)
    question = header["question"]
    if question["format"] == 1:
        # It has only a digest of the techniques. A grid's values are in the file's name.
        question[_TECHNIQUES] = asked.get(_TECHNIQUES)
        header["releases"] = [_RELEASE_OF_FORMAT_1]
    elif question["format"] != _FORMAT:
        raise UnusableCheckpoint("it is of a later release's format")
    for name, value in asked.items():
        if question.get(name) != value:
            raise UnusableCheckpoint(f"it is of another {name}")
    for release in DISTRUSTED.keys() & header["releases"]:
        raise UnusableCheckpoint(f"scp-ray {release} worked on it, {DISTRUSTED[release]}")
    return header, remainder


def _salvaged_set(data: bytes, asked: dict[str, Any]) -> tuple[int, ...]:
    """Every format has the set first in its remainder, so even half of a file yields it."""
    header, remainder = _parts(data)
    if any(header["question"][name] != asked[name] for name in _NUMBERING if name in asked):
        return ()
    found = re.search(rb'"members": (\[[\d, ]*\])', zlib.decompressobj().decompress(remainder))
    return tuple(json.loads(found[1])) if found else ()


def _parts(data: bytes) -> tuple[dict[str, Any], bytes]:
    line, _, remainder = data[len(MAGIC) :].partition(b"\n")
    return json.loads(line), remainder


def question_of(request: Request, graph_sha256: str) -> dict[str, Any]:
    """All that gives a remainder its meaning, under the names that a message uses."""
    usual = asdict(Techniques())
    return {
        "kind of search": None,  # files without a name have None for it
        "graph": graph_sha256,
        "problem": request.problem.name,
        "s": request.s,
        "choice of required vertices": short_hash(sorted(map(int, request.required))),
        "choice of excluded vertices": short_hash(sorted(map(int, request.excluded))),
        "choice of connected sets": request.connected or None,
        "seed": [request.seed, 0 if request.seed is None else None],
        _TECHNIQUES: {k: v for k, v in asdict(request.techniques).items() if v != usual[k]},
    }
