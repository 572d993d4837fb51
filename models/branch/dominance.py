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


class Groups(NamedTuple):
    """The undominated nodes of one set of jobs, in a group for each last job."""

    fronts: Array  # [job, block, stage, lane]: when each machine is free
    costs: Ints  # [job, block, lane]
    parents: Ints  # [job, place]
    alive: Ints  # [job, block]: a bit for each lane
    size: Ints  # [job]
    least: Ints  # [job]: the least bound in the group
    delay_has_price: bool  # a tick of delay adds at most the open jobs' rates to the value


def new_groups(shop: Shop, data: PermutationData) -> Groups:
    """Empty groups. A delay has no price if one tick can cost a whole lump, or a whole penalty."""
    jobs, stages = data.processing[:-1].shape
    return Groups(
        fronts=lanes.zeros((jobs, BLOCKS, stages, WIDTH), data.processing.dtype),
        costs=lanes.zeros((jobs, BLOCKS, WIDTH), np.int64),
        parents=np.zeros((jobs, GROUP_SIZE), np.int64),
        alive=np.zeros((jobs, BLOCKS), np.int64),
        size=np.zeros(jobs, np.int64),
        least=np.zeros(jobs, np.int64),
        delay_has_price=traits.adds_up(shop) and traits.convex_costs(shop) and traits.reversible(shop),
    )


@inline
def enter(
    data: PermutationData,
    groups: Groups,
    job: int,
    front: Array,
    cost: int,
    price: int,
    parent: int,
    bound: int,
) -> None:
    """Add a partial sequence unless it is dominated, and strike those that it dominates.

    `price` is the open jobs' total rate. Takes O(group × stages / 32).
    """
    fronts = row_of(groups.fronts, job)
    costs = row_of(groups.costs, job)
    alive = row_of(groups.alive, job)
    count = at(groups.size, job)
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
        elif groups.delay_has_price:
            dominating = bits(at(costs, block) + spread(their_delay, costs) * price <= cost)
            dominated = bits(spread(own_delay, costs) * price + cost <= at(costs, block))
        else:
            dominating = bits(their_delay == 0) & bits(at(costs, block) <= cost)
            dominated = bits(own_delay == 0) & bits(cost <= at(costs, block))
        if dominating & at(alive, block):
            return
        put(alive, block, at(alive, block) & ~dominated)
    block, lane = count // WIDTH, count % WIDTH
    for k in range(len(front)):
        rolled()
        put(row_of(row_of(fronts, block), k), lane, at(front, k))
    put(row_of(costs, block), lane, cost)
    put(row_of(groups.parents, job), count, parent)
    put(alive, block, (at(alive, block) if lane else 0) | 1 << lane)
    put(groups.least, job, min(bound, at(groups.least, job)) if count else bound)
    put(groups.size, job, count + 1)
