"""Trees with a rising target. A tree that has been searched to its end proves its target."""

import math
from fractions import Fraction

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.runtime.tasks import Worker, run_tasks
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate
from flowshop.models.priced.dominance import empty_memory
from flowshop.models.priced.line import Line
from flowshop.models.priced.table import Table
from flowshop.models.priced.tree import EXHAUSTED, Stack, root, root_bound, search, split

SOURCE = "priced"
MEMORY_BYTES = 2**28  # for dominance, over all threads
WORK_PER_STEP = 10_000_000  # nodes × jobs × stages between two looks at the clock
NODE_WORK = 500  # what a node takes in any shop, in the same unit

MOST_RISE = 0.04  # of the gap at the root. A tree may stay tiny for many rises, and then grow all at once
GROWTH = 4  # in nodes, from one tree to the next. Less repeats more work, and more is harder to aim
LEAST_GROWTH = 1.2  # a tree that can be no larger than this is not worth its time
RISE_GROWTH = 2  # the most from one rise to the next, since small trees say little about large ones
SAFE_SHARE = 0.7  # of the time that is left, which the last tree is aimed at


class Trees:
    """Targets are values of the shop."""

    def __init__(self, shop: Shop, line: Line, unit: Fraction, threads: int) -> None:
        self._shop = shop
        self._line = line
        self._unit = unit
        self._seen = [empty_memory(line, MEMORY_BYTES // threads) for _ in range(threads)]
        self._stamp = 0
        self._found: list[int] = []  # the values in the line of the whole sequences that trees have met

    def are_done(self, shared: SharedBest) -> bool:
        return shared.bound >= self._highest_target(shared)

    def prove_root(self, table: Table, shared: SharedBest) -> int:
        """Report and return the table's bound without a tree."""
        bound = math.ceil(root_bound(self._line, table) * self._unit)
        shared.prove(bound, SOURCE)
        return bound

    def raise_bound(self, table: Table, context: EngineContext) -> int:
        """Search ever larger trees while one more fits the time. Return the widest depth of the last."""
        shared = context.shared
        target = self.prove_root(table, shared)
        rise = most_rise = MOST_RISE * (shared.best.value - target)
        size = widest = 1
        while target < self._highest_target(shared):
            begun = shared.clock.seconds
            rise = math.ceil(rise)
            target += rise
            nodes = self._search(table, target, context)
            if nodes is None:
                break
            shared.prove(min(target, self._highest_target(shared)), SOURCE)
            widest = max(1, int(nodes.argmax()))
            grown = math.log(max(nodes.sum() / size, 1.01))
            size = max(1, int(nodes.sum()))
            affordable = SAFE_SHARE * context.seconds_left / max(shared.clock.seconds - begun, 1e-6)
            if affordable < LEAST_GROWTH:
                break
            # Two more trees that are to share the time leave most of it to the second.
            growth = affordable if affordable < 2 * GROWTH else min(GROWTH, affordable / (GROWTH + 1))
            rise = min(most_rise, rise * min(RISE_GROWTH, math.log(growth) / grown))
        return widest

    def _highest_target(self, shared: SharedBest) -> int:
        return min([shared.best.value, *self._found])

    def _search(self, table: Table, target: int, context: EngineContext) -> Ints | None:
        """Find every sequence that lowers the target. Return the nodes [depth], or None if time ran out."""
        shared, line = context.shared, self._line
        self._stamp += 1
        nodes = np.zeros((context.threads, self._shop.jobs + 1), np.int64)
        most = 1 + WORK_PER_STEP // (NODE_WORK + line.processing.size)

        def step(stack: Stack, worker: Worker) -> list[Stack]:
            # Values are whole, so a cost that is at all above target − 1 has reached the target.
            limit = (min(target, self._highest_target(shared)) - 1) // self._unit + 1
            counts = np.zeros_like(nodes[0])
            if search(line, table, stack, self._seen[worker.number], self._stamp, limit, counts, most):
                self._found.append(math.ceil(int(stack.costs[-1]) * self._unit))
                shared.offer(evaluate(self._shop, Plan.of_sequence(self._shop, stack.last[1:])), SOURCE)
            nodes[worker.number] += counts
            if stack.depth[0] == EXHAUSTED:
                return []
            return split(stack) if worker.wants_split else [stack]

        return None if run_tasks(context, [root(line, table)], step) else nodes.sum(axis=0)
