"""The plan that a sequence of jobs stands for."""

from collections.abc import Sequence

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import INELIGIBLE, NEVER
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import Machine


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
    ends: list[int] = shop.release.tolist()
    for stage in range(shop.stages):
        machines = [Machine(shop, stage, number) for number in shop.machines_of(stage)]
        visits, transfers = shop.visits[:, stage].tolist(), shop.transfers[:, stage].tolist()
        for position, job in enumerate(job for job in sequence if visits[job]):
            machine, ends[job] = _choose(machines, job, ends[job] + transfers[job], position < len(machines))
            machine.append(job, ends[job])
            machine_of[stage, job] = machine.number
        plan.order[stage] = sequence
        has_begun = shop.visits[:, : stage + 1].sum(axis=1).tolist()
        sequence = sorted(sequence, key=lambda job: (ends[job], job if has_begun[job] else -1))
    return plan


def _choose(machines: list[Machine], job: int, arrival: int, is_early: bool) -> tuple[Machine, int]:
    """The job's machine, and its end there."""
    if is_early:
        unused = [own for own in machines if own.last is None and own.processing[job] != INELIGIBLE]
        if times := {own: own.times(job, arrival) for own in unused}:
            fastest = min(unused, key=lambda own: times[own][1] - times[own][0])
            return fastest, times[fastest][1]
    chosen, least = machines[0], NEVER
    for machine in machines:
        if machine.processing[job] != INELIGIBLE and (end := machine.times(job, arrival)[1]) < least:
            chosen, least = machine, end
    return chosen, least
