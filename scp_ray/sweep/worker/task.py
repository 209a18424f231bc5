"""The Ray task: bring the graph to this node and hand the request to this worker's helper."""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

import ray

from scp_ray.files import atomic_file, discard
from scp_ray.graphs.cache import CachedGraph
from scp_ray.graphs.cache_file import DamagedCache
from scp_ray.run.node_files import once_per_node
from scp_ray.run.outcome import Outcome
from scp_ray.run.processes import describe_exit
from scp_ray.shipped import PACKAGES
from scp_ray.sweep.worker.drafts import draft_path
from scp_ray.sweep.worker.mailbox import Mailbox, own_node
from scp_ray.sweep.worker.messages import STOP, Answer, Assignment, Reply, Snapshot

OVERHEAD_SECONDS = 3600.0  # allowed beyond the timeout: transfer, compiling, loading, verifying
_MOMENT_SECONDS = 0.2  # telling the driver of a shorter run would cost more than it is worth
_LONGEST_SILENCE = 1.0  # after which a task looks whether it has been recalled
_PIECE_BYTES = 32 * 2**20
_INLINE_BYTES = 2**20


@dataclass(frozen=True)
class Context:
    """What all tasks of a sweep share."""

    mailbox: Mailbox
    environment: dict[str, str]  # for solvers, on top of the worker's own


class HelperLostError(RuntimeError):
    """Like a lost worker, this is no fault of the instance, so the driver tries again."""


class Helper:
    def __init__(self, environment: dict[str, str]) -> None:
        self._connection, theirs = Pipe()
        search_path = [*(str(each.parent) for each in PACKAGES), os.environ.get("PYTHONPATH")]
        arguments = ["-m", "scp_ray.sweep.worker.helper", str(os.getpid()), str(theirs.fileno())]
        self.process = subprocess.Popen(
            [sys.executable, "-P", *arguments],  # -P: nothing is imported from the working folder
            stdin=subprocess.PIPE,
            pass_fds=[theirs.fileno()],
            process_group=0,  # Ctrl-C is the driver's to handle
            env={
                **os.environ,
                **environment,
                "OPENBLAS_NUM_THREADS": "1",
                "PYTHONPATH": os.pathsep.join(filter(None, search_path)),
            },
        )
        theirs.close()

    def run(self, assignment: Assignment, mailbox: Mailbox, launch: int) -> Answer:
        try:
            has_posted = False
            for message in self._messages(assignment):
                if isinstance(message, str):
                    mailbox.post_note(message)
                elif isinstance(message, Snapshot):
                    mailbox.post_snapshot(launch, message)
                elif message is not None:
                    return message
                elif not has_posted:
                    mailbox.post_start(launch)
                    has_posted = True
                elif assignment.order.has_units and mailbox.is_recalled(launch):
                    self._connection.send(STOP)
            raise HelperLostError("the worker's helper process stopped answering")
        except BaseException:  # left alive, it would answer the next request with this outcome
            self.process.kill()
            self.process.wait()
            raise

    def _messages(self, assignment: Assignment) -> Iterator[Answer | Snapshot | str | None]:
        """None stands for a silence. Those grow longer, so that long runs cost Ray little."""
        started = time.monotonic()
        allowed = assignment.order.options.seconds + OVERHEAD_SECONDS
        try:
            self._connection.send(assignment)
            while (age := time.monotonic() - started) < allowed:
                silence = min(max(age / 10, _MOMENT_SECONDS), _LONGEST_SILENCE)
                yield self._connection.recv() if self._connection.poll(silence) else None
        except (EOFError, OSError):
            ending = describe_exit(self.process.wait())
            raise HelperLostError(f"the worker's helper process {ending}") from None


_helper: Helper | None = None
_last_opened: Assignment | None = None  # with the graph's place on this node


def run_packed(packed: bytes, pieces: list[Any]) -> Reply | bytes:
    """Ray's own pickler takes several times as long, and only references need it."""
    assignment, launch, context = pickle.loads(packed)
    reply = run_task(assignment, pieces, launch, context)
    return reply if reply.pieces else pickle.dumps(reply)


def run_task(assignment: Assignment, pieces: list[Any], launch: int, context: Context) -> Reply:
    """Ray leaves references inside a list alone, so `pieces` travel only when asked for."""
    if assignment.optimum is None:
        return Reply(_answer(assignment, pieces, launch, context), own_node())
    with draft_path() as path:
        answer = _answer(assignment._replace(certificate=path), pieces, launch, context)
        if not isinstance(answer, Outcome) or answer.status != "optimal":
            return Reply(answer, own_node())
        is_small = path.stat().st_size <= _INLINE_BYTES
        return Reply(answer, own_node(), [path.read_bytes()] if is_small else put_pieces(path))


def _answer(assignment: Assignment, pieces: list[Any], launch: int, context: Context) -> Answer:
    global _helper, _last_opened
    if _helper is None or _helper.process.poll() is not None:
        _helper = Helper(context.environment)
    last, _last_opened = _last_opened, None
    if last and last.series is not None and last.series == assignment.series:
        places: Iterable[CachedGraph] = [last.graph]
    else:
        places = _places_of(assignment.graph, pieces)
        if pieces:  # on a cluster, the driver must know which tasks a lost node took along
            context.mailbox.post_start(launch)
    for graph in places:
        answer = _helper.run(here := assignment._replace(graph=graph), context.mailbox, launch)
        if not isinstance(answer, DamagedCache):
            _last_opened = here
            break
        if graph.path != assignment.graph.path:
            discard(graph.path)
    return answer


def put_pieces(path: Path) -> list[Any]:
    """Offer a file to nodes that cannot see it."""
    with path.open("rb") as file:
        return [ray.put(piece) for piece in iter(lambda: file.read(_PIECE_BYTES), b"")]


def _places_of(graph: CachedGraph, pieces: list[Any]) -> Iterator[CachedGraph]:
    """The driver's own file, if this node sees it, and then a copy."""
    if not pieces or os.access(graph.path, os.R_OK):
        yield graph
    if pieces:
        yield _received(graph, pieces)


def _received(graph: CachedGraph, pieces: list[Any]) -> CachedGraph:
    def receive(path: Path) -> None:
        with atomic_file(path) as file:
            file.writelines(ray.get(piece) for piece in pieces)

    name = f"received/{graph.sha256[:32]}-{graph.path.name}"
    return replace(graph, path=once_per_node(name, receive))
