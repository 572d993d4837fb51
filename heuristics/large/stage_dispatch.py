"""The dispatcher of a shop with parallel machines: stage by stage, the machine that is free first picks.

    index = the time until the job would end there − its least processing time
          + load penalty × (its setup + what it takes longer there than elsewhere) + its price

The job that is picked then goes to the machine that `flexible.decoder` would give it, which may be another.
"""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.flexible.decoder import LOAD_PENALTY_UNIT, choose_machine
from flowshop.heuristics.large.rule import Rule
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.kernels.flexible import NO_JOB, FlexibleData, end_of, setup_of
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.lanes import at, put, row_of
from flowshop.instances.kernels.permutation import FRONT
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop

KNOBS = "aging", "reach", "load_penalty", "overtaking", "credit"
POOL_SHARE = 1 / 8  # of the rule's reach: a pool is tried job by job here, and at every stage


def first_rule(shop: Shop) -> Rule:
    """About where the tuning ends on random shops."""
    return Rule(reach=256.0, aging=0.3 if shop.costs.date.any() else 0.05, credit=0.85, load_penalty=1.0)


class Stage(NamedTuple):
    """What one stage is given, and what it decides."""

    number: int
    queue: Ints  # its jobs in the order in which they enter the pool, and then in which they were picked
    arrival: Ints  # [job]
    least: Ints  # [job]: its processing time on the fastest machine
    price: Floats  # [job]
    machine: Ints  # [job]
    end: Ints  # [job]


class Machines(NamedTuple):
    """All are [machine]."""

    free: Ints
    last: Ints  # its last job
    turn: Ints  # when it picks next: once it is free, or once its last pick has ended on another machine


class StageDispatcher:
    """Turns a priority order into a plan."""

    def __init__(self, shop: Shop, data: FlexibleData) -> None:
        self.shop = shop
        self.data = data
        self.least = np.array(shop.least_processing.T, order="C")
        self.operation = max(1.0, float(self.least.mean()))

    def __call__(self, order: Ints, rule: Rule, stage_weights: Floats) -> tuple[Plan, Ints]:
        """The plan, and each job's last end. A stage is planned alone, so its weight plays no part."""
        shop = self.shop
        reach = max(1, round(POOL_SHARE * rule.reach))
        aging = rule.aging * self.operation / reach * order.argsort()
        machines = Machines(*np.zeros((3, shop.machines), np.int64))
        machines.last[:] = NO_JOB
        machine_of = np.repeat(shop.first_machine[:-1, None], shop.jobs, axis=1)
        plan = Plan(np.empty_like(machine_of), machine_of)
        ends = shop.release.copy()
        for number, least in enumerate(self.least):
            arrival = ends + shop.transfers[:, number]
            visits = shop.visits[order, number]
            own = arrival[order[visits]]
            entry = rule.overtaking * own + (1 - rule.overtaking) * np.sort(own)
            queue = order[visits][entry.argsort(kind="stable")]
            price = aging - rule.credit * least
            stage = Stage(number, queue, arrival, least, price, machine_of[number], ends)
            _dispatch(self.data, stage, machines, reach, round(LOAD_PENALTY_UNIT * rule.load_penalty))
            plan.order[number] = np.append(queue, order[~visits])
        return plan, ends


@kernel
def _dispatch(data: FlexibleData, stage: Stage, machines: Machines, reach: int, load_penalty: int) -> None:
    """Plan one stage, in O(jobs × (reach + machines)). The pool is the queue's next `reach` jobs."""
    queue = stage.queue
    free, last, turn = machines
    first, stop = data.first_machine[stage.number], data.first_machine[stage.number + 1]
    for position in range(len(queue)):
        picker = first
        for machine in range(first + 1, stop):
            if at(turn, machine) < at(turn, picker):
                picker = machine
        least, picked = np.inf, position
        for place in range(position, min(position + reach, len(queue))):
            job = at(queue, place)
            processing = at(row_of(data.processing, job), picker)
            if processing >= 0:
                setup = setup_of(data, picker, at(last, picker), job)
                end = end_of(data, picker, job, at(stage.arrival, job), at(free, picker), setup)
                load = setup + processing - at(stage.least, job)
                index = end + load_penalty / LOAD_PENALTY_UNIT * load + stage.price[job]
                if index < least:
                    least, picked = index, place
        job = at(queue, picked)
        put(queue, picked, at(queue, position))
        put(queue, position, job)
        arrival = at(stage.arrival, job)
        machine, end = choose_machine(data, stage.number, FRONT, job, arrival, free, last, load_penalty)
        put(free, machine, end)
        put(last, machine, job)
        put(turn, machine, end)
        put(turn, picker, max(end, at(turn, picker)))
        put(stage.machine, job, machine)
        put(stage.end, job, end)
