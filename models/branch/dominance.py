"""Partial sequences with the same jobs and the same last job, none of which another makes needless.

One dominates another if it is no dearer, even after paying for the most that any machine is freed later.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.costs import has_job_costs
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import WIDTH, at, bits, maximum, present, put, rolled, row_of, spread
from flowshop.instances.kernels.permutation import PermutationData

BLOCKS = 32  # a group that outgrows so many vectors starts afresh, which only costs some dominance


class Rivals(NamedTuple):
    """One group for each last job."""

    fronts: Array  # [job, block, stage, lane]
    costs: Ints  # [job, block, lane]
    parents: Ints  # [job, place]
    alive: Ints  # [job, block]: a bit for each lane
    size: Ints  # [job]
    least: Ints  # [job]: the least bound in the group


def new_rivals(data: PermutationData) -> Rivals:
    jobs, stages = data.processing[:-1].shape
    return Rivals(
        lanes.zeros((jobs, BLOCKS, stages, WIDTH), data.processing.dtype),
        lanes.zeros((jobs, BLOCKS, WIDTH), np.int64),
        np.zeros((jobs, BLOCKS * WIDTH), np.int64),
        np.zeros((jobs, BLOCKS), np.int64),
        np.zeros(jobs, np.int64),
        np.zeros(jobs, np.int64),
    )


@inline
def enter(
    data: PermutationData,
    rivals: Rivals,
    job: int,
    front: Array,
    cost: int,
    price: int,
    parent: int,
    bound: int,
) -> None:
    """Add a partial sequence unless it is dominated, and strike those that it dominates.

    `price` is the most that one tick of delay can cost. Takes O(group × stages / 32).
    """
    fronts, costs, alive = row_of(rivals.fronts, job), row_of(rivals.costs, job), row_of(rivals.alive, job)
    count = at(rivals.size, job)
    for block in range((count - 1) // WIDTH, -1, -1):
        later = sooner = spread(0, front)
        for k in range(len(front)):
            rolled()
            theirs = at(row_of(fronts, block), k)
            latest = maximum(theirs, at(front, k))
            later, sooner = maximum(later, latest - at(front, k)), maximum(sooner, latest - theirs)
        winners, losers = bits(later == 0), bits(sooner == 0)
        if has_job_costs(data.costs) and present(data.date):  # one tick can cost a whole penalty
            winners, losers = (
                winners & bits(at(costs, block) <= cost),
                losers & bits(cost <= at(costs, block)),
            )
        elif has_job_costs(data.costs):
            winners = bits(at(costs, block) + spread(later, costs) * price <= cost)
            losers = bits(spread(sooner, costs) * price + cost <= at(costs, block))
        if winners & at(alive, block):
            return
        put(alive, block, at(alive, block) & ~losers)
    block, lane = count // WIDTH, count % WIDTH
    for k in range(len(front)):
        rolled()
        put(row_of(row_of(fronts, block), k), lane, at(front, k))
    put(row_of(costs, block), lane, cost)
    put(row_of(rivals.parents, job), count, parent)
    put(alive, block, (at(alive, block) if lane else 0) | 1 << lane)
    put(rivals.least, job, min(bound, at(rivals.least, job)) if count else bound)
    put(rivals.size, job, count + 1)
