"""Fills the table by clock, in integers."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, at, lanes_at, minimum, put_lanes, row_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.priced.arcs import Arcs, whole_weights
from flowshop.models.priced.line import WEIGHT_BITS, Line
from flowshop.models.priced.table import VALUE_BITS, Table

MOST_ENTRIES = 40_000_000  # jobs × slots. Two such arrays of 32 bits take 320 MB
BLOCK = 4 * WIDTH  # the most slots that are filled at once
ARCS_PER_CALL = 30_000_000  # arcs × slots between two looks at the clock


class _Recurrence(NamedTuple):
    rest: Array  # [last job, slot]
    priced: Array  # [job, slot]: its cost less its price, if it ends then
    step: Ints  # [previous, job], in slots
    finish: Ints  # [previous, job], in slots
    earliest: Ints  # [job]: its least slot
    short: Ints  # [arc, previous or job]: those whose step is less than a block
    block: int


def table_for(
    line: Line, arcs: Arcs, prices: Floats, shares: Floats, span: float, slots: int, context: EngineContext
) -> Table | None:
    """Fill a table that covers the clock up to `span` in at most so many slots. None if time runs out."""
    jobs = len(prices)
    weights = whole_weights(shares)
    slots = min(slots, MOST_ENTRIES // (2 * jobs))
    slot_bits = (int(span * 2**WEIGHT_BITS) // slots).bit_length()
    if weights.max() == weights.sum():  # the clock is one machine's, and moves by whole ticks
        slot_bits = max(slot_bits, WEIGHT_BITS)
    slots = (int(span * 2**WEIGHT_BITS) >> slot_bits) + 1
    cost_bits = (int(prices.sum()) >> VALUE_BITS).bit_length()
    whole_prices = prices.astype(np.int64) >> cost_bits

    def in_slots(times: Array) -> Ints:
        """Rounded down. Doubles hold these sums exactly."""
        sums = np.einsum("...k,k", times, weights.astype(float)).astype(np.int64)
        return np.ascontiguousarray((sums.T >> slot_bits).clip(max=slots))

    step, finish = in_slots(arcs.step), in_slots(arcs.finish)
    np.fill_diagonal(step, slots)
    np.fill_diagonal(finish, 0)
    # A step of 0 counts as 1, which lets the slot run ahead of the clock by one for each such job.
    ahead = int((step == 0).any(axis=0).sum())
    step = step.clip(1)
    block = int(np.clip(np.quantile(step, 0.005) // WIDTH * WIDTH, WIDTH, BLOCK))
    slots = -(-slots // block) * block
    np.fill_diagonal(step, 0)
    columns = slots + int(max(step.max(), finish.max())) + 1

    ends = -(-((np.arange(columns) - ahead) << slot_bits) >> WEIGHT_BITS)  # ends are whole, so round up
    priced = np.empty((jobs, columns), np.int32)
    for job in range(jobs):
        overdue = (ends.clip(int(arcs.earliest[job, -1]), line.longest) - line.date[job]).clip(0)
        costs = (line.rate[job] * overdue + line.lump[job] * (overdue > 0)) >> cost_bits
        priced[job] = costs.clip(max=2**VALUE_BITS) - whole_prices[job]
    rest = np.zeros((jobs, columns), np.int32)
    rest[:, slots:] = priced[:, slots:].clip(max=0).sum(axis=0)

    short = np.ascontiguousarray(np.argwhere((step > 0) & (step < block)))
    recurrence = _Recurrence(rest, priced, step, finish, in_slots(arcs.earliest), short, block)
    per_call = block * (1 + ARCS_PER_CALL // (block * jobs**2))
    for stop in range(slots, 0, -per_call):
        if context.over():
            return None
        fill_blocks(recurrence, max(0, stop - per_call), stop, -int(whole_prices.sum()))
    return Table(
        rest, whole_prices << cost_bits, np.tile(weights, (jobs + 1, 1)), False, slot_bits, cost_bits
    )


@kernel
def fill_blocks(recurrence: _Recurrence, first: int, stop: int, floor: int) -> None:
    """Fill the slots from `stop` back to `first`, in O(slots × jobs²).

        rest[a, t] = min(0, min over b ≠ a of priced[b, t + finish[a, b]] + rest[b, t + step[a, b]])

    A real sequence collects each price once, so no entry need be below `floor`. Before a job's earliest
    slot its entries repeat. Arcs that leave a block are taken for all its slots in one vector loop.
    """
    rest, priced, step, finish, earliest, short, block = recurrence
    for begin in range(stop - block, first - 1, -block):
        for a in range(len(rest)):
            best = row_of(rest, a)
            for b in range(len(rest)):
                if step[a, b] >= block:
                    cost, after = row_of(priced, b), row_of(rest, b)
                    _lower(best, begin, cost, begin + finish[a, b], after, begin + step[a, b], block)
        for slot in range(begin + block - 1, begin - 1, -1):
            for arc in range(len(short)):
                a, b = short[arc, 0], short[arc, 1]
                value = at(row_of(priced, b), slot + finish[a, b]) + at(row_of(rest, b), slot + step[a, b])
                rest[a, slot] = min(rest[a, slot], value)
            for a in range(len(rest)):
                rest[a, slot] = rest[a, slot + 1] if slot < earliest[a] else max(rest[a, slot], floor)


@inline
def _lower(best: Array, begin: int, cost: Array, ending: int, after: Array, landing: int, block: int) -> None:
    for offset in range(0, block, WIDTH):
        value = lanes_at(cost, ending + offset) + lanes_at(after, landing + offset)
        put_lanes(best, begin + offset, minimum(lanes_at(best, begin + offset), value))
