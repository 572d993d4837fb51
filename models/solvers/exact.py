"""What the CP-SAT model and the MILP are both built from: time windows, a start, and machines' arcs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, Ints
from flowshop.instances.checker import check
from flowshop.instances.costs import Costs
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import time_plan
from flowshop.models.bounds.earliest import delivery_times, earliest_times

Queues = Sequence[Sequence[int]]  # [machine][position]
DEPOT = -1  # stands before a machine's first job and after its last


class Windows(NamedTuple):
    """[job, stage]: where each operation lies in every schedule worth having. Every big-M comes from here."""

    first_start: Ints
    last_start: Ints
    first_end: Ints
    last_end: Ints
    duration: Ints  # the least
    tail: Ints

    def deliveries(self, costs: Costs) -> Ints:
        """[job, stage]: the greatest of these costs is at least an operation's end plus this."""
        return delivery_times(costs, self.tail, self.last_end[:, -1])


class Start(NamedTuple):
    """A complete schedule, from which every variable of a model takes its first value."""

    value: int
    start: Ints  # [job, stage]
    end: Ints  # [job, stage]: at a skipped stage, the end before it
    machine: Ints  # [job, stage]
    queues: list[list[int]]  # [machine][position]
    sequence: Ints  # in a permutation shop, the order of all the jobs

    def arcs(self, machine: int) -> set[tuple[int, int]]:
        """The neighbours in a machine's queue, from the depot around to the depot."""
        return set(pairwise([DEPOT, *self.queues[machine], DEPOT]))


def start_of(shop: Shop, plan: Plan) -> Start:
    """A plan at its earliest times."""
    value, schedule = check(shop, time_plan(shop, plan))
    start, end = np.zeros((2, shop.jobs, shop.stages), np.int64)
    queues: list[list[int]] = [[] for _ in range(shop.machines)]
    for slot in schedule:
        start[slot.job, slot.stage] = slot.start
        end[slot.job, slot.stage] = slot.end
        queues[slot.machine].append(slot.job)
    return Start(int(value), start, np.maximum.accumulate(end, axis=1), plan.machine.T, queues, plan.sequence)


def windows_of(shop: Shop, horizon: int, value: int | None = None) -> Windows:
    """Leave out the times that break the shop's cap, and those that only schedules above `value` have.

    For a cap on the greatest cost, that is all of the cap.
    """
    earliest = earliest_times(shop)
    deadline = np.full(shop.jobs, horizon)
    if value is not None:
        deadline = deadline.clip(max=shop.costs.deadlines(value, earliest.end[:, -1]))
    if shop.cap:
        deadline = deadline.clip(max=shop.cap.costs.deadlines(shop.cap.value, earliest.end[:, -1]))
    last_end = deadline[:, None] - earliest.tail
    return Windows(
        first_start=earliest.start,
        last_start=last_end - earliest.duration,
        first_end=earliest.end,
        last_end=last_end,
        duration=earliest.duration,
        tail=earliest.tail,
    )


def value_name(shop: Shop) -> str:
    """The name of the variable that holds the greatest cost, such as `makespan`."""
    return shop.objective.name.replace("-", "_")


def visitors(shop: Shop, stage: int) -> list[int]:
    """The jobs that do not skip the stage."""
    return list(np.flatnonzero(shop.visits[:, stage]).tolist())


def eligible(shop: Shop, machine: int) -> list[int]:
    """The jobs that the machine can run."""
    return list(np.flatnonzero(shop.processing[:, machine] != INELIGIBLE).tolist())


def needs_neighbours(shop: Shop, machine: int) -> bool:
    """Does it matter on this machine which job comes straight after which?"""
    return bool(shop.setup_matrix[machine] >= 0 or shop.initial_setups[:, machine].any())


def arc_length(shop: Shop, machine: int, heads: Ints, deliveries: Ints, previous: int, job: int) -> int:
    """What an arc adds to a machine's span: a head, a setup or a delivery time. The arrays are [job]."""
    if job == DEPOT:
        return 0 if previous == DEPOT else deliveries.item(previous)
    if previous == DEPOT:
        return max(heads.item(job), shop.setup(machine, None, job))
    return shop.setup(machine, previous, job)


def chain(following: dict[int, int]) -> list[int]:
    """The jobs from the depot around to the depot."""
    jobs = [following.get(DEPOT, DEPOT)]
    while jobs[-1] != DEPOT and len(jobs) <= len(following):
        jobs.append(following.get(jobs[-1], DEPOT))
    return jobs[:-1]
