"""Annealing over the machines' own queues, which reaches the schedules that no decoder does."""

import math
from typing import NamedTuple

from flowshop.heuristics.common.orders import copy
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.flexible.queues import COST, Floor, keep, relocate, retime, undo
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.flexible import FlexibleData
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import at, row_of

MEAN_SHARE = 0.5  # of the last machines' mean end in the energy for makespan


class Record(NamedTuple):
    """The best plan so far."""

    machine: Ints  # [stage, job]
    place: Ints  # [stage, job]
    end: Ints  # [stage, job]


class Mix(NamedTuple):
    swaps: float  # the share of the steps that swap two jobs, where the others move one
    routes: float  # the share that act on a run of stages, where the others act on one
    reassign: float  # the chance that an operation in such a run changes its machine
    reach: int  # how many places away the other job is, at most


@kernel
def anneal(
    data: FlexibleData,
    floor: Floor,
    tails: Ints,
    mix: Mix,
    record: Record,
    least: int,
    temperature: float,
    steps: int,
    state: Array,
) -> int:
    """Take so many steps. A plan below `least` goes into the record, and the lowest value is returned."""
    retime(data, floor, tails, 2**62)
    keep(floor)
    value, energy = _assess(data, floor)
    for _ in range(steps):
        cost, allowed = floor.counts[COST], -temperature * math.log(1 - uniform(state))
        _change(data, floor, mix, state)
        if not retime(data, floor, tails, value + int(allowed) + 1 if data.makespan else 2**62):
            undo(floor, cost)
            continue
        new_value, new_energy = _assess(data, floor)
        if new_value < least:
            least = new_value
            for stage in range(len(data.alike)):
                copy(row_of(floor.machine, stage), row_of(record.machine, stage))
                copy(row_of(floor.place, stage), row_of(record.place, stage))
                copy(row_of(floor.end, stage), row_of(record.end, stage))
        if new_energy <= energy + allowed:
            value, energy = new_value, new_energy
            keep(floor)
        else:
            undo(floor, cost)
    return least


@inline
def _assess(data: FlexibleData, floor: Floor) -> tuple[int, float]:
    if not data.makespan:
        return floor.counts[COST], float(floor.counts[COST])
    first, stop = data.first_machine[-2], data.first_machine[-1]
    makespan = total = 0
    for machine in range(first, stop):
        if floor.length[machine]:
            end = floor.end[-1, floor.queue[machine, floor.length[machine] - 1]]
            makespan, total = max(makespan, end), total + end
    return makespan, makespan + MEAN_SHARE * total / (stop - first)


@routine
def _change(data: FlexibleData, floor: Floor, mix: Mix, state: Array) -> None:
    """Pick an operation, a machine and a place near its time. Move it there, or swap it with the job there.

    The same may happen at a run of stages around it, so that the job keeps its new rank on its route.
    """
    stages, jobs = floor.end.shape
    stage, job = below(state, stages), below(state, jobs)
    machine = _some_machine(data, floor, stage, job, state)
    length = at(floor.length, machine)
    reach = mix.reach if uniform(state) < 0.95 else length
    place = _place_at(floor, stage, machine, job, floor.end[stage, job]) + below(state, 2 * reach + 1) - reach
    own = machine == floor.machine[stage, job]
    place = max(0, min(length - own, place))
    swap, first, stop = uniform(state) < mix.swaps, stage, stage + 1
    if uniform(state) < mix.routes:
        first, stop = 0 if uniform(state) < 0.7 else stage, stages if uniform(state) < 0.7 else stage + 1
    other = floor.queue[machine, min(place, length - 1)] if length else job
    if other == job:
        first, stop, swap = stage, stage + 1, False
    behind = place >= length or (own and place > floor.place[stage, job])
    for k in range(first, stop):
        mine, theirs = floor.machine[k, job], floor.machine[k, other]
        if swap and (mine == theirs or data.alike[k] or (k == stage and data.processing[other, mine] >= 0)):
            origin = floor.place[k, job]
            relocate(floor, k, job, theirs, floor.place[k, other])
            relocate(floor, k, other, mine, origin)
        elif swap:
            relocate(floor, k, job, mine, _place_at(floor, k, mine, job, floor.end[k, other]))
            relocate(floor, k, other, theirs, _place_at(floor, k, theirs, other, floor.end[k, job]))
        elif k == stage:
            relocate(floor, k, job, machine, place)
        else:
            target = _some_machine(data, floor, k, job, state) if uniform(state) < mix.reassign else mine
            relocate(floor, k, job, target, _place_at(floor, k, target, job, floor.end[k, other] + behind))


@routine
def _some_machine(data: FlexibleData, floor: Floor, stage: int, job: int, state: Array) -> int:
    """The faster of two at random, or the job's own if neither can run it."""
    first, count, processing = (
        data.first_machine[stage],
        data.first_machine[stage + 1] - data.first_machine[stage],
        row_of(data.processing, job),
    )
    a, b = first + below(state, count), first + below(state, count)
    if at(processing, a) < 0 or 0 <= at(processing, b) < at(processing, a):
        a = b
    return int(a if at(processing, a) >= 0 else floor.machine[stage, job])


@routine
def _place_at(floor: Floor, stage: int, machine: int, job: int, time: int) -> int:
    """How many of the machine's other jobs end before this time."""
    queue, ends, low, high = (
        row_of(floor.queue, machine),
        row_of(floor.end, stage),
        0,
        at(floor.length, machine),
    )
    while low < high:
        middle = (low + high) >> 1
        early = at(ends, at(queue, middle)) < time
        low, high = middle + 1 if early else low, high if early else middle
    return low - int(floor.machine[stage, job] == machine and floor.place[stage, job] < low)
