"""The best schedule and bound of one run, which all its engines read and improve."""

import threading
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar, cast

from flowshop.instances.runtime.clock import Clock
from flowshop.instances.schedule import Solution

Built = TypeVar("Built")
Listener: TypeAlias = Callable[[float, int, int, str], None]  # seconds, value, bound, source


class SharedBest:
    """Safe to use from any thread. It closes by itself once the relative gap is down to `gap`.

    A `provisional` start only stands in until the first offer, even a worse one. `in_all` turns a value into
    the one that the user sees, which also counts the jobs that were done before the run. It also closes with
    the one that it is `part_of`.
    """

    def __init__(
        self,
        clock: Clock,
        start: Solution,
        gap: float = 0,
        listener: Listener | None = None,
        provisional: bool = False,
        in_all: Callable[[int], int] = int,
        part_of: "SharedBest | None" = None,
    ) -> None:
        self.clock = clock
        self.best = start
        self.bound = 0
        self.provisional = provisional
        self.iterations = 0
        self.notes: list[str] = []
        self._whole = part_of
        self._closed = in_all(start.value) == in_all(0) and not provisional
        self._in_all = in_all
        self.sealed = False
        self._gap = Fraction(repr(float(gap)))
        self._listener = listener
        self._lock = threading.Lock()
        self._built: dict[str, Any] = {}
        self._building: dict[str, threading.Lock] = {}

    @property
    def closed(self) -> bool:
        """Are the engines to return?"""
        return self._closed or (self._whole is not None and self._whole.closed)

    @closed.setter
    def closed(self, closed: bool) -> None:
        self._closed = closed

    def offer(self, solution: Solution, source: str) -> None:
        """Report a schedule, which is kept if it is the best so far."""
        with self._lock:
            if (solution.value < self.best.value or self.provisional) and not self.sealed:
                self.best = solution
                self.provisional = False
                self._changed(source)

    def prove(self, bound: int, source: str) -> None:
        """Report that no schedule has a value below `bound`."""
        with self._lock:
            if bound > self.bound and not self.sealed:
                self.bound = int(bound)
                self._changed(source)

    def count(self, iterations: int) -> None:
        """Report that a heuristic has done so many more iterations."""
        with self._lock:
            self.iterations += iterations

    def note(self, text: str) -> None:
        """Tell the user something about this run."""
        if text not in self.notes:
            self.notes.append(text)

    def cached(self, key: str, build: Callable[[], Built]) -> Built:
        """Build something once for all the engines of this run, such as a large table."""
        with self._building.setdefault(key, threading.Lock()):
            if key not in self._built:
                self._built[key] = build()
        return cast(Built, self._built[key])

    def close(self) -> None:
        """Tell the engines to return."""
        self.closed = True

    def seal(self) -> None:
        """Close, and take no more reports: the result is being written."""
        with self._lock:
            self.closed = self.sealed = True
            self._listener = None  # it may refer back to us, and would keep the run's tables alive

    def _changed(self, source: str) -> None:
        if self.bound > self.best.value:
            raise AssertionError(f"{source}: the bound {self.bound} is above the value {self.best.value}")
        if self.provisional:
            return
        value, bound = self._in_all(self.best.value), self._in_all(self.bound)
        if self._listener:
            self._listener(self.clock.seconds, value, bound, source)
        if value - bound <= self._gap * value:
            self.close()
