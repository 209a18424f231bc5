"""Writing and checking a certificate on a node, in a child under the instance's memory limit."""

import os
import signal
import time
from multiprocessing import Pipe
from pathlib import Path

from scp_ray.graphs.model import LabelledGraph
from scp_ray.run.certificate import NotCertified, WrongOptimum, certify
from scp_ray.run.child import memory_below, memory_ceiling
from scp_ray.run.outcome import Outcome
from scp_ray.run.processes import describe_exit, die_with, fork, wait_readable
from scp_ray.sweep.order import Order

_GRACE_SECONDS = 60.0


def prove_in_child(order: Order, graph: LabelledGraph, optimum: list[str], path: Path) -> Outcome:
    """`optimal` if `path` now holds a certificate that passed, or else why not."""
    (ours, theirs), parent = Pipe(duplex=False), os.getpid()

    def work() -> None:
        die_with(parent)
        theirs.send(_prove(order, graph, optimum, path))

    child = fork(work)
    theirs.close()
    outcome: Outcome | None = Outcome("timeout", "its time ran out")
    deadline = time.monotonic() + order.options.seconds + _GRACE_SECONDS
    try:
        while (left := deadline - time.monotonic()) > 0:
            if wait_readable([ours.fileno()], left):
                outcome = ours.recv()
                break
    except EOFError:
        outcome = None
    finally:
        ours.close()
        os.kill(child, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return outcome or Outcome("error", f"the prover {describe_exit(code)}")


def _prove(order: Order, graph: LabelledGraph, optimum: list[str], path: Path) -> Outcome:
    try:
        with memory_below(memory_ceiling(order.memory_limit, graph.graph)):
            most, seconds = order.certificate_limit, order.options.seconds
            members = graph.indices_of(optimum)
            certify(order, graph, members, path, most_bytes=most, seconds=seconds)
    except WrongOptimum as error:
        return Outcome("error", str(error))
    except NotCertified as error:
        return Outcome("feasible", str(error))
    except MemoryError:
        return Outcome("memout", "it needed more than the memory limit")
    except Exception as error:
        return Outcome("error", f"{type(error).__name__}: {error}")
    return Outcome("optimal", None)
