"""Annealing for makespan where each stage's machines are interchangeable and have no setups.

There a schedule is one list of jobs for each stage, and each job takes the machine that is free first.
Scheduling the lists backward in the order of a schedule's ends, and forward again, never makes it longer
and often closes gaps (double justification). Each step disturbs the lists, and then justifies them.
"""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.acceptance import tolerance
from flowshop.heuristics.common.orders import copy, move, sort_by_end
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.flexible.energy import MEAN_END_WEIGHT
from flowshop.heuristics.flexible.positions import coin, draw_nearby, draw_position
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.flexible import FlexibleData
from flowshop.instances.kernels.jit import kernel, routine
from flowshop.instances.kernels.lanes import at, put, rolled, row_of, where
from flowshop.instances.kernels.permutation import BACK, FRONT
from flowshop.instances.schedule import Plan

NEAR_SHARE = 0.8  # of the moves stay near: those are accepted more often, and the others reach further
NEAR_REACH = 6  # positions
EXTEND_SHARE = 0.35  # of the moves repeat at all earlier stages, and as many at all later ones


class Lists(NamedTuple):
    """The state of one annealer. Orders are [stage, position], and are read from the last position back."""

    current: Ints
    trial: Ints
    best: Ints  # to be scheduled from the FRONT
    machine: Ints  # [stage, job]: in the last pass
    ready: Ints  # [job]: scratch
    ends: Ints  # [position]: scratch
    free: Ints  # [machine]: scratch
    random: Array


def new_lists(data: FlexibleData, order: Ints, random: Array) -> Lists:
    """Start from each stage's jobs in the order of their starts, [stage, position]."""
    current, trial, best, machine = np.array([order[:, ::-1]] * 4)
    ready, ends = np.zeros((2, order.shape[1]), np.int64)
    free = np.zeros(data.first_machine[-1], np.int64)
    return Lists(current, trial, best, machine, ready, ends, free, random)


def best_plan(data: FlexibleData, lists: Lists) -> tuple[int, Plan]:
    """The makespan and the plan of `lists.best`."""
    lists.trial[:] = lists.best
    value = schedule(data, lists, lists.trial, FRONT)[0]
    return value, Plan(lists.best[:, ::-1].copy(), lists.machine.copy())


@kernel
def schedule(data: FlexibleData, lists: Lists, orders: Ints, side: int) -> tuple[int, float]:
    """The makespan and energy of the lists from one side, in O(jobs × machines).

        end = max(the first time that a machine is free, the job's last end + transfer) + processing

    It leaves the lists sorted by those ends, which is the order for a pass from the other side.
    """
    stages, jobs = orders.shape
    ready, ends, free = lists.ready, lists.ends, lists.free
    for job in range(jobs):
        put(ready, job, at(data.release, job) if side == FRONT else 0)
    for step in range(stages):
        stage = step if side == FRONT else stages - 1 - step
        order = row_of(orders, stage)
        first, stop = data.first_machine[stage], data.first_machine[stage + 1]
        transfer = data.transfer[stage if side == FRONT else stage + 1]
        for machine in range(first, stop):
            put(free, machine, 0)
        for t in range(jobs // 2):
            order[t], order[jobs - 1 - t] = order[jobs - 1 - t], order[t]
        for t in range(jobs):
            job = at(order, t)
            chosen, soonest = first, at(free, first)
            for machine in range(first + 1, stop):
                rolled()
                chosen = where(at(free, machine) < soonest, machine, chosen)
                soonest = min(soonest, at(free, machine))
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
    return makespan, makespan + MEAN_END_WEIGHT * total / (stop - first)


@kernel
def anneal(
    data: FlexibleData, lists: Lists, least: int, temperature: float, margin: float, steps: int
) -> int:
    """Take so many steps. Lists below `least` go into `lists.best`, and the lowest makespan is returned.

    A step whose first pass is more than `margin` too long is dropped without the second.
    """
    current, trial = lists.current, lists.trial
    for side in FRONT, BACK:  # half of the steps end with a pass from each side
        value, energy = schedule(data, lists, current, side)
        for _ in range(steps // 2 + 1):
            _copy_lists(current, trial)
            _disturb(trial, lists.random)
            allowed = energy + tolerance(lists.random, temperature)
            if schedule(data, lists, trial, 1 - side)[1] > allowed + margin:
                continue
            value, new_energy = schedule(data, lists, trial, side)
            if new_energy <= allowed:
                energy = new_energy
                _copy_lists(trial, current)
            if value < least:
                least = value
                if side == FRONT:  # one more pass puts them in the order that `best` is kept in
                    least = schedule(data, lists, trial, BACK)[0]
                _copy_lists(trial, lists.best)
    return least


@routine
def _copy_lists(source: Ints, target: Ints) -> None:
    for stage in range(len(source)):
        copy(row_of(source, stage), row_of(target, stage))


@routine
def _disturb(orders: Ints, random: Array) -> None:
    """Take two jobs that are close at some stage. Swap them, or move one to the other, at a run of stages."""
    stages, jobs = orders.shape
    stage = below(random, stages)
    position = draw_position(random, jobs, True)
    reach = NEAR_REACH if uniform(random) < NEAR_SHARE else jobs
    a = orders[stage, position]
    b = orders[stage, draw_nearby(random, jobs, position, reach)]
    swap = coin(random)
    first = 0 if uniform(random) < EXTEND_SHARE else stage
    stop = stages if uniform(random) < EXTEND_SHARE else stage + 1
    for k in range(first, stop):
        order = row_of(orders, k)
        source = target = 0
        for t in range(jobs):  # finds both jobs without a branch, so that the loop is vectorised
            source += t * (at(order, t) == a)
            target += t * (at(order, t) == b)
        if swap:
            order[source], order[target] = b, a
        else:
            move(order, source, target)
