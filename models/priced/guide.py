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


class Guide(NamedTuple):
    """All arrays but `choice` hold 32-bit floats."""

    rest: Array  # [slot, last job]: the least priced cost of the jobs to come
    step: Array  # [job, previous]
    finish: Array  # [job, previous]
    usual_step: Array  # [job]
    earliest: Array  # [job]: its least clock
    least_cost: Array  # [job]
    date: Array  # [job]
    rate: Array  # [job]
    lump: Array  # [job]
    prices: Array  # [job]
    choice: Array  # [job]: scratch
    slot: float  # its length in the line's ticks


def guide_for(line: Line, arcs: Arcs, slot: float, slots: int) -> Guide:
    """A guide that is yet to be given its weights and prices, and filled."""
    jobs = len(line.date)
    return Guide(
        rest=np.zeros((slots + 2, jobs), np.float32),
        step=np.zeros((jobs, jobs), np.float32),
        finish=np.zeros((jobs, jobs), np.float32),
        usual_step=np.zeros(jobs, np.float32),
        earliest=np.zeros(jobs, np.float32),
        least_cost=line.costs(arcs.earliest[:, -1]).astype(np.float32),
        date=(line.date / slot).astype(np.float32),
        rate=(line.rate * slot).astype(np.float32),
        lump=line.lump.astype(np.float32),
        prices=np.zeros(jobs, np.float32),
        choice=np.zeros(jobs, np.int32),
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
    """The estimate after a job and its slope, from the rows from `first` on."""
    last = len(guide.rest) - 2
    row = min(max(int(clock), first), last)
    below = row_of(guide.rest, row)[job]
    slope = row_of(guide.rest, row + 1)[job] - below
    return below + slope * (min(clock, last + 1) - row), slope


@kernel
def fill(guide: Guide) -> None:
    """The recurrence of `table.fill_blocks`, in O(slots × jobs²).

    To choose the next job for all last jobs in one vector loop, its rest is taken as linear in the step.
    """
    slots, jobs = len(guide.rest) - 2, len(guide.prices)
    choice = guide.choice
    for slot in range(slots + 1, -1, -1):
        best = row_of(guide.rest, slot)
        alone = 0.0
        for job in range(jobs if slot >= slots else 0):
            alone += min(0.0, _priced_cost(guide, job, slot))
        for last in range(jobs):
            best[last] = alone
            choice[last] = -1
        if slot >= slots:
            continue
        for job in range(jobs):
            rest, rise = rest_at(guide, job, slot + guide.usual_step[job], slot + 1)
            base = np.float32(rest - rise * guide.usual_step[job] - guide.prices[job])
            slope, overdue = np.float32(rise), np.float32(slot - guide.date[job])
            rate, lump, least = guide.rate[job], guide.lump[job], guide.least_cost[job]
            step, finish = row_of(guide.step, job), row_of(guide.finish, job)
            own = best[job], choice[job]
            for last in range(jobs):
                value = base + slope * step[last] + _cost(overdue + finish[last], rate, lump, least)
                known, chosen = best[last], choice[last]
                choice[last] = np.int32(job) if value < known else chosen
                best[last] = min(known, value)
            best[job], choice[job] = own  # no job follows itself
        for last in range(jobs):
            job = choice[last]
            if slot + 1 <= guide.earliest[last]:
                best[last] = guide.rest[slot + 1, last]
            elif job >= 0:
                rest = rest_at(guide, job, slot + guide.step[job, last], slot + 1)[0]
                best[last] = min(0.0, rest + _priced_cost(guide, job, slot + guide.finish[job, last]))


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
