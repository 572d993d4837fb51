"""Branch and bound for permutation shops.

A tree answers one question: is there a sequence below this target? Targets rise from the bound to the
best known value, so a run that is stopped has still lifted the bound.
"""

import math
from typing import Protocol

from flowshop.instances import traits
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.runtime.context import SLICE_SECONDS, EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.branch import size_limits
from flowshop.models.branch.prefixes import PrefixTree
from flowshop.models.branch.subsets import SubsetTree
from flowshop.models.branch.tails import entry_type
from flowshop.models.branch.two_ends import TwoEndedTree

# Each tree repeats the work of the last. Small steps waste time so, and large ones risk an unfinished tree.
FIRST_STEPS = 16  # the first step is the gap divided by this
GROWTH = 5  # of the nodes from one target to the next
FEW_NODES = 20_000  # such a tree costs next to nothing, and says little about how the trees grow
PLANNED_TIME = 0.8  # the share of the time left that the next tree may be expected to take
LEAST_SECONDS = 1e-6  # stands in for a time too short to measure

# Where the one-machine bound sees all of the load, two ends often finish before the tables would be full.
# So they get about that long first.
SECONDS_PER_TABLE_BYTE = 2e-9
TRIAL_SHARE = 0.5  # of the time left, at most


class Tree(Protocol):
    def exhaust(self, target: int) -> int | None:
        """Offer every better sequence below the target, and return the nodes that it took.

        If the time runs out, prove the least open bound and return None.
        """


def branch(shop: Shop, context: EngineContext) -> None:
    """Search the tree that suits the shop, until a proof or the end of the run."""
    if context.over():
        return
    if not traits.regular(shop):
        tree = TwoEndedTree if size_limits.by_lags(shop) else PrefixTree
        _raise_targets(tree(shop, context), context)
        return
    entry_bytes = entry_type(shared_permutation_data(shop, context.shared)).itemsize
    if size_limits.by_subsets(shop, entry_bytes):
        if traits.order_free_loads(shop) and size_limits.by_two_ends(shop):
            seconds = SECONDS_PER_TABLE_BYTE * size_limits.table_bytes(shop, entry_bytes) / context.threads
            trial = context.part(TRIAL_SHARE, max(seconds, SLICE_SECONDS))
            _raise_targets(TwoEndedTree(shop, trial), trial)
        if not context.over():
            _raise_targets(SubsetTree(shop, context), context)
    elif size_limits.by_two_ends(shop):
        _raise_targets(TwoEndedTree(shop, context), context)
    else:
        context.shared.note(f"branch did not run: {shop.jobs} jobs are too many for its tables")


def _raise_targets(tree: Tree, context: EngineContext) -> None:
    """Exhaust the tree for ever higher targets. Its nodes grow about exponentially with the target."""
    shared = context.shared
    step = max(1, (shared.best.value - shared.bound) // FIRST_STEPS)
    longest_blind_step = 2 * step
    earlier_nodes = 0
    while not context.over():
        begun = shared.clock.seconds
        target = min(shared.bound + step, shared.best.value)
        nodes = tree.exhaust(target)
        if nodes is None:
            return
        shared.prove(min(target, shared.best.value), "branch")
        if nodes < FEW_NODES:
            step = min(2 * step, longest_blind_step)
        elif nodes <= earlier_nodes:
            step *= 2
        elif earlier_nodes >= FEW_NODES:
            seconds = shared.clock.seconds - begun + LEAST_SECONDS
            step = _next_step(
                rate=math.log(nodes / earlier_nodes) / step,
                affordable_growth=max(1.0, PLANNED_TIME * context.seconds_left / seconds),
                gap=shared.best.value - target,
            )
        earlier_nodes = nodes


def _next_step(rate: float, affordable_growth: float, gap: int) -> int:
    """The whole gap if the time allows. A step multiplies the nodes by exp(rate × step)."""
    if rate * gap < math.log(affordable_growth):
        return gap
    return max(1, int(math.log(min(GROWTH, affordable_growth)) / rate))
