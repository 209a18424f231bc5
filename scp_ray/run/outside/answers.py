"""Reading an outside solver's output by the patterns of its declaration."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

from scp_ray.results.record import TracePoint
from scp_ray.results.traces import WATCHED, shows_progress
from scp_ray.run.outside.declaration import SECONDS_PER_UNIT, OutsideSolver
from scp_ray.run.outside.export import FIRST_VERTEX
from scp_ray.run.outside.transcript import Printout

_NUMBER = re.compile(r"(\d{1,3}(,\d{3})+|\d+)(\.\d*)?([eE][+-]?\d+)?|\.\d+")
_MOST_TRACE_POINTS = 1000
_BLOCK = 4096  # a program that does not flush prints in pieces of this length or more


class OutputError(Exception):
    """The program's answer cannot be used."""


class Answers:
    """Of each pattern, the last match counts."""

    def __init__(self, solver: OutsideSolver, n: int, s: int, printout: Printout) -> None:
        self._solver, self._n, self._s = solver, n, s
        self._printout, self._output = printout, printout.text

    def matches(self, pattern: str | None) -> bool:
        return any(self._find(pattern))

    def _find(self, pattern: str | None) -> Iterable[re.Match[str]]:
        return re.finditer(pattern, self._output, re.MULTILINE) if pattern else ()

    def best_set(self, *, cut_off: bool) -> tuple[int, list[int] | None] | None:
        """The size, and the members if they are listed. None if the program has no answer."""
        logged = max((size for _, size in self._incumbents()), default=None) if cut_off else None
        try:
            answer = self._stated_set(cut_off=cut_off)
        except OutputError:
            if logged is None:
                raise
            answer = None
        if logged is None or (answer and (answer[1] or answer[0] >= logged)):
            return answer
        return logged, None

    def _stated_set(self, *, cut_off: bool) -> tuple[int, list[int] | None] | None:
        """A program that was `cut_off` may have printed a size, but not yet its members."""
        solver = self._solver
        if self.matches(solver.no_answer_pattern):
            return None
        size = _number("size_pattern", self._last("size_pattern", solver.size_pattern))
        if size < solver.smallest_answer(self._s):
            return None
        if not size.is_integer() or size > self._n:
            raise OutputError(f"the program reported {size:g} of the graph's {self._n} vertices")
        if solver.members_pattern is None:
            return int(size), None
        first = solver.first_vertex
        if first is None:
            first = FIRST_VERTEX[solver.graph_format]
        listed = self._last("members_pattern", solver.members_pattern)
        members = sorted(int(word) - first for word in re.findall(r"-?\d{1,30}", listed))
        if len(members) != size and not (cut_off and members):
            raise OutputError(
                f"the program reported size {size:g} but listed {len(members)} members"
            )
        if not all(0 <= member < self._n for member in members):
            raise OutputError("the program listed a vertex that the graph does not have")
        return len(members), members

    def seconds(self) -> float | None:
        if (pattern := self._solver.time_pattern) is None:
            return None
        reported = _number("time_pattern", self._last("time_pattern", pattern))
        return reported * SECONDS_PER_UNIT[self._solver.time_unit]

    def bound(self) -> int | None:
        bound = self._optional(self._solver.bound_pattern)
        return None if bound is None or bound < 0 else int(min(bound, self._n))

    def nodes(self) -> int | None:
        nodes = self._optional(self._solver.nodes_pattern)
        return int(nodes) if nodes is not None and 0 <= nodes < 2**63 else None

    def captured(self) -> dict[str, float] | None:
        numbers = {name: self._optional(each) for name, each in self._solver.capture.items()}
        return {name: value for name, value in numbers.items() if value is not None} or None

    def trace(self, final: TracePoint, *, cut_off: bool) -> list[TracePoint] | None:
        """When each better size or bound was printed, on the way to the `final` answer.

        None unless the output shows when the program first had a set of that size.
        """
        start, now = self._start(cut_off=cut_off), WATCHED
        points = [now] if self._solver.incumbent_pattern else []
        for place, is_bound, value in self._steps_towards(final):
            if is_bound and value < (now.upper_bound or math.inf):
                now = now._replace(upper_bound=value)
            elif not is_bound and value > now.size:
                now = now._replace(size=value)
            else:
                continue
            seconds = min(max(self._printout.piece_at(place)[1] - start, 0.0), final.seconds)
            points.append(now._replace(seconds=seconds))
        if now.size < final.size or not shows_progress(points, final.seconds):
            return None
        return _thinned(points + [final] * (now[1:] != final[1:]))

    def _steps_towards(self, final: TracePoint) -> list[tuple[int, bool, int]]:
        """Each size and bound short of `final`: its place, whether it is a bound, and its value."""
        if self._solver.incumbent_pattern:
            sizes = self._incumbents()
        else:
            sizes = self._values(self._solver.size_pattern)
            if sizes and self._printout.piece_at(sizes[0][0])[0] >= _BLOCK:
                return []
        steps = [(place, False, size) for place, size in sizes if size <= final.size]
        steps += (
            (place, True, min(bound, self._n))
            for place, bound in self._values(self._solver.bound_pattern)
            if bound >= (final.upper_bound or math.inf)
        )
        return sorted(steps)

    def _start(self, *, cut_off: bool) -> float:
        """When the program's own clock started, which leaves out its loading."""
        solver, piece_at = self._solver, self._printout.piece_at
        for match in self._find(solver.start_pattern):
            return piece_at(match.end())[1]
        if cut_off or not (times := self._values(solver.time_pattern)):
            return 0.0
        return max(piece_at(times[-1][0])[1] - (self.seconds() or 0.0), 0.0)

    def _incumbents(self) -> list[tuple[int, int]]:
        smallest = self._solver.smallest_answer(self._s, logged=True)
        logged = self._values(self._solver.incumbent_pattern)
        return [(place, size) for place, size in logged if smallest <= size <= self._n]

    def _values(self, pattern: str | None) -> list[tuple[int, int]]:
        """Each number that `pattern` captures, rounded down, after its place in the output."""
        numbers = ((match.end(1), _number_or_none(match[1] or "")) for match in self._find(pattern))
        return [(place, int(value)) for place, value in numbers if value is not None]

    def last_words(self) -> str:
        line = self._output.strip().rpartition("\n")[2][-200:]
        return f"; its last line was {line!r}" if line else ""

    def _optional(self, pattern: str | None) -> float | None:
        matches = re.findall(pattern, self._output, re.MULTILINE) if pattern else []
        return _number_or_none(matches[-1]) if matches else None

    def _last(self, key: str, pattern: str) -> str:
        if matches := re.findall(pattern, self._output, re.MULTILINE):
            return str(matches[-1])
        raise OutputError(f"{key} matches nothing in the program's output{self.last_words()}")


def _thinned(points: list[TracePoint]) -> list[TracePoint]:
    """Evenly, but with the first point, the last, and the first that has the best size."""
    best = next(point for point in points if point.size == points[-1].size)
    kept = {*points[:: len(points) // _MOST_TRACE_POINTS + 1], best, points[-1]}
    return [point for point in points if point in kept]


def _number(key: str, text: str) -> float:
    """Commas may only separate thousands: a decimal comma must not be misread."""
    if not _NUMBER.fullmatch(text := text.strip()):
        raise OutputError(f"{key} matched {text[:40]!r}, which is no number")
    return float(text.replace(",", ""))


def _number_or_none(text: str) -> float | None:
    with suppress(OutputError):
        value = _number("", text.strip().removeprefix("-"))
        if math.isfinite(value):
            return -value if text.strip().startswith("-") else value
    return None
