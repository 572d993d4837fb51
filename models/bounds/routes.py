"""The Lagrangian subproblem: each job's cheapest route through the shop, when machine time has a price.

Prices are constant within buckets of time. A job may use the cheapest moment in a bucket while it counts
as starting at the first, so the bound holds at any grain, and is exact in time at a grain of one tick.
"""

import math
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, Floats
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.models.bounds.relaxations import Relaxed


class Grid(NamedTuple):
    """Bucket b starts at origin + b × grain. The last has no end and is free.

    Rows are padded beyond their buckets, so that the loops need no tests of range.
    """

    origin: int
    grain: int
    buckets: int
    prices: Floats  # [machine, bucket]: of one tick
    summed: Floats  # [machine, bucket]: the price of all the time before it
    usage: Floats  # [machine, bucket]: in ticks
    ending: Floats  # [stage, bucket]: the least price of a route that ends the stage in the bucket
    reached: Floats  # [stage + 1, buckets + bucket]: the same for the stage before, in it or earlier


@kernel
def plan_routes(relaxed: Relaxed, grid: Grid) -> float:
    """Add up each job's cheapest route, and book its use of the machines. O(jobs × machines × buckets).

    A route's price is the least over the buckets of ending[last stage, bucket] + the job's cost there.
    """
    stages = len(relaxed.transfer)
    total = 0.0
    for job in range(len(relaxed.due)):
        for stage in range(stages):
            _cross_stage(relaxed, grid, job, stage)
        rate = float(relaxed.rate[job])
        lump = float(relaxed.lump[job]) * relaxed.scale
        least = math.inf
        last = 0
        for bucket in range(grid.buckets):
            end = max(grid.origin + bucket * grid.grain, relaxed.first_start[job, -1])
            overdue = end + relaxed.tail[job] - relaxed.due[job]
            cost = grid.ending[-1, bucket] + (lump + rate * overdue if overdue > 0 else 0.0)
            if cost < least:
                least = cost
                last = bucket
        total += least
        for stage in range(stages - 1, -1, -1):
            last = _book(relaxed, grid, job, stage, last)
    return total


@inline
def _mode(
    relaxed: Relaxed, grid: Grid, job: int, stage: int, machine: int, late: int
) -> tuple[int, int, int, int, int]:
    """How a job can use a machine, by its deterioration date or (`late`) after it.

    Returns (first, stop, held, back, ahead). The job takes the machine in a bucket b from `first` to before
    `stop`, and holds it for `held` ticks. The stage before must end by b + back, and this ends in b + ahead.
    """
    grain, buckets = grid.grain, grid.buckets
    before = relaxed.before[job, machine]
    duration = relaxed.processing[job, machine] + late * relaxed.penalty[job, machine]
    first = max(0, (relaxed.first_start[job, stage] - before - grid.origin) // grain)
    first_late = max(0, min(buckets - 1, (relaxed.date[job, machine] - before - grid.origin) // grain + 1))
    stop = buckets - 1 if late else first_late
    if late:
        first = max(first, first_late)
    if relaxed.processing[job, machine] == INELIGIBLE:
        stop = 0
    back = max(-buckets, min(buckets, (grain - 1 + before - relaxed.transfer[stage]) // grain))
    ahead = min(buckets, (before + duration) // grain)
    held = min(before + duration + relaxed.after[job, machine], buckets * grain)
    return max(first, -ahead), stop, held, back, ahead


@inline
def _prices(
    prices: Floats, summed: Floats, bucket: int, whole: int, part: int, grain: int
) -> tuple[float, float, float]:
    """The price of whole × grain + part ticks, from the three moments in a bucket where it can be least.

    Those are the bucket's beginning, the moment from which the span ends with a bucket, and the bucket's end.
    """
    # Unsigned indices spare numba's test for negative ones.
    begin, end = np.uint64(bucket), np.uint64(bucket + whole)
    next_begin, next_end = np.uint64(bucket + 1), np.uint64(bucket + whole + 1)
    early = summed[end] + part * prices[end] - summed[begin]
    middle = summed[next_end] - summed[next_begin] + part * prices[begin]
    last = summed[next_end] + part * prices[next_end] - summed[next_begin]
    return early, middle, last


@routine
def _cross_stage(relaxed: Relaxed, grid: Grid, job: int, stage: int) -> None:
    """Take a job's routes through one more stage, in O(machines × buckets).

    ending[stage, b + ahead] = min over the modes of reached[stage, b + back] + the price of holding from b
    reached[stage + 1, b] = min of ending[stage, up to b]
    """
    grain, buckets = grid.grain, grid.buckets
    reached = grid.reached[stage]
    ending = grid.ending[stage]
    for bucket in range(len(ending)):
        ending[bucket] = math.inf
    for machine in range(relaxed.first_machine[stage], relaxed.first_machine[stage + 1]):
        prices, summed = grid.prices[machine], grid.summed[machine]
        for late in range(2):
            first, stop, held, back, ahead = _mode(relaxed, grid, job, stage, machine, late)
            whole, part = held // grain, held % grain
            for bucket in range(first, stop):
                early, middle, last = _prices(prices, summed, bucket, whole, part, grain)
                holding = early if grain == 1 else min(early, middle, last)
                cost = reached[np.uint64(buckets + bucket + back)] + holding
                ending[np.uint64(bucket + ahead)] = min(ending[np.uint64(bucket + ahead)], cost)
    ending[buckets - 1] = reached[-1]  # the last bucket is free
    onward = grid.reached[stage + 1]
    least = math.inf
    for bucket in range(buckets):
        least = min(least, ending[bucket])
        onward[bucket] = math.inf
        onward[buckets + bucket] = least
    for bucket in range(2 * buckets, 3 * buckets):
        onward[bucket] = least


@routine
def _book(relaxed: Relaxed, grid: Grid, job: int, stage: int, by: int) -> int:
    """Book the cheapest way to end the stage by a bucket. Return the same limit for the stage before."""
    grain, buckets = grid.grain, grid.buckets
    end = max(0, min(by, buckets - 1))
    while end and grid.ending[stage, end] > grid.reached[stage + 1, buckets + end]:
        end -= 1
    earlier = buckets - 1
    if end == buckets - 1:  # the last bucket is free
        return earlier
    least = math.inf
    chosen = taken = freed = 0  # the machine, and the ticks from the origin between which it is held
    for machine in range(relaxed.first_machine[stage], relaxed.first_machine[stage + 1]):
        for late in range(2):
            first, stop, held, back, ahead = _mode(relaxed, grid, job, stage, machine, late)
            bucket = end - ahead
            if not first <= bucket < stop:
                continue
            whole, part = held // grain, held % grain
            options = _prices(grid.prices[machine], grid.summed[machine], bucket, whole, part, grain)
            for option in range(1 if grain == 1 else len(options)):
                cost = options[option] + grid.reached[stage, buckets + bucket + back]
                if cost < least:
                    least = cost
                    chosen = machine
                    taken = bucket * grain + (0, grain - part, grain)[option]
                    freed = taken + held
                    earlier = bucket + back
    for bucket in range(taken // grain, min(buckets, freed // grain + 1)):
        grid.usage[chosen, bucket] += min(freed, (bucket + 1) * grain) - max(taken, bucket * grain)
    return earlier
