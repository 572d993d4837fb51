"""Annealing for makespan where each stage's machines are interchangeable and have no setups.

There a schedule is one list of jobs for each stage, and each job takes the machine that is free first.
Scheduling the lists backward in the order of a schedule's ends, and forward again, never makes it longer
and often closes gaps (double justification). Each step disturbs the lists, and then justifies them.
"""

import math
from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import copy, move, sort_by_end
from flowshop.heuristics.common.random import below, uniform
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.flexible import FlexibleData
from flowshop.instances.kernels.jit import kernel, routine
from flowshop.instances.kernels.lanes import at, put, rolled, row_of, where
from flowshop.instances.kernels.permutation import BACK, FRONT
from flowshop.instances.schedule import Plan

MEAN_SHARE = 0.5  # of the last machines' mean end in the energy


class Lists(NamedTuple):
    """Orders are [stage, position], and are read from the last position to the first."""

    current: Ints
    trial: Ints
    best: Ints  # for the FRONT
    machine: Ints  # [stage, job]: in the last pass
    ready: Ints  # [job]: scratch
    ends: Ints  # [position]: scratch
    free: Ints  # [machine]: scratch
    chance: Array


def new_lists(data: FlexibleData, order: Ints, chance: Array) -> Lists:
    current, trial, best, machine = np.array([order[:, ::-1]] * 4)
    ready, ends = np.zeros((2, order.shape[1]), np.int64)
    return Lists(
        current, trial, best, machine, ready, ends, np.zeros(data.first_machine[-1], np.int64), chance
    )


def plan_of(data: FlexibleData, lists: Lists) -> tuple[int, Plan]:
    lists.trial[:] = lists.best
    value = schedule(data, lists, lists.trial, FRONT)[0]
    return value, Plan(lists.best[:, ::-1].copy(), lists.machine.copy())


@kernel
def schedule(data: FlexibleData, lists: Lists, orders: Ints, side: int) -> tuple[int, float]:
    """The makespan and energy of the lists from one side. Leaves them in the order for the other."""
    (stages, jobs), ready, ends, free = orders.shape, lists.ready, lists.ends, lists.free
    for job in range(jobs):
        put(ready, job, at(data.release, job) * (side == FRONT))
    for step in range(stages):
        stage = step if side == FRONT else stages - 1 - step
        order, first, stop = row_of(orders, stage), data.first_machine[stage], data.first_machine[stage + 1]
        transfer = data.transfer[stage + side]
        for machine in range(first, stop):
            put(free, machine, 0)
        for t in range(jobs // 2):
            order[t], order[jobs - 1 - t] = order[jobs - 1 - t], order[t]
        for t in range(jobs):
            job, chosen, soonest = at(order, t), first, at(free, first)
            for machine in range(first + 1, stop):
                rolled()
                chosen, soonest = (
                    where(at(free, machine) < soonest, machine, chosen),
                    min(soonest, at(free, machine)),
                )
            end = max(soonest, at(ready, job) + transfer) + at(row_of(data.processing, job), first)
            put(free, chosen, end)
            put(ready, job, end)
            put(ends, t, end)
            put(row_of(lists.machine, stage), job, chosen)
        sort_by_end(order, order, ends, 0, jobs, False)
    makespan = 0
    for job in range(jobs):
        makespan = max(makespan, at(ready, job) + at(data.release, job) * (side == BACK))
    total = 0
    for machine in range(first, stop):
        total += at(free, machine)
    return makespan, makespan + MEAN_SHARE * total / (stop - first)


@kernel
def anneal(
    data: FlexibleData, lists: Lists, least: int, temperature: float, margin: float, steps: int
) -> int:
    """Take so many steps. Lists below `least` go into `lists.best`, and the lowest makespan is returned.

    A step whose first pass is more than `margin` too long is dropped without the second.
    """
    current, trial, state = lists.current, lists.trial, lists.chance
    for side in FRONT, BACK:  # the side that a step schedules from first
        value, energy = schedule(data, lists, current, side)
        for _ in range(steps // 2 + 1):
            _copy_lists(current, trial)
            _disturb(trial, state)
            allowed = energy - temperature * math.log(1 - uniform(state))
            if schedule(data, lists, trial, 1 - side)[1] > allowed + margin:
                continue
            value, new = schedule(data, lists, trial, side)
            if new <= allowed:
                energy = new
                _copy_lists(trial, current)
            if value < least:
                least = value
                if side == FRONT:
                    least = schedule(data, lists, trial, BACK)[0]
                _copy_lists(trial, lists.best)
    return least


@routine
def _copy_lists(source: Ints, target: Ints) -> None:
    for stage in range(len(source)):
        copy(row_of(source, stage), row_of(target, stage))


@routine
def _disturb(orders: Ints, state: Array) -> None:
    """Take two jobs that are close at some stage. Swap them, or move one to the other, at a run of stages."""
    stages, jobs = orders.shape
    stage, position = below(state, stages), below(state, jobs)
    if uniform(state) < 0.5:  # the ends matter most
        position = int(jobs / 2 * uniform(state) ** 3)
        position = position if uniform(state) < 0.5 else jobs - 1 - position
    near = 6 if uniform(state) < 0.8 else jobs
    other = max(0, min(jobs - 1, position + (1 + below(state, near)) * (2 * below(state, 2) - 1)))
    a, b, swap = orders[stage, position], orders[stage, other], uniform(state) < 0.5
    for k in range(0 if uniform(state) < 0.35 else stage, stages if uniform(state) < 0.35 else stage + 1):
        order, source, target = row_of(orders, k), 0, 0
        for t in range(jobs):
            source, target = source + t * (at(order, t) == a), target + t * (at(order, t) == b)
        if swap:
            order[source], order[target] = b, a
        else:
            move(order, source, target)
