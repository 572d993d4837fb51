"""The two-step decoder of Xuan et al. (2019) as a kernel. `instances.decoding` states the rule."""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.orders import sort_by_end
from flowshop.heuristics.plant import NOBODY, Plant, cost_of, end_of, setup_of
from flowshop.instances.compiled.jit import routine
from flowshop.instances.compiled.lanes import at, put, rolled, row_of, where
from flowshop.instances.shop import Ints


class Decoder(NamedTuple):
    plant: Plant
    order: Ints  # [position]
    ends: Ints  # [position]
    free: Ints  # [machine]
    last: Ints  # [machine]


def new_decoder(plant: Plant) -> Decoder:
    jobs, machines = plant.processing.shape
    return Decoder(plant, *np.zeros((2, jobs), np.int64), *np.zeros((2, machines), np.int64))


@routine
def decode(decoder: Decoder, sequence: Ints) -> int:
    """The value of a sequence, which may leave jobs out, in O(jobs × machines)."""
    plant, order, ends, free, last = decoder
    for t in range(len(sequence)):
        order[t], ends[t] = sequence[t], plant.release[sequence[t]]
    for stage in range(len(plant.alike)):
        first, stop = plant.first_machine[stage], plant.first_machine[stage + 1]
        for machine in range(first, stop):
            free[machine], last[machine] = 0, NOBODY
        for t in range(len(sequence)):
            job, arrival = at(order, t), at(ends, t) + at(plant.transfer, stage)
            chosen, its_end, least = 0, 0, 2**62
            for machine in range(first, stop):
                rolled()
                ready = at(free, machine) + setup_of(plant, machine, at(last, machine), job)
                end = end_of(plant, machine, job, arrival, ready)
                opens = t < stop - first and at(last, machine) == NOBODY
                rank = where(opens, end - max(arrival, ready) - 2**61, end)
                better = (rank < least) & (at(row_of(plant.processing, job), machine) >= 0)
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
        total = max(total, ends[t]) if plant.makespan else total + cost_of(plant, order[t], ends[t])
    return total
