"""The tree for up to about 20 jobs: all partial sequences grow a job at a time, level by level.

A child is dropped if the tables of least tails and endings say that it cannot win, or if another dominates
it. A level that outgrows its memory is finished in parts, depth first.
"""

from dataclasses import dataclass

import numpy as np

from flowshop.instances.arrays import NEVER, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import blocks_of
from flowshop.instances.kernels.lanes import WIDTH
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import FRONT
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate
from flowshop.models.bounds.earliest import operation_ends
from flowshop.models.branch.dominance import GROUP_SIZE, new_groups
from flowshop.models.branch.endings import least_endings
from flowshop.models.branch.levels import NODES, RUNS, VISITED, Level, Scratch, empty_level, expand
from flowshop.models.branch.tails import least_tails

MEMORY = 1_000_000_000  # bytes for all the levels
NODE_BYTES = 32  # beside its front, if it is a run of its own
PARENT_BYTES = 4  # what stays of a node once it has all its children
RUN_BYTES = 28  # and what stays of a run


@dataclass
class _Frame:
    """A level on the way from the root."""

    level: Level
    order: Ints  # the runs, by their open jobs
    size: int  # in bytes
    done: int = 0  # so many runs have their children

    @property
    def finished(self) -> bool:
        return self.done == len(self.order)

    def keep_only_parents(self) -> None:
        """Free all but the way back to the root."""
        self.level = self.level._replace(fronts=self.level.fronts[:0].copy(), costs=np.empty(0, np.int64))
        self.size = PARENT_BYTES * int(self.level.counts[NODES]) + RUN_BYTES * len(self.order)


class SubsetTree:
    """A `Tree`. Its tables are filled once, for all targets."""

    def __init__(self, shop: Shop, context: EngineContext) -> None:
        self.shop = shop
        self.context = context
        self.data = permutation_data(shop)
        self.blocks = blocks_of(self.data)
        self.endings = None if shop.objective.is_last_end else least_endings(self.data, self.blocks, context)
        late_in_the_best = operation_ends(shop, context.shared.best.plan)[:, -1] > shop.costs.date
        self.tails = least_tails(self.data, self.blocks, late_in_the_best, context)
        self.node_bytes = self.data.processing[0].nbytes + NODE_BYTES

    def exhaust(self, target: int) -> int | None:
        data, tails, shared = self.data, self.tails, self.context.shared
        if tails is None:
            return None
        scratch = Scratch(
            groups=new_groups(self.shop, data),
            tails=lanes.zeros((data.processing.shape[1], WIDTH), tails.entries.dtype),
            bounds=lanes.zeros((1, WIDTH), tails.entries.dtype),
            front=data.edges[FRONT].copy(),
            highest=tails.highest,
            endings=self.endings,
        )
        stack = [self._frame(self._root())]
        visited = 0
        while stack:
            top = stack[-1]
            is_complete = len(stack) > self.shop.jobs
            if is_complete:
                self._offer_best(stack)
            if is_complete or top.finished:
                stack.pop()
                continue
            room = self._room(stack)
            new = empty_level(data, 2 * room)  # see `levels.has_room`
            while not top.finished and new.counts[NODES] < room:
                target = min(target, shared.best.value)
                if self.context.over():
                    shared.prove(min(target, self._least_open([*stack, self._frame(new)])), "branch")
                    return None
                limit = target - data.offset
                top.done = expand(
                    data, self.blocks, tails, scratch, top.level, top.order, top.done, new, limit
                )
            if top.finished:
                top.keep_only_parents()
            visited += int(new.counts[VISITED])
            stack.append(self._frame(new))
        return visited

    def _root(self) -> Level:
        """The empty sequence."""
        root = empty_level(self.data, 1)
        root.fronts[0] = 0
        # The greatest cost is at least the bound, so costs below that make no difference between nodes.
        root.costs[0] = 0 if self.shop.costs.is_sum else max(0, self.context.shared.bound - self.data.offset)
        root.least[0] = 0
        root.open_jobs[0] = (1 << self.shop.jobs) - 1
        root.last[0] = self.shop.jobs  # the dummy
        root.first_node[1] = 1
        root.counts[[NODES, RUNS]] = 1
        return root

    def _room(self, stack: list[_Frame]) -> int:
        """The nodes that the next level may hold: half of the free memory, but enough for all the groups."""
        affordable = (MEMORY - sum(frame.size for frame in stack)) // 2 // self.node_bytes
        most_children = self.shop.jobs * int(stack[-1].level.counts[NODES])
        return min(max(affordable, 2 * self.shop.jobs * GROUP_SIZE), most_children + 1)

    def _frame(self, level: Level) -> _Frame:
        order = np.argsort(level.open_jobs[: level.counts[RUNS]])
        return _Frame(level, order, size=int(level.counts[NODES]) * self.node_bytes)

    def _least_open(self, stack: list[_Frame]) -> int:
        """The least bound of the nodes that still lack their children."""
        least = min(int(frame.level.least[frame.order[frame.done :]].min(initial=NEVER)) for frame in stack)
        return least + self.data.offset

    def _offer_best(self, stack: list[_Frame]) -> None:
        """Follow the best complete sequence back to the root, and offer it."""
        leaves = stack[-1].level
        count = leaves.counts[NODES]
        if not count:
            return
        values = leaves.fronts[:count, -1] if self.shop.objective.is_last_end else leaves.costs[:count]
        node = int(values.argmin())
        sequence: list[int] = []
        for frame in reversed(stack[1:]):
            level = frame.level
            run = np.searchsorted(level.first_node[: level.counts[RUNS]], node, "right") - 1
            sequence.insert(0, int(level.last[run]))
            node = int(level.parents[node])
        self.context.shared.offer(evaluate(self.shop, Plan.of_sequence(self.shop, sequence)), "branch")
