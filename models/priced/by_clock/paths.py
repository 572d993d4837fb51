"""All paths by clock at once, for one stage, each with a chance that falls exponentially with its cost.

As in the table, no path returns to a job after one other. It steers, and proves nothing.
Times count slots, and values between two slots are interpolated.
"""

import math
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Floats
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import row_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.priced.line import Line

NEGLIGIBLE_EXPONENT = 8.0  # a choice that is dearer than the best by so many temperatures has no chance
RETURN_EXPONENT = 3.0  # barring a choice that is so much dearer changes too little to work out
NEGLIGIBLE = 2e-6  # a state's chance
ARCS_PER_CALL = 1_000_000  # arcs × slots between two looks at the clock


class _Grid(NamedTuple):
    """Costs count temperatures. Job n stands before the sequence."""

    step: Floats  # [previous, job]: at least one slot
    own: Floats  # [slot, job]: its priced cost if it ends then
    entered: Floats  # [slot, previous, job]: that, and the smoothed priced cost of the jobs to come
    chance: Floats  # [slot, job, previous]: that a path passes
    visits: Floats  # [job]
    values: Floats  # [job]: scratch for the choices after a job. The last is to stop, and stays 0


class Paths:
    """For a clock that runs up to `span` in so many slots."""

    def __init__(self, line: Line, span: float, slots: int) -> None:
        jobs, slot = len(line.date), span / slots
        step = line.setups[:, :, 0] + line.processing[:, 0]
        earliest = line.release + line.processing[:, 0]
        self._step = (step / slot).clip(1, slots)
        np.fill_diagonal(self._step, slots)
        ends = slot * np.arange(slots + 2)[:, None]
        self._costs = line.costs(np.maximum(ends, earliest))
        self._entered = np.zeros((slots + 2, jobs + 1, jobs))
        self._chance = np.zeros((slots + 2, jobs + 1, jobs + 1))
        self._slots_per_call = 1 + ARCS_PER_CALL // jobs**2

    def visits(self, prices: Floats, temperature: float, context: EngineContext) -> Floats | None:
        """[job]: the mean number of visits. None if time runs out."""
        slots, jobs = len(self._costs) - 2, len(prices)
        own = (self._costs - prices) / temperature
        # Beyond the last slot, each job counts as if it came next, or not at all.
        taken = np.exp(-np.logaddexp(0, own[slots]))
        self._entered[slots:] = own[slots] - np.logaddexp(0, -own[slots]).sum()
        chance = self._chance
        chance[:] = 0
        chance[0, jobs, jobs] = 1
        grid = _Grid(self._step, own, self._entered, chance, np.zeros(jobs), np.zeros(jobs + 1))
        firsts = range(0, slots, self._slots_per_call)
        for sweep, order in (_sum_backward, reversed(firsts)), (_spread_forward, firsts):
            for first in order:
                if context.over():
                    return None
                sweep(grid, first, min(slots, first + self._slots_per_call))
        return np.asarray(grid.visits + chance[slots:].sum() * taken)


@inline
def _landing(grid: _Grid, slot: int, step: float) -> tuple[int, float]:
    """The row that a step reaches, and how far it goes on toward the next."""
    clock = min(slot + step, len(grid.own) - 2.0)
    return int(clock), clock - int(clock)


@inline
def _value_all(grid: _Grid, slot: int, last: int) -> None:
    """Fill `values` for each next job."""
    steps = row_of(grid.step, last)
    for job in range(len(steps)):
        row, share = _landing(grid, slot, steps[job])
        below = row_of(row_of(grid.entered, row), last)[job]
        above = row_of(row_of(grid.entered, row + 1), last)[job]
        grid.values[job] = below + share * (above - below) if job != last else math.inf


@routine
def _smoothed_least(values: Floats, barred: int) -> float:
    """−log Σ exp(−value), without the barred job."""
    least = total = 0.0
    for choice in range(len(values) - 1):
        if choice != barred:
            least = min(least, values[choice])
    for choice in range(len(values)):
        if values[choice] < least + NEGLIGIBLE_EXPONENT and (choice != barred or choice == len(values) - 1):
            total += math.exp(least - values[choice])
    return least - math.log(total)


@kernel
def _sum_backward(grid: _Grid, first: int, stop: int) -> None:
    """In about O(slots × jobs²), since only a few next jobs have a chance:

    entered[t, a, b] = own[t, b] − log(1 + Σ over c ∉ {a, b} of exp(−entered[t + step[b, c], b, c]))
    """
    jobs = len(grid.visits)
    for slot in range(stop - 1, first - 1, -1):
        for last in range(jobs):
            _value_all(grid, slot, last)
            rest = _smoothed_least(grid.values, jobs)
            for previous in range(jobs + 1):
                matters = grid.values[previous] < rest + RETURN_EXPONENT
                without = _smoothed_least(grid.values, previous) if matters else rest
                row_of(row_of(grid.entered, slot), previous)[last] = grid.own[slot, last] + without


@kernel
def _spread_forward(grid: _Grid, first: int, stop: int) -> None:
    """Hand each state's chance on to the next jobs, and add up their visits. Few states have one."""
    jobs = len(grid.visits)
    for slot in range(first, stop):
        for last in range(jobs + 1):
            chances, valued = row_of(row_of(grid.chance, slot), last), False
            for previous in range(jobs + 1):
                if chances[previous] < NEGLIGIBLE:
                    continue
                if not valued:
                    _value_all(grid, slot, last)
                    valued = True
                rest = _smoothed_least(grid.values, previous)
                for job in range(jobs):
                    if grid.values[job] < rest + NEGLIGIBLE_EXPONENT and job != previous:
                        moving = chances[previous] * math.exp(rest - grid.values[job])
                        row, share = _landing(grid, slot, grid.step[last, job])
                        grid.chance[row, job, last] += moving * (1 - share)
                        grid.chance[row + 1, job, last] += moving * share
                        grid.visits[job] += moving
