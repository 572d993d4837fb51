"""What an engine is given beside its shop: where it reports, and what it may spend.

An engine runs on a thread of its own, beside others that have the same `SharedBest`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flowshop.instances.runtime.cores import Cores, Side
from flowshop.instances.runtime.shared_best import SharedBest

SLICE_SECONDS = 0.01  # a running kernel sees neither the clock nor Ctrl-C
FEWEST_TIMED_SLICES = 30  # a search changes its temperature only between slices, so short runs need many too
FEWEST_COUNTED_SLICES = 50  # the same for a run by iterations
SLICE_GROWTH = 4  # the most from one slice to the next, since a very short one is timed badly
POLL_SECONDS = 0.01  # how often a waiting engine looks whether the run has been closed


@dataclass(frozen=True)
class EngineContext:
    """With `iterations`, a heuristic steers by them and never by the clock."""

    shared: SharedBest
    deadline: float  # on the shared clock
    seed: int = 0
    threads: int = 1
    worker: int = 0  # tells apart the copies of an engine that run side by side
    iterations: int | None = None
    parameters: Any = None
    cores: Cores | None = None  # where the threads are shared with another side
    side: Side = Side.SEARCH

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - self.shared.clock.seconds)

    def over(self) -> bool:
        """Is it time to return? Waits while the other side has this worker's core.

        It also waits while another thread of the run has the clock stopped, to gain nothing by that.
        """
        while not self.shared.closed:
            is_running = self.shared.clock.wait_until_running(POLL_SECONDS)
            if is_running and (not self.seconds_left or self.has_turn(POLL_SECONDS)):
                break
        return self.shared.closed or not self.seconds_left

    def has_turn(self, timeout: float = 0) -> bool:
        """May this worker run? Waits up to `timeout` seconds for a core."""
        return not self.cores or self.cores.take_turn(self.side, self.worker, min(timeout, self.seconds_left))

    def end_turn(self) -> None:
        """Call it when this worker's thread is done."""
        if self.cores:
            self.cores.leave(self.side, self.worker)

    def part(self, share: float, most: float = math.inf) -> "EngineContext":
        """A context for a share of the time that is left, up to `most` seconds."""
        if self.iterations:
            return self
        return replace(self, deadline=self.shared.clock.seconds + min(share * self.seconds_left, most))

    def split(self, share: float) -> tuple["EngineContext", "EngineContext"]:
        """Two contexts, to use one after the other, that share the time or the iterations."""
        if not self.iterations:
            return self.part(share), self
        first = math.ceil(share * self.iterations)
        return replace(self, iterations=first), replace(self, iterations=self.iterations - first)

    def random(self) -> np.random.Generator:
        """This worker's own random numbers, from their beginning."""
        return np.random.default_rng([self.seed, self.worker])

    def slices(self, fixed: int = 1, most: int = 2**40) -> Iterator[tuple[int, float]]:
        """Pace a search: yield how many iterations to run next, and the share of the work that is done.

        Slices take about `SLICE_SECONDS`. A context with `iterations` has slices of the `fixed` size, so
        that it repeats exactly.
        """
        clock = self.shared.clock
        begun = clock.seconds
        wanted = min(SLICE_SECONDS, (self.deadline - begun) / FEWEST_TIMED_SLICES)
        done = 0
        size = 1
        while done != self.iterations and not self.over():
            now = clock.seconds
            if self.iterations is None:
                yield size, min(1.0, (now - begun) / (self.deadline - begun))
            else:
                size = min(fixed, most, self.iterations - done, 1 + self.iterations // FEWEST_COUNTED_SLICES)
                yield size, done / self.iterations
            done += size
            self.shared.count(size)
            fitting = int(size * wanted / max(clock.seconds - now, 1e-6))
            size = max(1, min(most, SLICE_GROWTH * size, fitting))
