"""The time of one run, which leaves out start-up: importing libraries and compiling or loading kernels."""

import threading
from time import perf_counter


class _Startup:
    """A stopwatch for the whole process. It runs while any thread is inside `with startup:`."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._depth, self._since, self._total = 0, 0.0, 0.0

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


class Clock:
    def __init__(self) -> None:
        self._wall, self._startup = startup.read()

    @property
    def seconds(self) -> float:
        wall, spent = startup.read()
        return max(0.0, wall - self._wall - (spent - self._startup))

    @property
    def startup_seconds(self) -> float:
        return startup.read()[1] - self._startup
