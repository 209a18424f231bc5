"""What a program printed, and when."""

import codecs
import gzip
import io
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

KEPT_BYTES = 16 * 2**20  # the end of the output, which patterns are matched against
_LOG_START_BYTES = 2**18
_LOG_END_BYTES = 3 * 2**18


class Printout(NamedTuple):
    """Output as text with plain line ends, and the pieces in which it arrived."""

    text: str
    ends: list[int]
    seconds: list[float]

    def piece_at(self, place: int) -> tuple[int, float]:
        """The length and the time of the piece that completed `text[:place]`."""
        piece = bisect_left(self.ends, place)
        return self.ends[piece] - (self.ends[piece - 1] if piece else 0), self.seconds[piece]

    def whole_lines(self) -> "Printout":
        return self._replace(text=self.text[: self.text.rfind("\n") + 1])


@dataclass
class Transcript:
    length: int = 0
    _start: bytearray = field(default_factory=bytearray)
    _end: bytearray = field(default_factory=bytearray)
    _arrivals: list[tuple[int, float]] = field(default_factory=list)  # length, seconds

    def add(self, data: bytes, seconds: float) -> None:
        self.length += len(data)
        self._start += data[: _LOG_START_BYTES - len(self._start)]
        self._end += data
        del self._end[:-KEPT_BYTES]
        # Times are kept to about a part in a thousand, so that the list stays short.
        if self._arrivals and seconds < self._arrivals[-1][1] * 1.001:
            seconds = self._arrivals.pop()[1]
        self._arrivals.append((self.length, seconds))

    def tail(self, length: int) -> str:
        """The last `length` bytes, from the start of the line that they begin in."""
        return self._end[self._end.rfind(b"\n", 0, -length) + 1 :].decode(errors="replace")

    def printout(self, length: int) -> Printout:
        """As much of the first `length` bytes as is kept."""
        utf8 = codecs.getincrementaldecoder("utf-8")(errors="replace")
        decoder = io.IncrementalNewlineDecoder(utf8, translate=True)
        text, ends, start = io.StringIO(), [], 0
        for arrived, _ in self._arrivals:
            end = max(min(arrived, length) - (self.length - len(self._end)), 0)
            text.write(decoder.decode(self._end[start:end], final=arrived >= length))
            ends.append(text.tell())
            start = end
        return Printout(text.getvalue(), ends, [seconds for _, seconds in self._arrivals])

    def log(self) -> bytes:
        """Compressed, and without the middle of a long output."""
        left_out = self.length - _LOG_START_BYTES - _LOG_END_BYTES
        gap = f"\n[{left_out} bytes are left out here]\n".encode()
        kept = self._start + gap + self._end[-_LOG_END_BYTES:] if left_out > 0 else self._end
        return gzip.compress(kept, compresslevel=6, mtime=0)
