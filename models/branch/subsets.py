"""The tree for up to about 20 jobs: all partial sequences grow a job at a time, level by level.

A child is dropped if the tables of least tails and endings say that it cannot win, or if another dominates
it. The threads share each level's batches. A level that outgrows its memory is finished in parts, depth
first.
"""

from functools import partial

import numpy as np

from flowshop.instances.kernels.blocks import blocks_of
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.tasks import run_each
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate
from flowshop.models.bounds.earliest import operation_ends
from flowshop.models.branch import levels
from flowshop.models.branch.children import Scratch, expand, new_scratch
from flowshop.models.branch.dominance import GROUP_SIZE
from flowshop.models.branch.endings import least_endings
from flowshop.models.branch.levels import Batch, Level
from flowshop.models.branch.tails import least_tails

MEMORY = 1_400_000_000  # bytes for the table of tails and all the levels
LEVEL_SHARE = 0.5  # of the free memory, for the next level. More would starve the levels below it
FULL = 0.7  # of its memory: the last of a level's room is not worth waking the threads for
BATCH_CHILDREN = 32_768  # between two looks at the clock


class SubsetTree:
    """A `Tree`. Its tables are filled once, for all targets."""

    def __init__(self, shop: Shop, context: EngineContext) -> None:
        self.shop = shop
        self.context = context
        self.data = shared_permutation_data(shop, context.shared)
        self.blocks = blocks_of(self.data)
        self.endings = None if shop.objective.is_last_end else least_endings(self.data, self.blocks, context)
        late_in_the_best = operation_ends(shop, context.shared.best.plan)[:, -1] > shop.costs.date
        self.tails = least_tails(self.data, self.blocks, late_in_the_best, context)
        self.batch_children = max(BATCH_CHILDREN, GROUP_SIZE * shop.jobs)  # a run must fit
        self.scratches: dict[int, Scratch] = {}  # by worker

    def exhaust(self, target: int) -> int | None:
        if self.tails is None:
            return None
        shared = self.context.shared
        stack = [self._root()]
        visited = 0
        while stack:
            free = MEMORY - self.tails.entries.nbytes - sum(level.size for level in stack)
            new = self._next_level(stack[-1], int(LEVEL_SHARE * free), target)
            if new is None:
                least = min(level.least_open() for level in stack) + self.data.offset
                shared.prove(min(target, shared.best.value, least), "branch")
                return None
            visited += new.count
            if not stack[-1].batches:
                stack.pop()
            if new.count and new.length == self.shop.jobs:
                self._offer_best(new)
            elif new.count:
                new.close(self.batch_children)
                stack.append(new)
        return visited

    def _root(self) -> Level:
        """The empty sequence."""
        jobs = self.shop.jobs
        all_jobs = (1 << jobs) - 1
        node = levels.empty_nodes(self.data, 1)
        node.fronts[0] = 0
        node.facts[0] = 0
        node.facts[0, [levels.CHILDREN, levels.RECENT_JOBS]] = all_jobs, jobs
        if not self.shop.costs.is_sum:  # costs below the bound then make no difference between nodes
            node.facts[0, levels.COST] = max(0, self.context.shared.bound - self.data.offset)
        run = np.zeros((1, len(levels.RUN_FACTS)), np.int64)
        run[0, [levels.OPEN_JOBS, levels.STOP, levels.CHILD_COUNT]] = all_jobs, 1, jobs
        root = Level(self.data, length=0, room=1)
        root.add(node, run)
        root.close(self.batch_children)
        return root

    def _next_level(self, level: Level, memory: int, target: int) -> Level | None:
        """The children of as many batches as fit the memory, and of one at least.

        The batches leave their level. If the time runs out they all stay, and the result is None.
        """
        node_bytes = levels.node_bytes(self.data)
        children = np.cumsum([0] + [batch.children for batch in level.batches])
        room = min(children[-1], max(children[1], memory // node_bytes))
        new = Level(self.data, level.length + 1, room)
        done = 0
        while not done or new.size < FULL * memory:
            fitting = (memory - new.size) // (node_bytes + levels.RUN_BYTES)  # even if all of them survive
            stop = max(1, int(children.searchsorted(children[done] + fitting, "right")) - 1)
            if stop <= done:
                break
            if not run_each(self.context, level.batches[done:stop], partial(self._grow, level, new, target)):
                return None
            done = stop
        del level.batches[:done]
        return new

    def _grow(self, level: Level, new: Level, target: int, batch: Batch, worker: int) -> None:
        """Add a batch's children to the new level."""
        data, tails = self.data, self.tails
        assert tails is not None
        if worker not in self.scratches:
            self.scratches[worker] = new_scratch(self.shop, data, tails, self.batch_children)
        scratch = self.scratches[worker]
        limit = min(target, self.context.shared.best.value) - data.offset
        runs = expand(data, self.blocks, tails, self.endings, level.nodes, batch.runs, scratch, limit)
        new.add(scratch.nodes, scratch.runs[:runs])

    def _offer_best(self, leaves: Level) -> None:
        fronts, facts = leaves.nodes
        values = fronts[:, -1] if self.shop.objective.is_last_end else facts[:, levels.COST]
        sequence = levels.sequence_of(facts[values[: leaves.count].argmin()], leaves.length)
        self.context.shared.offer(evaluate(self.shop, Plan.of_sequence(self.shop, sequence)), "branch")
