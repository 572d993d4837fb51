"""The time of one run, which leaves out start-up: importing libraries and compiling or loading kernels."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

_NEVER = 2**30  # a threshold that the garbage collector does not reach


class _Startup:
    """A stopwatch for the whole process. It runs while any thread is inside `with startup:`."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0

    def __enter__(self) -> None:
        with self._changed:
            if not self._depth:
                self._since = perf_counter()
            self._depth += 1

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._depth -= 1
            if not self._depth:
                self._total += perf_counter() - self._since
                self._changed.notify_all()

    def read(self) -> tuple[float, float]:
        """The wall clock, and the start-up seconds so far."""
        with self._changed:
            now = perf_counter()
            return now, self._total + (now - self._since if self._depth else 0)

    def wait(self, seconds: float) -> bool:
        """Wait for the stopwatch to stand still, and say whether it does."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._depth, seconds)


startup = _Startup()


@contextmanager
def without_full_collections() -> Iterator[None]:
    """A pass of the garbage collector over all of numba's and the solvers' objects stops every thread for
    longer than a short run lasts. Young objects are still collected."""
    young, middle, old = gc.get_threshold()
    gc.set_threshold(young, middle, _NEVER)
    try:
        yield
    finally:
        if old != _NEVER:  # otherwise another run was first, and puts it back
            gc.set_threshold(young, middle, old)


class Clock:
    """Counts the seconds of work since it was made, and apart from them those of start-up."""

    def __init__(self) -> None:
        self._wall, self._startup = startup.read()

    @property
    def seconds(self) -> float:
        wall, spent = startup.read()
        return max(0.0, wall - self._wall - (spent - self._startup))

    @property
    def startup_seconds(self) -> float:
        return startup.read()[1] - self._startup
