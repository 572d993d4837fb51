"""Splits each cost of a large square table into a part of its row and a part of its column.

It reads some rows at a time, so the table never has to be in memory, nor any copy of it.
"""

from collections.abc import Callable

import numpy as np

from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.kernels.gaps import Gaps
from flowshop.instances.runtime.context import EngineContext

BLOCK_ENTRIES = 200_000  # of the rows that are read at once: they stay in the processor's cache


def split_costs(
    rows: Callable[[int, int], Array], leave: Ints, enter: Ints, context: EngineContext
) -> tuple[Ints, Ints]:
    """Raise a split, in which leave[a] + enter[b] <= cost[a, b] for all a other than b, in O(nodes²).

    `rows(first, stop)` gives those rows as a new array. First each row takes all it can, and then each
    column. If the time runs out, only the rows so far gain.
    """
    size = len(leave)
    leave = leave.copy()
    spare = np.full(size, NEVER)  # [column]: the least that is left over
    step = 1 + BLOCK_ENTRIES // size
    for first in range(0, size, step):
        if first and context.over():
            return leave, enter
        stop = min(size, first + step)
        block = rows(first, stop)[:, :size]
        block -= enter.astype(block.dtype)
        np.fill_diagonal(block[:, first:], np.iinfo(block.dtype).max)
        leave[first:stop] = least = block.min(axis=1)
        block -= least[:, None]
        np.fill_diagonal(block[:, first:], np.iinfo(block.dtype).max)
        spare = np.minimum(spare, block.min(axis=0))
    return leave, enter + spare


def first_split(gaps: Gaps) -> tuple[Ints, Ints]:
    """A split of a no-wait shop's gaps: the greatest of the stages' terms is at least their mean."""
    stages = gaps.tail.shape[1]
    return -(gaps.tail.sum(axis=1, dtype=np.int64) // stages), gaps.remaining.sum(
        axis=1, dtype=np.int64
    ) // stages
