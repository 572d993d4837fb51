"""Keeps a fork on one thread from copying work that another thread has half done.

A forked child has only the thread that forked. A lock that another thread held, such as numba's or that of a
module being imported, stays locked in the child for ever. So a fork waits until such work is done.
"""

# logging takes its own lock before a fork. Hooks run in reverse order, so with this import ours waits first,
# while the threads that it waits for can still log.
import logging  # noqa: F401
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

LONGEST_WAIT_SECONDS = 60  # more than any kernel takes to compile. The host must never hang on our account


class _Gate:
    """Knows which threads are at such work. While a fork is under way, none can begin."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._inside: list[int] = []  # a thread is listed once for each time that it has entered
        self._waiting_forks = 0

    @contextmanager
    def delaying(self) -> Iterator[None]:
        thread = threading.get_ident()
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting_forks or thread in self._inside)
            self._inside.append(thread)
        try:
            yield
        finally:
            with self._changed:
                self._inside.remove(thread)
                self._changed.notify_all()

    def before_fork(self) -> None:
        self._changed.acquire()
        if threading.get_ident() not in self._inside:  # otherwise the others may be waiting for this thread
            self._waiting_forks += 1
            try:
                self._changed.wait_for(lambda: not self._inside, LONGEST_WAIT_SECONDS)
            finally:
                self._waiting_forks -= 1
                self._changed.notify_all()

    def after_fork_in_parent(self) -> None:
        self._changed.release()

    def after_fork_in_child(self) -> None:
        self._changed = threading.Condition()
        self._waiting_forks = 0
        self._inside = [thread for thread in self._inside if thread == threading.get_ident()]


_gate = _Gate()
delaying_forks = _gate.delaying

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_gate.before_fork,
        after_in_parent=_gate.after_fork_in_parent,
        after_in_child=_gate.after_fork_in_child,
    )
