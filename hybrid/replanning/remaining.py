"""A shop with a past, as a shop without one. So every engine can replan, and none knows of it.

An operation that has begun becomes a skipped stage, and its end the job's release. What a machine has done
becomes its initial setups. Jobs that are done drop out, and their costs are added afterward.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, Array, Ints
from flowshop.instances.common_order import common_order
from flowshop.instances.costs import Cap, Costs
from flowshop.instances.fields import FIELDS, Shape
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Past, Schedule, Slot
from flowshop.instances.timing import slot_from


class Remaining:
    """`jobs` are those with work left, and job i of `shop` is jobs[i] of the whole shop."""

    def __init__(self, whole: Shop, past: Past) -> None:
        self.whole = whole
        self._past = past
        self._fixed = dict(past.slots)
        self._last = {slot.machine: slot for slot in past.slots.values()}
        self._open = whole.visits.copy()  # [job, stage]: it is still to be planned
        for at in past.slots:
            self._open[at] = False
        self._precedes = _precedences(whole, past, self._open) if whole.permutation else {}
        self._fix_what_is_forced()
        self.jobs = np.flatnonzero(self._open.any(axis=1))

    def shop(self) -> Shop:
        """There must be work left."""
        whole, jobs = self.whole, self.jobs
        by_job = [field.key for field in FIELDS if field.shape in (Shape.BY_JOB, Shape.BY_OPERATION)]
        arrays = {key: getattr(whole, key)[jobs] for key in by_job}
        is_open = np.repeat(self._open[jobs], np.diff(whole.first_machine), axis=1)
        arrays["processing"] = np.where(is_open, arrays["processing"], INELIGIBLE)
        arrays["release"] = np.array([self._arrival(job) for job in jobs.tolist()])
        arrays["initial_setups"] = np.column_stack(
            [self._ready(machine) for machine in range(whole.machines)]
        )
        if whole.setup_family is None:
            arrays["setup_times"] = whole.setup_times.take(jobs, axis=1).take(jobs, axis=2)
        else:
            arrays["setup_family"] = whole.setup_family[jobs]
        number = {job: index for index, job in enumerate(jobs.tolist())}
        pairs = [
            (a, b) for a in number if a in self._precedes for b in jobs[self._precedes[a][jobs]].tolist()
        ]
        return replace(
            whole,
            **arrays,
            job_names=tuple(whole.job_names[job] for job in jobs),
            cap=whole.cap and self.cap_for(whole.cap),
            past=None,
            precedences=tuple((number[a], number[b]) for a, b in pairs),
        )

    def cap_for(self, cap: Cap) -> Cap:
        """A cap of the whole shop, as one on the remaining jobs."""
        costs = Costs.of(cap.objective, self.whole.due[self.jobs], self.whole.weight[self.jobs])
        return Cap(cap.objective, costs, cap.value - self.sunk(cap.costs) * costs.is_sum)

    def sunk(self, costs: Costs) -> int:
        """The value of the jobs that are done."""
        ends = [
            0 if self._open[job].any() else self._fixed[job, route[-1]].end
            for job, route in enumerate(self.whole.routes)
        ]
        return costs.combine(costs.at(np.array(ends)) * ~self._open.any(axis=1))

    def plan_of(self, shop: Shop, plan: Plan) -> Plan:
        """What a plan of the whole shop says of the remaining one."""
        number = np.full(self.whole.jobs, -1)
        number[self.jobs] = np.arange(len(self.jobs))
        order = number[plan.order]
        order = order[order >= 0].reshape(shop.stages, -1)
        if shop.permutation:
            return Plan.of_sequence(shop, common_order(order[0].tolist(), shop.precedences))
        return Plan(order, plan.machine.take(self.jobs, axis=1))

    def part_of(self, schedule: Schedule) -> Schedule:
        """Those of the whole shop's operations that are still to be planned, for the remaining one."""
        number = {job: index for index, job in enumerate(self.jobs.tolist())}
        return [slot._replace(job=number[slot.job]) for slot in schedule if self._open[slot.job, slot.stage]]

    def completed(self, schedule: Schedule) -> Schedule:
        """A schedule of the remaining shop, after the past."""
        return [*self._fixed.values(), *(slot._replace(job=self.jobs.item(slot.job)) for slot in schedule)]

    def _fix_what_is_forced(self) -> None:
        """A job that must come before all others at its next stage is best timed at once.

        Without skips that finishes every job that has begun, and what remains has no precedences.
        """
        for job, successors in self._precedes.items():
            for stage in np.flatnonzero(self._open[job]).tolist():
                if np.count_nonzero(self._open[:, stage] & ~successors) > 1:
                    break
                ready = self.whole.calendars[stage].end_of(0, self._ready_for(stage, job))
                slot = slot_from(self.whole, job, stage, stage, max(ready, self._arrival(job)))
                self._fixed[job, stage] = self._last[stage] = slot
                self._open[job, stage] = False

    def _arrival(self, job: int) -> int:
        """When the job's next operation can start."""
        stage = int(self._open[job].argmax())
        earlier = [self._fixed[job, own].end for own in self.whole.routes[job] if own < stage]
        arrival = (
            earlier[-1] + self.whole.transfers.item(job, stage) if earlier else self.whole.release.item(job)
        )
        return max(self._past.now, int(arrival))

    def _ready_for(self, machine: int, job: int) -> int:
        """The machine's working time by which it is set up, if this job comes next."""
        last = self._last.get(machine)
        begins = self._past.setup_begins(machine, job, last.end if last else 0)
        setup = self.whole.setup(machine, last.job if last else None, job)
        return int(self.whole.calendars[machine].working_time(begins)) + setup

    def _ready(self, machine: int) -> Ints:
        """[remaining job]. What is done by now counts as no setup at all, since no job is released before."""
        ready = np.array([self._ready_for(machine, job) for job in self.jobs.tolist()])
        return np.where(ready > self.whole.calendars[machine].working_time(self._past.now), ready, 0)


def _precedences(shop: Shop, past: Past, is_open: Array) -> dict[int, Array]:
    """For each job that has begun, in an order that the past allows: [job] whether it must come later."""
    queues: list[list[Slot]] = [[] for _ in range(shop.stages)]
    for slot in past.slots.values():
        queues[slot.stage].append(slot)
    pairs = [(a.job, b.job) for queue in queues for a, b in pairwise(queue)]
    begun = list(dict.fromkeys(job for job, _ in past.slots))
    later = {job: np.zeros(shop.jobs, bool) for job in begun}
    for stage, queue in enumerate(queues):
        if queue:
            pairs += [(queue[-1].job, job) for job in begun if is_open[job, stage]]
            later[queue[-1].job] |= is_open[:, stage]
    order = common_order(begun, pairs)
    rank = {job: position for position, job in enumerate(order)}
    for a, b in sorted(pairs, key=lambda pair: -rank[pair[0]]):
        later[a] |= later[b]
        later[a][b] = True
    return {job: later[job] for job in order}
