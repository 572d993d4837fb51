"""The two-step decoder of Xuan et al. (2019) as a kernel. `instances.decoding` states the rule."""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import sort_by_end
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.calendars import moment_at, operation, stretch_at, working_time
from flowshop.instances.kernels.costs import combine, cost_of
from flowshop.instances.kernels.flexible import (
    INFINITE,
    NO_JOB,
    FlexibleData,
    end_of,
    setup_of,
    skips,
    transfer_to,
)
from flowshop.instances.kernels.jit import inline, routine
from flowshop.instances.kernels.lanes import at, present, put, rolled, row_of, where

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
    """The value of a sequence, which may leave jobs out, in O(jobs × machines).

    Until its first operation, a job that may skip stages stands in `order` as its position in the sequence,
    counted from the end and so negative. Sorting then breaks its ties by the sequence.
    """
    data, order, ends, free, last = decoder
    size = len(sequence)
    for t in range(size):
        order[t] = t - size if present(decoder.data.transfers) else sequence[t]
        ends[t] = data.release[sequence[t]]
    for stage in range(len(data.identical)):
        first, stop = data.first_machine[stage], data.first_machine[stage + 1]
        for machine in range(first, stop):
            free[machine] = 0
            last[machine] = NO_JOB
        visitors = 0
        for t in range(size):
            job = at(order, t)
            if present(decoder.data.transfers):
                job = sequence[job] if job < 0 else job
                if skips(data, stage, job):
                    continue
                put(order, t, job)
            arrival = at(ends, t) + transfer_to(data, stage, job)
            chosen, end = _choose_machine(data, decoder, first, stop, job, arrival, visitors < stop - first)
            put(free, chosen, end)
            put(last, chosen, job)
            put(ends, t, end)
            visitors += 1
        sort_by_end(order, order, ends, 0, size, True)
    value = 0
    for t in range(size):
        value = combine(data.costs, value, cost_of(data.costs, at(order, t), at(ends, t)))
    return value


@inline
def _choose_machine(
    data: FlexibleData, decoder: Decoder, first: int, stop: int, job: int, arrival: int, is_early: bool
) -> tuple[int, int]:
    """The machine that ends the job first, or for an early job the fastest unused one, and the end there."""
    chosen = its_end = 0
    least = INFINITE
    for machine in range(first, stop):
        rolled()
        free, previous = at(decoder.free, machine), at(decoder.last, machine)
        setup = setup_of(data, machine, previous, job)
        end = end_of(data, machine, job, arrival, free, setup)
        eligible = at(row_of(data.processing, job), machine) >= 0
        rank = end
        if is_early and eligible and previous == NO_JOB:
            rank = end - _first_start(data, machine, job, arrival, setup) - UNUSED_FIRST
        better = (rank < least) & eligible
        chosen = where(better, machine, chosen)
        its_end = where(better, end, its_end)
        least = where(better, rank, least)
    return chosen, its_end


@inline
def _first_start(data: FlexibleData, machine: int, job: int, arrival: int, setup: int) -> int:
    """When the job starts on a machine that is still unused."""
    if not present(data.calendars):
        return max(arrival, setup)
    clocks = data.calendars
    processing = at(row_of(data.processing, job), machine)
    date, penalty = at(row_of(data.date, job), machine), at(row_of(data.penalty, job), machine)
    near = stretch_at(clocks, machine, arrival)[2]
    start = max(working_time(clocks, machine, arrival, 0, near), setup)
    start = operation(clocks, machine, start, processing, date, penalty, 0, near)[0]
    return int(moment_at(clocks, machine, start, 0, near))
