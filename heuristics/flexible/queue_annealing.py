"""Annealing over the machines' own queues, which reaches the schedules that no decoder does."""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.acceptance import tolerance
from flowshop.heuristics.common.orders import copy
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.flexible import energy
from flowshop.heuristics.flexible.energy import MEAN_END_WEIGHT, Guide, SoftCap, Totals
from flowshop.heuristics.flexible.queues import (
    ENDS,
    MACHINES,
    SHIFT,
    UP_TO_DATE,
    Queues,
    keep,
    relocate,
    retime,
    undo,
)
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.costs import cost_of
from flowshop.instances.kernels.flexible import INFINITE, FlexibleData, skips
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import at, present, row_of
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop

# Small moves are cheap to retime and often accepted. Large ones change a job's rank on its whole route.
NEAR_SHARE = 0.95  # of the steps choose a place near the operation's present time
NEAR_REACH = 2  # places
SWAP_SHARE = 0.4  # of the steps swap two jobs, which keeps the machines' loads. The others move one
ROUTE_SHARE = 0.3  # of the steps act on a run of stages. The others act on one
EXTEND_SHARE = 0.7  # of those runs reach back to the first stage, and as many on to the last
REASSIGN_SHARE = 0.2  # of the other operations in such a run draw a machine anew


class Record(NamedTuple):
    """The best plan so far."""

    machine: Ints  # [stage, job]
    place: Ints  # [stage, job]
    end: Ints  # [stage, job]

    def plan(self) -> Plan:
        """Each stage's jobs by their ends. Operations of no length can tie, and then their places decide."""
        return Plan(np.lexsort((self.place, self.end), axis=1), self.machine.copy())


def new_record(shop: Shop) -> Record:
    return Record(*np.zeros((3, shop.stages, shop.jobs), np.int64))


def least_tails(shop: Shop) -> Ints:
    """[stage, job]: the least time from the end of that operation to the end of its job."""
    times = (shop.least_processing + shop.transfers).T
    return np.ascontiguousarray(times[::-1].cumsum(axis=0)[::-1] - times)


@kernel
def anneal(
    data: FlexibleData,
    queues: Queues,
    tails: Ints,
    guide: Guide,
    cap: SoftCap,
    record: Record,
    least: int,
    temperature: float,
    steps: int,
    random: Array,
    window: int,
) -> int:
    """Take so many steps, each in the time that `retime` takes.

    A plan within the cap and below `least` goes into the record, and the lowest value is returned.
    `_step` explains the window.
    """
    retime(data, queues, tails, INFINITE, UP_TO_DATE)
    keep(queues)
    ends = row_of(queues.end, len(queues.end) - 1)
    totals = energy.no_jobs()
    for job in range(len(ends)):
        totals = energy.add_job(totals, data.costs, guide, cap, job, at(ends, job), 1)
    value, guided = _assess(data, queues, guide, totals)
    excess = energy.excess_of(cap, totals)
    costliest = 0  # a job that had the greatest cost when all were last looked at

    for _ in range(steps):
        penalty = energy.adapt_penalty(cap, excess)
        allowed = tolerance(random, temperature) + penalty * excess  # the most by which the guide may rise
        limit = value + int(min(allowed, INFINITE / 2)) + 1 if data.is_last_end else INFINITE
        if not _step(data, queues, tails, limit, window, random):
            undo(queues)
            continue
        new_totals = totals
        if cap.is_used or not data.is_last_end:
            new_totals = _updated(totals, data, queues, guide, cap)
        new_value, new_guided = _assess(data, queues, guide, new_totals)
        new_excess = energy.excess_of(cap, new_totals)
        if not data.costs.is_sum and not data.is_last_end:
            new_value = cost_of(data.costs, costliest, at(ends, costliest))
            if new_value < least and not new_excess:  # mostly this one job shows that there is no record
                new_value, costliest = _greatest_cost(data, ends)
        if new_value < least and not new_excess:
            least = new_value
            _write_record(queues, record)
        if new_guided + penalty * new_excess <= guided + allowed:
            value, guided, excess, totals = new_value, new_guided, new_excess, new_totals
            keep(queues)
        else:
            undo(queues)
    return least


@inline
def _step(data: FlexibleData, queues: Queues, tails: Ints, limit: int, window: int, random: Array) -> bool:
    """Make a random change and time it. False if that is given up, as the change is sure or likely to lose.

    In a long queue a delay runs on to the end, so at first only a window of each is timed. Only a change
    that leaves the machines free sooner at the windows' ends is made again, and timed in full.
    """
    state = random[0]
    while True:
        _change(data, queues, random)
        if not retime(data, queues, tails, limit, window):
            return False
        if at(queues.cut, SHIFT) >= 0:
            return not at(queues.cut, MACHINES)
        undo(queues)
        random[0] = state
        window = UP_TO_DATE


@inline
def _updated(totals: Totals, data: FlexibleData, queues: Queues, guide: Guide, cap: SoftCap) -> Totals:
    """The totals after the logged changes. Without skips, those at the last stage come last in the log."""
    last_stage = len(queues.end) - 1
    ends = row_of(queues.end, last_stage)
    is_plain = not guide.is_used and not cap.is_used  # then only the cost matters, and one test serves
    change = 0
    for index in range(at(queues.logged, ENDS) - 1, -1, -1):
        entry = row_of(queues.end_log, index)
        stage, job, old_end = at(entry, 0), at(entry, 1), at(entry, 2)
        if stage != last_stage:
            if present(data.transfers):
                continue
            break
        if is_plain:
            change += cost_of(data.costs, job, at(ends, job)) - cost_of(data.costs, job, old_end)
        else:
            totals = energy.add_job(totals, data.costs, guide, cap, job, old_end, -1)
            totals = energy.add_job(totals, data.costs, guide, cap, job, at(ends, job), 1)
    return Totals(totals.cost + change, totals.guide, totals.cap_cost, totals.protected_tardiness)


@inline
def _assess(data: FlexibleData, queues: Queues, guide: Guide, totals: Totals) -> tuple[int, float]:
    """The makespan, or else the sum of the jobs' costs, and the guide."""
    if not data.is_last_end:
        return totals.cost, energy.guide_of(guide, totals)
    first, stop = data.first_machine[-2], data.first_machine[-1]
    makespan = total = 0
    for machine in range(first, stop):
        if queues.length[machine]:
            end = queues.end[-1, queues.queue[machine, queues.length[machine] - 1]]
            makespan = max(makespan, end)
            total += end
    return makespan, makespan + MEAN_END_WEIGHT * total / (stop - first)


@inline
def _greatest_cost(data: FlexibleData, ends: Ints) -> tuple[int, int]:
    """The greatest cost of a job, and a job that has it."""
    greatest = costliest = 0
    for job in range(len(ends)):
        cost = cost_of(data.costs, job, at(ends, job))
        if cost > greatest:
            greatest, costliest = cost, job
    return greatest, costliest


@inline
def _write_record(queues: Queues, record: Record) -> None:
    for stage in range(len(queues.end)):
        copy(row_of(queues.machine, stage), row_of(record.machine, stage))
        copy(row_of(queues.place, stage), row_of(record.place, stage))
        copy(row_of(queues.end, stage), row_of(record.end, stage))


@routine
def _change(data: FlexibleData, queues: Queues, random: Array) -> None:
    """Pick an operation, a machine and a place near its time. Move it there, or swap it with the job there.

    The same may happen at a run of stages around it, so that the job keeps its new rank on its route.
    """
    stages, jobs = queues.end.shape
    stage = below(random, stages)
    job = below(random, jobs)
    while skips(data, stage, job):
        stage = below(random, stages)
    machine = _draw_machine(data, queues, stage, job, random)
    length = at(queues.length, machine)
    stays = machine == queues.machine[stage, job]
    reach = NEAR_REACH if uniform(random) < NEAR_SHARE else length
    place = _place_at(queues, stage, machine, job, queues.end[stage, job])
    place += below(random, 2 * reach + 1) - reach
    place = max(0, min(length - 1 if stays else length, place))

    swap = uniform(random) < SWAP_SHARE
    first, stop = stage, stage + 1
    if uniform(random) < ROUTE_SHARE:
        first = 0 if uniform(random) < EXTEND_SHARE else stage
        stop = stages if uniform(random) < EXTEND_SHARE else stage + 1
    other = queues.queue[machine, min(place, length - 1)] if length else job
    if other == job:  # there is no job to swap with, or to follow at the other stages
        first, stop = stage, stage + 1
        swap = False
    goes_behind = place >= length or (stays and place > queues.place[stage, job])

    for k in range(first, stop):
        mine, theirs = queues.machine[k, job], queues.machine[k, other]
        if skips(data, k, job):
            continue
        trades = swap and not skips(data, k, other)
        if trades and (
            mine == theirs or data.identical[k] or (k == stage and data.processing[other, mine] >= 0)
        ):
            origin = queues.place[k, job]  # they trade machines and places
            relocate(queues, k, job, theirs, queues.place[k, other])
            relocate(queues, k, other, mine, origin)
        elif trades:  # they trade times, each on its own machine
            relocate(queues, k, job, mine, _place_at(queues, k, mine, job, queues.end[k, other]))
            relocate(queues, k, other, theirs, _place_at(queues, k, theirs, other, queues.end[k, job]))
        elif k == stage:
            relocate(queues, k, job, machine, place)
        else:  # the job goes to the other's time
            target = _draw_machine(data, queues, k, job, random) if uniform(random) < REASSIGN_SHARE else mine
            time = queues.end[k, other] + goes_behind
            relocate(queues, k, job, target, _place_at(queues, k, target, job, time))


@routine
def _draw_machine(data: FlexibleData, queues: Queues, stage: int, job: int, random: Array) -> int:
    """The faster of two at random, or the job's own if neither can run it."""
    first = data.first_machine[stage]
    count = data.first_machine[stage + 1] - first
    processing = row_of(data.processing, job)
    a, b = first + below(random, count), first + below(random, count)
    if at(processing, a) < 0 or 0 <= at(processing, b) < at(processing, a):
        a = b
    return int(a if at(processing, a) >= 0 else queues.machine[stage, job])


@routine
def _place_at(queues: Queues, stage: int, machine: int, job: int, time: int) -> int:
    """How many of the machine's other jobs end before this time, by bisection."""
    queue, ends = row_of(queues.queue, machine), row_of(queues.end, stage)
    low, high = 0, at(queues.length, machine)
    while low < high:
        middle = (low + high) >> 1
        early = at(ends, at(queue, middle)) < time
        low = middle + 1 if early else low
        high = high if early else middle
    counted_itself = queues.machine[stage, job] == machine and queues.place[stage, job] < low
    return low - int(counted_itself)
