"""Branch and bound for permutation shops.

A tree answers one question: is there a sequence below this target? Targets rise from the bound to the
best known value, so a run that is stopped has still lifted the bound.
"""

import math
from typing import Protocol

from flowshop.instances.flows import NO_IDLE
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.branch import size_limits
from flowshop.models.branch.prefixes import PrefixTree
from flowshop.models.branch.subsets import SubsetTree
from flowshop.models.branch.two_ends import TwoEndedTree

GROWTH = 5  # of the nodes from one target to the next
FEW_NODES = 20_000


class Tree(Protocol):
    def exhaust(self, target: int) -> int | None:
        """Offer every better sequence below the target, and return the nodes that it took.

        If the time runs out, prove the least open bound and return None.
        """


def branch(shop: Shop, context: EngineContext) -> None:
    if context.over():
        return
    if shop.flow == NO_IDLE:
        _raise_targets(PrefixTree(shop, context), context)
    elif size_limits.by_subsets(shop):
        _raise_targets(SubsetTree(shop, context), context)
    elif size_limits.by_two_ends(shop):
        _raise_targets(TwoEndedTree(shop, context), context)
    else:
        context.shared.note(f"branch did not run: {shop.jobs} jobs are too many for its tables")


def _raise_targets(tree: Tree, context: EngineContext) -> None:
    shared, earlier = context.shared, 0
    step = max(1, (shared.best.value - shared.bound) // 16)
    while not context.over():
        begun, target = shared.clock.seconds, min(shared.bound + step, shared.best.value)
        nodes = tree.exhaust(target)
        if nodes is None:
            return
        shared.prove(min(target, shared.best.value), "branch")
        if earlier < FEW_NODES or nodes <= earlier:
            step *= 2 if nodes < FEW_NODES or nodes <= earlier else 1
        else:  # nodes grow about exponentially with the target
            rate = math.log(nodes / earlier) / step
            affordable = math.log(
                max(1.0, 0.8 * context.seconds_left / (shared.clock.seconds - begun + 1e-6))
            )
            rest = shared.best.value - target
            step = rest if rate * rest < affordable else max(1, int(min(math.log(GROWTH), affordable) / rate))
        earlier = nodes
