"""The table of least tails: for each set of jobs, first job and stage, what no order of the set beats.

It is Taillard's tail recurrence over subsets, with each stage's minimum kept apart. Count time from the
first job's start on the stage. For makespan an entry is then the end of the set. For the greatest cost it
is the greatest of end − date, and for a sum the total of rate × (end − date). A job's cost is at least that
product and at least 0, so in a sum each job may count with its own rate or with none.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, extend_by_block
from flowshop.instances.kernels.costs import has_job_costs
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, at, maximum, minimum, put, rolled, row_of, spread
from flowshop.instances.kernels.permutation import BACK, PermutationData
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.branch.sets import for_all_sets, rows_of_sets, store_lanes


class Tails(NamedTuple):
    entries: Array  # [first_row[set] + the first job's rank in the set, stage]
    first_row: Array  # [set]
    rates: Ints  # [job]: as counted here
    own: Array  # [stage, lane]: a job's own rate × (end − date), if it is the first
    highest: int  # above every entry
    lowest: int  # below every entry, with job costs


def entry_type(data: PermutationData) -> np.dtype[Any]:
    """The integers that hold an entry, and a bound that is made of one."""
    if data.costs.rate is None:
        return data.processing.dtype
    rate = int(data.costs.rate.sum() if data.costs.is_sum else data.costs.rate.max())
    return np.dtype(np.int32 if 2 * data.longest * (1 + rate) <= np.iinfo(np.int32).max else np.int64)


def least_tails(
    data: PermutationData, blocks: Blocks, counted: Array, context: EngineContext
) -> Tails | None:
    """Fill the table in O(2^jobs × jobs × stages), or return None if the time runs out.

    In a sum, only the `counted` jobs have their rates.
    """
    jobs, stages = data.processing[:-1].shape
    dtype = entry_type(data)
    rates = np.zeros(jobs, np.int64)
    own = np.zeros((jobs, stages), np.int64)
    if data.costs.rate is not None:
        rates = data.costs.rate[:-1] * (counted if data.costs.is_sum else 1)
        remaining = data.processing[:-1, ::-1].cumsum(axis=1, dtype=np.int64)[:, ::-1]
        own = rates[:, None] * (remaining - data.costs.date[:-1, None])
    first_row = rows_of_sets(jobs)
    tails = Tails(
        entries=np.empty((first_row[-1], stages), dtype),
        first_row=first_row,
        rates=rates,
        own=lanes.by_lane(own.astype(dtype))[0],
        highest=int(np.iinfo(dtype).max),
        lowest=int(np.iinfo(dtype).min) // 2,
    )

    def fill(first: int, stop: int) -> None:
        least = lanes.zeros((stages, WIDTH), dtype)
        trial = lanes.zeros((stages, WIDTH), data.processing.dtype)
        _fill(data, blocks, tails, least, trial, first, stop)

    return tails if for_all_sets(data, context, fill) else None


@inline
def rate_of(data: PermutationData, tails: Tails, jobs: int) -> int:
    """What one more tick before a set of jobs adds to its entries."""
    if not has_job_costs(data.costs) or not data.costs.is_sum:
        return 1
    total = 0
    for job in range(len(tails.rates)):
        total += at(tails.rates, job) * (jobs >> job & 1)
    return total


@kernel
def _fill(
    data: PermutationData, blocks: Blocks, tails: Tails, least: Array, trial: Array, first: int, stop: int
) -> None:
    """Put every job, one in each lane, before each of the sets from `first` to `stop`.

    entry[rest + job, job, k] = own[k] combined with the least tail[k] over the first jobs of `rest`
    """
    jobs, stages = data.processing.shape[0] - 1, data.processing.shape[1]
    for rest in range(first, stop):
        if rest:
            for k in range(stages):
                put(least, k, tails.highest)
        elif has_job_costs(data.costs):
            for k in range(stages):
                put(least, k, 0 if data.costs.is_sum else tails.lowest)
        else:
            extend_by_block(data, blocks, 0, BACK, jobs, row_of(data.edges, BACK), trial)
            for k in range(stages):
                put(least, k, at(trial, k))
        rate = rate_of(data, tails, rest)
        row = at(tails.first_row, rest)
        for following in range(jobs):
            if rest >> following & 1:
                _try_before(data, blocks, tails, following, row_of(tails.entries, row), rate, least, trial)
                row += 1
        if has_job_costs(data.costs):
            for k in range(stages):
                others, own = at(least, k), at(tails.own, k)
                put(least, k, others + own if data.costs.is_sum else maximum(others, own))
        store_lanes(tails.first_row, tails.entries, rest, jobs, least)


@inline
def _try_before(
    data: PermutationData,
    blocks: Blocks,
    tails: Tails,
    following: int,
    entry: Array,
    rate: int,
    least: Array,
    trial: Array,
) -> None:
    """Lower `least` to each job's tail before `following`, which has this entry, in O(stages).

    tail[k] = rate × processing[k] + max(tail[k + 1], rate × setup[k] + entry[k])
    """
    stages = data.processing.shape[1]
    if not has_job_costs(data.costs):
        extend_by_block(data, blocks, 0, BACK, following, entry, trial)
        for k in range(stages):
            rolled()
            put(least, k, minimum(at(least, k), at(trial, k)))
        return
    setups = row_of(row_of(blocks.out_of, 0), following)
    processing = row_of(blocks.processing, 0)
    tail = spread(tails.lowest, least)
    for k in range(stages - 1, -1, -1):
        rolled()
        tail = maximum(tail, spread(at(setups, k), least) * rate + at(entry, k))
        tail = tail + spread(at(processing, k), least) * rate
        put(least, k, minimum(at(least, k), tail))
