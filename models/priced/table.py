"""The priced table, in integers: a bound on what the jobs after a beginning cost, less their prices."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import at, row_of

VALUE_BITS = 29  # entries are rounded down until they have no more, so that sums of three fit 32 bits


class Table(NamedTuple):
    """The clock of a beginning is the sum of its front, with the weights for its length."""

    rest: Array  # [last job, column]
    prices: Ints  # [job], in the line's costs
    weights: Array  # [length, stage]
    by_position: bool  # then the column is the length, and the clock has a cost of its own
    clock_bits: int  # the clock, shifted right by so many bits, is the column, or else a sum of ends
    cost_bits: int  # an entry, shifted left by so many bits, is in the line's costs
    rate: int = 0  # by position: that of every job

    def rests(self, length: int, lasts: Ints, clocks: Array) -> Ints:
        """`rest_after` for many beginnings."""
        clocks = clocks.astype(np.int64)
        last = self.rest.shape[1] - 1
        columns = length if self.by_position else (clocks >> self.clock_bits).clip(max=last)
        entries = self.rest[lasts, columns].astype(np.int64)
        return np.asarray((entries << self.cost_bits) + (clocks * self.rate >> self.clock_bits))


@inline
def rest_after(table: Table, length: int, job: int, clock: int) -> int:
    """The table's bound after a beginning with this length, last job and clock."""
    row = row_of(table.rest, job)
    column = length if table.by_position else min(clock >> table.clock_bits, len(row) - 1)
    return int((at(row, column) << table.cost_bits) + (clock * table.rate >> table.clock_bits))
