"""Partial sequences with the same jobs and the same last job, none of which another makes needless.

One dominates another if it is no dearer and frees no machine later. Where a delay has a price, it may
also free machines later, if it is still no dearer after paying for the longest such delay.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.costs import has_job_costs
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import WIDTH, at, bits, maximum, put, rolled, row_of, spread
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.shop import Shop

BLOCKS = 32  # a group that outgrows so many vectors starts afresh, which only costs some dominance
GROUP_SIZE = BLOCKS * WIDTH


class Group(NamedTuple):
    """Its members fill the lanes of one block after the other. Those that are struck keep their places."""

    fronts: Array  # [block, stage, lane]: when each machine is free
    costs: Ints  # [block, lane]
    alive: Ints  # [block]: a bit for each lane
    delay_has_price: bool  # a tick of delay adds at most the open jobs' rates to the value


def new_group(shop: Shop, data: PermutationData) -> Group:
    """An empty group. A delay has no price if one tick can cost a whole lump, or a whole penalty."""
    return Group(
        fronts=lanes.zeros((BLOCKS, data.processing.shape[1], WIDTH), data.processing.dtype),
        costs=lanes.zeros((BLOCKS, WIDTH), np.int64),
        alive=lanes.zeros((BLOCKS,), np.int64),
        delay_has_price=traits.adds_up(shop) and traits.convex_costs(shop) and traits.reversible(shop),
    )


@inline
def admit(data: PermutationData, group: Group, count: int, front: Array, cost: int, price: int) -> bool:
    """Add a partial sequence after `count` others unless it is dominated, and strike those that it dominates.

    `price` is the open jobs' total rate. Says whether it was added. Takes O(count × stages / 32).
    """
    fronts, costs, alive = group.fronts, group.costs, group.alive
    for block in range((count - 1) // WIDTH, -1, -1):
        their_delay = own_delay = spread(0, front)  # the most by which one frees a machine after the other
        for k in range(len(front)):
            rolled()
            theirs = at(row_of(fronts, block), k)
            latest = maximum(theirs, at(front, k))
            their_delay = maximum(their_delay, latest - at(front, k))
            own_delay = maximum(own_delay, latest - theirs)
        if not has_job_costs(data.costs):
            dominating = bits(their_delay == 0)
            dominated = bits(own_delay == 0)
        elif group.delay_has_price:
            dominating = bits(at(costs, block) + spread(their_delay, costs) * price <= cost)
            dominated = bits(spread(own_delay, costs) * price + cost <= at(costs, block))
        else:
            dominating = bits(their_delay == 0) & bits(at(costs, block) <= cost)
            dominated = bits(own_delay == 0) & bits(cost <= at(costs, block))
        if dominating & at(alive, block):
            return False
        put(alive, block, at(alive, block) & ~dominated)
    block, lane = count // WIDTH, count % WIDTH
    for k in range(len(front)):
        rolled()
        put(row_of(row_of(fronts, block), k), lane, at(front, k))
    put(row_of(costs, block), lane, cost)
    put(alive, block, (at(alive, block) if lane else 0) | 1 << lane)
    return True
