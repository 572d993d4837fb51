"""The time of one call, which leaves out its own start-up: importing libraries, compiling or loading kernels.

A clock follows the thread that made it, and the `EngineThread`s that descend from that one. It stands still
while any of them is inside `with startup:`. What other threads do never stops it.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import perf_counter
from weakref import WeakSet

from flowshop.instances.runtime.forks import delaying_forks


class Clock:
    """Counts the seconds of work since it was made, and apart from them those of start-up."""

    def __init__(self, timer: Callable[[], float] = perf_counter) -> None:
        self._timer = timer
        self._changed = threading.Condition()
        self._stops = 0  # how many start-ups are under way
        self._made = self._timer()
        self._stopped_at = 0.0
        self._past_startup = 0.0
        self.follow_this_thread()

    @property
    def seconds(self) -> float:
        with self._changed:
            now = self._stopped_at if self._stops else self._timer()
            return max(0.0, now - self._made - self._past_startup)

    @property
    def startup_seconds(self) -> float:
        with self._changed:
            return self._past_startup + (self._timer() - self._stopped_at if self._stops else 0)

    def wait_until_running(self, timeout: float) -> bool:
        """Wait up to so many seconds for start-up to end, and say whether it has."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._stops, timeout)

    def follow_this_thread(self) -> None:
        """From now on, this thread's start-up stops the clock."""
        startup.clocks.add(self)

    @contextmanager
    def stopped(self) -> Iterator[None]:
        with self._changed:
            if not self._stops:
                self._stopped_at = self._timer()
            self._stops += 1
        try:
            yield
        finally:
            with self._changed:
                self._stops -= 1
                if not self._stops:
                    self._past_startup += self._timer() - self._stopped_at
                    self._changed.notify_all()


class _Startup(threading.local):
    """`with startup:` stops the clocks that follow this thread: several, if one call is inside another."""

    def __init__(self) -> None:
        self.clocks: WeakSet[Clock] = WeakSet()
        self._entered: list[ExitStack] = []

    def __enter__(self) -> None:
        with ExitStack() as stack:
            for clock in list(self.clocks):
                stack.enter_context(clock.stopped())
            stack.enter_context(delaying_forks())
            self._entered.append(stack.pop_all())

    def __exit__(self, *_: object) -> None:
        self._entered.pop().close()


startup = _Startup()

if hasattr(os, "register_at_fork"):  # the parent's calls do not go on in a child
    os.register_at_fork(after_in_child=lambda: startup.clocks.clear())
