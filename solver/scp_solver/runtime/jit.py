"""The decorators that mark kernels. They only take note: `compiler` and `linker` do the rest."""

import sys
from collections.abc import Callable
from functools import update_wrapper
from importlib import import_module
from inspect import signature
from typing import Any, TypeVar, cast

from scp_solver.runtime.compilers import code_of
from scp_solver.runtime.kernel_cache import Variant
from scp_solver.runtime.kinds import kinds_of
from scp_solver.runtime.linker import link
from scp_solver.runtime.source_digest import source_digest
from scp_solver.runtime.target import own_target

Function = TypeVar("Function", bound=Callable[..., Any])


class Lazy:
    """A module that only the compiler needs. It is imported when one of its names is first used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(self._name), name)


types, cgutils = Lazy("numba.core.types"), Lazy("numba.core.cgutils")


class Kernel:
    """A function for jitted callers."""

    def __init__(self, function: Any, *, allocates: bool = True, is_inlined: bool = False) -> None:
        update_wrapper(self, function)
        self.py_func, self.allocates, self.is_inlined = function, allocates, is_inlined

    def __call__(self, *_: Any, **__: Any) -> Any:
        raise TypeError(f"{self.py_func.__name__} is for jitted callers; Python needs an @entry")


class _Portable(Kernel):
    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)


class Instruction(_Portable):
    def __init__(self, emit: Any, typing: Callable[..., Any]) -> None:
        super().__init__(emit)
        self.typing = typing


class _EntryPoint(Kernel):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self.loaded: dict[tuple[Any, ...], Callable[..., Any]] = {}
        self._arity = function.__code__.co_argcount
        source_digest(function.__module__)  # remembered now, while the files are as imported

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != self._arity:
            bound = signature(self.py_func).bind(*arguments, **keywords)
            bound.apply_defaults()
            arguments = bound.args
        kinds = kinds_of(arguments)
        function = self.loaded.get(kinds)
        if function is None:
            variant = self.variant(kinds)
            function = self.loaded.setdefault(kinds, link(variant.name, code_of(variant)))
        return function(*arguments)

    def variant(self, kinds: tuple[Any, ...]) -> Variant:
        return Variant(self.py_func.__module__, self.py_func.__qualname__, kinds, own_target())


def entry(function: Function) -> Function:
    """A module-level function that Python calls. It is cached on disk and releases the GIL.

    It takes numbers, arrays, records and tuples of them.
    """
    return cast(Function, _EntryPoint(function))


def as_entry(inner: Function) -> Function:
    """An inner kernel, compiled once more so that Python can call it."""
    return cast(Function, entry(cast(Any, inner).py_func))


def kernel(function: Function) -> Function:
    """A function that only jitted code calls: without a wrapper it compiles faster."""
    return cast(Function, Kernel(function))


def portable(function: Function) -> Function:
    """A kernel that Python may call too, and then runs as it is written."""
    return cast(Function, _Portable(function))


def hot(function: Function) -> Function:
    """A kernel without reference counting. It can neither allocate nor return an array."""
    return cast(Function, Kernel(function, allocates=False))


def inline(function: Function) -> Function:
    """A hot kernel so small that it is always inlined."""
    return cast(Function, Kernel(function, allocates=False, is_inlined=True))


def instruction(typing: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Define an operation by its LLVM code. `typing` maps the arguments' types to a signature.

    The function gets an IR builder and then the arguments. Jitted callers leave out the builder.
    """
    return lambda emit: Instruction(emit, typing)


def loaded_variants() -> set[Variant]:
    """All that this process has called so far."""
    modules = [module for name, module in sys.modules.copy().items() if name.startswith("scp_")]
    entries = [each for module in modules for each in vars(module).values()]
    return {
        each.variant(kinds)
        for each in entries
        if type(each) is _EntryPoint
        for kinds in each.loaded
    }
