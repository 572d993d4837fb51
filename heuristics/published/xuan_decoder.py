"""The two-step decoder of Xuan et al. (2019) as a kernel. `instances.decoding` states the rule."""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import sort_by_end
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.costs import combine, cost_of
from flowshop.instances.kernels.flexible import INFINITE, NO_JOB, FlexibleData, end_of, setup_of
from flowshop.instances.kernels.jit import routine
from flowshop.instances.kernels.lanes import at, put, rolled, row_of, where

UNUSED_FIRST = INFINITE // 2  # taken off an unused machine's rank, so that it comes before every used one


class Decoder(NamedTuple):
    """A shop, and room for decoding."""

    data: FlexibleData
    order: Ints  # [position]
    ends: Ints  # [position]
    free: Ints  # [machine]: from when
    last: Ints  # [machine]: after which job


def new_decoder(data: FlexibleData) -> Decoder:
    jobs, machines = data.processing.shape
    return Decoder(data, *np.zeros((2, jobs), np.int64), *np.zeros((2, machines), np.int64))


@routine
def decode(decoder: Decoder, sequence: Ints) -> int:
    """The value of a sequence, which may leave jobs out, in O(jobs × machines)."""
    data, order, ends, free, last = decoder
    for t in range(len(sequence)):
        order[t] = sequence[t]
        ends[t] = data.release[sequence[t]]
    for stage in range(len(data.identical)):
        first, stop = data.first_machine[stage], data.first_machine[stage + 1]
        for machine in range(first, stop):
            free[machine] = 0
            last[machine] = NO_JOB
        for t in range(len(sequence)):
            job = at(order, t)
            arrival = at(ends, t) + at(data.transfer, stage)
            chosen = its_end = 0
            least = INFINITE
            for machine in range(first, stop):
                rolled()
                ready = at(free, machine) + setup_of(data, machine, at(last, machine), job)
                end = end_of(data, machine, job, arrival, ready, 0)
                opens = t < stop - first and at(last, machine) == NO_JOB
                rank = where(opens, end - max(arrival, ready) - UNUSED_FIRST, end)
                better = (rank < least) & (at(row_of(data.processing, job), machine) >= 0)
                chosen = where(better, machine, chosen)
                its_end = where(better, end, its_end)
                least = where(better, rank, least)
            put(free, chosen, its_end)
            put(last, chosen, job)
            put(ends, t, its_end)
        sort_by_end(order, order, ends, 0, len(sequence), True)
    value = 0
    for t in range(len(sequence)):
        value = combine(data.costs, value, cost_of(data.costs, at(order, t), at(ends, t)))
    return value
