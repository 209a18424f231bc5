"""Bare pointers. Unlike arrays they fit one register, and indexing them checks nothing."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir

from scp_solver.runtime.jit import instruction, types
from scp_solver.runtime.machine import I64, item_address

Pointer = Any


@instruction(lambda array: types.CPointer(array.dtype)(array))
def start_of(builder: Any, array: Any) -> Any:
    """Points at an array's first item. The caller must keep the array alive."""
    return item_address(builder, array, I64(0))


@instruction(lambda pointer, _: pointer(pointer, types.int64))
def advance(builder: Any, pointer: Any, items: Any) -> Any:
    return builder.gep(pointer, [items], inbounds=True)


@instruction(lambda start, end: types.int64(start, end))
def distance(builder: Any, start: Any, end: Any) -> Any:
    """How many int64 items lie between two pointers."""
    return builder.ashr(
        builder.sub(builder.ptrtoint(end, I64), builder.ptrtoint(start, I64)), I64(3)
    )


@instruction(lambda model, pointer: model(model, pointer))
def as_type_of(builder: Any, model: Any, pointer: Any) -> Any:
    return builder.bitcast(pointer, model.type)


@instruction(lambda *given: types.int64(*given))
def item_bits(_builder: Any, pointer: Any) -> Any:
    return I64(pointer.type.pointee.width)


def _cast_to(bits: int) -> Callable[..., Pointer]:
    return instruction(lambda source: types.CPointer(types.Integer.from_bitwidth(bits))(source))(
        lambda builder, source: builder.bitcast(source, ir.IntType(bits).as_pointer())
    )


as_int8, as_int16, as_int32 = map(_cast_to, (8, 16, 32))
