"""The table of least tails: for each set of jobs, first job and stage, what no order of the set beats.

It is Taillard's tail recurrence over subsets, with each stage's minimum kept apart. For makespan an
entry is the time from the first job's start on that stage to the end. For the sums it is the weighted
sum of such times to each job's end, less its due date. A job's tardiness is at least that difference
and at least 0, so each job may count with its own weight or with none.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, extend_by_block
from flowshop.instances.kernels.costs import has_job_costs
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, at, maximum, minimum, put, rolled, row_of, spread
from flowshop.instances.kernels.permutation import BACK, PermutationData
from flowshop.instances.runtime.context import EngineContext


class Tails(NamedTuple):
    entries: Array  # [first_row[set] + the first job's rank in the set, stage]
    first_row: Array  # [set]
    weights: Ints  # [job]: as counted here
    own: Array  # [stage, lane]: a job's own term in the sums
    never: int


def least_tails(
    data: PermutationData, blocks: Blocks, counted: Array, context: EngineContext
) -> Tails | None:
    """Fill the table in O(2^jobs × jobs × stages), or return None if the time runs out."""
    (jobs, stages), dtype = data.processing[:-1].shape, data.processing.dtype
    weights, own = np.zeros(jobs, np.int64), np.zeros((jobs, stages), np.int64)
    if data.costs.rate is not None:
        weights = data.costs.rate[:-1] * counted
        remaining = data.processing[:-1, ::-1].cumsum(axis=1, dtype=np.int64)[:, ::-1]
        own = weights[:, None] * (remaining - data.costs.date[:-1, None])
        dtype = np.dtype(np.int32 if 2 * data.longest * (1 + int(weights.sum())) < 2**31 else np.int64)
    first_row = rows_of_sets(jobs)
    entries, own_lanes = np.empty((first_row[-1], stages), dtype), lanes.by_lane(own.astype(dtype))[0]
    tails = Tails(entries, first_row, weights, own_lanes, int(np.iinfo(dtype).max))
    least, trial = lanes.zeros((stages, WIDTH), dtype), lanes.zeros((stages, WIDTH), data.processing.dtype)
    return (
        tails
        if in_steps(data, context, lambda *sets: _fill(data, blocks, tails, least, trial, *sets))
        else None
    )


def rows_of_sets(jobs: int) -> Array:
    """[set + 1]: where a set's rows begin, in a table with one for each of its jobs."""
    return np.append(0, np.bitwise_count(np.arange(1 << jobs, dtype=np.uint32)).cumsum()).astype(np.int32)


def in_steps(data: PermutationData, context: EngineContext, work: Callable[[int, int], None]) -> bool:
    """Call `work(first, stop)` for all the sets of jobs in turn. Returns whether the time sufficed."""
    sets, step = 1 << len(data.release) - 1, 1 + 100_000 // data.processing.shape[1]
    for first in range(0, sets, step):
        if context.over():
            return False
        work(first, min(first + step, sets))
    return True


@inline
def store_lanes(first_row: Array, table: Array, others: int, jobs: int, values: Array) -> None:
    """Write the lane of each job outside a set as its row in the set that it joins."""
    rank = 0
    for job in range(jobs):
        if others >> job & 1:
            rank += 1
            continue
        entry = row_of(table, at(first_row, others | 1 << job) + rank)
        for k in range(len(entry)):
            rolled()
            put(entry, k, at(row_of(values, k), job))


@inline
def weight_of(data: PermutationData, tails: Tails, jobs: int) -> int:
    """What one more tick before a set of jobs costs."""
    if not has_job_costs(data.costs):
        return 1
    total = 0
    for job in range(len(tails.weights)):
        total += at(tails.weights, job) * (jobs >> job & 1)
    return total


@kernel
def _fill(
    data: PermutationData, blocks: Blocks, tails: Tails, least: Array, trial: Array, first: int, stop: int
) -> None:
    """Put every job, one in each lane, before each of the sets from `first` to `stop`."""
    jobs, stages = len(tails.weights), data.processing.shape[1]
    for rest in range(first, stop):
        weight, row = weight_of(data, tails, rest), at(tails.first_row, rest)
        for k in range(stages):
            put(least, k, tails.never if rest else 0)
        if not rest and not has_job_costs(data.costs):
            extend_by_block(data, blocks, 0, BACK, jobs, row_of(data.edges, BACK), trial)
            for k in range(stages):
                put(least, k, at(trial, k))
        for following in range(jobs):
            if rest >> following & 1:
                _lower(data, blocks, following, row_of(tails.entries, row), weight, least, trial)
                row += 1
        for k in range(stages):
            put(least, k, at(least, k) + at(tails.own, k))
        store_lanes(tails.first_row, tails.entries, rest, jobs, least)


@inline
def _lower(
    data: PermutationData,
    blocks: Blocks,
    following: int,
    below: Array,
    weight: int,
    least: Array,
    trial: Array,
) -> None:
    stages = data.processing.shape[1]
    if not has_job_costs(data.costs):
        extend_by_block(data, blocks, 0, BACK, following, below, trial)
        for k in range(stages):
            rolled()
            put(least, k, minimum(at(least, k), at(trial, k)))
        return
    setups, processing = row_of(row_of(blocks.out_of, 0), following), row_of(blocks.processing, 0)
    tail = spread(-(2**62) >> 64 - 8 * least.itemsize, least)
    for k in range(stages - 1, -1, -1):
        rolled()
        tail = maximum(tail, spread(at(setups, k), least) * weight + at(below, k))
        tail = tail + spread(at(processing, k), least) * weight
        put(least, k, minimum(at(least, k), tail))
