"""One end's search: walks whose threshold is aimed at a number of nodes."""

import math

import numpy as np

from flowshop.instances.runtime.context import EngineContext
from flowshop.models.ends.network import TOTAL_WEIGHT, End
from flowshop.models.ends.prices import Prices, Usage
from flowshop.models.ends.stack import all_ended, nodes_of, usage_of
from flowshop.models.ends.tables import BARRED
from flowshop.models.ends.walker import Forecast, Walker

TOLERANCE = 2.5  # a tree may be so many times larger or smaller than was asked for
MOST_FAILURES = 2  # trees that turn out too large, before a smaller one will do
MOST_GROWTH = 3.0  # of the nodes' logarithm in one step, since the slope is only known nearby
LEAST_SLOPE = TOTAL_WEIGHT / 16  # where many nodes have the same excess, the measured slope is near 0


class EndSearch:
    """No partial sequence of `length` jobs has an excess below `proven`.

    The nodes grow about exponentially with the threshold. `slope` is the rise that multiplies them by e. In
    such a tree, it is also the mean distance of a node below the threshold.
    """

    def __init__(self, end: End, length: int, prices: Prices, context: EngineContext) -> None:
        self.walker = Walker(end, prices, context)
        self.length = length
        self._context = context
        self.usage = self._begin()
        self.nodes = 1.0
        self.effort = 1.0  # the nodes that were last asked for
        self.slope = float(TOTAL_WEIGHT)
        self._threshold = float(self.proven)  # at which the tree has `nodes`

    @property
    def proven(self) -> int:
        return int(self.least[-1])

    @property
    def is_exact(self) -> bool:
        """Has a partial sequence with just the proven excess been seen? Then no walk can add to it."""
        return self.proven >= self.least_found

    def reprice(self, prices: Prices, sort: bool) -> None:
        """Begin anew. The threshold moves with the excess of the last tree's nodes."""
        self._threshold += self.usage.excess(prices) - self.usage.excess(self.walker.prices)
        self.walker.reprice(prices, sort)
        self._begin()

    def deepen(self, nodes: float, highest: int) -> None:
        """Seek the threshold, up to `highest`, whose tree has about so many nodes."""
        self.effort = nodes
        too_high = math.inf
        failures = 0
        while self.reached < highest and not self._context.over():
            rise = self.slope * min(MOST_GROWTH, math.log(nodes / self.nodes))
            aim = min(self._threshold + rise, (self.reached + too_high) / 2, highest)
            threshold = max(self.reached + 1, round(aim))
            if self._walk(threshold, nodes):
                if self.nodes * TOLERANCE >= nodes or failures >= MOST_FAILURES:
                    return
                continue
            too_high = threshold
            if too_high - self.reached <= LEAST_SLOPE:
                return
            failures += 1
            self._threshold = max(self.reached, self._threshold - self.slope * 2**failures)

    def _begin(self) -> Usage:
        """Without a walk, the bound is the least excess of a first job. Returns that job's usage."""
        prices = self.walker.prices
        times = self.walker.end.first_times()
        excess = times @ prices.weights - prices.work - prices.entering
        self.least = np.full(self.length + 1, excess.min())  # [jobs]: what is proven for so many, from 1 on
        self.reached = self.proven  # the threshold of the last walk that ended
        self.least_found = BARRED  # among the partial sequences of the full length
        is_best = np.arange(len(excess)) == excess.argmin()
        return Usage(times[excess.argmin()].astype(float), is_best.astype(float), np.zeros(len(excess)))

    def _walk(self, threshold: int, nodes: float) -> bool:
        """Return whether the walk ended in time, and without far more nodes than these."""
        limit = np.full(self.length + 1, threshold)
        stacks = self.walker.explore(limit, Forecast(nodes, self.slope), TOLERANCE * nodes)
        least = np.min([stack.least for stack in stacks], axis=0)
        self.least_found = min(self.least_found, int(least[-1]))
        if not all_ended(stacks):
            return False
        self.least = least.clip(max=threshold)
        self._threshold = self.reached = threshold
        self.nodes = max(1.0, nodes_of(stacks))
        self.usage = usage_of(stacks) or self.usage
        distance = threshold - self.usage.excess(self.walker.prices)
        self.slope = max(LEAST_SLOPE, min(distance, 2 * self.slope))
        return True
