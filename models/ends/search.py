"""One end's search: walks whose threshold is aimed at a number of nodes."""

import math

import numpy as np

from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.tasks import Worker, run_tasks
from flowshop.models.ends import walk
from flowshop.models.ends.network import TOTAL_WEIGHT, End
from flowshop.models.ends.prices import Prices, Usage
from flowshop.models.ends.walk import BARRED, DEPTH, FOUND, NODES, THRESHOLD, TOP, Stack

SLICE_WORK = 2_000_000  # blocks × (columns + NODE_WORK) between two looks at the clock
NODE_WORK = 10  # a node's bookkeeping takes as long as so many columns
TOLERANCE = 2.5  # a tree may be so many times larger or smaller than was asked for
MOST_FAILURES = 2  # trees that turn out too large, before a smaller one will do
MOST_GROWTH = 3.0  # of the nodes' logarithm in one step, since the slope is only known nearby
LEAST_SLOPE = TOTAL_WEIGHT / 16  # where many nodes have the same excess, the measured slope is near 0


class EndSearch:
    """No partial sequence of `length` jobs has an excess below `proven`.

    The nodes grow about exponentially with the threshold. `slope` is the rise that multiplies them by e. In
    such a tree, it is also the mean distance of a node below the threshold.
    """

    def __init__(self, end: End, length: int, prices: Prices) -> None:
        self._end = end
        self._length = length
        self.sort(prices)
        self.usage = self._begin(prices)
        self.nodes = 1.0
        self.effort = 1.0  # the nodes that were last asked for
        self.slope = float(TOTAL_WEIGHT)
        self._threshold = float(self.proven)  # at which the tree has `nodes`

    @property
    def is_exact(self) -> bool:
        """Has a partial sequence with just the proven excess been seen? Then no walk can add to it."""
        return self.proven >= self._least_found

    def sort(self, prices: Prices) -> None:
        """Order the arcs for prices like these. `reprice` must follow."""
        self._successors = walk.successors_of(self._end, prices)

    def reprice(self, prices: Prices) -> None:
        """Begin anew. The threshold moves with the excess of the last tree's nodes."""
        self._threshold += self.usage.excess(prices) - self.usage.excess(self._prices)
        self._begin(prices)

    def deepen(self, nodes: float, context: EngineContext) -> None:
        """Seek the threshold whose tree has about so many nodes, by the slope and then by bisection."""
        self.effort = nodes
        too_high = math.inf
        failures = 0
        while not self.is_exact and not context.over():
            rise = self.slope * min(MOST_GROWTH, math.log(nodes / self.nodes))
            aim = min(self._threshold + rise, (self.proven + too_high) / 2, self._least_found)
            threshold = max(self.proven + 1, round(aim))
            if self._walk(threshold, TOLERANCE * nodes, context):
                if self.nodes * TOLERANCE >= nodes or failures >= MOST_FAILURES:
                    return
                continue
            too_high = threshold
            if too_high - self.proven <= LEAST_SLOPE:
                return
            failures += 1
            self._threshold = max(self.proven, self._threshold - self.slope * 2**failures)

    def _begin(self, prices: Prices) -> Usage:
        """Without a walk, the bound is the least excess of a first job. Returns that job's usage."""
        self._prices = prices
        self._charges = walk.charges_of(self._successors, prices)
        times = self._end.first_times()
        excess = times @ prices.weights - prices.work - prices.entering
        self.proven = int(excess.min())
        self._least_found = BARRED
        is_best = np.arange(len(excess)) == excess.argmin()
        return Usage(times[excess.argmin()].astype(float), is_best.astype(float), np.zeros(len(excess)))

    def _walk(self, threshold: int, most_nodes: float, context: EngineContext) -> bool:
        """Share one tree among the threads. Return whether it ended within the time and the nodes."""
        stacks = [walk.root(self._end, self._length, threshold)]
        blocks = math.ceil(min(most_nodes / 2, SLICE_WORK / (len(self._prices.weights) + NODE_WORK)))

        def step(stack: Stack, worker: Worker) -> list[Stack]:
            if sum(part.state[NODES] for part in stacks) > most_nodes:
                return []
            stack.state[THRESHOLD] = min(part.state[THRESHOLD] for part in stacks)
            walk.walk(self._successors, self._charges, stack, blocks)
            if stack.has_ended():
                return []
            if worker.wants_split and stack.state[DEPTH] > stack.state[TOP]:
                other = walk.split(stack)
                stacks.append(other)
                return [stack, other]
            return [stack]

        run_tasks(context, list(stacks), step)
        self._least_found = min(self._least_found, *(int(stack.state[FOUND]) for stack in stacks))
        if not all(stack.has_ended() for stack in stacks):
            return False
        self._threshold = self.proven = min(threshold, self._least_found)
        self.nodes = max(1.0, float(sum(stack.state[NODES] for stack in stacks)))
        self.usage = walk.usage_of(stacks) or self.usage
        distance = self.proven - self.usage.excess(self._prices)
        self.slope = max(LEAST_SLOPE, min(distance, 2 * self.slope))
        return True
