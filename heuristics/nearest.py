"""Among the plans that are as good as a given one, anneal toward the one that is nearest an old plan.

The distance counts the pairs of operations at a stage that have changed their order, the operations that
end later than they did, and those on another machine.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.acceptance import tolerance
from flowshop.heuristics.common.cooling import Cooling, coolings
from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, new_state, uniform
from flowshop.heuristics.flexible.positions import coin, draw_nearby
from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.costs import Cap
from flowshop.instances.kernels.costs import CostData, combine, cost_of
from flowshop.instances.kernels.flexible import (
    NO_JOB,
    FlexibleData,
    end_of,
    flexible_data,
    job_costs,
    setup_of,
    skips,
    transfer_to,
)
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import at, put, row_of
from flowshop.instances.kernels.routes import precedence_table
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule

NEW = -1  # in place of the rank and the machine of an operation that the old plan lacks
# An operation that ends later counts 1.
PAIR = 2  # more, so that all jobs behind a rush order shift, and no single one is sent to the end
OTHER_MACHINE = 5  # material and people have to go elsewhere
COOLING = Cooling(hot=1.2, cold=0.2)  # a step away from the old plan is now and then worth taking
STEPS = 150  # × jobs², and without one order × stages too: more seldom come any nearer
LEAST_STEPS = 5000
SLICE_CELLS = 100_000  # jobs × stages × steps of a slice in a run by iterations
NEAR_SHARE = 0.7  # of the steps take two jobs that are close together
NEAR_REACH = 6  # positions
ORDER, MACHINE = 0, 1  # the two tables of a plan


class Goal(NamedTuple):
    """What a plan must keep, and what it should come near."""

    costs: tuple[CostData, CostData]
    limits: tuple[int, int]  # on the value in each of those
    one_order: bool
    precedes: Array  # as in `RouteData`
    rank: Ints  # [stage, job]: by the old starts
    machine: Ints  # [stage, job]
    end: Ints  # [stage, job]


class Walk(NamedTuple):
    """Plans are [ORDER or MACHINE, stage, position or job]."""

    current: Ints
    trial: Ints  # equal to `current` between steps
    best: Ints
    ends: Ints  # [job]: scratch
    free: Ints  # [machine]: scratch
    last: Ints  # [machine]: scratch
    random: Array


def nearest(shop: Shop, plan: Plan, old: Schedule, caps: Sequence[Cap], context: EngineContext) -> Plan:
    """`plan` is within the one or two caps, and so is the result. The shop is buffered."""
    rank, machine = np.full((2, shop.stages, shop.jobs), NEW)
    end = np.full((shop.stages, shop.jobs), NEVER)
    for position, slot in enumerate(sorted(old, key=lambda slot: slot.start)):
        at = slot.stage, slot.job
        rank[at] = position
        machine[at] = slot.machine
        end[at] = slot.end
    first, second = caps[0], caps[-1]
    costs = job_costs(first.costs), job_costs(second.costs)
    goal = Goal(
        costs, (first.value, second.value), shop.permutation, precedence_table(shop), rank, machine, end
    )
    current, trial, best = np.array([plan] * 3)
    free, last = np.zeros((2, shop.machines), np.int64)
    walk = Walk(current, trial, best, np.zeros(shop.jobs, np.int64), free, last, new_state(context.random()))

    data = flexible_data(shop)
    above_best = 0
    steps = max(LEAST_STEPS, STEPS * shop.jobs**2 * (1 if shop.permutation else shop.stages))
    for part in coolings(context, steps, fixed=1 + SLICE_CELLS // shop.processing.size):
        if part.reheats:
            break
        above_best = anneal(data, goal, walk, above_best, COOLING.at(part.done), part.steps)
    return Plan(*best)


@kernel
def anneal(
    data: FlexibleData, goal: Goal, walk: Walk, above_best: int, temperature: float, steps: int
) -> int:
    """Take so many steps, each in O(jobs × stages). Returns how much farther `current` is than `best`."""
    moved = _assess(data, goal, walk, walk.current)
    for _ in range(steps):
        allowed = tolerance(walk.random, temperature)
        pairs = _change(data, goal, walk.trial, walk.random)
        new_moved = _assess(data, goal, walk, walk.trial) if pairs - moved <= allowed else NEVER
        if pairs + new_moved - moved > allowed:
            _copy_plan(walk.current, walk.trial)
            continue
        above_best += pairs + new_moved - moved
        moved = new_moved
        _copy_plan(walk.trial, walk.current)
        if above_best < 0:
            above_best = 0
            _copy_plan(walk.current, walk.best)
    return above_best


@routine
def _assess(data: FlexibleData, goal: Goal, walk: Walk, plan: Ints) -> int:
    """The part of the distance that is not pairs, or NEVER if the plan breaks a cap."""
    ends, free, last = walk.ends, walk.free, walk.last
    copy(data.release, ends)
    for machine in range(len(free)):
        free[machine] = 0
        last[machine] = NO_JOB
    moved = 0
    for stage in range(plan.shape[1]):
        for position in range(len(ends)):
            job = plan[ORDER, stage, position]
            if skips(data, stage, job):
                continue
            machine = plan[MACHINE, stage, job]
            arrival = at(ends, job) + transfer_to(data, stage, job)
            setup = setup_of(data, machine, at(last, machine), job)
            free[machine] = ends[job] = end_of(data, machine, job, arrival, at(free, machine), setup)
            put(last, machine, job)
            if goal.machine[stage, job] != NEW:
                moved += (
                    OTHER_MACHINE
                    if machine != goal.machine[stage, job]
                    else int(ends[job] > goal.end[stage, job])
                )
    for index in range(len(goal.costs)):
        costs = goal.costs[index]
        value = 0
        for job in range(len(ends)):
            value = combine(costs, value, cost_of(costs, job, at(ends, job)))
        if value > goal.limits[index]:
            return NEVER
    return moved


@routine
def _change(data: FlexibleData, goal: Goal, plan: Ints, random: Array) -> int:
    """Move a job to another, or swap the two, at one stage or at all. Returns what the pairs then add."""
    _, stages, jobs = plan.shape
    stage, position = below(random, stages), below(random, jobs)
    reach = NEAR_REACH if uniform(random) < NEAR_SHARE else jobs
    a, b = plan[ORDER, stage, position], plan[ORDER, stage, draw_nearby(random, jobs, position, reach)]
    everywhere = goal.one_order or coin(random)
    moves, swaps = goal.one_order or coin(random), coin(random)
    pairs = 0
    for k in range(0 if everywhere else stage, stages if everywhere else stage + 1):
        order, machines = row_of(row_of(plan, ORDER), k), row_of(row_of(plan, MACHINE), k)
        if moves:
            source = _position(order, a)
            pairs = min(NEVER, pairs + _move(goal, k, order, source, _position(order, b)))
            if swaps:
                pairs = min(NEVER, pairs + _move(goal, k, order, _position(order, b), source))
        if swaps and data.processing[a, machines[b]] >= 0 and data.processing[b, machines[a]] >= 0:
            machines[a], machines[b] = machines[b], machines[a]
        elif not swaps:
            first = data.first_machine[k]
            other = first + below(random, data.first_machine[k + 1] - first)
            other = goal.machine[k, a] if coin(random) else other
            if other != NEW and data.processing[a, other] >= 0:
                machines[a] = other
    return pairs


@inline
def _move(goal: Goal, stage: int, order: Ints, source: int, target: int) -> int:
    """Move a job, and return what the pairs then add to the distance, or NEVER if it breaks a precedence."""
    job, rank = at(order, source), row_of(goal.rank, stage)
    pairs = 0
    for position in range(min(source + 1, target), max(source, target + 1)):
        first, second = (job, at(order, position)) if source < target else (at(order, position), job)
        if len(goal.precedes) and goal.precedes[first, second]:
            pairs = NEVER
        elif first != second and at(rank, first) != NEW and at(rank, second) != NEW:
            pairs += PAIR if at(rank, first) < at(rank, second) else -PAIR
    move(order, source, target)
    return pairs


@inline
def _position(order: Ints, job: int) -> int:
    position = 0
    while at(order, position) != job:
        position += 1
    return position


@routine
def _copy_plan(source: Ints, target: Ints) -> None:
    for table in ORDER, MACHINE:
        for stage in range(source.shape[1]):
            copy(row_of(row_of(source, table), stage), row_of(row_of(target, table), stage))
