"""The program that compiles entries, and the only place that sets numba's options.

It reads variants from its input and writes their machine code, which it never runs: that may be for
another CPU. The process is ours alone, so numba is changed in place.
"""

import gc
import inspect
import os
import pickle
import sys
import traceback
from functools import cache
from importlib import import_module
from queue import SimpleQueue
from threading import Thread
from typing import Any

import numba.core.boxing
import numpy as np
from llvmlite import binding
from numba import types
from numba.core import (
    codegen,
    compiler,
    compiler_machinery,
    funcdesc,
    pythonapi,
    typed_passes,
    untyped_passes,
)
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack
from numba.core.typing.templates import AbstractTemplate
from numba.extending import NativeValue, lower_builtin, typeof_impl

import scp_solver.runtime.simd.extensions  # noqa: F401
from scp_solver.runtime.jit import Instruction, Kernel
from scp_solver.runtime.kernel_cache import Variant, seal
from scp_solver.runtime.kinds import CONTIGUOUS, WRITABLE
from scp_solver.runtime.linker import ENTRY, ENVIRONMENT, UNPICKLE
from scp_solver.runtime.machine import I64
from scp_solver.runtime.pieces import Lowering, forked

_MOST_BLOCKS_ALONE = 600
_find_call_type = types.BaseFunction.get_call_type

# Kernels hold classes and exceptions as pickles. numba's function to open them imports numba.
_UNPICKLING = f"""
@{UNPICKLE} = external global i8
declare ptr @PyBytes_FromStringAndSize(ptr, i64)
declare ptr @PyObject_CallOneArg(ptr, ptr)
declare void @Py_DecRef(ptr)
define ptr @numba_unpickle(ptr %data, i32 %size, ptr %hash) {{
  %length = sext i32 %size to i64
  %bytes = call ptr @PyBytes_FromStringAndSize(ptr %data, i64 %length)
  %object = call ptr @PyObject_CallOneArg(ptr @{UNPICKLE}, ptr %bytes)
  call void @Py_DecRef(ptr %bytes)
  ret ptr %object
}}
"""


def machine_code(variant: Variant, pieces: Lowering) -> bytes:
    function = getattr(import_module(variant.module), variant.name).py_func
    dispatcher = numba.njit(nogil=True, _nrt=True, error_model="numpy")(function)
    dispatcher.compile(tuple(map(_type_of, variant.kinds)))
    [compiled] = dispatcher.overloads.values()
    whole = _linked([*pieces.modules_of(compiled.library), binding.parse_assembly(_UNPICKLING)])
    whole.get_function(compiled.fndesc.llvm_cpython_wrapper_name).name = ENTRY
    for each in (*whole.functions, *whole.global_variables):
        if not each.is_declaration and each.name not in (ENTRY, ENVIRONMENT):
            each.linkage = binding.Linkage.internal  # which can be optimized further
        # A rule is large, so a call costs nothing; and a profile then shows it by name.
        if each.is_function and "by_width" in each.name:
            each.add_function_attribute("noinline")
    generator = cpu_target.target_context.codegen()
    library = codegen.JITCodeLibrary(generator, variant.name)
    library._final_module = whole
    library._optimize_final_module()
    whole.verify()
    if any(each.name.startswith("numba.dynamic.globals") for each in whole.global_variables):
        raise TypeError("it holds an address in this process, such as that of a large array")
    return pickle.dumps((_object_files(whole, generator._tm), compiled.environment.consts))


def _linked(modules: list[Any]) -> Any:
    while len(modules) > 1:  # in pairs, since each link reads all of its destination
        first, second, *modules = modules
        first.link_in(second)
        modules.append(first)
    return modules[0]


def _object_files(module: Any, machine: Any) -> list[bytes]:
    """A large module is turned into machine code in two halves, side by side."""
    blocks = {
        each.name: len([*each.blocks]) for each in module.functions if not each.is_declaration
    }
    if sum(blocks.values()) < _MOST_BLOCKS_ALONE:
        return [machine.emit_object(module)]
    halves: list[list[str]] = [[ENVIRONMENT], []]
    for name in sorted(blocks, key=blocks.__getitem__, reverse=True):
        min(halves, key=lambda half: sum(blocks.get(each, 0) for each in half)).append(name)

    def emit(own: list[str]) -> Any:
        half = module.clone()
        for each in (*half.functions, *half.global_variables):
            if each.name in blocks or each.name == ENVIRONMENT:
                each.linkage = "external" if each.name in own else "available_externally"
        return machine.emit_object(half)

    other_half = forked(lambda: emit(halves[1]))
    return [emit(halves[0]), other_half()]


def _type_of(kind: Any) -> Any:
    match kind:
        case (np.ndarray, dtype, dimensions, flags):
            layout = "C" if flags & CONTIGUOUS else "A"
            return types.Array(numba.from_dtype(dtype), dimensions, layout, not flags & WRITABLE)
        case (np.void, dtype):
            return numba.from_dtype(dtype)
        case (tuple_class, kinds):
            return types.BaseTuple.from_types([*map(_type_of, kinds)], tuple_class)
    return numba.typeof(kind())


@cache
def _dispatcher(kernel: Kernel) -> Any:
    options = {"_nrt": kernel.allocates, "forceinline": kernel.is_inlined}
    dispatcher = numba.njit(no_cpython_wrapper=True, error_model="numpy", **options)(kernel.py_func)
    compile_exactly = dispatcher.get_call_template

    # Without this, each constant argument would compile the callee once more.
    def for_any_constants(arguments: Any, keywords: Any) -> Any:
        return compile_exactly([types.unliteral(each) for each in arguments], keywords)

    dispatcher.get_call_template = for_any_constants
    return dispatcher


@cache
def _operation(instruction: Instruction) -> Any:
    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = instruction.py_func

        def generic(self, arguments: Any, _keywords: Any) -> Any:
            return instruction.typing(*arguments)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return instruction(builder, *arguments) or context.get_dummy_value()

    lower_builtin(instruction.py_func, types.VarArg(types.Any))(generate)
    return types.Function(Typing)


def _run_pass(manager: Any, _index: int, step: Any, state: Any) -> None:
    """Without numba's events and timers, or the passes that would search in vain."""
    if isinstance(step, untyped_passes.InlineClosureLikes):
        if not any(map(inspect.iscode, state.func_id.code.co_consts)):
            return
    elif isinstance(step, typed_passes.NopythonRewrites) and not state.flags.nrt:
        return  # it fuses expressions that allocate arrays
    step.analysis = manager._analysis
    step.run_pass(state)


@cache
def _call_type(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
    """numba would work this out at each `+`, and compile its helpers for each caller's options."""
    with ConfigStack().enter(compiler.DEFAULT_FLAGS):
        return _find_call_type(function, context, arguments, dict(keywords))


def _unbox_record(kind: Any, scalar: Any, unboxing: Any) -> Any:
    """Read its data's address from numpy's `PyVoidScalarObject`, where it follows the size. numba
    would ask for a buffer, and numpy then spells out the type of every field."""
    layout = unboxing.context.get_value_type(kind).as_pointer()
    place = I64(object.__basicsize__ // 8 + 1)
    fields = unboxing.builder.bitcast(scalar, layout)
    return NativeValue(unboxing.builder.load(unboxing.builder.gep(fields, [place])))


def _adapt_numba() -> None:
    pythonapi._unboxers.functions[types.Record] = _unbox_record
    typeof_impl.register(Kernel)(lambda kernel, _: types.Dispatcher(_dispatcher(kernel)))
    typeof_impl.register(Instruction)(lambda instruction, _: _operation(instruction))
    # One environment of Python constants for all functions.
    funcdesc.FunctionDescriptor.env_name = property(lambda _: ENVIRONMENT, lambda *_: None)
    compiler_machinery.PassManager._runPass = _run_pass
    types.BaseFunction.get_call_type = lambda function, context, arguments, keywords: _call_type(
        function, context, tuple(arguments), tuple(dict(keywords).items())
    )
    gc.disable()


def _serve(pieces: Lowering) -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests: SimpleQueue[tuple[Variant, str]] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        except EOFError:  # the parent is gone
            pass
        except Exception:
            traceback.print_exc()
        os._exit(1)

    Thread(target=listen, daemon=True).start()
    while True:
        variant, file = requests.get()
        reply: bytes | str = "scp-ray or numba has changed since this program began; start it again"
        try:
            if variant.file == file:
                reply = seal(file, machine_code(variant, pieces))
        except Exception:
            reply = traceback.format_exc(limit=-3)
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    _adapt_numba()
    _serve(Lowering())
