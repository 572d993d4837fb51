"""A quick estimate of the priced table, on a coarse grid with interpolation. It steers, and proves nothing.

Times here count slots of the grid.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import row_of
from flowshop.models.priced.arcs import Arcs
from flowshop.models.priced.line import Line

LABEL = 2**10 - 1  # the bits that hold any job of a shop that fits
NO_KEY = 2**31 - 1 - LABEL  # above all others, and labelled with a job that every shop has


class Guide(NamedTuple):
    """All arrays but `keys` hold 32-bit floats."""

    rest: Array  # [slot, last job]: the least priced cost of the jobs to come
    slope: Array  # [slot]: from its row to the next
    step: Array  # [job, previous]
    finish: Array  # [job, previous]
    usual_step: Array  # [job]
    earliest: Array  # [job]: its least clock
    least_cost: Array  # [job]
    date: Array  # [job]
    rate: Array  # [job]
    lump: Array  # [job]
    prices: Array  # [job]
    keys: Array  # [job]: scratch
    slot: float  # its length in the line's ticks


def guide_for(line: Line, arcs: Arcs, slot: float, slots: int) -> Guide:
    """A guide that is yet to be given its weights and prices, and filled."""
    jobs = len(line.date)
    return Guide(
        rest=np.zeros((slots + 2, jobs), np.float32),
        slope=np.zeros(slots + 1, np.float32),
        step=np.zeros((jobs, jobs), np.float32),
        finish=np.zeros((jobs, jobs), np.float32),
        usual_step=np.zeros(jobs, np.float32),
        earliest=np.zeros(jobs, np.float32),
        least_cost=line.costs(arcs.earliest[:, -1]).astype(np.float32),
        date=(line.date / slot).astype(np.float32),
        rate=(line.rate * slot).astype(np.float32),
        lump=line.lump.astype(np.float32),
        prices=np.zeros(jobs, np.float32),
        keys=np.zeros(jobs, np.int32),
        slot=slot,
    )


def weigh(guide: Guide, arcs: Arcs, shares: Floats, usual_steps: Floats) -> None:
    """Give the machines new shares of the clock. `usual_steps` is [job, stage]."""
    per_tick = (shares / guide.slot).astype(np.float32)
    guide.step[:] = arcs.step @ per_tick
    guide.finish[:] = arcs.finish @ per_tick
    guide.usual_step[:] = usual_steps @ per_tick
    guide.earliest[:] = arcs.earliest @ per_tick


@inline
def _cost(overdue: float, rate: float, lump: float, least: float) -> float:
    """A job's cost, with its lump spread over one slot."""
    zero, half, one = np.float32(0), np.float32(0.5), np.float32(1)
    return max(least, rate * max(overdue, zero) + lump * min(max(overdue + half, zero), one))  # type: ignore


@inline
def _priced_cost(guide: Guide, job: int, end: float) -> float:
    cost = _cost(end - guide.date[job], guide.rate[job], guide.lump[job], guide.least_cost[job])
    return cost - guide.prices[job]  # type: ignore[no-any-return]


@inline
def rest_at(guide: Guide, job: int, clock: float, first: int) -> tuple[float, float]:
    """The estimate after a job and its slope, from the rows from `first` on.

    The slope is the mean of all jobs. One job's own is so rough that errors would grow from row to row.
    """
    last = len(guide.rest) - 2
    row = min(max(int(clock), first), last)
    below = row_of(guide.rest, row)[job]
    slope = guide.slope[row]
    rise = row_of(guide.rest, row + 1)[job] - below if clock >= row else slope
    return below + rise * (min(clock, last + 1) - row), slope


@kernel
def fill(guide: Guide) -> None:
    """The recurrence of `filling.fill_blocks`, in O(slots × jobs²).

    To choose the next job for all last jobs in one vector loop, its rest is taken as linear in the step.
    """
    slots, jobs = len(guide.rest) - 2, len(guide.prices)
    keys = guide.keys
    depth = 0.0
    for price in guide.prices:
        depth = max(depth, 4 * price)
    for slot in range(slots + 1, -1, -1):
        best, later = row_of(guide.rest, slot), row_of(guide.rest, min(slot, slots) + 1)
        alone = 0.0
        for job in range(jobs if slot >= slots else 0):
            alone += min(0.0, _priced_cost(guide, job, slot))
        for last in range(jobs):
            best[last] = alone
            keys[last] = NO_KEY
        if slot >= slots:
            guide.slope[slots] = later[0] - alone
            continue
        level = later[0] - depth  # below all values, but near, as their keys are short
        for job in range(jobs):
            rest, rise = rest_at(guide, job, slot + guide.usual_step[job], slot + 1)
            base = np.float32(rest - level - rise * guide.usual_step[job] - guide.prices[job])
            slope, overdue = np.float32(rise), np.float32(slot - guide.date[job])
            rate, lump, least = guide.rate[job], guide.lump[job], guide.least_cost[job]
            step, finish = row_of(guide.step, job), row_of(guide.finish, job)
            own = keys[job]
            for last in range(jobs):
                value = base + slope * step[last] + _cost(overdue + finish[last], rate, lump, least)
                keys[last] = min(keys[last], _key(value, job))
            keys[job] = own  # no job follows itself
        rises = 0.0
        for last in range(jobs):
            job = keys[last] & LABEL
            rest = rest_at(guide, job, slot + guide.step[job, last], slot + 1)[0]
            value = min(0.0, rest + _priced_cost(guide, job, slot + guide.finish[job, last]))
            best[last] = later[last] if slot + 1 <= guide.earliest[last] else value
            rises += later[last] - best[last]
        guide.slope[slot] = rises / jobs


@inline
def _key(value: float, job: int) -> np.int32:
    """An integer that sorts as a positive value does. Its lowest bits tell whose the least one is."""
    return np.int32(np.float32(value).view(np.int32) & ~LABEL | job)


@kernel
def trace(guide: Guide, arcs: Arcs, lasts: Ints, clocks: Floats, visits: Floats, gradient: Floats) -> None:
    """Follow the cheapest path from each last job and clock, in O(jobs²) each.

    Add up how often the paths visit each job, and how their cost grows with each machine's share.
    """
    slots, jobs = len(guide.rest) - 2, len(guide.prices)
    for path in range(len(lasts)):
        last, clock = lasts[path], clocks[path]
        for _ in range(3 * jobs):  # steps of length 0 could go on for ever
            if clock >= slots:
                for job in range(jobs):
                    visits[job] += _priced_cost(guide, job, clock) < 0
                break
            best, chosen, slope = 0.0, -1, 0.0
            for job in range(jobs):
                rest, rise = rest_at(guide, job, clock + guide.step[job, last], 0)
                value = rest + _priced_cost(guide, job, clock + guide.finish[job, last])
                if value < best and job != last:
                    best, chosen, slope = value, job, rise
            if chosen < 0:
                break
            visits[chosen] += 1
            rate = guide.rate[chosen] * (clock + guide.finish[chosen, last] > guide.date[chosen])
            for k in range(len(gradient)):
                growth = slope * arcs.step[chosen, last, k] + rate * arcs.finish[chosen, last, k]
                gradient[k] += growth / guide.slot
            clock = max(clock + guide.step[chosen, last], guide.earliest[chosen])
            last = chosen
