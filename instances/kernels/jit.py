"""The kinds of compiled functions.

Kernels never allocate: their callers hand them all the arrays. That spares numba's reference counts,
which cost more than the work in small loops, and it halves the time to compile.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from flowshop.instances.kernels.compiler.cache import KernelCache
from flowshop.instances.kernels.compiler.pipeline import KernelCompiler, ProgramCompiler, RoutineCompiler
from flowshop.instances.runtime.compiling import watch_compiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# A shop of so few jobs gets a table of setups even if they are all 0. Speed is no concern there, and such
# shops then share their compiled kernels.
FEW_JOBS = 7


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached for each set of types."""
    return _cached(function, KernelCompiler, _OPTIONS)


def program(function: Function) -> Function:
    """A kernel that may allocate: a whole algorithm, whose loops call routines."""
    return _cached(function, ProgramCompiler, _OPTIONS | {"_nrt": True})


def _cached(function: Function, pipeline: type, options: dict[str, Any]) -> Function:
    compiled = numba.njit(nogil=True, pipeline_class=pipeline, **options)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _for_kernels(function, _OPTIONS)


def inline(function: Function) -> Function:
    """A routine that is compiled into each caller, so that constant arguments cost nothing."""
    return _for_kernels(function, _OPTIONS | {"forceinline": True})


def _for_kernels(function: Function, options: dict[str, Any]) -> Function:
    """Numba would compile it anew for each constant argument. LLVM sees the constants all the same."""
    compiled = numba.njit(no_cpython_wrapper=True, pipeline_class=RoutineCompiler, **options)(function)
    template = compiled.get_call_template
    compiled.get_call_template = lambda kinds, named: template([*map(numba.types.unliteral, kinds)], named)
    return cast(Function, compiled)


def by_type(choices: dict[type, Function]) -> Function:
    """A routine whose body is chosen, when compiling, by the named tuple that is its first argument."""

    def routine(*arguments: Any) -> None:
        raise TypeError("only kernels can call this")

    routine.__module__ = next(iter(choices.values())).__module__
    numba.extending.overload(routine, _OPTIONS, strict=False)(lambda *kinds: choices[kinds[0].instance_class])
    return cast(Function, routine)


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that writes its own LLVM code."""
    return cast(Callable[..., Any], numba.extending.intrinsic(function))


watch_compiler()
