"""Makes numba keep each function as a piece of LLVM code, and write these on several cores.

Left alone, numba links each function with all that it calls, optimizes that and makes machine code.
Only an entry needs it. And to infer a caller's types, a callee need not be lowered to LLVM code, so
forked copies of the compiler do that meanwhile.
"""

import itertools
import os
import pickle
from collections.abc import Callable
from tempfile import TemporaryFile
from types import SimpleNamespace
from typing import Any
from uuid import UUID, uuid4

from llvmlite import binding
from numba.core import bytecode, codegen, lowering, typed_passes
from numba.core.targetconfig import ConfigStack

_BATCH = 20  # functions for one fork


def forked(job: Callable[[], Any]) -> Callable[[], Any]:
    """Start the job in a copy of this process. Returns a function that waits for its result."""
    file = TemporaryFile()  # noqa: SIM115
    if not (pid := os.fork()):
        try:
            pickle.dump(job(), file)
            file.flush()
            os._exit(0)
        finally:
            os._exit(1)

    def result() -> Any:
        with file:
            if os.waitpid(pid, 0)[1]:
                return job()  # here, where its error can be seen
            file.seek(0)
            return pickle.load(file)

    return result


class Lowering:
    """Making one changes numba for the whole process."""

    def __init__(self) -> None:
        self._parts: dict[UUID, list[bytes | UUID]] = {}
        """Of each piece: its bitcode, and the pieces that it calls."""
        self._waiting: list[Any] = []
        self._forks: list[Callable[[], Any]] = []
        self._batches, self._may_fork = itertools.count(1), True
        pieces = self

        class Piece(codegen.JITCodeLibrary):  # type: ignore[misc]
            codegen = SimpleNamespace(set_env=lambda *_: None)

            def __init__(self, generator: Any, name: str) -> None:
                super().__init__(generator, name)
                self.key = uuid4()

            def add_llvm_module(self, module: Any) -> None:
                module.data_layout = self._codegen._data_layout
                for function in module.functions:
                    if not function.is_declaration:
                        passes, builder = self._codegen._function_pass_manager()
                        passes.run(function, builder)
                pieces._parts.setdefault(self.key, []).append(module.as_bitcode())

            def add_linking_library(self, library: Any) -> None:
                pieces._parts.setdefault(self.key, []).append(library.key)

            def finalize(self) -> None:
                pass

            def get_pointer_to_function(self, _name: str) -> int:
                return 0

        class Postponed(lowering.Lower):  # type: ignore[misc]
            call_helper, is_entry = None, False

            def lower(self) -> None:
                self.compiler_flags = ConfigStack().top()
                pieces._postpone(self)

            def create_cpython_wrapper(self, release_gil: bool) -> None:
                self.is_entry = release_gil  # numba's own helpers need no wrapper

            def create_cfunc_wrapper(self) -> None:
                pass

            def finish(self) -> None:
                with (
                    ConfigStack().enter(self.compiler_flags),
                    self.context.push_code_library(self.library),
                ):
                    super().lower()
                    if self.is_entry:
                        super().create_cpython_wrapper(release_gil=True)

        codegen.JITCPUCodegen._library_class = Piece
        typed_passes.NativeLowering.lowering_class = Postponed

    def modules_of(self, library: Any) -> list[Any]:
        """The LLVM modules of a function and of all that it calls."""
        if len(self._waiting) > 3:
            self._fork(len(self._waiting) // 2)  # not the entry, whose constants must stay here
        self._lower(self._waiting)
        while self._forks:
            self._parts.update(self._forks.pop()())
        keys, modules = [library.key], []
        for key in keys:
            for part in self._parts[key]:
                if isinstance(part, bytes):
                    modules.append(binding.parse_bitcode(part))
                elif part not in keys:
                    keys.append(part)
        return modules

    def _postpone(self, function: Any) -> None:
        if self._may_fork and len(self._waiting) >= _BATCH:
            self._fork(_BATCH)
        self._waiting.append(function)

    def _fork(self, count: int) -> None:
        batch, self._waiting = self._waiting[:count], self._waiting[count:]
        first_id = next(self._batches) * 10**6

        def lower() -> Any:
            # Lowering compiles helpers of numba, whose names must differ from those of other forks.
            bytecode.FunctionIdentity._unique_ids = itertools.count(first_id)
            known = set(self._parts)
            self._lower(batch)
            return {key: parts for key, parts in self._parts.items() if key not in known}

        self._forks.append(forked(lower))

    def _lower(self, functions: list[Any]) -> None:
        self._waiting, self._may_fork = functions, False
        while functions:
            functions.pop(0).finish()
        self._may_fork = True
