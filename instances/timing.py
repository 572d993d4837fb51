"""The earliest times of a plan, for every flow, in plain Python.

No objective falls as a job ends later, and a later start never ends earlier, so the earliest times are the
best ones.
"""

from itertools import repeat

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.checker import check
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule, Slot, Ticks


def time_plan(shop: Shop, plan: Plan) -> Schedule:
    """The operations by stage, in the plan's order."""
    starts, ends = times_of(shop, plan)
    schedule: Schedule = []
    for stage in range(shop.stages):
        jobs = _visitors(shop, plan, stage)
        machines, own_starts, own_ends = (
            table[stage, jobs].tolist() for table in (plan.machine, starts, ends)
        )
        schedule += map(Slot, jobs.tolist(), repeat(stage), machines, own_starts, own_ends)
    return schedule


def times_of(shop: Shop, plan: Plan) -> tuple[Ints, Ints]:
    """The starts and the ends, [stage, job]. They are 0 where a job skips a stage."""
    if shop.flow.jobs_may_wait and shop.flow.has_buffers:
        return _stage_by_stage(shop, plan)
    return _job_by_job(shop, plan)


def evaluate(shop: Shop, plan: Plan) -> Solution:
    """Time a plan and have the checker value it."""
    return Solution(int(check(shop, time_plan(shop, plan))[0]), plan)


def solution_of(shop: Shop, plan: Plan) -> Solution:
    """The same without the checker, in a tenth of the time."""
    return Solution(shop.costs.value(ends_of(shop, plan)[:, -1]), plan)


def ends_of(shop: Shop, plan: Plan) -> Ints:
    """[job, stage]: the earliest ends of a plan. A skipped stage has the end before it, or the release."""
    ends = np.maximum(times_of(shop, plan)[1].T, shop.release[:, None], order="C")
    return np.maximum.accumulate(ends, axis=1)


class Machine:
    """One machine of a buffered shop, to which jobs are appended.

    It keeps its times in lists, and asks its calendar only where an operation reaches a pause.
    """

    def __init__(self, shop: Shop, stage: int, number: int) -> None:
        self.number = number
        self.processing: list[int] = shop.processing[:, number].tolist()
        self.last: int | None = None
        self._shop = shop
        self._stage = stage
        self._calendar = shop.calendars[number]
        self._has_setups = bool(shop.setup_matrix[number] >= 0)
        self._deteriorates = shop.deteriorates
        self._free = 0
        self._stop = self._next_stop()

    def times(self, job: int, arrival: int) -> tuple[int, int]:
        """The job's start and end if it comes next."""
        shop = self._shop
        setup = shop.setup(self.number, self.last, job) if self._has_setups or self.last is None else 0
        start = self._free + setup
        if start < arrival:  # `max` would double the time of this method
            start = arrival
        end = start + (shop.duration(job, self.number, start) if self._deteriorates else self.processing[job])
        if end < self._stop:
            return start, end
        ready = self._calendar.end_of(self._free, setup)
        slot = slot_from(shop, job, self._stage, self.number, max(arrival, ready))
        return int(slot.start), int(slot.end)

    def append(self, job: int, end: int) -> None:
        self.last = job
        self._free = end
        if end >= self._stop:
            self._stop = self._next_stop()

    def _next_stop(self) -> int:
        """Until when the machine works without a pause, once it is free."""
        is_working = self._calendar.next_working(self._free) == self._free
        return self._calendar.next_stop(self._free) if is_working else self._free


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


def _visitors(shop: Shop, plan: Plan, stage: int) -> Ints:
    order: Ints = plan.order[stage]
    return np.asarray(order[shop.visits[order, stage]])


def _stage_by_stage(shop: Shop, plan: Plan) -> tuple[Ints, Ints]:
    """Buffered and no-idle shops, where no stage waits for a later one."""
    starts, ends = np.zeros((2, shop.stages, shop.jobs), np.int64)
    ready = shop.release.copy()
    for stage in range(shop.stages):
        visitors = _visitors(shop, plan, stage)
        arrivals = ready + shop.transfers[:, stage]
        for number in shop.machines_of(stage):
            jobs = visitors[plan.machine[stage, visitors] == number]
            machine = Machine(shop, stage, number)
            own_starts, own_ends = [], []
            for job, arrival in zip(jobs.tolist(), arrivals[jobs].tolist(), strict=True):
                start, end = machine.times(job, arrival)
                machine.append(job, end)
                own_starts.append(start)
                own_ends.append(end)
            starts[stage, jobs], ends[stage, jobs] = own_starts, own_ends
        if not shop.flow.machines_may_idle:  # each operation is delayed by all the idle time behind it
            setups = shop.setups_between(stage, visitors[:-1], visitors[1:])
            idle = starts[stage, visitors[1:]] - ends[stage, visitors[:-1]] - setups
            for times in starts, ends:
                times[stage, visitors[:-1]] += idle[::-1].cumsum()[::-1]
        ready[visitors] = ends[stage, visitors]
    return starts, ends


def _job_by_job(shop: Shop, plan: Plan) -> tuple[Ints, Ints]:
    """No-wait and blocking shops, where a job's later stages hold back its earlier ones."""
    setups = np.zeros((shop.jobs, shop.stages), np.int64)
    for stage in range(shop.stages):
        jobs = _visitors(shop, plan, stage)
        setups[jobs[:1], stage] = shop.initial_setups[jobs[:1], stage]
        setups[jobs[1:], stage] = shop.setups_between(stage, jobs[:-1], jobs[1:])
    rows = np.zeros_like(setups)
    free = [0] * shop.stages
    may_wait = shop.flow.jobs_may_wait
    for job in plan.order[0].tolist():
        route = shop.routes[job]
        processing, transfers = shop.processing[job].tolist(), shop.transfers[job].tolist()
        setup = setups[job].tolist()
        starts = [0] * shop.stages
        end = shop.release.item(job)
        for stage in route:
            arrival, ready = end + transfers[stage], free[stage] + setup[stage]
            starts[stage] = start = arrival if arrival > ready else ready
            end = start + processing[stage]
        for stage in reversed(route):  # a job frees a machine when it sets off for its next
            free[stage] = end
            if not may_wait:  # its operation is delayed until it ends just then
                starts[stage] = end - processing[stage]
            end = starts[stage] - transfers[stage]
        rows[job] = starts
    return rows.T, ((rows + shop.processing) * shop.visits).T
