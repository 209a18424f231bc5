"""The jitted scanner for lines of numbers. It gives up at anything else, and Python takes over."""

from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from scp_solver.runtime.jit import entry, inline, instruction, types
from scp_solver.runtime.machine import call

Bytes = NDArray[np.uint8]

_OTHER, _TAG, _COMMENT, _BLANK, _DELIMITER, _END = range(6)
_ZERO, _POINT, _PLUS, _MINUS, _E, _NEWLINE = map(ord, "0.+-e\n")
_EXACT_DIGITS = 15  # fit a float
_LAST_BIT = 62
_POWERS = np.array([10.0**power for power in range(23)])  # each is a float exactly


@instruction(lambda *_: types.float64(types.uintp, types.uintp))
def _strtod(builder: Any, start: Any, end: Any) -> Any:
    return call(builder, "strtod", ir.DoubleType(), start, end)


@cache
def byte_kinds(delimiter: str, comments: str, tags: str) -> Bytes:
    kinds = np.full(256, _OTHER, np.uint8)
    meanings = {_BLANK: " \t", _DELIMITER: delimiter.strip(" "), _COMMENT: comments, _TAG: tags}
    for kind, characters in {**meanings, _END: "\n"}.items():
        kinds[list(characters.encode())] = kind
    return kinds


# The text ends in a line feed, at which each loop stops.


@inline
def _byte(text: Bytes, at: int) -> int:
    return np.int64(text[np.uint64(at)])  # type: ignore[return-value]


@inline
def _after_blanks(text: Bytes, kinds: Bytes, at: int) -> int:
    while _byte(kinds, _byte(text, at)) == _BLANK:
        at += 1
    return at


@inline
def _after_mark(text: Bytes, kinds: Bytes, at: int) -> tuple[int, int]:
    """Past a line's tag, with 0; or past all of a comment, with -1."""
    kind = _byte(kinds, _byte(text, at))
    if kind == _COMMENT and _byte(kinds, _byte(text, at + 1)) >= _BLANK:
        while _byte(text, at) != _NEWLINE:
            at += 1
        return at, -1
    if kind == _TAG and _byte(kinds, _byte(text, at + 1)) == _BLANK:
        return _after_blanks(text, kinds, at + 1), 0
    return at, 0


@inline
def _digits(text: Bytes, at: int) -> tuple[int, int]:
    """Where they end, and their value if that fits."""
    value = 0
    while 0 <= _byte(text, at) - _ZERO <= 9:
        value = 10 * value + _byte(text, at) - _ZERO
        at += 1
    return at, value


@inline
def _real(text: Bytes, at: int) -> tuple[int, float, bool]:
    """Where a number ends, its value, and whether that is exact. It ends at `at` if it is none."""
    sign = -1.0 if _byte(text, at) == _MINUS else 1.0
    end = at + (sign < 0 or _byte(text, at) == _PLUS)
    value, digits, power, point = 0.0, 0, 0, 0
    while 0 <= _byte(text, end) - _ZERO <= 9 or (_byte(text, end) == _POINT and not point):
        if _byte(text, end) == _POINT:
            point = 1
        else:
            value, digits, power = 10 * value + _byte(text, end) - _ZERO, digits + 1, power - point
        end += 1
    if _byte(text, end) | 32 == _E:
        is_negative = _byte(text, end + 1) == _MINUS
        start = end + 1 + (is_negative or _byte(text, end + 1) == _PLUS)
        end, exponent = _digits(text, start)
        digits *= 0 < end - start < 3
        power += -exponent if is_negative else exponent
    is_small = abs(power) < len(_POWERS)
    scale = _POWERS[abs(power)] if is_small else 10.0 ** abs(power)
    value = sign * (value / scale if power < 0 else value * scale)
    return end if 0 < digits < 100 else at, value, is_small and digits <= _EXACT_DIGITS


@entry
def scan(
    text: Bytes, kinds: Bytes, exact: bool, widths: NDArray[np.int32], values: NDArray[np.float64]
) -> tuple[int, int, int]:
    """Fills `widths` with each line's count of numbers, or -1 for a comment, and `values`.

    Returns the lines, or -1 to give up; the values; and a bit for each column that holds more than
    plain whole numbers. Unless `exact`, the last digits of a long number may be off.
    """
    at = line = count = odd = 0
    is_delimited = (kinds == _DELIMITER).any()
    while at < len(text):
        at, width = _after_mark(text, kinds, _after_blanks(text, kinds, at))
        while _byte(text, at) != _NEWLINE:
            end, whole = _digits(text, at)
            value, kind = float(whole), _byte(kinds, _byte(text, end))
            is_padded = end - at > 1 and _byte(text, at) == _ZERO
            if kind < _BLANK or is_padded or not 0 < end - at <= _EXACT_DIGITS:
                end, value, is_exact = _real(text, at)
                if end == at or _byte(kinds, _byte(text, end)) < _BLANK:
                    return -1, 0, 0
                if exact and not is_exact:
                    rounded = _strtod(text.ctypes.data + np.uintp(at), np.uintp(0))
                    if abs(rounded - value) > 1e-9 * abs(value):  # a locale with a decimal comma
                        return -1, 0, 0
                    value = rounded
                odd |= 1 << min(width, _LAST_BIT)
            values[np.uint64(count)] = value
            count, width = count + 1, width + 1
            at = _after_blanks(text, kinds, end)
            if is_delimited and _byte(text, at) != _NEWLINE:
                if _byte(kinds, _byte(text, at)) != _DELIMITER:
                    return -1, 0, 0
                at = _after_blanks(text, kinds, at + 1)
        widths[np.uint64(line)] = width
        at, line = at + 1, line + 1
    return line, count, odd


def is_plain(odd: int, column: int) -> bool:
    return not odd >> min(column, _LAST_BIT) & 1
