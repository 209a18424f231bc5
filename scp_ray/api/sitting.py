"""One sitting of a search, with the checkpoint before it and the certificate after it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scp_ray.graphs.model import LabelledGraph
from scp_ray.messages import counted, warn
from scp_ray.quantities import DEFAULT_CERTIFICATE_BYTES, format_seconds
from scp_ray.run.checkpoint_file import CheckpointFile
from scp_ray.run.execute import execute
from scp_ray.run.in_thread import Progress, Watcher
from scp_ray.run.outcome import Outcome
from scp_ray.run.request import Request

Listener = Callable[[str], object]
_LEAST_SECONDS = 1.0  # for a certificate, however short the timeout


@dataclass(frozen=True)
class SideFiles:
    """What a search leaves beside its answer. A failure to write one never costs the answer."""

    checkpoint: Path | None = None
    certificate: Path | None = None
    certificate_limit: int = DEFAULT_CERTIFICATE_BYTES
    tell: Listener = lambda _: None
    """Hears what was read and written."""
    fail: Listener = warn
    """Hears what the system could not write."""


class Sitting:
    def __init__(
        self, graph: LabelledGraph, request: Request, files: SideFiles, watcher: Watcher
    ) -> None:
        self._graph, self._request, self._files, self._watcher = graph, request, files, watcher
        self._checkpoint = files.checkpoint and CheckpointFile(
            files.checkpoint, request, graph.sha256
        )
        self._is_finished = False

    def best(self, more_to_come: bool) -> Outcome:
        """Search, and certify. With `more_to_come`, a proved search is saved as well."""
        best = self._search(more_to_come or bool(self._files.certificate))
        self._is_finished = best.status == "optimal" or (
            best.status == "feasible" and not best.interrupted
        )
        if self._files.certificate and best.status != "error":
            best = self._certified(best, self._files.certificate)
        return best

    def end(self, cut_short: bool) -> None:
        """Call it once the answer is handed over, and say if what came after `best` was stopped."""
        if checkpoint := self._checkpoint:
            if self._is_finished and not cut_short:
                checkpoint.remove()
            elif checkpoint.failure:
                self._files.fail(checkpoint.failure)
            elif checkpoint.path.exists():
                self._files.tell(f"The search is saved in {checkpoint.path}")

    def _search(self, save_if_proved: bool) -> Outcome:
        request, checkpoint = self._request, self._checkpoint
        if not checkpoint:
            best = execute(request, self._graph, watcher=self._watcher)
            return _with(best, cpus=request.cpus)
        if earlier := checkpoint.earlier:
            spent = earlier.remainder.seconds
            sittings = counted(earlier.sittings, "sitting")
            self._files.tell(
                f"Continuing {checkpoint.path} after {format_seconds(spent)} in {sittings}"
            )
            if spent >= request.options.seconds and not earlier.remainder.optimal:
                warn("the timeout counts all sittings, and is used up; raise it to go on")
        request = checkpoint.continued(request)
        best = execute(request, self._graph, watcher=self._watcher, keep=checkpoint.keep)
        if best.status != "optimal" or save_if_proved:
            checkpoint.save(best)
        return _with(best, cpus=checkpoint.cpus, sittings=checkpoint.sittings)

    def _certified(self, best: Outcome, path: Path) -> Outcome:
        from scp_ray.run.certificate import NotCertified, WrongOptimum, certify

        def watch(stage: str) -> None:
            seconds = best.measures["solve_seconds"] + time.monotonic() - started
            now = Progress(len(best.members), best.upper_bound or 0, seconds)
            now.stage = stage
            self._watcher(now)

        if best.measures["solve_seconds"] > _LEAST_SECONDS and not best.interrupted:
            found = f"size {best.size}, bound {best.upper_bound}"
            self._files.tell(f"The search has ended with {found}; writing {path}")
        started = time.monotonic()
        was_finished, self._is_finished = self._is_finished, False
        try:
            if best.interrupted:
                raise KeyboardInterrupt
            bound = certify(
                self._request,
                self._graph,
                best.members,
                path,
                upper_bound=best.upper_bound,
                most_bytes=self._files.certificate_limit,
                seconds=max(self._request.options.seconds, _LEAST_SECONDS),
                watcher=watch,
            )
        except KeyboardInterrupt:
            warn(f"{path} was not written: interrupted")
            return replace(best, interrupted=True)
        except WrongOptimum as reason:
            if self._checkpoint:
                self._checkpoint.remove()
            raise RuntimeError(f"{reason}; this is a bug in {self._request.solver}") from None
        except NotCertified as reason:
            is_the_systems = isinstance(reason.__cause__, OSError)
            (self._files.fail if is_the_systems else warn)(f"{path} was not written: {reason}")
            return best
        self._is_finished = was_finished
        self._files.tell(f"Wrote {path}")
        return _with(best, certified=bound == best.size, certified_bound=bound)


def _with(outcome: Outcome, **measures: Any) -> Outcome:
    return replace(outcome, measures=outcome.measures | measures)
