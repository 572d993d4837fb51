"""A depth-first search through the beginnings whose bound lies below a target."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, all_bits, at, lowest_bit, put, row_of
from flowshop.models.priced.beam import children, empty_beginning
from flowshop.models.priced.dominance import is_dominated
from flowshop.models.priced.line import Line, append, job_cost, try_block
from flowshop.models.priced.table import Table, rest_after

EXHAUSTED = -1  # the depth of a stack with nothing left


class Stack(NamedTuple):
    """One path of the tree, with the children that are still to be tried. Depth d has d jobs placed."""

    depth: Ints  # [1]
    last: Ints  # [depth]: the job placed last, or the dummy
    fronts: Array  # [depth, stage]
    costs: Ints  # [depth]
    open_prices: Ints  # [depth]: the sum over the jobs that are not placed
    open_rates: Ints  # [depth]: the same for their rates
    open_jobs: Ints  # [depth, block]: a bit for each
    untried: Ints  # [depth, block]: a bit for each child
    tried: Array  # [2, lane]: scratch for the ends and clocks of children


def root(line: Line, table: Table) -> Stack:
    jobs, stages = line.processing.shape
    everything = np.tile(all_bits(jobs), (jobs + 1, 1))
    return Stack(
        depth=np.zeros(1, np.int64),
        last=np.full(jobs + 1, jobs),
        fronts=np.zeros((jobs + 1, stages), np.int32),
        costs=np.zeros(jobs + 1, np.int64),
        open_prices=np.full(jobs + 1, table.prices.sum()),
        open_rates=np.full(jobs + 1, line.rate.sum()),
        open_jobs=everything,
        untried=everything.copy(),
        tried=np.zeros((2, WIDTH), np.int32),
    )


def root_bound(line: Line, table: Table) -> int:
    """The least bound of the beginnings of one job."""
    return int(children(line, table, empty_beginning(line)).min())


def split(stack: Stack) -> list[Stack]:
    """Move the untried children nearest to the root to a stack of their own, if the path goes deeper."""
    waiting = np.flatnonzero(stack.untried[: stack.depth[0]].any(axis=1))
    if not len(waiting):
        return [stack]
    other = deepcopy(stack)
    other.depth[0] = waiting[0]
    stack.untried[waiting[0]] = 0
    return [stack, other]


@kernel
def search(
    line: Line, table: Table, stack: Stack, seen: Array, stamp: int, target: int, nodes: Ints, most: int
) -> bool:
    """Visit up to `most` nodes, in O(jobs × stages) each, and count them in `nodes` [depth].

    Return True at once at a whole sequence below the target, which is then in `stack.last`.
    """
    jobs, blocks = len(line.date), stack.untried.shape[1]
    depth = stack.depth[0]
    found = False
    while most and depth != EXHAUSTED and not found:
        untried = row_of(stack.untried, depth)
        block = 0
        while block < blocks and not untried[block]:
            block += 1
        if block == blocks:
            depth -= 1
            continue
        lane = lowest_bit(untried[block])
        untried[block] ^= 1 << lane
        job = block * WIDTH + lane
        most -= 1
        child = depth + 1
        nodes[child] += 1

        front, open_jobs = row_of(stack.fronts, child), row_of(stack.open_jobs, child)
        cost = stack.costs[depth] + append(line, row_of(stack.fronts, depth), front, stack.last[depth], job)
        stack.last[child] = job
        stack.costs[child] = cost
        stack.open_prices[child] = stack.open_prices[depth] - table.prices[job]
        stack.open_rates[child] = stack.open_rates[depth] - line.rate[job]
        for word in range(blocks):
            open_jobs[word] = stack.open_jobs[depth, word]
        open_jobs[block] ^= 1 << lane
        if child == jobs:
            found = cost < target
        elif _find_children(line, table, stack, child, target) and not is_dominated(
            line, seen, stamp, open_jobs, job, front, cost, stack.open_rates[child]
        ):
            depth = child
    stack.depth[0] = depth
    return found


@inline
def _find_children(line: Line, table: Table, stack: Stack, depth: int, target: int) -> bool:
    """Mark the next jobs whose bound is below the target, and say whether there are any."""
    room = target - stack.costs[depth] - stack.open_prices[depth]
    ends, clocks = row_of(stack.tried, 0), row_of(stack.tried, 1)
    weights = row_of(table.weights, depth + 1)
    any_child = 0
    for block in range(stack.untried.shape[1]):
        end, clock = try_block(line, weights, row_of(stack.fronts, depth), stack.last[depth], block)
        put(stack.tried, 0, end)
        put(stack.tried, 1, clock)
        waiting = stack.open_jobs[depth, block]
        kept = 0
        while waiting:
            lane = lowest_bit(waiting)
            waiting &= waiting - 1
            job = block * WIDTH + lane
            priced = job_cost(line, job, at(ends, lane)) - at(table.prices, job)
            kept |= int(priced + rest_after(table, depth + 1, job, at(clocks, lane)) < room) << lane
        stack.untried[depth, block] = kept
        any_child |= kept
    return any_child != 0
