"""Which of several attempts at one run counts."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import Any

from scp_ray.results.record import FAILURES, Record, Run, seconds_had


def rank_in_folder(status: str, run_number: int) -> tuple[bool, int]:
    """A sweep repeats a run only to replace its record, so the latest result ranks highest."""
    return status not in FAILURES, run_number


def counting_attempts(
    candidates: Sequence[Record], earlier: Sequence[Record], refuted: Container[int]
) -> dict[Run, int]:
    """For each run, the place of the one that counts among `candidates` from several folders.

    Args:
        candidates: The records that count in their own folders. Of equals, the last counts.
        earlier: Superseded attempts, which only tell when a graph's content was last run.
        refuted: The `id` of each record whose claim is false.
    """
    last_run: dict[tuple[str, str, str | None], float] = defaultdict(float)
    for record in (*candidates, *earlier):
        content = record.benchmark, record.graph, record.graph_sha256
        last_run[content] = max(last_run[content], started(record))

    def merit(place: int) -> tuple[Any, ...]:
        record = candidates[place]
        is_proved = record.status == "optimal"
        return (
            record.status not in FAILURES,
            last_run[record.benchmark, record.graph, record.graph_sha256],
            id(record) not in refuted,
            is_proved,
            record.certified,
            not record.heuristic_only,
            # The longest limit, so that `resume` does not repeat the run.
            0 if is_proved else seconds_had(record),
        )

    places = sorted(range(len(candidates)), key=merit)
    return {candidates[place].run: place for place in places}


def started(record: Record) -> float:
    return record.started_at.timestamp() if record.started_at else 0.0
