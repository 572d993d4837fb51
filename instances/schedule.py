"""A schedule as its decisions, from which `timing` works out the slots."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.common_order import common_order
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule


class Plan(NamedTuple):
    """What engines exchange. Each machine runs its jobs in its stage's order, as early as it can.

    A job that skips a stage still stands in that stage's arrays, where it has no effect.
    """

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
        if shop.permutation:
            return cls._of_one_order(shop, range(shop.jobs), queues)
        order = np.empty((shop.stages, shop.jobs), np.int64)
        machine = np.repeat(shop.first_machine[:-1, None], shop.jobs, axis=1)
        for stage in range(shop.stages):
            visitors = [job for own in shop.machines_of(stage) for job in queues[own]]
            order[stage] = [*visitors, *np.flatnonzero(~shop.visits[:, stage])]
            for own in shop.machines_of(stage):
                machine[stage, list(queues[own])] = own
        return cls(order, machine)

    @classmethod
    def of_schedule(cls, shop: Shop, schedule: Schedule) -> "Plan":
        """The decisions of a complete schedule that lists each machine's operations in running order."""
        by_start = sorted(schedule, key=lambda slot: (slot.start, slot.stage))
        if shop.permutation:
            queues: list[list[int]] = [[] for _ in range(shop.machines)]
            for slot in by_start:
                queues[slot.machine].append(slot.job)
            return cls._of_one_order(shop, list(dict.fromkeys(slot.job for slot in by_start)), queues)
        order: list[list[int]] = [[] for _ in range(shop.stages)]
        machine = np.repeat(shop.first_machine[:-1, None], shop.jobs, axis=1)
        reached = [0] * shop.jobs  # a job joins the stages that it skips when it next starts, or at the end
        for slot in by_start:
            for stage in range(reached[slot.job], slot.stage + 1):
                order[stage].append(slot.job)
            reached[slot.job] = slot.stage + 1
            machine[slot.stage, slot.job] = slot.machine
        for job, first in enumerate(reached):
            for stage in range(first, shop.stages):
                order[stage].append(job)
        return cls(np.array(order), machine)

    @classmethod
    def _of_one_order(cls, shop: Shop, preferred: Sequence[int], queues: Sequence[Sequence[int]]) -> "Plan":
        pairs = [pair for queue in queues for pair in pairwise(queue)]
        return cls.of_sequence(shop, common_order(preferred, [*pairs, *shop.precedences]))

    @property
    def sequence(self) -> Ints:
        """The order of the first stage, as a copy."""
        return np.array(self.order[0])


class Solution(NamedTuple):
    """A plan, and its value in ticks."""

    value: int
    plan: Plan
