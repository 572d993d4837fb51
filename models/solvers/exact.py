"""What the CP-SAT model and the MILP share: time windows, the start, and reporting what a solver says."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, Ints
from flowshop.instances.checker import check
from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate, time_plan
from flowshop.models.bounds.earliest import earliest_times

Queues = Sequence[Sequence[int]]  # [machine][position]
DEPOT = -1  # stands before a machine's first job and after its last


class OutOfTimeError(Exception):
    """The task ended while a model was being built."""


class Windows(NamedTuple):
    """[job, stage]: where each operation lies in every schedule worth having. Every big-M comes from here."""

    first_start: Ints
    last_start: Ints
    first_end: Ints
    last_end: Ints
    duration: Ints  # the least
    tail: Ints


class Start(NamedTuple):
    """A complete schedule, from which every variable of a model takes its first value."""

    value: int
    start: Ints  # [job, stage]
    end: Ints  # [job, stage]
    machine: Ints  # [job, stage]
    queues: list[list[int]]  # [machine][position]

    def arcs(self, machine: int) -> set[tuple[int, int]]:
        return set(pairwise([DEPOT, *self.queues[machine], DEPOT]))


def start_of(shop: Shop, plan: Plan) -> Start:
    value, schedule = check(shop, time_plan(shop, plan))
    start, end = np.empty((2, shop.jobs, shop.stages), np.int64)
    queues: list[list[int]] = [[] for _ in range(shop.machines)]
    for slot in schedule:
        start[slot.job, slot.stage], end[slot.job, slot.stage] = slot.start, slot.end
        queues[slot.machine].append(slot.job)
    return Start(int(value), start, end, plan.machine.T, queues)


def windows_of(shop: Shop, horizon: int, value: int | None = None) -> Windows:
    """With a `value`, leave out the times that only worse schedules have."""
    earliest, deadline = earliest_times(shop), np.full(shop.jobs, horizon)
    if value is not None and shop.objective == MAKESPAN:
        deadline = deadline.clip(max=value)
    elif value is not None:
        costs = shop.weight * (earliest.end[:, -1] - shop.costs.date).clip(0)
        affordable = shop.costs.date + (value - costs.sum() + costs) // shop.weight.clip(1)
        deadline = np.where(shop.weight > 0, deadline.clip(max=affordable), deadline)
    last_end = deadline[:, None] - earliest.tail
    return Windows(
        earliest.start, last_end - earliest.duration, earliest.end, last_end, earliest.duration, earliest.tail
    )


def eligible(shop: Shop, machine: int) -> list[int]:
    return list(np.flatnonzero(shop.processing[:, machine] != INELIGIBLE).tolist())


def needs_neighbours(shop: Shop, machine: int) -> bool:
    """Does it matter on this machine which job comes straight after which?"""
    return bool(shop.setup_matrix[machine] >= 0 or shop.initial_setups[:, machine].any())


def arc_length(shop: Shop, windows: Windows, stage: int, machine: int, previous: int, job: int) -> int:
    """What an arc adds to a machine's span: a head, a setup or a tail."""
    if job == DEPOT:
        return 0 if previous == DEPOT else windows.tail.item(previous, stage)
    if previous == DEPOT:
        return max(windows.first_start.item(job, stage), shop.setup(machine, None, job))
    return shop.setup(machine, previous, job)


def chain(following: dict[int, int]) -> list[int]:
    """The jobs from the depot around to the depot."""
    jobs = [following.get(DEPOT, DEPOT)]
    while jobs[-1] != DEPOT and len(jobs) <= len(following):
        jobs.append(following.get(jobs[-1], DEPOT))
    return jobs[:-1]


def watchdog(context: EngineContext) -> Callable[[], None]:
    """A function for a builder to call now and then, which raises once the task is over."""

    def pulse() -> None:
        if context.shared.closed or not context.seconds_left:
            raise OutOfTimeError

    return pulse


def offer(shop: Shop, context: EngineContext, queues: Queues, source: str) -> None:
    """Only a solver's decisions are taken: they are timed anew and go through the checker."""
    plan = Plan.of_schedule(shop, time_plan(shop, Plan.of_queues(shop, queues)))
    context.shared.offer(evaluate(shop, plan), source)


def prove(context: EngineContext, bound: int, source: str) -> None:
    """A bound above a checked schedule shows that the solver's numbers have failed, and is thrown away."""
    if bound <= context.shared.best.value:
        context.shared.prove(bound, source)
    else:
        context.shared.note(f"a bound from {source} contradicted a checked schedule, and was ignored")
