"""The Lagrangian relaxation of the machines' capacity: time has a price, and each job then plans alone.

Any prices from 0 up give a bound: the jobs' cheapest routes, less the price of all the machines' time.
Prices are constant within buckets of time. A job may use the cheapest moment in a bucket while it counts
as starting at the first, so the bound holds at any grain, and is exact in time at a grain of one tick.
"""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Floats
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.bounds.relaxations import Relaxed

BUCKETS = 1024
ENTRIES = 4_000_000  # jobs × machines × buckets in one round, if the buckets can be made to fit


class Grid(NamedTuple):
    """Bucket b starts at origin + b × grain. The last has no end and is free. Rows run on past it."""

    origin: int
    grain: int
    buckets: int
    prices: Floats  # [machine, bucket]: of one tick
    summed: Floats  # [machine, bucket]: the price of all the time before it
    usage: Floats  # [machine, bucket]: in ticks
    ending: Floats  # [stage, bucket]: the least price of a route that ends the stage in the bucket
    reached: Floats  # [stage + 1, buckets + bucket]: the same for the stage before, in it or earlier


def grain_of(relaxed: Relaxed) -> int:
    buckets = max(64, min(BUCKETS, ENTRIES // relaxed.processing.size))
    return 1 + max(0, int(1.05 * relaxed.ends.max()) - _origin(relaxed)) // buckets


def climb(relaxed: Relaxed, context: EngineContext) -> Iterator[int]:
    """Yield a bound after each step of the volume algorithm (Barahona and Anbil, 2000), until it stalls."""
    grid = _grid(relaxed)
    prices, priced = grid.prices[:, : grid.buckets - 1], slice(0, grid.buckets - 1)
    best, centre, direction = -math.inf, prices.copy(), np.zeros_like(prices)
    boldness, stalled = 0.03, 0
    for step in count(1):
        np.cumsum(grid.prices[:, :-1] * grid.grain, axis=1, out=grid.summed[:, 1:])
        grid.usage[:] = 0
        routes, capacity = _plan_routes(relaxed, grid), float(grid.summed[:, -1].sum())
        bound = routes - capacity
        yield math.ceil((bound - 1e-12 * (routes + capacity * len(relaxed.due))) / relaxed.scale - 1e-6)
        if bound > best:
            best, centre, boldness, stalled = bound, prices.copy(), min(2.0, boldness * 1.1), 0
        elif (stalled := stalled + 1) % 10 == 0:
            boldness *= 0.66
        if stalled > 100:
            return
        excess = grid.usage[:, priced] / grid.grain - 1
        direction += max(0.05, 1 / step) * (excess - direction)
        moving = direction * ((centre > 0) | (direction > 0))
        length = (
            boldness
            * (context.shared.best.value * relaxed.scale - best)
            / (grid.grain * (moving**2).sum() + 1)
        )
        np.clip(centre + length * moving, 0, None, out=prices)


def _origin(relaxed: Relaxed) -> int:
    return int(relaxed.first_start.min() - relaxed.before.max(initial=0))


def _grid(relaxed: Relaxed) -> Grid:
    """On one machine, the right price of a tick is about the weight of the late jobs still to come."""
    origin, grain = _origin(relaxed), grain_of(relaxed)
    buckets = 2 + max(0, int(1.05 * relaxed.ends.max()) - origin) // grain
    machines, stages = relaxed.processing.shape[1], len(relaxed.transfer)
    prices, summed, usage = np.zeros((3, machines, 2 * buckets + 2))
    late = relaxed.weight * (relaxed.ends[:, -1] + relaxed.tail > relaxed.due)
    for stage, own in enumerate(np.diff(relaxed.first_machine)):
        leaving = np.bincount(((relaxed.ends[:, stage] - origin) // grain).clip(0), late, buckets)
        first = relaxed.first_machine[stage]
        prices[first : first + own, : buckets - 1] = (late.sum() - leaving.cumsum())[: buckets - 1].clip(
            0
        ) / (own * stages)
    return Grid(
        origin,
        grain,
        buckets,
        prices,
        summed,
        usage,
        np.zeros((stages, 2 * buckets)),
        np.zeros((stages + 1, 3 * buckets)),
    )


@kernel
def _plan_routes(relaxed: Relaxed, grid: Grid) -> float:
    """Add up each job's cheapest route, and book its use of the machines. O(jobs × machines × buckets)."""
    stages, buckets, total = len(relaxed.transfer), grid.buckets, 0.0
    for job in range(len(relaxed.due)):
        for stage in range(stages):
            _cross_stage(relaxed, grid, job, stage)
        least, last = math.inf, 0
        for bucket in range(buckets):
            end = max(grid.origin + bucket * grid.grain, relaxed.first_start[job, -1])
            cost = grid.ending[-1, bucket] + float(relaxed.weight[job]) * max(
                0, end + relaxed.tail[job] - relaxed.due[job]
            )
            if cost < least:
                least, last = cost, bucket
        total += least
        for stage in range(stages - 1, -1, -1):
            last = _book(relaxed, grid, job, stage, last)
    return total


@inline
def _mode(
    relaxed: Relaxed, grid: Grid, job: int, stage: int, machine: int, late: int
) -> tuple[int, int, int, int, int]:
    """The buckets in which the job can take the machine, by its date or after it, and how long it holds it.
    Then the offsets from such a bucket to the last in which the stage before may end, and to this end's."""
    grain, buckets, before = grid.grain, grid.buckets, relaxed.before[job, machine]
    duration = relaxed.processing[job, machine] + late * relaxed.penalty[job, machine]
    first = max(0, (relaxed.first_start[job, stage] - before - grid.origin) // grain)
    turn = max(0, min(buckets - 1, (relaxed.date[job, machine] - before - grid.origin) // grain + 1))
    stop = 0 if relaxed.processing[job, machine] < 0 else buckets - 1 if late else turn
    back = max(-buckets, min(buckets, (grain - 1 + before - relaxed.transfer[stage]) // grain))
    ahead = min(buckets, (before + duration) // grain)
    held = min(before + duration + relaxed.after[job, machine], buckets * grain)
    return max(first, turn * late, -ahead), stop, held, back, ahead


@inline
def _price(
    prices: Floats, summed: Floats, bucket: int, whole: int, part: int, grain: int
) -> tuple[float, float, float]:
    """Of whole × grain + part ticks, from the three moments in a bucket where that can be cheapest."""
    b, e = np.uint64(bucket), np.uint64(bucket + whole)
    c, f = np.uint64(bucket + 1), np.uint64(bucket + whole + 1)
    early = summed[e] + part * prices[e] - summed[b]
    return early, summed[f] - summed[c] + part * prices[b], summed[f] + part * prices[f] - summed[c]


@routine
def _cross_stage(relaxed: Relaxed, grid: Grid, job: int, stage: int) -> None:
    buckets, grain, reached, ending = grid.buckets, grid.grain, grid.reached[stage], grid.ending[stage]
    for bucket in range(len(ending)):
        ending[bucket] = math.inf
    for machine in range(relaxed.first_machine[stage], relaxed.first_machine[stage + 1]):
        prices, summed = grid.prices[machine], grid.summed[machine]
        for late in range(2):
            first, stop, held, back, ahead = _mode(relaxed, grid, job, stage, machine, late)
            whole, part = held // grain, held % grain
            for bucket in range(first, stop):
                early, middle, last = _price(prices, summed, bucket, whole, part, grain)
                cost = reached[np.uint64(buckets + bucket + back)] + (
                    early if grain == 1 else min(early, middle, last)
                )
                ending[np.uint64(bucket + ahead)] = min(ending[np.uint64(bucket + ahead)], cost)
    ending[buckets - 1] = reached[-1]  # the last bucket is free
    least, onward = math.inf, grid.reached[stage + 1]
    for bucket in range(buckets):
        least = min(least, ending[bucket])
        onward[bucket], onward[buckets + bucket] = math.inf, least
    for bucket in range(2 * buckets, 3 * buckets):
        onward[bucket] = least


@routine
def _book(relaxed: Relaxed, grid: Grid, job: int, stage: int, by: int) -> int:
    """Book the cheapest way to end the stage by a bucket. Return the same limit for the stage before."""
    buckets, grain, end = grid.buckets, grid.grain, max(0, min(by, grid.buckets - 1))
    while end and grid.ending[stage, end] > grid.reached[stage + 1, buckets + end]:
        end -= 1
    least, chosen, taken, length, earlier = math.inf, -1, 0, 0, buckets - 1
    for machine in range(
        relaxed.first_machine[stage], relaxed.first_machine[stage + 1] * (end < buckets - 1)
    ):
        for late in range(2):
            first, stop, held, back, ahead = _mode(relaxed, grid, job, stage, machine, late)
            if first <= end - ahead < stop:
                bucket, part = end - ahead, held % grain
                options = _price(
                    grid.prices[machine], grid.summed[machine], bucket, held // grain, part, grain
                )
                for option in range(1 if grain == 1 else 3):
                    cost = options[option] + grid.reached[stage, buckets + bucket + back]
                    if cost < least:
                        least, chosen, length, earlier = cost, machine, held, bucket + back
                        taken = bucket * grain + (0, grain - part, grain)[option]
    for bucket in range(taken // grain, min(buckets, (taken + length) // grain + 1) * (chosen >= 0)):
        grid.usage[chosen, bucket] += min(taken + length, (bucket + 1) * grain) - max(taken, bucket * grain)
    return earlier
