"""The threads of a run. Start no others: only on these does compiling stay off the run's clock."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flowshop.instances.runtime.clock import startup
from flowshop.instances.runtime.context import POLL_SECONDS
from flowshop.instances.runtime.shared_best import SharedBest

NAME = "flowshop"


class AbandonedError(BaseException):
    """Ends a thread whose run has its result. Like Ctrl-C, it passes through every `except Exception`."""


class EngineThread(threading.Thread):
    """It belongs to the run of `shared`, or to that of the `EngineThread` which makes it."""

    def __init__(self, shared: SharedBest, target: Callable[[], object]) -> None:
        super().__init__(name=NAME, target=target)
        maker = threading.current_thread()
        self._shared: SharedBest = maker._shared if isinstance(maker, EngineThread) else shared
        self._clocks = [shared.clock, *startup.clocks]

    def run(self) -> None:
        for clock in self._clocks:
            clock.follow_this_thread()
        super().run()


def end_if_abandoned() -> None:
    """Raise on a thread that nobody waits for any more. It is for work that has no context to ask."""
    thread = threading.current_thread()
    if isinstance(thread, EngineThread) and thread._shared.sealed:
        raise AbandonedError


@contextmanager
def watching(condition: Callable[[], object], action: Callable[[], object]) -> Iterator[None]:
    """While this thread is busy, let another call `action` again and again once `condition` holds."""
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(POLL_SECONDS):
            if condition():
                action()

    watcher = threading.Thread(name=NAME, target=watch)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
