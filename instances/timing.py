"""The earliest times of a plan, for every flow, in plain Python.

All three objectives only grow with a job's end, and a later start never ends earlier, so the earliest
times are the best ones.
"""

from collections.abc import Callable

from flowshop.instances.checker import check
from flowshop.instances.flows import BLOCKING, BUFFERED, NO_IDLE, NO_WAIT, Flow
from flowshop.instances.schedule import Plan, Schedule, Slot, Solution, Ticks
from flowshop.instances.shop import Shop


def time_plan(shop: Shop, plan: Plan) -> Schedule:
    return _TIMINGS[shop.flow](shop, plan)


def evaluate(shop: Shop, plan: Plan) -> Solution:
    """Time a plan and have the checker value it."""
    return Solution(int(check(shop, time_plan(shop, plan))[0]), plan)


def _stage_by_stage(shop: Shop, plan: Plan) -> Schedule:
    """Buffered and no-idle shops, where no stage waits for a later one."""
    schedule: Schedule = []
    ends: list[Ticks] = shop.release.tolist()
    for stage in range(shop.stages):
        transfer, machine_of = shop.transfer.item(stage), plan.machine[stage].tolist()
        last: dict[int, Slot] = {}
        slots = []
        for job in plan.order[stage].tolist():
            slot = earliest_slot(shop, job, stage, machine_of[job], ends[job] + transfer, last)
            last[slot.machine] = slot
            slots.append(slot)
        if shop.flow == NO_IDLE:
            _close_gaps(shop, slots)
        for slot in slots:
            ends[slot.job] = slot.end
        schedule += slots
    return schedule


def earliest_slot(
    shop: Shop, job: int, stage: int, machine: int, arrival: Ticks, last: dict[int, Slot]
) -> Slot:
    """Append the job to a machine of a buffered shop. `last` holds each used machine's last operation."""
    if previous := last.get(machine):
        start = max(arrival, previous.end + shop.setup(machine, previous.job, job))
    else:
        start = max(arrival, shop.setup(machine, None, job))
    return Slot(job, stage, machine, start, start + shop.duration(job, machine, start))


def _close_gaps(shop: Shop, slots: Schedule) -> None:
    """Delay each of one machine's operations until it touches the setup of the next."""
    for position in range(len(slots) - 2, -1, -1):
        slot, following = slots[position], slots[position + 1]
        end = following.start - shop.setup(slot.machine, slot.job, following.job)
        slots[position] = slot._replace(start=slot.start + end - slot.end, end=end)


def _job_by_job(shop: Shop, plan: Plan) -> Schedule:
    """No-wait and blocking shops, where a job's later stages hold back its earlier ones."""
    schedule: Schedule = []
    transfer, free, previous = shop.transfer.tolist(), [0] * shop.stages, None
    for job in plan.order[0].tolist():
        processing, end, starts = shop.processing[job].tolist(), shop.release.item(job), []
        for stage in range(shop.stages):
            starts.append(max(end + transfer[stage], free[stage] + shop.setup(stage, previous, job)))
            end = starts[stage] + processing[stage]
        free[-1] = end
        for stage in range(shop.stages - 2, -1, -1):
            free[stage] = starts[stage + 1] - transfer[stage + 1]
            if shop.flow == NO_WAIT:
                starts[stage] = free[stage] - processing[stage]
        schedule += [Slot(job, k, k, start, start + processing[k]) for k, start in enumerate(starts)]
        previous = job
    return schedule


_TIMINGS: dict[Flow, Callable[[Shop, Plan], Schedule]] = {
    BUFFERED: _stage_by_stage,
    NO_IDLE: _stage_by_stage,
    NO_WAIT: _job_by_job,
    BLOCKING: _job_by_job,
}
