"""The plan that a sequence of jobs stands for."""

from collections.abc import Sequence

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import INELIGIBLE
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Slot, Ticks
from flowshop.instances.timing import earliest_slot


def decode(shop: Shop, sequence: Sequence[int]) -> Plan:
    """With one machine a stage, all stages follow the sequence. Otherwise Xuan et al. (2019) decide.

    Their rule: the first stage takes the jobs in sequence, and each later one as they ended the stage
    before, ties in job order. The first jobs each open an unused machine, the one that processes them
    fastest. Every other job goes to the machine that ends it first. So does an early job that no unused
    machine can run. Between equal machines the lowest wins.

    A job that has skipped all the stages so far counts as ended at its release, ties in sequence.
    """
    if traits.single_machines(shop):
        return Plan.of_sequence(shop, sequence)
    machine_of = np.repeat(shop.first_machine[:-1, None], shop.jobs, axis=1)
    plan = Plan(np.empty_like(machine_of), machine_of)
    ends: list[Ticks] = shop.release.tolist()
    for stage in range(shop.stages):
        machines = shop.machines_of(stage)
        last: dict[int, Slot] = {}
        for position, job in enumerate(job for job in sequence if shop.visits[job, stage]):
            arrival = ends[job] + shop.transfers.item(job, stage)
            eligible = [machine for machine in machines if shop.processing.item(job, machine) != INELIGIBLE]
            slots = [earliest_slot(shop, job, stage, machine, arrival, last) for machine in eligible]
            unused = [slot for slot in slots if slot.machine not in last and position < len(machines)]
            slot = min(unused, key=lambda s: s.end - s.start) if unused else min(slots, key=lambda s: s.end)
            last[slot.machine] = slot
            ends[job] = slot.end
            plan.machine[stage, job] = slot.machine
        plan.order[stage] = sequence
        has_begun = shop.visits[:, : stage + 1].sum(axis=1).tolist()
        sequence = sorted(sequence, key=lambda job: (ends[job], job if has_begun[job] else -1))
    return plan
