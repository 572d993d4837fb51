"""The `enumeration` engine: beams of growing width through the tree of all schedules.

A beam drops a node that cannot beat the best schedule, or that another dominates. If it is still too wide,
it also drops the nodes with the highest bounds, and the least of those bounds then holds for the shop.
A beam that never has to do that is a proof.
"""

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import NEVER
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Solution
from flowshop.instances.shop import Shop
from flowshop.models.enumeration.bounds import Bounds
from flowshop.models.enumeration.machines import machines_by_stage
from flowshop.models.enumeration.queues import QueueTree
from flowshop.models.enumeration.sequences import SequenceTree
from flowshop.models.enumeration.size_limits import most_nodes

SOURCE = "enumeration"
FIRST_WIDTH = 64  # a narrower beam takes just as long, since numpy's calls cost more than their work
GROWTH = 16  # from one width to the next


def enumerate_schedules(shop: Shop, context: EngineContext) -> None:
    """Search until a proof, the end of the time, or `most_nodes`."""
    search = _Search(shop, context)
    width = FIRST_WIDTH
    while not context.over() and search.beam(width):
        width *= GROWTH


class _Search:
    def __init__(self, shop: Shop, context: EngineContext) -> None:
        stages = machines_by_stage(shop)
        self.context = context
        self.tree = SequenceTree(shop, stages) if traits.one_order(shop) else QueueTree(shop, stages)
        self.bounds = Bounds(shop, stages)
        self.nodes_left = most_nodes(shop)

    def beam(self, width: int) -> bool:
        """Report the best schedule and the bound of one beam. Did it get to the end?"""
        tree, shared = self.tree, self.context.shared
        nodes = tree.root
        least_dropped = NEVER
        for level in range(1, tree.levels + 1):
            nodes = tree.children(nodes)
            self.nodes_left -= nodes.size
            if self.nodes_left < 0 or self.context.over():
                return False
            bounds = self.bounds.of(nodes, tree.open_jobs(nodes))
            hopeful = np.flatnonzero(bounds < shared.best.value)
            if not len(hopeful):
                break
            hopeful = hopeful[bounds[hopeful].argsort(kind="stable")]
            if level == tree.levels:
                best = hopeful[0]
                shared.offer(Solution(int(bounds[best]), tree.plan(nodes.steps[:, best])), SOURCE)
            elif len(hopeful) > width:
                least_dropped = min(least_dropped, int(bounds[hopeful[width]]))
            nodes = nodes.chosen(hopeful[:width])
        shared.prove(min(least_dropped, shared.best.value), SOURCE)
        return True
