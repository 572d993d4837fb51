"""The `time_indexed` engine: raise the root's bound until it stalls, and then branch."""

from dataclasses import replace

from flowshop.instances import traits
from flowshop.instances.arrays import Array
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.instances.stretches import Stretches
from flowshop.instances.timing import ends_of
from flowshop.models.bounds.earliest import earliest_times, job_bound
from flowshop.models.time_indexed import size_limits
from flowshop.models.time_indexed.first_prices import first_prices
from flowshop.models.time_indexed.network import COST_BITS, Nodes, Units, build_network, build_nodes
from flowshop.models.time_indexed.relaxation import Question
from flowshop.models.time_indexed.root import ascend_root
from flowshop.models.time_indexed.tree import Tree

# The network covers the best schedule and some more, since the time beyond it is free for all.
SPARE_SHARE = 0.05  # of that schedule's length
SPARE_OPERATIONS = 6  # mean ones, which matter in the small shops that the tree can finish

TARGET_STEP = 0.05  # the share of the gap by which a target lies above the bound


def time_indexed(shop: Shop, context: EngineContext) -> None:
    """It returns early only if the shop is too large, or the periods leave an order open."""
    shared = context.shared
    earliest = earliest_times(shop)
    shared.prove(job_bound(shop, earliest), "job bound")
    if context.over() or not size_limits.fits(shop):
        return
    best = shared.best
    ends = ends_of(shop, best.plan)
    takes_any_order = traits.free_orders(shop)
    shop = replace(shop.buffered(), permutation=False, precedences=())
    clock = Stretches.of(shop.calendars, shop.horizon)
    length = int(clock.working_time(ends).max())
    span = min(shop.horizon, length + int(SPARE_SHARE * length + SPARE_OPERATIONS * earliest.duration.mean()))
    grain = size_limits.grain_for(shop, span)
    units = Units(grain, span // grain + 1, COST_BITS - best.value.bit_length(), clock)
    network = build_network(shop, units)
    nodes = build_nodes(shop, earliest, units, best.value, context)
    first = nodes and first_prices(shop, earliest, ends, units, network, nodes, context)
    if not nodes or not first:
        return
    network, prices, metric = first
    if traits.adds_up(shop):
        _answer(
            Question(shop, units, network, metric, shared, best.value, takes_any_order),
            nodes,
            prices,
            context,
        )
        return
    while not context.over():
        target = shared.bound + int(TARGET_STEP * (shared.best.value - shared.bound))
        question = Question(shop, units, network, metric, shared, target, takes_any_order)
        if nodes := build_nodes(shop, earliest, units, target, context):
            prices = _answer(question, nodes, prices, context)
        if shared.bound <= target < shared.best.value:
            return


def _answer(question: Question, nodes: Nodes, prices: Array, context: EngineContext) -> Array:
    """Prove as much as the time allows. Return the root's last prices."""
    root = ascend_root(question, nodes, prices, context)
    if root.useful:
        Tree(question, root.useful, root.prices, root.bound).search(context)
    return root.prices
