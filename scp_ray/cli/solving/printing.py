"""Printing each answer as it is found."""

import json
import os
import sys
from dataclasses import replace
from functools import partial

from scp_ray.api.solution import Solution, Solutions
from scp_ray.api.solving import Solving
from scp_ray.cli.ending import FAILED
from scp_ray.cli.solving import text
from scp_ray.cli.solving.files import Outputs
from scp_ray.cli.solving.source import InputGraph
from scp_ray.messages import note, show_live
from scp_ray.run.estimates import in_brief
from scp_ray.run.request import Request
from scp_ray.run.watch import Progress
from scp_ray.version import VERSION
from scp_solver.problems import Ability

_GLANCE_SECONDS = 0.2
_LARGEST_GLANCED_AT = 300  # vertices; verifying larger sets is what would take the time
_MOST_GLANCED_SETS = 10
_MOST_IN_FULL = 5  # sets of --top
_NOT_PRINTED = ("members", "trace", "captured", "cpu_seconds", "peak_rss_bytes")


class Printer:
    """Prints the sets of one graph file, in words or as JSON."""

    def __init__(self, source: InputGraph, as_json: bool) -> None:
        self._source, self._as_json, self._found = source, as_json, Solutions()
        self._in_full = Solutions()
        self._has_failed = self._has_answered = False

    def solve(self, requests: list[Request], outputs: Outputs) -> None:
        """What was found is written to `outputs` however this ends, and a checkpoint goes last."""
        with Solving(self._source.graph, note, self._fail) as solving:
            try:
                for request in requests:
                    if outputs or request.checkpoint or request.certificate or not _is_cut_off():
                        self._answer(solving, request)
            finally:
                if self._has_answered:
                    solving.describer.let_go(self._found)
                    outputs.write(self._found, self._source.graph)
                    solving.is_delivered = not _is_cut_off()
                if not self._as_json and len({each.s for each in self._in_full}) > 1:
                    print(f"\n{text.change_with_s(self._in_full)}")
        if self._has_failed:
            raise SystemExit(FAILED)

    def _fail(self, cause: str) -> None:
        self._has_failed = True
        note(f"error: {cause}")

    def _answer(self, solving: Solving, request: Request) -> None:
        watcher = partial(_show_progress, request) if sys.stderr.isatty() else None
        earlier = len(self._found)
        try:
            is_exhausted = solving.answer(request, partial(self._print, request), watcher)
            self._has_answered = True
        finally:
            show_live("")
            sets = Solutions(self._found[earlier:])
            if sets and _is_summed_up(request) and not self._as_json:
                print(f"\n{text.summary(sets, request.each is not None)}", flush=True)
        if request.each is not None or (request.top or 1) > 1 or not sets:
            for remark in text.end_of_top(sets, request, is_exhausted):
                note(f"note: {remark}") if self._as_json else print(f"\nNote: {remark}.")
        elif not (self._as_json or request.ties) and sets[-1].optimal and not sets[-1].trivial:
            print(text.hint_at_ties(self._glance_at_ties(request, sets[-1])), flush=True)

    def _glance_at_ties(self, request: Request, best: Solution) -> Solutions:
        """The first few sets as large as the proved `best`, or none unless looking is cheap."""
        seen = Solutions()
        is_cheap = best.solve_seconds <= _GLANCE_SECONDS and best.size <= _LARGEST_GLANCED_AT
        if is_cheap and request.can(Ability.LIST):
            seconds = _GLANCE_SECONDS + 2 * best.solve_seconds
            glance = replace(request, seconds=seconds, threads=1, checkpoint=None, certificate=None)
            glance = replace(glance, top=None, ties=_MOST_GLANCED_SETS)
            Solving(self._source.graph).answer(glance, seen.extend)
        return seen

    def _print(self, request: Request, sets: Solutions) -> None:
        self._found += sets
        self._has_answered = True
        show_live("")
        if not (self._as_json or _is_summed_up(request)):
            self._in_full += sets
            print(f"\n{text.answer(sets)}", flush=True)
        if not (self._as_json and sets):
            return
        source = {"benchmark": "custom", "graph": self._source.name}
        shared = {
            **self._source.identity,
            "load_seconds": self._source.load_seconds,
            "timeout_seconds": request.seconds,
            "version": VERSION,
            "solver_fingerprint": request.fingerprint,
        }
        if sets[0].tie:
            shared |= {"in_all": sets.in_all, "in_some": sets.in_some}
        for each in sets:
            own = {name: value for name, value in vars(each).items() if name not in _NOT_PRINTED}
            print(json.dumps(source | own | {"trivial": each.trivial} | shared))
        sys.stdout.flush()


def _is_summed_up(request: Request) -> bool:
    return request.each is not None or (request.top or 1) > _MOST_IN_FULL


def _is_cut_off() -> bool:
    """Whether standard output has failed, so that nobody sees an answer there."""
    return bool(getattr(sys.stdout, "failure", None))


def _show_progress(request: Request, now: Progress) -> None:
    line = f"s={request.s}  best {now.size}  bound {now.upper_bound}  {now.seconds:.1f} s"
    if now.stage != "searching":
        line += f"  {now.stage}"
    line += f"  {in_brief(now.estimate, request.cpus)}" if now.estimate else "  (Ctrl-C stops)"
    show_live(line[: _terminal_width() - 1])  # a line that wraps cannot be rewritten


def _terminal_width() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or sys.maxsize
    except OSError:
        return sys.maxsize
