"""Printing each answer as it is found."""

import json
import os
import sys
from functools import partial

from scp_ray import __version__
from scp_ray.api import naming
from scp_ray.api.search import glance_at_ties, search
from scp_ray.api.solution import Solutions
from scp_ray.benchmarks.catalogue import CUSTOM
from scp_ray.cli.solving import text
from scp_ray.cli.solving.files import Files
from scp_ray.cli.solving.source import Source
from scp_ray.errors import InputError
from scp_ray.messages import note, show_live, warn
from scp_ray.quantities import split_list
from scp_ray.run.estimates import in_brief
from scp_ray.run.in_thread import Progress
from scp_ray.run.request import Request


class Printer:
    """Prints the sets of one graph file, in words or as JSON."""

    def __init__(self, source: Source, as_json: bool) -> None:
        self._source, self._graph, self._as_json = source, source.graph, as_json
        self._found = Solutions()

    def vertices_named(self, containing: list[str]) -> tuple[int, ...]:
        """A text with commas is a list, unless the graph has that very label or name."""
        wanted = []
        for each in containing:
            wanted += [each] if naming.candidates(self._graph, each) else split_list(each) or [each]
        return naming.vertices_named(self._graph, wanted)

    def solve(self, requests: list[Request], files: Files, top: int, ties: int | None) -> None:
        """Run each request. What was found is written to `files` however this ends."""
        graph = self._graph
        print(self._source.account, file=sys.stderr if self._as_json else sys.stdout, flush=True)
        failures: list[str] = []
        side_files = files.of_each(requests, failures.append)
        try:
            for request, own in zip(requests, side_files, strict=True):
                if getattr(sys.stdout, "failure", None) and not files.wanted:
                    return  # nobody would see the answer
                watcher = partial(_show_progress, request) if sys.stderr.isatty() else None
                earlier = len(self._found)
                report = partial(self._print, request)
                search(graph, request, report, top=top, ties=ties, watcher=watcher, files=own)
                if top > 1:
                    for remark in text.end_of_top(Solutions(self._found[earlier:]), top):
                        note(f"note: {remark}") if self._as_json else print(f"\nNote: {remark}.")
                elif own.checkpoint and own.checkpoint.exists():
                    continue  # its note has ended the answer
                elif not (self._as_json or ties) and text.may_tie(best := self._found[-1]):
                    print(text.hint_at_ties(glance_at_ties(graph, request, best)), flush=True)
            if failures:
                raise InputError(failures.pop())
        finally:
            for failure in failures:
                warn(failure)
            if self._found:
                files.write(self._found)
            if not self._as_json and len({solution.s for solution in self._found}) > 1:
                print(f"\n{text.change_with_s(self._found)}")

    def _print(self, request: Request, sets: Solutions) -> None:
        self._found += sets
        show_live("")
        print(self._json(request, sets) if self._as_json else f"\n{text.answer(sets)}", flush=True)

    def _json(self, request: Request, sets: Solutions) -> str:
        shared = {
            **self._source.identity,
            "load_seconds": self._source.load_seconds,
            "timeout_seconds": request.options.seconds,
            "version": __version__,
            "solver_fingerprint": request.fingerprint,
        }
        if sets[0].tie:
            shared |= {"in_all": sets.in_all, "in_some": sets.in_some}
        source = {"benchmark": CUSTOM, "graph": self._source.name}
        lines = (source | vars(each) | {"trivial": each.trivial} | shared for each in sets)
        return "\n".join(map(json.dumps, lines))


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
