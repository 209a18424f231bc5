"""All that machine code assumes of its arguments. `compiler` makes numba's types of it."""

from functools import cached_property
from typing import Any, TypeVar, cast

from numpy import bool_, float64, int32, int64, longlong, ndarray, void

Class = TypeVar("Class", bound=type)

CONTIGUOUS, WRITABLE = 0x1, 0x400  # numpy's flags
# Or a number that was read from an array would have its kernel compiled once more.
_PLAIN: dict[type, type] = {int64: int, longlong: int, int32: int, float64: float, bool_: bool}


class _Lasting(tuple[Any, ...]):
    @cached_property
    def kind(self) -> tuple[Any, ...]:
        return type(self), kinds_of(self)


def lasting(named_tuple: Class) -> Class:
    """For one that goes to kernels again and again. Each works out its kind only once."""
    names = {"__module__": named_tuple.__module__, "__doc__": named_tuple.__doc__}
    return cast(Class, type(named_tuple.__name__, (named_tuple, _Lasting), names))


def kinds_of(values: tuple[Any, ...]) -> tuple[Any, ...]:
    kinds: list[Any] = []
    for value in values:
        kind = type(value)
        if kind is int:
            kinds.append(int)
        elif isinstance(value, ndarray):
            flags = value.flags.num & (CONTIGUOUS | WRITABLE)
            kinds.append((ndarray, value.dtype, value.ndim, flags))
        elif isinstance(value, tuple):
            kinds.append(value.kind if isinstance(value, _Lasting) else (kind, kinds_of(value)))
        else:
            kinds.append((void, value.dtype) if kind is void else _PLAIN.get(kind, kind))
    return tuple(kinds)
