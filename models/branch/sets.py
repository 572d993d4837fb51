"""Tables with a row for each set of jobs and each job in it. A set is a number with a bit for each job."""

from collections.abc import Callable

import numpy as np

from flowshop.instances.arrays import Array
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import at, put, rolled, row_of
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.tasks import run_each

SLICE_WORK = 100_000  # sets × stages between two looks at the clock


def rows_of_sets(jobs: int) -> Array:
    """[set + 1]: where a set's rows begin. They follow in the order of its jobs."""
    return np.append(0, np.bitwise_count(np.arange(1 << jobs, dtype=np.uint32)).cumsum()).astype(np.int32)


def for_all_sets(data: PermutationData, context: EngineContext, work: Callable[[int, int], None]) -> bool:
    """Call `work(first, stop)` for all the sets, each after its subsets. Says whether the time sufficed.

    The sets of a call differ only in the first few jobs. Calls with equally many of the others run at once.
    """
    jobs, stages = data.processing[:-1].shape
    step = 1 << min(jobs, (SLICE_WORK // stages // 2).bit_length())
    firsts = range(0, 1 << jobs, step)
    for others in range(firsts[-1].bit_count() + 1):
        wave = [first for first in firsts if first.bit_count() == others]
        if not run_each(context, wave, lambda first, _: work(first, first + step)):
            return False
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
