"""The program that compiles entries, and the only place that sets numba's options.

It reads variants from its input and writes their machine code, which it never runs: that may be for
another CPU. The process is ours alone, so numba is changed in place.
"""

import gc
import os
import pickle
import sys
import traceback
from functools import cache
from importlib import import_module
from queue import SimpleQueue
from threading import Thread
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
from llvmlite import binding
from numba import types
from numba.core import codegen, funcdesc, lowering
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate
from numba.extending import lower_builtin, typeof_impl

import scp_solver.runtime.simd.extensions  # noqa: F401
from scp_solver.runtime.jit import CONTIGUOUS, WRITABLE, Instruction, Kernel
from scp_solver.runtime.kernel_cache import Variant
from scp_solver.runtime.linker import ENTRY, ENVIRONMENT, UNPICKLE

_OPTIONS = {"error_model": "numpy"}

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


class _Piece(codegen.JITCodeLibrary):  # type: ignore[misc]
    """One function. numba would link in all that it calls, optimize that and make machine code."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration and not os.environ.get("NOFPM"):
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        return 0


def machine_code(variant: Variant) -> bytes:
    function = getattr(import_module(variant.module), variant.name).py_func
    dispatcher = numba.njit(nogil=True, _nrt=True, **_OPTIONS)(function)
    dispatcher.compile(tuple(map(_type_of, variant.kinds)))
    [compiled] = dispatcher.overloads.values()
    whole = _linked(compiled.library)
    whole.get_function(compiled.fndesc.llvm_cpython_wrapper_name).name = ENTRY
    for each in (*whole.functions, *whole.global_variables):
        if not each.is_declaration and each.name not in (ENTRY, ENVIRONMENT):
            each.linkage = binding.Linkage.internal  # which can be optimized further
        # A rule is large, so a call costs nothing; and a profile then shows it by name.
        if each.is_function and "by_width" in each.name:
            each.add_function_attribute("noinline")
    if os.environ.get("DUMP"):
        open(os.environ["DUMP"] + variant.name + ".bc", "wb").write(whole.as_bitcode())
    generator = cpu_target.target_context.codegen()
    library = generator.create_library(variant.name)
    library._final_module = whole
    library._optimize_final_module()
    whole.verify()
    if any(each.name.startswith("numba.dynamic.globals") for each in whole.global_variables):
        raise TypeError("it holds an address in this process, such as that of a large array")
    return pickle.dumps((generator._tm.emit_object(whole), compiled.environment.consts))


def _linked(library: Any) -> Any:
    """One module of the library and all that it calls."""
    libraries = [library]
    for each in libraries:
        libraries += [new for new in dict.fromkeys(each._linking_libraries) if new not in libraries]
    modules = [each._final_module.clone() for each in libraries]
    modules.append(binding.parse_assembly(_UNPICKLING))
    while len(modules) > 1:  # in pairs, since each link reads all of its destination
        first, second, *modules = modules
        first.link_in(second)
        modules.append(first)
    return modules[0]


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
    dispatcher = numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(kernel.py_func)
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


def _adapt_numba() -> None:
    typeof_impl.register(Kernel)(lambda kernel, _: types.Dispatcher(_dispatcher(kernel)))
    typeof_impl.register(Instruction)(lambda instruction, _: _operation(instruction))
    codegen.JITCPUCodegen._library_class = _Piece
    # One environment of Python constants for all functions.
    funcdesc.FunctionDescriptor.env_name = property(lambda _: ENVIRONMENT, lambda *_: None)
    lowering.Lower.create_cfunc_wrapper = lambda _: None
    gc.disable()


def _serve() -> None:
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
                reply = machine_code(variant)
        except Exception:
            reply = traceback.format_exc(limit=-3)
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    _adapt_numba()
    _serve()
