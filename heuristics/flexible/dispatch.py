"""Our decoder for flexible shops, and annealing over the sequences that it decodes.

Each stage takes the jobs as they arrive. A job goes to the machine with the least end + thrift × the time
that it occupies the machine: a busy stage does well to wait for a machine that is fast for the job.

For makespan the second half of the sequence is decoded backward from the end, and the halves are joined.
Both ends of the schedule, which decide the makespan, then follow the sequence closely, and a change on
one side leaves the other as it is.
"""

import math
from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import copy, move, sort_by_end
from flowshop.heuristics.common.random import below, uniform
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.flexible import NOBODY, FlexibleData, cost_of, end_of, setup_of
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import at, put, rolled, row_of, where
from flowshop.instances.kernels.permutation import BACK, FRONT
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop

THRIFT_UNIT, MOST_THRIFT = 4, 24
FREE, LAST = 0, 1


class Genes(NamedTuple):
    sequence: Ints
    thrift: Ints  # [stage], in units of 1 / THRIFT_UNIT


class Decoded(NamedTuple):
    """What decoding leaves behind. Tails are kept like heads, with time running backward."""

    split: int  # the jobs from here on are decoded from the back
    edges: Ints  # [FRONT or BACK, FREE or LAST, machine]: when it is free, and after which job
    outcome: Ints  # [FRONT or BACK]: the sum, or the makespan that releases force
    order: Ints  # [stage, position]: each half in the order of its decoding
    machine: Ints  # [stage, job]
    ends: Ints  # [position]: scratch
    partner: Ints  # [machine]: whose tail follows its head
    ranks: Ints  # [2, machine]: scratch


class Chain(NamedTuple):
    current: Genes
    trial: Genes
    best: Genes
    decoded: Decoded
    kept: Ints  # the edges of `current`
    chance: Array


def new_decoded(shop: Shop, split: int) -> Decoded:
    order, machine = np.zeros((2, shop.stages, shop.jobs), np.int64)
    edges, partner = np.zeros((2, 2, shop.machines), np.int64), np.arange(shop.machines)
    return Decoded(
        split, edges, np.zeros(2, np.int64), order, machine, order[0].copy(), partner, edges[0].copy()
    )


def new_chain(shop: Shop, genes: Genes, split: int, chance: Array) -> Chain:
    current, trial, best = (Genes(*map(np.copy, genes)) for _ in range(3))
    return Chain(
        current, trial, best, new_decoded(shop, split), np.zeros((2, 2, shop.machines), np.int64), chance
    )


def plan_of(data: FlexibleData, genes: Genes, decoded: Decoded) -> tuple[int, Plan]:
    value, split = decode(data, genes, decoded, 0.0)[0], decoded.split
    order, machine = (
        np.hstack([decoded.order[:, :split], decoded.order[:, split:][:, ::-1]]),
        decoded.machine.copy(),
    )
    back = genes.sequence[split:]
    machine[:, back] = decoded.partner.argsort()[machine[:, back]]
    return value, Plan(order, machine)


@kernel
def decode(data: FlexibleData, genes: Genes, decoded: Decoded, sharpness: float) -> tuple[int, float]:
    """The value and the energy of these genes, in O(jobs × machines)."""
    for side in FRONT, BACK:
        _decode_half(data, genes, decoded, side)
    return _join(data, decoded, sharpness)


@kernel
def anneal(
    data: FlexibleData, chain: Chain, least: int, temperature: float, sharpness: float, steps: int
) -> int:
    """Take so many steps. Genes with a value below `least` go into `chain.best`; the lowest is returned."""
    current, trial, decoded, state = chain.current, chain.trial, chain.decoded, chain.chance
    value, energy = decode(data, current, decoded, sharpness)
    front, back = decoded.outcome[FRONT], decoded.outcome[BACK]
    for step in range(steps + 1):
        accepted = True
        if step:
            first, last = _mutate(data, trial, decoded.split, state)
            if first < decoded.split:
                _decode_half(data, trial, decoded, FRONT)
            if last >= decoded.split:
                _decode_half(data, trial, decoded, BACK)
            value, new = _join(data, decoded, sharpness)
            accepted = new <= energy - temperature * math.log(1 - uniform(state))
            energy = new if accepted else energy
        if value < least:
            least = value
            _copy_genes(trial, chain.best)
        if accepted:
            front, back = decoded.outcome[FRONT], decoded.outcome[BACK]
        decoded.outcome[FRONT], decoded.outcome[BACK] = front, back
        _copy_genes(trial if accepted else current, current if accepted else trial)
        for side in FRONT, BACK:
            for kind in FREE, LAST:
                new_edge, old_edge = (
                    row_of(row_of(decoded.edges, side), kind),
                    row_of(row_of(chain.kept, side), kind),
                )
                copy(new_edge if accepted else old_edge, old_edge if accepted else new_edge)
    return least


@routine
def _copy_genes(source: Genes, target: Genes) -> None:
    copy(source.sequence, target.sequence)
    copy(source.thrift, target.thrift)


@routine
def _mutate(data: FlexibleData, genes: Genes, split: int, state: Array) -> tuple[int, int]:
    """Move a job, swap two, or change a stage's thrift. Return the span of the positions that it touches."""
    sequence, jobs, stage = genes.sequence, len(genes.sequence), below(state, len(genes.thrift))
    if not data.alike[stage] and uniform(state) < 0.02:
        genes.thrift[stage] = max(0, min(MOST_THRIFT, genes.thrift[stage] + below(state, 7) - 3))
        return 0, jobs - 1
    a = below(state, jobs)
    if split < jobs and uniform(state) < 0.5:  # the ends matter most
        a = int(jobs / 2 * uniform(state) ** 3)
        a = a if uniform(state) < 0.5 else jobs - 1 - a
    b = below(state, jobs)
    if uniform(state) < 0.6:
        b = max(0, min(jobs - 1, a + (1 + below(state, 8)) * (2 * below(state, 2) - 1)))
    if uniform(state) < 0.5:
        sequence[a], sequence[b] = sequence[b], sequence[a]
    else:
        move(sequence, a, b)
    return min(a, b), max(a, b)


@routine
def _decode_half(data: FlexibleData, genes: Genes, decoded: Decoded, side: int) -> None:
    stages, ends, jobs = len(genes.thrift), decoded.ends, len(genes.sequence)
    first, stop = (0, decoded.split) if side == FRONT else (decoded.split, jobs)
    free, last = row_of(row_of(decoded.edges, side), FREE), row_of(row_of(decoded.edges, side), LAST)
    for machine in range(len(free)):
        free[machine], last[machine] = 0, NOBODY
    order = row_of(decoded.order, 0 if side == FRONT else stages - 1)
    for t in range(first, stop):
        job = at(genes.sequence, t if side == FRONT else first + stop - 1 - t)
        put(order, t, job)
        put(ends, t, at(data.release, job) if side == FRONT else 0)

    for step in range(stages):
        stage = step if side == FRONT else stages - 1 - step
        if step:
            sort_by_end(order, row_of(decoded.order, stage), ends, first, stop, False)
        order, transfer = row_of(decoded.order, stage), at(data.transfer, stage + side)
        for t in range(first, stop):
            job = at(order, t)
            machine, end = _choose(
                data, stage, side, job, at(ends, t) + transfer, free, last, at(genes.thrift, stage)
            )
            put(free, machine, end)
            put(last, machine, job)
            put(ends, t, end)
            put(row_of(decoded.machine, stage), job, machine)

    outcome = 0
    for t in range(first, stop):
        if side == BACK:
            outcome = max(outcome, at(ends, t) + at(data.release, at(order, t)))
        elif not data.makespan:
            outcome += cost_of(data, at(order, t), at(ends, t))
    put(decoded.outcome, side, outcome)


@inline
def _choose(
    data: FlexibleData, stage: int, side: int, job: int, arrival: int, free: Ints, last: Ints, thrift: int
) -> tuple[int, int]:
    chosen, its_end, least = 0, 0, 2**62
    for machine in range(at(data.first_machine, stage), at(data.first_machine, stage + 1)):
        rolled()
        other, processing = at(last, machine), at(row_of(data.processing, job), machine)
        if side == FRONT:
            setup = setup_of(data, machine, other, job)
        else:
            setup = 0 if other == NOBODY else setup_of(data, machine, job, other)
        ready = at(free, machine) + setup
        end = end_of(data, machine, job, arrival, ready)
        score = THRIFT_UNIT * end + thrift * (setup + end - max(arrival, ready)) if processing >= 0 else 2**62
        better = score < least
        chosen, its_end, least = (
            where(better, machine, chosen),
            where(better, end, its_end),
            min(score, least),
        )
    return chosen, its_end


@routine
def _join(data: FlexibleData, decoded: Decoded, sharpness: float) -> tuple[int, float]:
    """The value, and an energy that is smoother.

    A stage's span is the mean of its machines' head + tail, moved toward their maximum by `sharpness`.
    The energy is the longest span plus the mean one.
    """
    if not data.makespan:
        return decoded.outcome[FRONT], float(decoded.outcome[FRONT])
    heads, tails = row_of(decoded.edges, FRONT), row_of(decoded.edges, BACK)
    makespan, longest, total, stages = (
        decoded.outcome[BACK],
        float(decoded.outcome[BACK]),
        0.0,
        len(data.alike),
    )
    for stage in range(stages):
        first, stop = data.first_machine[stage], data.first_machine[stage + 1]
        if data.alike[stage]:
            _pair(decoded, first, stop)
        most = summed = 0
        for machine in range(first, stop):
            partner = decoded.partner[machine]
            span = heads[FREE, machine] + tails[FREE, partner]
            if tails[LAST, partner] != NOBODY:
                span += setup_of(data, machine, heads[LAST, machine], tails[LAST, partner])
            most, summed = max(most, span), summed + span
        smooth = sharpness * most + (1 - sharpness) * summed / (stop - first)
        makespan, longest, total = max(makespan, most), max(longest, smooth), total + smooth
    return makespan, longest + total / stages


@inline
def _pair(decoded: Decoded, first: int, stop: int) -> None:
    """Among interchangeable machines, the longest head gets the shortest tail."""
    for side in FRONT, BACK:
        free, ranks = row_of(row_of(decoded.edges, side), FREE), row_of(decoded.ranks, side)
        for machine in range(first, stop):
            place = machine
            while place > first and at(free, at(ranks, place - 1)) > at(free, machine):
                put(ranks, place, at(ranks, place - 1))
                place -= 1
            put(ranks, place, machine)
    for place in range(first, stop):
        decoded.partner[decoded.ranks[FRONT, place]] = decoded.ranks[BACK, first + stop - 1 - place]
