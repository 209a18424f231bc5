"""numba's types for lanes and for the iterator over a bitset. Only the compiler imports this."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from scp_solver.runtime.machine import I32, I64


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"lanes{bits}")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, ir.VectorType(ir.IntType(numba_type.bits), 64))


def lanewise(*operands: Any, returned: Any = None) -> Any:
    """The signature for integers and lanes of one width. It returns such lanes, by default."""
    widths = {each for each in operands if isinstance(each, LanesType)}
    if len(widths) != 1:
        return None
    return (returned or next(iter(widths)))(*(x if x in widths else types.int64 for x in operands))


def copies(builder: Any, value: Any, vector: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    first = builder.insert_element(vector(None), builder.trunc(value, vector.element), I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(I32, 64)(None))


def as_lanes(builder: Any, *operands: Any) -> list[Any]:
    vector = next(each.type for each in operands if isinstance(each.type, ir.VectorType))
    return [copies(builder, each, vector) for each in operands]


def _define(function: Any, emit: Callable[..., Any], returned: Any = None) -> None:
    class LaneTyping(AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, _keywords: Any) -> Any:
            return lanewise(*arguments, returned=returned)

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return emit(builder, *as_lanes(builder, *arguments))

    infer_global(function)(LaneTyping)
    for pair in (LanesType, LanesType), (LanesType, types.int64), (types.int64, LanesType):
        lower_builtin(function, *pair)(generate)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, *lanes: builder.bitcast(builder.icmp_signed(sign, *lanes), I64)


_define(operator.add, ir.IRBuilder.add)
_define(operator.iadd, ir.IRBuilder.add)
_define(operator.sub, ir.IRBuilder.sub)
_define(operator.mul, ir.IRBuilder.mul)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.xor, ir.IRBuilder.xor)
for _name, _sign in {"lt": "<", "le": "<=", "eq": "==", "ge": ">=", "gt": ">"}.items():
    _define(getattr(operator, _name), _comparison(_sign), types.int64)


class EachType(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("scp_ray.each", types.int64)


@register_model(EachType)
class _EachModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        cell = types.EphemeralPointer(types.int64)
        fields = [("bits", types.CPointer(types.int64)), ("words", types.int64)]
        super().__init__(manager, numba_type, [*fields, ("word", cell), ("left", cell)])


def _next_vertex(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    state = context.make_helper(builder, signature.args[0], arguments[0])
    look, step, load, found, end = (builder.append_basic_block() for _ in range(5))
    result.set_valid(False)
    builder.branch(look)

    builder.position_at_end(look)
    left, word = builder.load(state.left), builder.load(state.word)
    builder.cbranch(builder.icmp_signed("!=", left, I64(0)), found, step)

    builder.position_at_end(step)
    following = builder.add(word, I64(1))
    builder.cbranch(builder.icmp_signed("<", following, state.words), load, end)

    builder.position_at_end(load)
    builder.store(following, state.word)
    builder.store(builder.load(builder.gep(state.bits, [following])), state.left)
    builder.branch(look)

    builder.position_at_end(found)
    builder.store(builder.and_(left, builder.sub(left, I64(1))), state.left)
    result.set_valid(True)
    result.yield_(builder.add(builder.shl(word, I64(6)), builder.cttz(left, cgutils.true_bit)))
    builder.branch(end)
    builder.position_at_end(end)


lower_builtin("iternext", EachType)(iternext_impl(RefType.UNTRACKED)(_next_vertex))
