"""When and how hot the annealers run, from the shop's features alone."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Solution
from flowshop.instances.shop import Shop
from flowshop.instances.timing import time_plan


class Cooling(NamedTuple):
    hot: float
    cold: float

    def at(self, done: float) -> float:
        return self.hot * math.pow(self.cold / self.hot, done)


def rounds(context: EngineContext, longest: int, fixed: int) -> Iterator[tuple[int, float]]:
    """Like `Task.slices`, but the share that is done starts again from 0 after `longest` steps.

    On a small shop, many short coolings find more than one long one. Searches take over
    another thread's schedule only in the second half of a cooling, when they can keep it.
    """
    steps, begun = 0, 0.0
    for size, done in context.slices(fixed, most=1 + longest // 20):
        if steps >= longest:
            steps, begun = 0, done
        yield size, max(steps / longest, (done - begun) / (1 - begun + 1e-9))
        steps += size


def warmth(shop: Shop, context: EngineContext, cells: int) -> float:
    """A search with few steps for its jobs has no time to mend what heat breaks, so it runs cooler.

    A step is taken to cost about a nanosecond for each of so many cells.
    """
    steps = context.iterations or context.seconds_left * 1e9 / (cells + 300)
    return math.sqrt(min(1.0, steps / (100 * shop.jobs**2)))


def late_weight(shop: Shop, solution: Solution) -> float:
    """What it costs to delay every job of a schedule by one tick, and at least one job's worth."""
    if shop.objective == MAKESPAN:
        return 1.0
    ends = (slot for slot in time_plan(shop, solution.plan) if slot.stage == shop.stages - 1)
    late = [slot.job for slot in ends if slot.end > shop.costs.date[slot.job]]
    return float(max(shop.weight[late].sum(), shop.weight.mean()))
