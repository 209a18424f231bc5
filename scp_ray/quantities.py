"""Values as people type them: lists, ranges of s, durations, sizes and paths."""

import math
import os
import re
from collections.abc import Iterable
from numbers import Integral, Real
from pathlib import Path

from scp_ray.errors import InputError

DEFAULT_S = (2, 3, 4, 5, 6, 8, 10, 15)
DEFAULT_TIMEOUT = 3600.0
DEFAULT_LIMIT = 1000  # of sets that tie for the largest
DEFAULT_LISTED = 10_000_000  # of maximal sets that are written
DEFAULT_CERTIFICATE_BYTES = 2**30
MOST_THREADS = 1024

FileName = str | os.PathLike[str]

_SECONDS = {"": 1, "ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_POWERS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}
_NUMBER = r"((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*"
_LARGEST_S = 2**31 - 1
_MOST_S_VALUES = 100_000
_MOST_BYTES = 2**60


def split_list(typed: str | Iterable[str] | None) -> list[str]:
    """The items of `a,b`, or of all the values of a repeated option."""
    text = typed if isinstance(typed, str) else ",".join(typed or ())
    return [item.strip() for item in text.split(",") if item.strip()]


def parse_s(typed: str | Iterable[str], option: str = "--s") -> tuple[int, ...]:
    """`2,4-6` is (2, 4, 5, 6). Whether a problem admits s = 0 is for its request to say."""
    values: set[int] = set()
    for item in split_list(typed) or [""]:
        match = re.fullmatch(r"(\d{1,18})(?:\s*-\s*(\d{1,18}))?", item)
        low, high = (int(match[1]), int(match[2] or match[1])) if match else (-1, -1)
        if not 0 <= low <= high <= _LARGEST_S:
            raise InputError(
                f"{option} takes whole numbers up to {_LARGEST_S}, or rising ranges of them, "
                f"such as 2,3 or 2-6; not {item!r}"
            )
        if len(values) + high - low >= _MOST_S_VALUES:
            raise InputError(f"{option} takes at most {_MOST_S_VALUES} values")
        values.update(range(low, high + 1))
    return tuple(sorted(values))


def parse_seconds(text: str, option: str = "--timeout") -> float:
    match = re.fullmatch(_NUMBER + r"(ms|s|min|m|h|d|)", text.strip().lower())
    seconds = float(match[1]) * _SECONDS[match[2]] if match else 0.0
    if not 0 < seconds < math.inf:
        raise InputError(f"{option} takes a time above 0, such as 90, 90s, 10m or 1h; not {text!r}")
    return seconds


def parse_bytes(text: str, option: str = "--memory-limit") -> int:
    """Units are powers of 1024, as in Slurm."""
    match = re.fullmatch(_NUMBER + r"(?:([kmgt])i?)?b?", text.strip().lower())
    size = float(match[1]) * 1024 ** _POWERS[match[2] or ""] if match else 0.0
    if not 2**20 <= size <= _MOST_BYTES:
        raise InputError(f"{option} takes a size of 1M or more, such as 500M or 8G; not {text!r}")
    return int(size)


def typed_path(text: str) -> Path:
    """As in a shell, `~name` is a home folder only if there is such a user."""
    if "\0" in text:
        raise InputError(f"a path cannot hold a NUL character: {text!r}")
    try:
        return Path(text).expanduser()
    except RuntimeError:
        return Path(text)


def file_name(name: FileName, keyword: str) -> Path:
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"{keyword} takes a file's name, not {name!r}")
    return typed_path(os.fspath(name))


def whole(keyword: str, value: object, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{keyword} must be a whole number of at least {least}, not {value!r}")
    if int(value) > most:
        raise InputError(f"{keyword} must be at most {most}, not {value}")
    return int(value)


def seconds_of(timeout: object) -> float:
    if timeout is None:
        return math.inf
    if not isinstance(timeout, Real) or not float(timeout) > 0:
        raise InputError(f"timeout must be a number of seconds above 0, or None; not {timeout!r}")
    return float(timeout)


def size_limit(limit: int | str, keyword: str = "certificate_limit") -> int:
    """Bytes, or a size as an option takes it."""
    return parse_bytes(limit, keyword) if isinstance(limit, str) else whole(keyword, limit, 1)


def format_seconds(seconds: float) -> str:
    for unit in ("d", "h", "min"):
        if seconds >= 2 * _SECONDS[unit]:
            return f"{seconds / _SECONDS[unit]:.1f} {unit}"
    return f"{seconds:.0f} s"


def format_bytes(size: float) -> str:
    return f"{size / 2**30:.1f} GiB" if size >= 2**30 else f"{size / 2**20:.0f} MiB"
