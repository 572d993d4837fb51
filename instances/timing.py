"""The earliest times of a plan, for every flow, in plain Python.

No objective falls as a job ends later, and a later start never ends earlier, so the earliest times are the
best ones.
"""

from itertools import pairwise

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.checker import check
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule, Slot, Ticks


def time_plan(shop: Shop, plan: Plan) -> Schedule:
    if shop.flow.jobs_may_wait and shop.flow.has_buffers:
        return _stage_by_stage(shop, plan)
    return _job_by_job(shop, plan)


def evaluate(shop: Shop, plan: Plan) -> Solution:
    """Time a plan and have the checker value it."""
    return Solution(int(check(shop, time_plan(shop, plan))[0]), plan)


def ends_of(shop: Shop, plan: Plan) -> Ints:
    """[job, stage]: the earliest ends of a plan. A skipped stage has the end before it, or the release."""
    ends = np.repeat(shop.release[:, None], shop.stages, axis=1)
    for slot in time_plan(shop, plan):
        ends[slot.job, slot.stage] = slot.end
    return np.maximum.accumulate(ends, axis=1)


def earliest_slot(
    shop: Shop, job: int, stage: int, machine: int, arrival: Ticks, last: dict[int, Slot]
) -> Slot:
    """Append the job to a machine of a buffered shop. `last` holds each used machine's last operation."""
    previous = last.get(machine)
    setup = shop.setup(machine, previous.job if previous else None, job)
    ready = shop.calendars[machine].end_of(previous.end if previous else 0, setup)
    return slot_from(shop, job, stage, machine, max(arrival, ready))


def slot_from(shop: Shop, job: int, stage: int, machine: int, moment: Ticks) -> Slot:
    """The operation at the first start from this moment on that its machine's calendar allows."""
    calendar = shop.calendars[machine]
    start = calendar.next_working(moment)
    if not shop.resumable[stage]:
        for _ in range(2):  # waiting for room can make the job deteriorate, and so need more room
            start = calendar.next_fit(start, shop.duration(job, machine, start))
    return Slot(job, stage, machine, start, shop.end_of(job, machine, start))


def _stage_by_stage(shop: Shop, plan: Plan) -> Schedule:
    """Buffered and no-idle shops, where no stage waits for a later one."""
    schedule: Schedule = []
    ends: list[Ticks] = shop.release.tolist()
    for stage in range(shop.stages):
        transfers = shop.transfers[:, stage].tolist()
        machine_of = plan.machine[stage].tolist()
        order = plan.order[stage]
        last: dict[int, Slot] = {}
        slots = []
        for job in order[shop.visits[order, stage]].tolist():
            slot = earliest_slot(shop, job, stage, machine_of[job], ends[job] + transfers[job], last)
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
    free = [0] * shop.stages
    previous: list[int | None] = [None] * shop.stages
    for job in plan.order[0].tolist():
        route = shop.routes[job]
        processing = shop.processing[job].tolist()
        transfers = shop.transfers[job].tolist()
        starts: dict[int, int] = {}
        end = shop.release.item(job)
        for stage in route:
            starts[stage] = max(end + transfers[stage], free[stage] + shop.setup(stage, previous[stage], job))
            end = starts[stage] + processing[stage]
        if not shop.flow.jobs_may_wait:  # each operation is delayed until it touches the transfer to the next
            for following, stage in pairwise(reversed(route)):
                starts[stage] = starts[following] - transfers[following] - processing[stage]
        for stage, start in starts.items():
            schedule.append(Slot(job, stage, stage, start, start + processing[stage]))
            free[stage] = shop.departure(job, stage, start + processing[stage], starts.__getitem__)
            previous[stage] = job
    return schedule
