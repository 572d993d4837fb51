"""The gaps of a no-wait shop: the least time from one job's end to the next one's.

    gap[a, b] = max over k of (setup[k, a, b] + remaining[b, k] − tail[a, k])

Node `jobs` is the dummy: the gap from it is a job's earliest end, and the gap to it is 0. A table of all
the gaps takes 400 MB at 10,000 jobs, so they can also be worked out one by one, or some rows at a time.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import at, rolled, row_of
from flowshop.instances.shop import Shop

MOST_TABLED_JOBS = 3000  # their table takes 36 MB, and its copies in floats twice that


class Gaps(NamedTuple):
    """Transfers are left out, as in `PermutationData`."""

    tail: Array  # [job, stage]: from its end there to its last end
    remaining: Array  # [job, stage]: from its start there to its last end
    by_stage: Array  # [stage, job]: the same
    first: Array  # [job]: its end if it comes first
    setups: Ints  # [matrix, previous, next]
    setup_matrix: Ints  # [stage]
    setup_index: Ints  # [job]: in the setups

    def rows(self, first: int, stop: int) -> Array:
        """gap[first:stop], with the dummy's column."""
        rows = np.zeros((stop - first, len(self.first) + 1), self.first.dtype)
        _fill(self, first, rows)
        return rows


def gaps_of(shop: Shop) -> Gaps:
    """For a shop with `traits.fixed_gaps`."""
    remaining = shop.processing[:, ::-1].cumsum(axis=1)[:, ::-1]
    initial = (shop.initial_setups - shop.transfer.cumsum()).clip(0)
    first = np.maximum(shop.release + remaining[:, 0], (initial + remaining).max(axis=1))
    dtype = np.int32 if int(first.max()) + int(shop.setup_times.max(initial=0)) < 2**30 else np.int64
    tables = remaining - shop.processing, remaining, remaining.T, first
    tail, remaining, by_stage, first = (np.array(table, dtype, order="C") for table in tables)
    return Gaps(tail, remaining, by_stage, first, shop.setup_times, shop.setup_matrix, shop.setup_index)


@inline
def gap(gaps: Gaps, a: int, b: int) -> int:
    """One gap, in O(stages)."""
    dummy = len(gaps.first)
    if b == dummy:
        return 0
    if a == dummy:
        return int(at(gaps.first, b))
    tail, remaining = row_of(gaps.tail, a), row_of(gaps.remaining, b)
    longest = 0
    for k in range(len(tail)):
        longest = max(longest, at(remaining, k) - at(tail, k))
    for k in range(len(tail) if len(gaps.setups) else 0):
        rolled()
        if gaps.setup_matrix[k] >= 0:
            setup = gaps.setups[gaps.setup_matrix[k], gaps.setup_index[a], gaps.setup_index[b]]
            longest = max(longest, setup + at(remaining, k) - at(tail, k))
    return longest


@kernel
def _fill(gaps: Gaps, first: int, rows: Array) -> None:
    """Fill rows of zeros with the gaps from the nodes `first` and on, in O(rows × jobs × stages)."""
    jobs = len(gaps.first)
    narrow = rows.dtype.type  # keeps the sums from growing to 64 bits, which would halve the speed
    for a in range(first, first + len(rows)):
        row = row_of(rows, a - first)
        if a == jobs:
            for b in range(jobs):
                row[b] = gaps.first[b]
            continue
        for k in range(len(gaps.by_stage)):
            needed, tail = row_of(gaps.by_stage, k), gaps.tail[a, k]
            if gaps.setup_matrix[k] < 0:
                for b in range(jobs):
                    row[b] = max(row[b], narrow(needed[b] - tail))
            else:
                setups = row_of(row_of(gaps.setups, gaps.setup_matrix[k]), gaps.setup_index[a])
                for b in range(jobs):
                    row[b] = max(row[b], narrow(at(setups, at(gaps.setup_index, b)) + needed[b] - tail))
