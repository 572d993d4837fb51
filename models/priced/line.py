"""The shop in one form for every flow and size of number, so that each kernel is compiled once.

No sequence costs more here than in the shop. Machines may idle, nothing deteriorates, and huge times are
rounded down. As in `PermutationData`, job n stands before the sequence, and a no-wait shop has one stage.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import Lanes, at, by_lane, maximum, put, rolled, row_of, spread
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.shop import Shop

WEIGHT_BITS = 9  # the machines' weights are whole numbers that add up to 2 to this power
TIME_BITS = 21  # so that a weighted sum of times fits 31 bits
COST_BITS = 28  # small costs are scaled up to this size, so that whole prices are fine enough
MOST_COST_BITS = 50  # larger costs are rounded down, so that a sum of prices fits 63 bits


class Line(NamedTuple):
    """Times have 32 bits and costs 64."""

    processing: Array  # [job, stage]
    setups: Array  # [previous, job, stage]
    release: Array  # [job]
    lane_processing: Array  # [block, stage, lane]: the same three, for 32 jobs at once
    lane_setups: Array  # [block, previous, stage, lane]
    lane_release: Array  # [block, 1, lane]
    date: Ints  # [job]
    rate: Ints  # [job]
    lump: Ints  # [job]
    blocking: bool
    has_setups: bool  # otherwise the last job of a beginning does not matter to the rest
    has_lumps: bool
    is_linear: bool  # moving a whole front by a tick, either way, changes each later job's cost by its rate
    longest: int  # no job ends later
    ceiling: int  # no sequence costs more

    def costs(self, ends: Array) -> Array:
        """Each job's cost, for ends [job]."""
        overdue = (ends - self.date).clip(0)
        return np.asarray(self.rate * overdue + self.lump * (overdue > 0))


def line_of(shop: Shop, data: PermutationData) -> tuple[Line, Fraction]:
    """The line, and what one unit of its costs is in the shop's."""
    jobs, stages = shop.jobs, data.processing.shape[1]
    tick = 1 + (data.longest >> TIME_BITS)
    longest = data.longest // tick

    def rounded(times: Array) -> Array:
        return np.ascontiguousarray(times.astype(np.int64) // tick, np.int32)

    processing = rounded(data.processing[:jobs])
    release = rounded(data.release[:jobs])
    setups = np.zeros((jobs + 1, jobs, stages), np.int32)
    if data.setups is not None:
        for previous, first in enumerate(data.arcs_from):
            setups[previous] = rounded(data.setups[first : first + jobs])

    date = (-((shop.transfer.sum() - shop.costs.date) // tick)).clip(max=longest)  # rounded up
    rate = shop.costs.rate * (date < longest) * tick
    lump = shop.costs.lump * (date < longest)
    common = max(1, int(np.gcd.reduce([*rate, *lump])))
    rate, lump = rate // common, lump // common
    ceiling = int((rate * (longest - date) + lump).sum())
    scale = max(1, 2**COST_BITS // max(1, ceiling))
    divisor = 1 + (ceiling >> MOST_COST_BITS)
    line = Line(
        processing=processing,
        setups=setups,
        release=release,
        lane_processing=by_lane(processing),
        lane_setups=by_lane(setups),
        lane_release=by_lane(release[:, None]),
        date=date,
        rate=rate * scale // divisor,
        lump=lump * scale // divisor,
        blocking=bool(data.blocking),
        has_setups=shop.has_setups or traits.fixed_gaps(shop),
        has_lumps=not traits.convex_costs(shop),
        is_linear=not (lump.any() or (date > 0).any() or release.any()),
        longest=longest,
        ceiling=ceiling * scale // divisor,
    )
    return line, Fraction(common * divisor, scale)


@inline
def job_cost(line: Line, job: int, end: int) -> int:
    overdue = max(0, end - at(line.date, job))
    return int(at(line.rate, job) * overdue + at(line.lump, job) * (overdue > 0))


@inline
def append(line: Line, before: Array, after: Array, previous: int, job: int) -> int:
    """Add a job to a beginning and return its cost, by the recurrence of `permutation.advance`.

    `before` and `after` are fronts: they say when each machine is free.
    """
    setups, processing = row_of(row_of(line.setups, previous), job), row_of(line.processing, job)
    end = at(line.release, job)
    for k in range(len(processing)):
        rolled()
        start = max(end, at(before, k) + at(setups, k))
        end = start + at(processing, k)
        put(after, k, end)
        if line.blocking and k:
            put(after, k - 1, start)
    return job_cost(line, job, end)


@inline
def try_block(line: Line, weights: Array, front: Array, previous: int, block: int) -> tuple[Lanes, Lanes]:
    """`append` for 32 jobs at once. Return their ends, and their fronts' weighted sums."""
    setups = row_of(row_of(line.lane_setups, block), previous)
    processing = row_of(line.lane_processing, block)
    end = at(row_of(line.lane_release, block), 0)
    clock = spread(0, weights)
    for k in range(len(weights)):
        rolled()
        start = maximum(end, at(setups, k) + at(front, k))
        if line.blocking and k:
            clock += (start - end) * at(weights, k - 1)
        end = start + at(processing, k)
        clock += end * at(weights, k)
    return end, clock


@kernel
def append_each(line: Line, fronts: Array, previous: Ints, jobs: Ints, costs: Ints) -> None:
    """Add one job to each of many beginnings, in place. O(beginnings × stages)."""
    for node in range(len(jobs)):
        front = row_of(fronts, node)
        costs[node] += append(line, front, front, previous[node], jobs[node])
