"""The earliest times of a plan, for every flow, in plain Python.

No objective falls as a job ends later, and a later start never ends earlier, so the earliest times are the
best ones.
"""

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.checker import check
from flowshop.instances.schedule import Plan, Schedule, Slot, Solution, Ticks
from flowshop.instances.shop import Shop


def time_plan(shop: Shop, plan: Plan) -> Schedule:
    if shop.flow.jobs_may_wait and shop.flow.has_buffers:
        return _stage_by_stage(shop, plan)
    return _job_by_job(shop, plan)


def evaluate(shop: Shop, plan: Plan) -> Solution:
    """Time a plan and have the checker value it."""
    return Solution(int(check(shop, time_plan(shop, plan))[0]), plan)


def ends_of(shop: Shop, plan: Plan) -> Ints:
    """[job, stage]: the earliest ends of a plan."""
    ends = np.zeros((shop.jobs, shop.stages), np.int64)
    for slot in time_plan(shop, plan):
        ends[slot.job, slot.stage] = slot.end
    return ends


def earliest_slot(
    shop: Shop, job: int, stage: int, machine: int, arrival: Ticks, last: dict[int, Slot]
) -> Slot:
    """Append the job to a machine of a buffered shop. `last` holds each used machine's last operation."""
    if previous := last.get(machine):
        start = max(arrival, previous.end + shop.setup(machine, previous.job, job))
    else:
        start = max(arrival, shop.setup(machine, None, job))
    return Slot(job, stage, machine, start, start + shop.duration(job, machine, start))


def _stage_by_stage(shop: Shop, plan: Plan) -> Schedule:
    """Buffered and no-idle shops, where no stage waits for a later one."""
    schedule: Schedule = []
    ends: list[Ticks] = shop.release.tolist()
    for stage in range(shop.stages):
        transfer = shop.transfer.item(stage)
        machine_of = plan.machine[stage].tolist()
        last: dict[int, Slot] = {}
        slots = []
        for job in plan.order[stage].tolist():
            slot = earliest_slot(shop, job, stage, machine_of[job], ends[job] + transfer, last)
            last[slot.machine] = slot
            slots.append(slot)
        if not shop.flow.machines_may_idle:
            _close_gaps(shop, slots)
        for slot in slots:
            ends[slot.job] = slot.end
        schedule += slots
    return schedule


def _close_gaps(shop: Shop, slots: Schedule) -> None:
    """Delay each of one machine's operations until it touches the setup of the next."""
    for position in range(len(slots) - 2, -1, -1):
        slot, following = slots[position : position + 2]
        end = following.start - shop.setup(slot.machine, slot.job, following.job)
        slots[position] = slot._replace(start=slot.start + end - slot.end, end=end)


def _job_by_job(shop: Shop, plan: Plan) -> Schedule:
    """No-wait and blocking shops, where a job's later stages hold back its earlier ones."""
    schedule: Schedule = []
    transfer = shop.transfer.tolist()
    stages = range(shop.stages)
    free = [0] * shop.stages
    previous = None
    for job in plan.order[0].tolist():
        processing = shop.processing[job].tolist()
        starts: list[int] = []
        end = shop.release.item(job)
        for stage in stages:
            starts.append(max(end + transfer[stage], free[stage] + shop.setup(stage, previous, job)))
            end = starts[stage] + processing[stage]
        if not shop.flow.jobs_may_wait:  # each operation is delayed until it touches the transfer to the next
            for stage in reversed(stages[:-1]):
                starts[stage] = starts[stage + 1] - transfer[stage + 1] - processing[stage]
        for stage, start in enumerate(starts):
            schedule.append(Slot(job, stage, stage, start, start + processing[stage]))
            free[stage] = shop.departure(stage, start + processing[stage], starts.__getitem__)
        previous = job
    return schedule
