"""How functions are compiled and cached on disk.

Kernels never allocate: their callers hand them all the arrays. That spares numba's reference counts,
which cost more than the work in small loops, and it halves the time to compile.
"""

import hashlib
import inspect
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize

from flowshop.instances.kernels.compiler import KernelCompiler, RoutineCompiler
from flowshop.instances.runtime.compiling import watch_compiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# A shop of so few jobs gets a table of setups even if they are all 0. Speed is no concern there, and such
# shops then share their compiled kernels.
FEW_JOBS = 7


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached for each set of types."""
    return _cached(function, _OPTIONS)


def program(function: Function) -> Function:
    """A kernel that may allocate: a whole algorithm, whose loops call routines."""
    return _cached(function, _OPTIONS | {"_nrt": True})


def _cached(function: Function, options: dict[str, Any]) -> Function:
    compiled = numba.njit(nogil=True, pipeline_class=KernelCompiler, **options)(function)
    with suppress(RuntimeError):  # no folder can be written, so each process compiles anew
        compiled._cache = _Cache(function)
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


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's cache with one file for each version and signature of a kernel, and no index.

    Numba's own files miss a change in a callee from another module, and two processes that compile
    different signatures at once can take the same file name.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = self

    def load(self, key: object) -> Any:
        with suppress(OSError, pickle.UnpicklingError, EOFError):
            return pickle.loads(self._path(key).read_bytes())
        return None

    def save(self, key: object, data: object) -> None:
        path = self._path(key)
        scratch = path.with_suffix(f".{secrets.token_hex(6)}")
        with suppress(OSError):
            scratch.write_bytes(serialize.dumps(data))
            scratch.replace(path)

    def _path(self, key: object) -> Path:
        version = key, numba.__version__, sys.version, _sources(self._py_func.__module__)
        digest = hashlib.sha256(repr(version).encode()).hexdigest()[:24]
        return Path(self.cache_path, f"{self._py_func.__name__}-{digest}.nbc")


def _may_hold_kernels(module: str) -> bool:
    """Nothing of `runtime` is compiled into a kernel, so a change there keeps the cache."""
    return module.startswith("flowshop.") and not module.startswith("flowshop.instances.runtime.")


@cache
def _sources(name: str) -> str:
    """A digest of a module's source, and of every module of ours that it takes something from."""
    seen, queue = {name}, [name]
    while queue:
        for value in list(vars(sys.modules[queue.pop()]).values()):
            origin = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
            if isinstance(origin, str) and _may_hold_kernels(origin) and origin not in seen:
                seen.add(origin)
                queue.append(origin)
    paths = [Path(inspect.getfile(sys.modules[module])) for module in sorted(seen)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


watch_compiler()
