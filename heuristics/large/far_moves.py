"""Iterated greedy on the whole sequence of a large shop, from the start that it already has.

No window can take a job from the middle of the sequence to one of its ends, where the makespan is decided.
Taillard's scan can, and it tries every place for 32 jobs in a millisecond or two.
"""

from flowshop.heuristics.common.random import new_state
from flowshop.heuristics.large.size_limits import tables_fit
from flowshop.heuristics.permutation.insertion import new_scan
from flowshop.heuristics.permutation.iterated_greedy import BEST, iterate, new_walk
from flowshop.heuristics.permutation.mirror import mirror_of
from flowshop.instances import traits
from flowshop.instances.kernels.blocks import blocks_of
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.kernels.permutation import FRONT, value_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop

ITERATION_SECONDS = 0.15  # a descent is cut off after about so long. With less time, windows get the rest


def takes(shop: Shop) -> bool:
    """Does the scan apply, and do its tables fit?"""
    has_scan = traits.heads_meet_tails(shop) or traits.mirrors_to_makespan(shop)
    return has_scan and tables_fit(shop) and shop.flow.jobs_may_wait and traits.uncapped(shop)


def search(shop: Shop, context: EngineContext) -> None:
    """Descend until the time is up. With so many jobs there is no local optimum to escape from."""
    if context.over() or context.seconds_left < ITERATION_SECONDS:
        return
    shared = context.shared
    data = original = shared_permutation_data(shop, shared)
    direction = 1 if shop.objective.is_last_end else -1
    if direction < 0:
        data = shared.cached("mirror", lambda: mirror_of(original))
    blocks = shared.cached("blocks" if direction > 0 else "mirror blocks", lambda: blocks_of(data))
    scan = new_scan(data)
    state = new_state(context.random())
    walk = None
    for _ in context.slices(most=1):
        best = shared.best
        if walk is None or best.value < walk.values[BEST] + data.offset:
            order = best.plan.sequence[::direction].copy()
            walk = new_walk(order, value_of(data, order, data.edges[FRONT].copy()), state)
        iterate(data, blocks, scan, walk, 1, 0.0)
        value = max(original.offset, int(walk.values[BEST]) + data.offset)  # a mirror's counts earliness too
        shared.offer(
            Solution(value, Plan.of_sequence(shop, walk.best[: shop.jobs][::direction])), "far moves"
        )
        if context.seconds_left < ITERATION_SECONDS and not context.iterations:
            shared.count(1)
            return
