"""Whether an outside solver's trace tells when its sets were found."""

from collections.abc import Sequence

from scp_ray.results.record import TracePoint

WATCHED = TracePoint(0.0, 0, None)
"""Opens a trace of lines that were declared to be incumbents, and were read as they came."""


def shows_progress(trace: Sequence[TracePoint], seconds: float) -> bool:
    """A size that came late in a run of `seconds` may be a final answer, or have been held back."""
    first = next((point for point in trace if point.size), None)
    return first is not None and (trace[0] == WATCHED or first.seconds < seconds / 2)
