"""Compiled kernels on disk: one file for each version and signature of a kernel, and no index.

Numba's own cache misses a change in a callee from another module, and two processes that compile different
signatures at once can take the same file name. It also does not read a folder that it cannot write, and it
imports all of its compiler, and scipy, before it loads a kernel.
"""

import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, runtime, serialize
from numba.misc.appdirs import AppDirs


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Numba asks it for a signature before it compiles that, and hands it the result afterward."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        for path in self._paths(signature, context):
            try:
                saved = path.read_bytes()
                parts = pickle.loads(saved)
            except (OSError, pickle.UnpicklingError, EOFError):
                continue
            if b"NRT_" in saved:  # it calls numba's runtime, which manages memory
                runtime.rtsys.initialize(context)
            return compiler.CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """If no folder can be written, each process compiles anew."""
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        *_, path = self._paths(signature, compiled.target_context)
        scratch = path.with_suffix(f".{os.urandom(6).hex()}")
        with suppress(OSError):
            scratch.write_bytes(serialize.dumps(compiled._reduce()))
            scratch.replace(path)

    def _paths(self, signature: Any, context: Any) -> list[Path]:
        function = self._function
        machine = context.codegen().magic_tuple(), numba.__version__, sys.version
        version = function.__qualname__, signature, machine, _sources(function.__module__)
        digest = hashlib.sha256(repr(version).encode()).hexdigest()[:24]
        home = Path(inspect.getfile(function)).parent
        return [folder / f"{function.__name__}-{digest}.nbc" for folder in folders_for(home)]


def folders_for(home: Path) -> Iterator[Path]:
    """Where to look for the kernels of the modules in `home`: up to the first folder that is writable."""
    chosen = [Path(numba.config.CACHE_DIR, "flowshop")] if numba.config.CACHE_DIR else []
    for folder in *chosen, home / "__pycache__", Path(AppDirs("flowshop", appauthor=False).user_cache_dir):
        yield folder
        if is_writable(folder):
            return


def is_writable(folder: Path) -> bool:
    """It is made if it is missing."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK)
    return False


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
