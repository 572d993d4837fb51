"""The two forms of a schedule: a plan holds the decisions, and slots hold the times."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.shop import Shop

Ticks: TypeAlias = int | Fraction  # only a schedule from outside can fall between two ticks


class Slot(NamedTuple):
    """One operation, in the numbering and the ticks of `Shop`."""

    job: int
    stage: int
    machine: int
    start: Ticks
    end: Ticks


Schedule: TypeAlias = list[Slot]


class Plan(NamedTuple):
    """What engines exchange. Each machine runs its jobs in its stage's order, as early as it can."""

    order: Ints  # [stage, position]
    machine: Ints  # [stage, job]

    @classmethod
    def of_sequence(cls, shop: Shop, sequence: Sequence[int] | Ints) -> "Plan":
        """The plan in which every stage, with its one machine, runs the jobs in this order."""
        shape = shop.stages, shop.jobs
        order = np.broadcast_to(np.array(sequence, np.int64), shape)
        return cls(order, np.broadcast_to(np.arange(shop.stages)[:, None], shape))

    @classmethod
    def of_queues(cls, shop: Shop, queues: Sequence[Sequence[int]]) -> "Plan":
        """The plan in which each machine runs its queue."""
        order, machine = np.empty((2, shop.stages, shop.jobs), np.int64)
        for stage in range(shop.stages):
            order[stage] = [job for own in shop.machines_of(stage) for job in queues[own]]
            for own in shop.machines_of(stage):
                machine[stage, list(queues[own])] = own
        return cls(order, machine)

    @classmethod
    def of_schedule(cls, shop: Shop, schedule: Schedule) -> "Plan":
        """The decisions of a complete schedule that lists each machine's operations in running order."""
        order: list[list[int]] = [[] for _ in range(shop.stages)]
        machine = np.empty((shop.stages, shop.jobs), np.int64)
        for slot in sorted(schedule, key=lambda slot: slot.start):
            order[slot.stage].append(slot.job)
            machine[slot.stage, slot.job] = slot.machine
        return cls(np.array(order), machine)

    @property
    def sequence(self) -> Ints:
        """The order of the first stage, as a copy."""
        return np.array(self.order[0])


class Solution(NamedTuple):
    """A plan, and its value in ticks."""

    value: int
    plan: Plan
