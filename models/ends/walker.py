"""Walks at one end, on all threads."""

import math
from collections.abc import Callable

import numpy as np

from flowshop.instances.arrays import Array
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.tasks import Worker, run_tasks
from flowshop.models.ends.network import End
from flowshop.models.ends.prices import Prices
from flowshop.models.ends.stack import REPORTED, Stack, nodes_of
from flowshop.models.ends.tables import charges_of, successors_of
from flowshop.models.ends.walk import WAYS, walk

SLICE_WORK = 1_500_000  # blocks × (columns + NODE_WORK) between two looks at the clock
NODE_WORK = 15  # a node's bookkeeping takes as long as so many columns
MEMO_BYTES = 256 * 2**20  # for all the threads together
NODES_PER_ROW = 3  # of a memo. More rows forget less, but are slower to reach


class Walker:
    """It holds the end's tables under the present prices."""

    def __init__(self, end: End, prices: Prices, context: EngineContext) -> None:
        self.end = end
        self._context = context
        self.reprice(prices, sort=True)

    def reprice(self, prices: Prices, sort: bool) -> None:
        """Sorting the arcs anew takes O(jobs² × columns), and only makes the walks faster."""
        if sort:
            self._successors = successors_of(self.end, prices)
        self.prices = prices
        self._charges = charges_of(self._successors, prices)

    def run(
        self,
        root: Stack,
        expected_nodes: float,
        most_nodes: float,
        margin: float,
        report: Callable[[Stack], bool] | None = None,
    ) -> list[Stack]:
        """Share one tree among the threads, and return its parts, which may not all have ended.

        `report` gets each complete sequence below the ceiling, and says whether the walk can go on.
        """
        stacks = [root]
        memos: dict[int, Array] = {}
        blocks = math.ceil(min(most_nodes / 2, SLICE_WORK / (len(self.prices.weights) + NODE_WORK)))
        is_given_up = False

        def step(stack: Stack, worker: Worker) -> list[Stack]:
            nonlocal is_given_up
            if is_given_up or nodes_of(stacks) > most_nodes:
                return []
            if worker.number not in memos:
                memos[worker.number] = self._new_memo(stack, expected_nodes)
            walk(self._successors, self._charges, stack, memos[worker.number], blocks, round(margin))
            if report and stack.state[REPORTED] >= 0 and not report(stack):
                is_given_up = True
            if stack.has_ended():
                return []
            if worker.wants_split and stack.can_split():
                other = stack.split()
                stacks.append(other)
                return [stack, other]
            return [stack]

        run_tasks(self._context, [root], step)
        return stacks

    def _new_memo(self, stack: Stack, nodes: float) -> Array:
        """One thread's memo for one walk. Its rows are a power of two, and an empty one matches no node."""
        width = 1 + len(stack.placed) + len(self.prices.weights)
        fitting = MEMO_BYTES / self._context.threads / (width * np.dtype(np.uint32).itemsize)
        rows = max(WAYS, min(fitting, nodes / NODES_PER_ROW))
        return np.zeros((2 ** int(math.log2(rows)), width), np.uint32)
