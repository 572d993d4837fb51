"""Tables with a row for each set of jobs and each job in it. A set is a number with a bit for each job."""

from collections.abc import Callable

import numpy as np

from flowshop.instances.arrays import Array
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import at, put, rolled, row_of
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.runtime.context import EngineContext

SLICE_WORK = 100_000  # sets × stages between two looks at the clock


def rows_of_sets(jobs: int) -> Array:
    """[set + 1]: where a set's rows begin. They follow in the order of its jobs."""
    return np.append(0, np.bitwise_count(np.arange(1 << jobs, dtype=np.uint32)).cumsum()).astype(np.int32)


def for_all_sets(data: PermutationData, context: EngineContext, work: Callable[[int, int], None]) -> bool:
    """Call `work(first, stop)` for all the sets, each after its subsets. Says whether the time sufficed."""
    jobs, stages = data.processing[:-1].shape
    sets = 1 << jobs
    step = 1 + SLICE_WORK // stages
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
