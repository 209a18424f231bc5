"""The progress bar, and what the user is told about failures."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

from scp_ray.messages import counted, note, warn
from scp_ray.results.record import FAILURES, Record, Result

_MOST_WARNINGS = 20
_BAR = "{l_bar}{bar}| {n_fmt}/{total_fmt} done{postfix} [{elapsed}]"


class Tally:
    """How the runs of one command went."""

    def __init__(self) -> None:
        self.out = ""  # where the folder is at the end
        self.statuses: Counter[str] = Counter()
        self.uncertified: Counter[str] = Counter()  # by the status of the reason
        self.held_back = 0
        self._certified = 0
        self._reasons: set[str | None] = set()
        self._errors: set[tuple[str, str | None]] = set()
        self._missing: dict[str, Record] = {}

    @property
    def failed(self) -> int:
        return sum(self.statuses[status] for status in FAILURES)

    @property
    def failed_certificates(self) -> int:
        """Those that met a larger set, or could not be tried."""
        return sum(self.uncertified[status] for status in FAILURES)

    @contextmanager
    def showing(self, total: int) -> Iterator[None]:
        # No estimate of the time left: the hardest instances go first.
        self._bar = tqdm(total=total, disable=None, bar_format=_BAR, dynamic_ncols=True, miniters=0)
        try:
            yield
        finally:
            self._bar.close()
            if self._missing:
                note(_how_to_get(list(self._missing.values())))
            if left := self.uncertified.total():
                note(
                    f"Certified {self._certified} of {self._certified + left}; `resume` tries again"
                )

    def count(self, records: Sequence[Record]) -> None:
        """Also keeps the bar's clock going, so call it with no records too."""
        new = [record for record in records if not record.certified]  # the others are stored again
        self._certified += len(records) - len(new)
        for record in new:
            self.statuses[record.status] += 1
            if record.status == "missing":
                self._missing.setdefault(record.graph, record)
            elif record.status == "error":
                self._warn_of(record)
        self._bar.set_postfix_str(self._in_words(), refresh=False)
        self._bar.update(len(new))

    def not_certified(self, record: Record, reason: Result) -> None:
        self.uncertified[reason.status] += 1
        if reason.message not in self._reasons or self.uncertified.total() <= _MOST_WARNINGS:
            self._reasons.add(reason.message)
            warn(f"{record.run} is not certified: {reason.message}")

    def _in_words(self) -> str:
        counts = self.statuses
        tally = f"{counts['optimal']} solved, {counts['timeout']} timed out, {self.failed} failed"
        rare = {s: counts[s] for s in ("feasible", "memout")} | {"certified": self._certified}
        return tally + "".join(f", {number} {name}" for name, number in rare.items() if number)

    def _warn_of(self, record: Record) -> None:
        cause = (record.graph, record.message)
        if cause not in self._errors and len(self._errors) <= _MOST_WARNINGS:
            self._errors.add(cause)
            subject = record.run if record.graph_sha256 else record.graph
            if len(self._errors) <= _MOST_WARNINGS:
                warn(f"{subject} failed: {record.message}")
            else:
                warn("further errors are only recorded, in the `message` field")


def _how_to_get(missing: list[Record]) -> str:
    names = ", ".join(record.graph for record in missing[:3]) + (", ..." if missing[3:] else "")
    # A wrong copy or a failed download says more than a plain absence.
    first = min(missing, key=lambda record: "--offline" in (record.message or ""))
    return (
        f"Missing: {counted(len(missing), 'graph')} ({names}). {first.message}.\n"
        "Get them with `scp-ray fetch` or put them in --data-dir, then run `scp-ray resume`."
    )
