"""The contract of an engine: `engine(shop, task)` reports plans and bounds to its task until that is over.

An engine runs on a thread of its own, beside others that share the same `Board`.
"""

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from flowshop.instances.clock import Clock, startup
from flowshop.instances.schedule import Solution
from flowshop.instances.shop import Shop

Shared = TypeVar("Shared")
Engine: TypeAlias = Callable[[Shop, "Task"], None]
Listener: TypeAlias = Callable[[float, int, int, str], None]  # seconds, value, bound, source

SLICE_SECONDS = 0.01  # a running kernel sees neither the clock nor Ctrl-C


class Board:
    """The best solution and bound of one run so far. Safe to use from any thread.

    A `provisional` start only stands in until the first offer, even a worse one.
    """

    def __init__(
        self,
        clock: Clock,
        start: Solution,
        gap: float = 0,
        listener: Listener | None = None,
        provisional: bool = False,
    ) -> None:
        self.clock, self.best, self.bound, self.provisional = clock, start, 0, provisional
        self.iterations = 0
        self.notes: list[str] = []
        self.closed, self._sealed = start.value == 0 and not provisional, False
        self._gap, self._listener, self._lock = Fraction(repr(float(gap))), listener, threading.Lock()
        self._built: dict[str, Any] = {}
        self._building: dict[str, threading.Lock] = {}

    def offer(self, solution: Solution, source: str) -> None:
        with self._lock:
            if (solution.value < self.best.value or self.provisional) and not self._sealed:
                self.best, self.provisional = solution, False
                self._changed(source)

    def prove(self, bound: int, source: str) -> None:
        """Report that no schedule has a value below `bound`."""
        with self._lock:
            if bound > self.bound and not self._sealed:
                self.bound = int(bound)
                self._changed(source)

    def count(self, iterations: int) -> None:
        with self._lock:
            self.iterations += iterations

    def note(self, text: str) -> None:
        """Tell the user something about this run."""
        if text not in self.notes:
            self.notes.append(text)

    def shared(self, key: str, build: Callable[[], Shared]) -> Shared:
        """Build something once for all the engines of this run, such as a large table."""
        with self._building.setdefault(key, threading.Lock()):
            if key not in self._built:
                self._built[key] = build()
        return cast(Shared, self._built[key])

    def close(self) -> None:
        """Tell the engines to return."""
        self.closed = True

    def seal(self) -> None:
        """Close, and take no more reports: the result is being written."""
        with self._lock:
            self.closed = self._sealed = True

    def _changed(self, source: str) -> None:
        if self.bound > self.best.value:
            raise AssertionError(f"{source}: the bound {self.bound} is above the value {self.best.value}")
        if self.provisional:
            return
        if self._listener:
            self._listener(self.clock.seconds, self.best.value, self.bound, source)
        if self.best.value - self.bound <= self._gap * self.best.value:
            self.close()


@dataclass(frozen=True)
class Task:
    """What one engine may spend. With `iterations`, a heuristic steers by them and never by the clock."""

    board: Board
    deadline: float  # on the board's clock
    seed: int = 0
    threads: int = 1
    worker: int = 0  # tells apart the copies of an engine that run side by side
    iterations: int | None = None
    parameters: Any = None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - self.board.clock.seconds)

    def over(self) -> bool:
        """Is it time to return? Waits while another thread has the clock stopped, to gain nothing by it."""
        while not self.board.closed and not startup.wait(0.05):
            pass
        return self.board.closed or not self.seconds_left

    def part(self, share: float, most: float = math.inf) -> "Task":
        """A task for a share of the time that is left, up to `most` seconds."""
        if self.iterations:
            return self
        return replace(self, deadline=self.board.clock.seconds + min(share * self.seconds_left, most))

    def split(self, share: float) -> tuple["Task", "Task"]:
        """Two tasks, to run one after the other, that share the time or the iterations."""
        if not self.iterations:
            return self.part(share), self
        first = math.ceil(share * self.iterations)
        return replace(self, iterations=first), replace(self, iterations=self.iterations - first)

    def random(self) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.worker])

    def slices(self, fixed: int = 1, most: int = 2**40) -> Iterator[tuple[int, float]]:
        """Pace a search: yield how many iterations to run next, and the share of the task that is done.

        Slices take about `SLICE_SECONDS`. A task with `iterations` has slices of the `fixed` size, so
        that it repeats exactly.
        """
        clock, done, size = self.board.clock, 0, 1
        begun = clock.seconds
        while done != self.iterations and not self.over():
            now = clock.seconds
            if self.iterations is None:
                yield size, min(1.0, (now - begun) / (self.deadline - begun))
            else:
                size = min(fixed, most, self.iterations - done, 1 + self.iterations // 50)
                yield size, done / self.iterations
            done += size
            self.board.count(size)
            wanted = min(SLICE_SECONDS, (self.deadline - begun) / 30)
            size = max(1, min(most, 4 * size, int(size * wanted / max(clock.seconds - now, 1e-6))))
