"""The two-step decoder of Xuan et al. (2019) as a kernel. `instances.decoding` states the rule."""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import sort_by_end
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.flexible import NOBODY, FlexibleData, cost_of, end_of, setup_of
from flowshop.instances.kernels.jit import routine
from flowshop.instances.kernels.lanes import at, put, rolled, row_of, where


class Decoder(NamedTuple):
    data: FlexibleData
    order: Ints  # [position]
    ends: Ints  # [position]
    free: Ints  # [machine]
    last: Ints  # [machine]


def new_decoder(data: FlexibleData) -> Decoder:
    jobs, machines = data.processing.shape
    return Decoder(data, *np.zeros((2, jobs), np.int64), *np.zeros((2, machines), np.int64))


@routine
def decode(decoder: Decoder, sequence: Ints) -> int:
    """The value of a sequence, which may leave jobs out, in O(jobs × machines)."""
    data, order, ends, free, last = decoder
    for t in range(len(sequence)):
        order[t], ends[t] = sequence[t], data.release[sequence[t]]
    for stage in range(len(data.alike)):
        first, stop = data.first_machine[stage], data.first_machine[stage + 1]
        for machine in range(first, stop):
            free[machine], last[machine] = 0, NOBODY
        for t in range(len(sequence)):
            job, arrival = at(order, t), at(ends, t) + at(data.transfer, stage)
            chosen, its_end, least = 0, 0, 2**62
            for machine in range(first, stop):
                rolled()
                ready = at(free, machine) + setup_of(data, machine, at(last, machine), job)
                end = end_of(data, machine, job, arrival, ready)
                opens = t < stop - first and at(last, machine) == NOBODY
                rank = where(opens, end - max(arrival, ready) - 2**61, end)
                better = (rank < least) & (at(row_of(data.processing, job), machine) >= 0)
                chosen, its_end, least = (
                    where(better, machine, chosen),
                    where(better, end, its_end),
                    where(better, rank, least),
                )
            put(free, chosen, its_end)
            put(last, chosen, job)
            put(ends, t, its_end)
        sort_by_end(order, order, ends, 0, len(sequence), True)
    total = 0
    for t in range(len(sequence)):
        total = max(total, ends[t]) if data.makespan else total + cost_of(data, order[t], ends[t])
    return total
