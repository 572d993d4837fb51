"""The bound of the two-ended tree for no-idle shops without setups.

The makespan is the last machine's work plus the lags by which each machine starts after the one before.
A lag depends on those two machines alone, and is least if the open jobs take Johnson's (1954) order.
"""

import numpy as np

from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import WIDTH, at, put, rolled, row_of
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData

BOUND, OWN, EARLIER = SCRATCH_ROWS = range(3)


def johnson_orders(processing: Array) -> Ints:
    """[stage − 1, place]: the best order of the jobs for a stage and the one before it."""
    upstream, downstream = processing.T[:-1].astype(np.int64), processing.T[1:].astype(np.int64)
    keys = np.where(upstream < downstream, upstream, -downstream), upstream >= downstream
    return np.ascontiguousarray(np.lexsort(keys))


@inline
def bound_children(
    data: PermutationData, orders: Ints, edges: Array, work: Array, open_jobs: Ints, side: int, scratch: Ints
) -> None:
    """Write into scratch[BOUND] a bound for each open job as the next at this side. O(jobs × stages).

    A job needs the lag  (the work upstream − the work downstream, before it) + its own time upstream.
    A child takes its job out of Johnson's order, which shifts the needs of the jobs on one side of it.
    """
    stages = len(work)
    heads, tails = row_of(edges, FRONT), row_of(edges, BACK)
    bounds, own, earlier = row_of(scratch, BOUND), row_of(scratch, OWN), row_of(scratch, EARLIER)
    first_start = max(0, at(heads, stages), at(tails, stages) - at(heads, 0) - at(work, 0))
    last_work = at(heads, stages - 1) + at(work, stages - 1) + at(tails, stages - 1)
    for job in range(len(bounds)):
        put(bounds, job, first_start + last_work)
    for k in range(1, stages):
        order = row_of(orders, k - 1)
        lead = lead_before = at(heads, k - 1) - at(heads, k)
        need = -NEVER
        for place in range(len(order)):
            rolled()
            job = at(order, place)
            if is_open(open_jobs, job):
                times = row_of(data.processing, job)
                put(earlier, job, need)
                put(own, job, lead + at(times, k - 1))
                need = max(need, lead + at(times, k - 1))
                lead += at(times, k - 1) - at(times, k)
        fixed = max(at(heads, stages + k), lead + at(tails, stages + k))
        need = -NEVER
        for place in range(len(order) - 1, -1, -1):
            rolled()
            job = at(order, place)
            if is_open(open_jobs, job):
                times = row_of(data.processing, job)
                shift = at(times, k - 1) - at(times, k)
                if side == FRONT:
                    lag = max(lead_before + at(times, k - 1), at(earlier, job) + shift, need)
                else:
                    lag = max(at(earlier, job), need - shift, lead + at(times, k))
                put(bounds, job, at(bounds, job) + max(fixed, lag))
                need = max(need, at(own, job))


@inline
def is_open(open_jobs: Ints, job: int) -> bool:
    return bool(at(open_jobs, job // WIDTH) >> job % WIDTH & 1)
