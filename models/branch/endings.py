"""Where jobs have costs: the least that each set of jobs costs if it runs last.

A job cannot end before the best order of all the jobs up to it does. That gives each job a least cost for
each set before it, and a set its least value. Unlike the table of tails, this sees that a job costs nothing
in an early place, and it sees lumps. But it does not see how well a node has begun.
"""

from functools import partial

import numpy as np

from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, extend_by_block
from flowshop.instances.kernels.costs import combine, cost_of
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.lanes import WIDTH, at, minimum, put, rolled, row_of
from flowshop.instances.kernels.permutation import FRONT, PermutationData
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.branch.sets import for_all_sets, rows_of_sets, store_lanes


def least_endings(data: PermutationData, blocks: Blocks, context: EngineContext) -> Ints | None:
    """[set], in O(2^jobs × jobs × stages), or None if the time runs out."""
    jobs, stages = data.processing[:-1].shape
    first_row = rows_of_sets(jobs)
    heads = np.empty((first_row[-1], stages), data.processing.dtype)

    def fill_heads(first: int, stop: int) -> None:
        least, trial = lanes.zeros((2, stages, WIDTH), data.processing.dtype)
        _fill_heads(data, blocks, first_row, heads, least, trial, first, stop)

    if not for_all_sets(data, context, fill_heads):
        return None
    endings = np.zeros(1 << jobs, np.int64)
    filled = for_all_sets(data, context, partial(_fill_endings, data, first_row, heads, endings))
    return endings if filled else None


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
    """No order of a set with a given last job frees a machine before its head. O(jobs × stages) a set.

    heads[before + job, job, k] = the least over `previous` of the job appended to heads[before, previous]
    """
    jobs = len(data.release) - 1
    for before in range(first, stop):
        row = at(first_row, before)
        extend_by_block(data, blocks, 0, FRONT, jobs, row_of(data.edges, FRONT), least)
        for previous in range(jobs):
            if before >> previous & 1:
                extend_by_block(data, blocks, 0, FRONT, previous, row_of(heads, row), trial)
                is_first = row == at(first_row, before)
                for k in range(len(least)):
                    rolled()
                    put(least, k, at(trial, k) if is_first else minimum(at(least, k), at(trial, k)))
                row += 1
        store_lanes(first_row, heads, before, jobs, least)


@kernel
def _fill_endings(
    data: PermutationData, first_row: Array, heads: Array, endings: Ints, first: int, stop: int
) -> None:
    """Try each job of a set as its first, after all the jobs outside the set. O(jobs) a set.

    endings[set] = the least over its jobs of cost(heads[outside + job, job]) combined with endings[set − job]
    """
    jobs = len(data.release) - 1
    final = heads.shape[1] - 1
    all_jobs = len(endings) - 1
    for ending in range(max(1, first), stop):
        before = all_jobs ^ ending
        least = NEVER
        rank = 0
        for job in range(jobs):
            if before >> job & 1:
                rank += 1
            else:
                end = at(row_of(heads, at(first_row, before | 1 << job) + rank), final)
                rest = at(endings, ending ^ 1 << job)
                least = min(least, combine(data.costs, rest, cost_of(data.costs, job, end)))
        put(endings, ending, least)
