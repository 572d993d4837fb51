"""Settings of the whole process that a call needs for a while, and gives back whatever other threads do."""

import multiprocessing
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from typing import Any

# For the environment of a child process, whose numerical libraries then start no threads.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_numbers = count()
_added_folders: ContextVar[list[str]] = ContextVar("added_folders")


@contextmanager
def ignoring_warnings(*, module: str) -> Iterator[None]:
    """Hide the warnings that come from this module, or from one below it.

    `warnings.catch_warnings` puts back all the filters as it found them, and so on two threads at once it
    leaves those of one behind. This adds one filter and takes that one away.
    """
    # The comment in the pattern tells this filter from that of another call.
    own = "ignore", None, Warning, re.compile(rf"{re.escape(module)}(\.|$)(?#{next(_numbers)})"), 0
    filters: Any = warnings.filters
    filters.insert(0, own)
    try:
        yield
    finally:
        holders: Any = filters, warnings.filters  # another thread may be working with a copy by now
        for holder in holders:
            with suppress(ValueError):
                holder.remove(own)


@contextmanager
def keeping_import_path() -> Iterator[None]:
    """Take away at the end what `import_from` adds on this thread, and nothing that the host has added."""
    added: list[str] = []
    token = _added_folders.set(added)
    try:
        yield
    finally:
        _added_folders.reset(token)
        for folder in added:
            with suppress(ValueError):
                sys.path.remove(folder)


def import_from(folder: str) -> None:
    """Look first in this folder for modules, until the end of the enclosing `keeping_import_path`."""
    sys.path.insert(0, folder)
    _added_folders.get([]).append(folder)


@contextmanager
def keeping_start_method_open() -> Iterator[None]:
    """Making a lock of `multiprocessing` settles its start method, and the host could then not choose one."""
    was_open = multiprocessing.get_start_method(allow_none=True) is None
    try:
        yield
    finally:
        if was_open:
            multiprocessing.set_start_method(None, force=True)
