"""Turning a compiled kernel into a Python function, without importing numba.

The code needs only three small C modules of numba, which take a millisecond to load.
"""

import builtins
import ctypes
import pickle
import sys
from collections.abc import Callable
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any, cast

from llvmlite import binding

ENTRY, ENVIRONMENT, UNPICKLE = "scp_entry", "scp_environment", "scp_unpickle"
"""The symbols that the compiler and the linker agree on."""

_unpickle = cache(pickle.loads)  # no Python code, which Ctrl-C could interrupt inside a kernel


def link(name: str, code: bytes) -> Callable[..., Any]:
    object_files, constants = pickle.loads(code)
    functions = _runtime()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    for object_file in object_files:
        engine.add_object_file(binding.ObjectFileRef.from_data(object_file))
    engine.finalize_object()
    environment = functions.Environment({})
    environment.consts.extend(constants)
    if slot := engine.get_global_value_address(ENVIRONMENT):
        ctypes.c_void_p.from_address(slot).value = id(environment)
    address = engine.get_function_address(ENTRY)
    function = functions.make_function(builtins, name, "", address, environment, engine)
    return cast(Callable[..., Any], function)


@cache
def numba_folder() -> Path:
    spec = find_spec("numba")
    assert spec and spec.origin
    return Path(spec.origin).parent


@cache
def _runtime() -> Any:
    """Define the symbols that numba's code refers to. Returns its module that makes functions."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    helpers, functions, memory = map(
        _extension, ("numba._helperlib", "numba._dynfunc", "numba.core.runtime._nrt_python")
    )
    memory.memsys_use_cpython_allocator()
    symbols = {UNPICKLE: id(_unpickle), "_Py_NoneStruct": id(None)}
    symbols |= {f"PyExc_{name}": id(each) for name, each in vars(builtins).items()}
    for prefix, module in ("numba_", helpers), ("numba_", functions), ("NRT_", memory):
        for name, address in module.c_helpers.items():
            symbols[name if name.startswith("_") else prefix + name] = address
    for name, address in symbols.items():
        binding.add_symbol(name, address)
    return functions


def _extension(name: str) -> Any:
    if name in sys.modules:
        return sys.modules[name]
    spec = PathFinder.find_spec(name, [str(numba_folder().joinpath(*name.split(".")[1:-1]))])
    assert spec
    module = module_from_spec(spec)
    sys.modules.pop(name, None)  # so that a later `import numba` finds all as usual
    return module
