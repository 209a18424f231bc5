"""Whether an outside solver's trace tells when its sets were found."""

from collections.abc import Sequence

from scp_ray.results.record import TracePoint

WATCHED = TracePoint(0.0, 0, None)
"""Opens a trace of lines that were declared to be incumbents, and were read as they came."""


def shows_progress(trace: Sequence[TracePoint], seconds: float) -> bool:
    """Sizes that came all at once, late in a run of `seconds`, may have been found at any time."""
    if not (found := [point for point in trace if point.size]):
        return False
    best = next(point for point in found if point.size == found[-1].size)
    return trace[0] == WATCHED or found[0].seconds < max(best.seconds, seconds / 2)
