"""For the sums: the least that each set of jobs costs if it runs last.

A job cannot end before the best order of all the jobs up to it does. That gives each job a least cost for
each set before it, and a set its least total. Unlike the table of tails this sees that a job is late only
far back, but it does not see how well a node has begun.
"""

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, extend_by_block
from flowshop.instances.kernels.costs import cost_of
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.lanes import WIDTH, at, minimum, put, rolled, row_of
from flowshop.instances.kernels.permutation import FRONT, PermutationData
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.branch.tails import in_steps, rows_of_sets, store_lanes


def least_endings(data: PermutationData, blocks: Blocks, context: EngineContext) -> Ints | None:
    """[set], in O(2^jobs × jobs × stages), or None if the time runs out."""
    (jobs, stages), dtype = data.processing[:-1].shape, data.processing.dtype
    first_row, endings = rows_of_sets(jobs), np.zeros(1 << jobs, np.int64)
    heads, (least, trial) = np.empty((first_row[-1], stages), dtype), lanes.zeros((2, stages, WIDTH), dtype)
    filled = in_steps(
        data, context, lambda *sets: _fill_heads(data, blocks, first_row, heads, least, trial, *sets)
    )
    return (
        endings
        if filled and in_steps(data, context, lambda *sets: _add_up(data, first_row, heads, endings, *sets))
        else None
    )


@kernel
def _fill_heads(
    data: PermutationData,
    blocks: Blocks,
    first_row: Array,
    heads: Array,
    least: Array,
    trial: Array,
    first: int,
    stop: int,
) -> None:
    """heads[first_row[set] + the last job's rank in the set]: no order frees a machine sooner."""
    jobs = len(data.release) - 1
    for before in range(first, stop):
        row = at(first_row, before)
        extend_by_block(data, blocks, 0, FRONT, jobs, row_of(data.edges, FRONT), least)
        for previous in range(jobs):
            if before >> previous & 1:
                extend_by_block(data, blocks, 0, FRONT, previous, row_of(heads, row), trial)
                for k in range(len(least)):
                    rolled()
                    put(
                        least,
                        k,
                        minimum(at(least, k), at(trial, k)) if row > at(first_row, before) else at(trial, k),
                    )
                row += 1
        store_lanes(first_row, heads, before, jobs, least)


@kernel
def _add_up(
    data: PermutationData, first_row: Array, heads: Array, endings: Ints, first: int, stop: int
) -> None:
    jobs, final = len(data.release) - 1, heads.shape[1] - 1
    for ending in range(max(1, first), stop):
        least, rank, before = 2**62, 0, ending ^ len(endings) - 1
        for job in range(jobs):
            if before >> job & 1:
                rank += 1
            else:
                end = at(row_of(heads, at(first_row, before | 1 << job) + rank), final)
                least = min(least, cost_of(data.costs, job, end) + at(endings, ending ^ 1 << job))
        put(endings, ending, least)
