"""Printing a listing: its sets, its progress and its summary."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from scp_ray.api.maximal import MaximalSets
from scp_ray.api.views.listed import labelled
from scp_ray.api.views.wording import quoted
from scp_ray.cli.solving.source import InputGraph
from scp_ray.messages import counted, note, printable, show_live
from scp_ray.run.crew import ListRequest
from scp_ray.run.maximal import Listing
from scp_ray.text_tables import aligned
from scp_solver.units.listing import Sets

_FORECAST_AT = 2_000_000  # sets


class ListPrinter:
    """Where the sets take standard output, the summary goes to standard error."""

    def __init__(
        self, source: InputGraph, request: ListRequest, address: str | None, as_json: bool
    ) -> None:
        self._source, self._request, self._as_json = source, request, as_json
        self._sets = MaximalSets(source.graph, request, address)
        self._path: Path | None = None
        self._out = sys.stdout
        self._prints_sets = self._owes_forecast = False

    def run(self, path: Path | None, only_counts: bool) -> None:
        self._path, self._prints_sets = path, not (path or only_counts)
        self._owes_forecast = not only_counts
        with redirect_stdout(sys.stderr):  # Ray prints there when a worker dies
            self._sets.run(self._print if self._prints_sets else path, self._watch, self._report)

    def _print(self, sets: Sets) -> None:
        show_live("")
        if self._as_json:
            each = labelled(self._source.graph, sets, json.dumps)
            lines = (f'{{"size": {len(own)}, "vertices": [{", ".join(own)}]}}' for own in each)
        else:
            each = labelled(self._source.graph, sets, lambda label: printable(quoted(label)))
            lines = (" ".join(own) for own in each)
        print("\n".join(lines), file=self._out, flush=True)

    def _watch(self, listing: Listing) -> None:
        if self._prints_sets and getattr(self._out, "failure", None):  # nobody sees them
            listing.interrupt()
        elif self._owes_forecast and _FORECAST_AT <= listing.count < self._request.limit:
            self._owes_forecast = False
            total = _in_words(*listing.estimate())
            note(f"{listing.count} sets so far, {total}; the limit is {self._request.limit}")
        elif sys.stderr.isatty():
            show_live(f"{listing.count} sets  {self._sets.solve_seconds:.1f} s  (Ctrl-C stops)")

    def _report(self, listing: Listing) -> None:
        show_live("")
        facts, is_open = self._sets.facts(), bool(listing.inventory.left)
        total = listing.estimate() if is_open and not listing.interrupted else None
        if self._as_json:
            guess = {"estimated_count": round(total[0]) if total else None}
            text = json.dumps({"graph": self._source.name} | facts | guess | self._source.identity)
        else:
            text = "\n".join(self._summary(facts, total))
        note(text) if self._prints_sets else print(text, file=self._out, flush=True)
        if self._path:
            note(f"Wrote {self._path}")
        if self._request.checkpoint and is_open:
            note(f"The listing is saved in {self._request.checkpoint}")

    def _summary(self, facts: dict[str, Any], total: tuple[float, bool] | None) -> list[str]:
        request, count, checked = self._request, facts["count"], facts["checked"]
        sets = counted(count, f"maximal {request.s}-{request.problem.noun}")
        holding = " ".join(printable(quoted(each)) for each in facts["containing"])
        lines = [
            f"{sets} of {request.min_size} or more vertices"
            f"{holding and f', containing {holding}'}, in {facts['solve_seconds']:.2f} s."
        ]
        if facts["complete"]:
            lines.append("The list is complete.")
        else:
            lines.append(f"The list is not complete: {facts['incomplete_because']}.")
        if total:
            option = "--limit" if count >= request.limit else "--timeout"
            lines.append(f"That is {_in_words(*total)}. Raise --min-size, or else {option}.")
        if checked == count > 0:
            lines.append("Each set was verified: it meets the definition, and is maximal.")
        elif count:
            lines.append(f"A sample of {counted(checked, 'set')} was verified; see --check-all.")
        if count and not self._prints_sets:
            rows = [["size", "sets"], *([str(a), str(b)] for a, b in facts["by_size"].items())]
            lines += [f"  {line}" for line in aligned(rows, [True, True])]
        return lines


def _in_words(total: float, is_exact: bool) -> str:
    return f"of {total:.0f} in all" if is_exact else f"of very roughly {total:.1e} in all"
