"""Fills the table by clock, in integers."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import (
    WIDTH,
    Lanes,
    at,
    lanes_at,
    maximum,
    minimum,
    put_lanes,
    row_of,
    spread,
    where,
)
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.priced.arcs import Arcs, whole_weights
from flowshop.models.priced.line import WEIGHT_BITS, Line
from flowshop.models.priced.table import VALUE_BITS, Table

MOST_ENTRIES = 20_000_000  # jobs × slots. Four such arrays of 32 bits take 320 MB
ARCS_PER_CALL = 30_000_000  # arcs × slots between two looks at the clock


class _Recurrence(NamedTuple):
    rest: Array  # [last job, slot]
    choice: Array  # [last job, slot]: the next job that gives the rest, or −1
    second: Array  # [last job, slot]: the rest with any other next job
    priced: Array  # [job, slot]: its cost less its price, if it ends then
    step: Ints  # [previous, job], in slots
    finish: Ints  # [previous, job], in slots
    earliest: Ints  # [job]: its least slot
    short: Ints  # [arc, previous or job]: those whose step is less than the lanes are wide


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
    slots = -(-slots // WIDTH) * WIDTH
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

    short = np.ascontiguousarray(np.argwhere((step > 0) & (step < WIDTH)))
    recurrence = _Recurrence(
        rest, np.full_like(rest, -1), rest.copy(), priced, step, finish, in_slots(arcs.earliest), short
    )
    per_call = WIDTH * (1 + ARCS_PER_CALL // (WIDTH * jobs**2))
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

    No path goes a, b, a: if b's choice is a, its second value stands for its rest. A real sequence collects
    each price once, so no entry need be below `floor`. Before a job's earliest slot its entries repeat.
    Slots are filled 32 at once, and then one by one for the arcs that are too short for that.
    """
    rest, choice, second, priced, step, finish, earliest, short = recurrence
    for begin in range(stop - WIDTH, first - 1, -WIDTH):
        for a in range(len(rest)):
            best, chosen, other = spread(0, rest), spread(-1, rest), spread(0, rest)
            for b in range(len(rest)):
                if step[a, b] >= WIDTH:
                    landing = begin + step[a, b]
                    returns = lanes_at(row_of(choice, b), landing) == a
                    after = where(
                        returns, lanes_at(row_of(second, b), landing), lanes_at(row_of(rest, b), landing)
                    )
                    value = lanes_at(row_of(priced, b), begin + finish[a, b]) + after
                    best, chosen, other = _with_choice(best, chosen, other, value, b)
            put_lanes(row_of(rest, a), begin, best)
            put_lanes(row_of(choice, a), begin, chosen)
            put_lanes(row_of(second, a), begin, other)
        for slot in range(begin + WIDTH - 1, begin - 1, -1):
            for arc in range(len(short)):
                a, b = short[arc, 0], short[arc, 1]
                landing = slot + step[a, b]
                following = second[b, landing] if choice[b, landing] == a else rest[b, landing]
                whole = at(row_of(priced, b), slot + finish[a, b]) + following
                rest[a, slot], choice[a, slot], second[a, slot] = _with_choice(
                    rest[a, slot], choice[a, slot], second[a, slot], whole, b
                )
            for a in range(len(rest)):
                source = slot + (slot < earliest[a])
                rest[a, slot] = max(rest[a, source], floor)
                choice[a, slot] = choice[a, source]
                second[a, slot] = max(second[a, source], floor)


@inline
def _with_choice(best: Lanes, chosen: Lanes, second: Lanes, value: Lanes, job: int) -> tuple[Lanes, ...]:
    """The least value, its job and the second least, after one more job."""
    return minimum(best, value), where(value < best, job, chosen), minimum(second, maximum(best, value))
