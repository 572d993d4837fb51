"""Our decoder for flexible shops: from a sequence of the jobs to a plan.

Each stage takes the jobs as they arrive. A job goes to the machine with the least end + load penalty × the
time for which it occupies the machine: a busy stage does well to wait for a machine that is fast for the job.

For makespan the second half of the sequence may be decoded backward from the end, and the halves are joined.
Both ends of the schedule, which decide the makespan, then follow the sequence closely, and a change on
one side leaves the other as it is.
"""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import sort_by_end
from flowshop.instances.arrays import Ints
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
from flowshop.instances.kernels.lanes import at, put, rolled, row_of, where
from flowshop.instances.kernels.permutation import BACK, FRONT
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop

LOAD_PENALTY_UNIT = 4  # load penalties count in quarters, so that the decoder works in whole numbers
FREE, LAST = 0, 1  # a machine's state: when it is free, and after which job


class Encoding(NamedTuple):
    """What stands for a schedule."""

    sequence: Ints
    load_penalty: Ints  # [stage], in units of 1 / LOAD_PENALTY_UNIT


class Decoded(NamedTuple):
    """What decoding leaves behind. Tails are kept like heads, with time running backward."""

    split: int  # the jobs from this position on are decoded from the back
    states: Ints  # [FRONT or BACK, FREE or LAST, machine]
    release_bound: Ints  # [0]: the greatest release + tail of a job in the back half
    order: Ints  # [stage, position]: each half in the order of its decoding
    machine: Ints  # [stage, job]
    ends: Ints  # [position]: at the stage that was decoded last
    partner: Ints  # [machine]: the machine whose tail follows its head
    ranks: Ints  # [FRONT or BACK, machine]: scratch


def new_decoded(shop: Shop, split: int) -> Decoded:
    """Room for decoding. With `split` = jobs, everything is decoded from the front."""
    return Decoded(
        split=split,
        states=np.zeros((2, 2, shop.machines), np.int64),
        release_bound=np.zeros(1, np.int64),
        order=np.zeros((shop.stages, shop.jobs), np.int64),
        machine=np.repeat(shop.first_machine[:-1, None], shop.jobs, axis=1),
        ends=np.zeros(shop.jobs, np.int64),
        partner=np.arange(shop.machines),
        ranks=np.zeros((2, shop.machines), np.int64),
    )


def plan_of(decoded: Decoded) -> Plan:
    """The plan that was decoded last. The back half is turned round, and moves to its partner machines."""
    front, back = decoded.order[:, : decoded.split], decoded.order[:, decoded.split :]
    machine = decoded.machine.copy()
    machine[:, back[0]] = decoded.partner.argsort()[machine[:, back[0]]]
    return Plan(np.hstack([front, back[:, ::-1]]), machine)


def job_ends(decoded: Decoded) -> Ints:
    """[job]: the ends of a sequence that was decoded wholly from the front."""
    return np.asarray(decoded.ends[decoded.order[-1].argsort()])


@routine
def decode_half(data: FlexibleData, encoding: Encoding, decoded: Decoded, side: int) -> None:
    """Schedule the jobs on one side of the split, stage by stage, in O(jobs × machines)."""
    stages, jobs = len(encoding.load_penalty), len(encoding.sequence)
    ends = decoded.ends
    first, stop = (0, decoded.split) if side == FRONT else (decoded.split, jobs)
    free, last = row_of(row_of(decoded.states, side), FREE), row_of(row_of(decoded.states, side), LAST)
    for machine in range(len(free)):
        free[machine] = 0
        last[machine] = NO_JOB
    order = row_of(decoded.order, 0 if side == FRONT else stages - 1)
    for t in range(first, stop):
        job = at(encoding.sequence, t if side == FRONT else first + stop - 1 - t)
        put(order, t, job)
        put(ends, t, at(data.release, job) if side == FRONT else 0)

    for step in range(stages):
        stage = step if side == FRONT else stages - 1 - step
        if step:
            sort_by_end(order, row_of(decoded.order, stage), ends, first, stop, False)
        order = row_of(decoded.order, stage)
        for t in range(first, stop):
            job = at(order, t)
            if skips(data, stage, job):
                continue
            transfer = transfer_to(data, stage, job) if side == FRONT else at(data.transfer, stage + 1)
            machine, end = choose_machine(
                data, stage, side, job, at(ends, t) + transfer, free, last, at(encoding.load_penalty, stage)
            )
            put(free, machine, end)
            put(last, machine, job)
            put(ends, t, end)
            put(row_of(decoded.machine, stage), job, machine)

    if side == BACK:
        bound = 0
        for t in range(first, stop):
            bound = max(bound, at(ends, t) + at(data.release, at(order, t)))
        decoded.release_bound[0] = bound


@inline
def choose_machine(
    data: FlexibleData,
    stage: int,
    side: int,
    job: int,
    arrival: int,
    free: Ints,
    last: Ints,
    load_penalty: int,
) -> tuple[int, int]:
    """The machine with the least end + load penalty × (setup + processing), and the job's end there."""
    chosen = its_end = 0
    least = INFINITE
    for machine in range(at(data.first_machine, stage), at(data.first_machine, stage + 1)):
        rolled()
        neighbour = at(last, machine)
        eligible = at(row_of(data.processing, job), machine) >= 0
        if side == FRONT:
            setup = setup_of(data, machine, neighbour, job)
        else:
            setup = 0 if neighbour == NO_JOB else setup_of(data, machine, job, neighbour)
        end = end_of(data, machine, job, arrival, at(free, machine), setup)
        load = setup + end - max(arrival, at(free, machine) + setup)
        score = LOAD_PENALTY_UNIT * end + load_penalty * load if eligible else INFINITE
        better = score < least
        chosen = where(better, machine, chosen)
        its_end = where(better, end, its_end)
        least = min(score, least)
    return chosen, its_end


@routine
def join_halves(data: FlexibleData, decoded: Decoded, peak_weight: float) -> tuple[int, float]:
    """The makespan, which is the longest head + setup + tail of a machine, and a smoother guide to it.

    A stage's span is a mix of its longest machine, by `peak_weight`, and its mean one. The guide is the
    longest span plus the mean span.
    """
    heads, tails = row_of(decoded.states, FRONT), row_of(decoded.states, BACK)
    stages = len(data.identical)
    makespan = decoded.release_bound[0]
    longest_span = float(makespan)
    all_spans = 0.0
    for stage in range(stages):
        first, stop = data.first_machine[stage], data.first_machine[stage + 1]
        if data.identical[stage]:
            _pair_machines(decoded, first, stop)
        peak = total = 0
        for machine in range(first, stop):
            partner = decoded.partner[machine]
            length = heads[FREE, machine] + tails[FREE, partner]
            if tails[LAST, partner] != NO_JOB:
                length += setup_of(data, machine, heads[LAST, machine], tails[LAST, partner])
            peak = max(peak, length)
            total += length
        span = peak_weight * peak + (1 - peak_weight) * total / (stop - first)
        makespan = max(makespan, peak)
        longest_span = max(longest_span, span)
        all_spans += span
    return makespan, longest_span + all_spans / stages


@inline
def _pair_machines(decoded: Decoded, first: int, stop: int) -> None:
    """Among interchangeable machines, the longest head gets the shortest tail."""
    for side in FRONT, BACK:
        free, ranks = row_of(row_of(decoded.states, side), FREE), row_of(decoded.ranks, side)
        for machine in range(first, stop):
            place = machine
            while place > first and at(free, at(ranks, place - 1)) > at(free, machine):
                put(ranks, place, at(ranks, place - 1))
                place -= 1
            put(ranks, place, machine)
    for place in range(first, stop):
        decoded.partner[decoded.ranks[FRONT, place]] = decoded.ranks[BACK, first + stop - 1 - place]
