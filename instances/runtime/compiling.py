"""What a run makes of numba's compiling: it is start-up, it is announced once, and it ends with the run.

Numba tells its listeners of all compiling in the process. These act only on a thread that a clock follows, so
a function of the user's that a call compiles counts too, and the host's other threads are left alone.
"""

import logging
import threading
from functools import cache
from typing import Any

from numba.core import event

from flowshop.instances.runtime.clock import startup
from flowshop.instances.runtime.threads import end_if_abandoned


@cache
def watch_compiler() -> None:
    """Call it before anything is compiled. Later calls do nothing."""
    event.register("numba:compiler_lock", _OffTheClock())
    event.register("numba:compile", _Announce())
    event.register("numba:run_pass", _EndWithTheRun())


class _Holds(threading.local):
    def __init__(self) -> None:
        self.are_startup: list[bool] = []  # for each of this thread's holds on the compiler's lock


class _OffTheClock(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self._holds = _Holds()

    def on_start(self, _: object) -> None:
        is_startup = bool(startup.clocks)
        if is_startup:
            startup.__enter__()
        self._holds.are_startup.append(is_startup)

    def on_end(self, _: object) -> None:
        # The list is empty if the thread took the lock before we listened.
        if self._holds.are_startup and self._holds.are_startup.pop():
            startup.__exit__()


class _Announce(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, happening: Any) -> None:
        module = happening.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith("flowshop."):
            self.said = True
            logging.getLogger("flowshop").info(
                "compiling kernels for this kind of shop: it takes some seconds, once, and is not timed"
            )

    def on_end(self, _: object) -> None:
        pass


class _EndWithTheRun(event.Listener):  # type: ignore[misc]
    """After Ctrl-C or `stop`, the compiler gives up between two of its passes."""

    def on_start(self, _: object) -> None:
        end_if_abandoned()

    def on_end(self, _: object) -> None:
        pass
