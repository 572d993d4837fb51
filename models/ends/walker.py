"""Walks at one end, on all threads."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.tasks import Worker, run_tasks
from flowshop.models.ends.ledger import Ledger, new_ledger, no_ledger
from flowshop.models.ends.network import End
from flowshop.models.ends.prices import Prices
from flowshop.models.ends.stack import REPORTED, Stack, nodes_of, root
from flowshop.models.ends.tables import charges_of, successors_of
from flowshop.models.ends.walk import WAYS, walk

SLICE_WORK = 1_000_000  # blocks × (columns + NODE_WORK) between two looks at the clock
NODE_WORK = 40  # a node's bookkeeping takes as long as so many columns
MEMO_BYTES = 2**28  # for all the threads together
NODES_PER_ROW = 3  # of a memo. More rows forget less, but are slower to reach
LEDGER_BYTES = 2**27  # for all the threads together
ENTRIES_PER_NODE = 8  # of a ledger. With fewer, more sets share an entry


class Forecast(NamedTuple):
    """What a tree is expected to be like. It sizes the tables, and only the speed depends on it."""

    nodes: float
    slope: float  # see `EndSearch`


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

    def explore(self, limit: Ints, forecast: Forecast, most_nodes: float) -> list[Stack]:
        """Walk below these limits. Every walk returns its tree's parts, which may not all have ended."""
        ledgers = [no_ledger(len(self.prices.work))] * self._context.threads
        return self._run(root(self.end, limit), forecast, ledgers, most_nodes)

    def write(self, limit: Ints, forecast: Forecast, least: int) -> tuple[list[Stack], Ledger]:
        """Note every node in a ledger. None may have less excess than `least`."""
        threads = self._context.threads
        size = _power_of_two(min(LEDGER_BYTES / threads, ENTRIES_PER_NODE * forecast.nodes))
        ledgers = [new_ledger(len(self.prices.work), size, least, int(limit.max())) for _ in range(threads)]
        stacks = self._run(root(self.end, limit), forecast, ledgers)
        for other in ledgers[1:]:
            np.maximum(ledgers[0].entries, other.entries, out=ledgers[0].entries)
        return stacks, ledgers[0]

    def complete(
        self, start: Stack, forecast: Forecast, ledger: Ledger, report: Callable[[Stack], bool]
    ) -> list[Stack]:
        """`report` gets each complete sequence below the ceiling, and says whether the walk can go on."""
        return self._run(start, forecast, [ledger] * self._context.threads, report=report)

    def _run(
        self,
        start: Stack,
        forecast: Forecast,
        ledgers: Sequence[Ledger],
        most_nodes: float = math.inf,
        report: Callable[[Stack], bool] | None = None,
    ) -> list[Stack]:
        """Share one tree among the threads. Each has a memo and a ledger, by its number."""
        stacks = [start]
        memos: dict[int, Array] = {}
        blocks = math.ceil(min(most_nodes / 2, SLICE_WORK / (len(self.prices.weights) + NODE_WORK)))
        margin = round(forecast.slope)
        is_given_up = False

        def step(stack: Stack, worker: Worker) -> list[Stack]:
            nonlocal is_given_up
            if is_given_up or nodes_of(stacks) > most_nodes:
                return []
            number = worker.number
            if number not in memos:
                memos[number] = self._new_memo(stack, forecast.nodes)
            walk(self._successors, self._charges, stack, memos[number], ledgers[number], blocks, margin)
            if report and stack.state[REPORTED] >= 0 and not report(stack):
                is_given_up = True
            if stack.has_ended():
                return []
            if worker.wants_split and stack.can_split():
                other = stack.split()
                stacks.append(other)
                return [stack, other]
            return [stack]

        run_tasks(self._context, [start], step)
        return stacks

    def _new_memo(self, stack: Stack, nodes: float) -> Array:
        """One thread's memo for one walk. An empty row matches no node."""
        width = 1 + len(stack.placed) + len(self.prices.weights)
        fitting = MEMO_BYTES / self._context.threads / (width * np.dtype(np.uint32).itemsize)
        return np.zeros((_power_of_two(max(WAYS, min(fitting, nodes / NODES_PER_ROW))), width), np.uint32)


def _power_of_two(most: float) -> int:
    return 1 << int(math.log2(most))
