"""The progress bar, and what the user is told about failures."""

import math
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

from scp_ray.messages import warn
from scp_ray.results.budget import Budget
from scp_ray.results.record import FAILURES, Record, Result, Run

_MOST_WARNINGS = 20
_BAR = "{l_bar}{bar}| {n_fmt}/{total_fmt} done{postfix} [{elapsed}]"
_BUDGET_BAR = "{l_bar}{bar}| {unit}{postfix} [{elapsed}]"


class Tally:
    """How the runs of one command went."""

    def __init__(self) -> None:
        self.out = ""  # where the folder is at the end
        self.account = ""  # of a budget, or of certificates
        self.endings: dict[Run, str] = {}  # the latest status of each
        self.statuses: Counter[str] = Counter()
        self.uncertified: Counter[str] = Counter()  # by the status of the reason
        self.held_back = self.certified = 0
        self.foreseen: set[str] = set()  # the graphs that were said to be missing at the start
        self.missing: dict[str, str] = {}  # the other missing ones, each with the reason
        self._reasons: set[str | None] = set()
        self._errors: set[tuple[str, str | None]] = set()

    @property
    def failed(self) -> int:
        return sum(self.statuses[status] for status in FAILURES)

    @property
    def failed_certificates(self) -> int:
        """Those that met a larger set, or could not be tried."""
        return sum(self.uncertified[status] for status in FAILURES)

    @contextmanager
    def showing(self, total: int, budget: Budget | None) -> Iterator[None]:
        """A thread draws the bar, so that its clock goes on while Ray starts or kernels compile."""
        self._total, ended = total, threading.Event()
        budget = budget if budget and budget.seconds < math.inf else None
        # No estimate of the time left: the hardest instances go first.
        bar_format = _BUDGET_BAR if budget else _BAR
        bar = tqdm(total=total, unit="", disable=None, bar_format=bar_format, dynamic_ncols=True)

        def draw() -> None:
            bar.n = len(self.endings) + self.certified + sum(list(self.uncertified.values()))
            bar.total = self._total
            if budget:
                bar.n, bar.total = budget.seconds - budget.left, budget.seconds
                bar.unit = str(budget)
            bar.set_postfix_str(self._in_words())

        def keep_drawing() -> None:
            while not ended.wait(0.25):
                draw()

        if not bar.disable:
            threading.Thread(target=keep_drawing, daemon=True).start()
        try:
            yield
        finally:
            ended.set()
            draw()
            bar.close()

    def expect_one_more(self) -> None:
        self._total += 1

    def count(self, records: Sequence[Record]) -> None:
        for record in records:
            if record.certified:  # it is stored again
                self.certified += 1
                continue
            if earlier := self.endings.get(record.run):
                self.statuses[earlier] -= 1
            self.endings[record.run] = record.status
            self.statuses[record.status] += 1
            if record.status in FAILURES and record.graph not in self.foreseen:
                self._warn_of(record)
                if record.status == "missing":
                    self.missing.setdefault(record.graph, record.message or "")

    def not_certified(self, record: Record, reason: Result) -> None:
        self.uncertified[reason.status] += 1
        if reason.message not in self._reasons or self.uncertified.total() <= _MOST_WARNINGS:
            self._reasons.add(reason.message)
            warn(f"{record.run} is not certified: {reason.message}")

    def _in_words(self) -> str:
        words = {"optimal": "solved", "timeout": "timed out", "error": "failed"}
        statuses = (*words, "missing", "feasible", "memout")
        counts = {words.get(status, status): self.statuses[status] for status in statuses}
        counts["certified"] = self.certified
        return ", ".join(f"{number} {name}" for name, number in counts.items() if number)

    def _warn_of(self, record: Record) -> None:
        cause = (record.graph, record.message)
        if cause not in self._errors and len(self._errors) <= _MOST_WARNINGS:
            self._errors.add(cause)
            subject = record.run if record.graph_sha256 else record.graph
            fate = "is missing" if record.status == "missing" else "failed"
            if len(self._errors) <= _MOST_WARNINGS:
                warn(f"{subject} {fate}: {record.message}")
            else:
                warn("further errors are only recorded, in the `message` field")
