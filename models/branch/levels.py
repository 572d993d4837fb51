"""A level of the tree over subsets, and the kernel that makes the next level from it."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.blocks import Blocks
from flowshop.instances.kernels.costs import combine, cost_of, has_job_costs
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import (
    WIDTH,
    Table,
    at,
    bits,
    lowest_bit,
    maximum,
    put,
    rolled,
    row_of,
    spread,
)
from flowshop.instances.kernels.permutation import PermutationData, append
from flowshop.models.branch.dominance import GROUP_SIZE, Groups, enter
from flowshop.models.branch.tails import Tails, rate_of

SLICE_NODES = 30_000  # between two looks at the clock
NODES, RUNS, VISITED = COUNTS = range(3)


class Level(NamedTuple):
    """Partial sequences of one length. They lie in runs that share their open jobs and their last job."""

    fronts: Array  # [node, stage]: when each machine is free
    costs: Ints  # [node]: of its jobs. Where only the greatest counts, it is raised to the node's bound
    parents: Array  # [node]: in the level before
    open_jobs: Array  # [run]: a bit for each job
    last: Array  # [run]
    first_node: Array  # [run + 1]
    least: Ints  # [run]: no node of the run has a lower bound
    counts: Ints  # [NODES, RUNS or VISITED]


class Scratch(NamedTuple):
    groups: Groups
    tails: Array  # [stage, lane]: the table's entries for the open jobs
    bounds: Array  # [1, lane]
    front: Array  # [stage]
    highest: int  # the most that a lane of bounds holds
    endings: Table  # [set]: None for makespan


def empty_level(data: PermutationData, room: int) -> Level:
    """A level for so many nodes. Its memory is taken only as it fills."""
    return Level(
        fronts=np.empty((room, data.processing.shape[1]), data.processing.dtype),
        costs=np.empty(room, np.int64),
        parents=np.empty(room, np.int32),
        open_jobs=np.empty(room, np.int32),
        last=np.empty(room, np.int32),
        first_node=np.zeros(room + 1, np.int32),
        least=np.empty(room, np.int64),
        counts=np.zeros(len(COUNTS), np.int64),
    )


@inline
def has_room(level: Level) -> bool:
    """A level is filled to half, and the other half takes the last run's children."""
    return bool(at(level.counts, NODES) < len(level.costs) // 2)


@kernel
def expand(
    data: PermutationData,
    blocks: Blocks,
    tails: Tails,
    scratch: Scratch,
    level: Level,
    order: Ints,
    done: int,
    new: Level,
    limit: int,
) -> int:
    """Give the runs from order[done] on their children below the limit, for a while. Returns how far.

    `order` keeps the runs with the same open jobs together, since their children can dominate each other.
    """
    until = at(new.counts, VISITED) + SLICE_NODES
    while done < len(order) and at(new.counts, VISITED) < until and has_room(new):
        open_jobs = at(level.open_jobs, at(order, done))
        row = at(tails.first_row, open_jobs)
        price = 0
        for job in range(len(tails.rates)):
            if open_jobs >> job & 1:
                for k in range(data.processing.shape[1]):
                    rolled()
                    put(row_of(scratch.tails, k), job, at(row_of(tails.entries, row), k))
                row += 1
                price += at(data.costs.rate, job)
        rate = rate_of(data, tails, open_jobs)
        while done < len(order) and at(level.open_jobs, at(order, done)) == open_jobs and has_room(new):
            run = at(order, done)
            first, stop = at(level.first_node, run), at(level.first_node, run + 1)
            for node in range(first, stop):
                _branch(data, blocks, scratch, level, run, node, rate, price, new, limit)
            put(new.counts, VISITED, at(new.counts, VISITED) + stop - first)
            done += 1
        for job in range(len(tails.rates)):
            if at(scratch.groups.size, job):
                _flush(scratch.groups, job, open_jobs, new)
    return done


@inline
def _branch(
    data: PermutationData,
    blocks: Blocks,
    scratch: Scratch,
    level: Level,
    run: int,
    node: int,
    rate: int,
    price: int,
    new: Level,
    limit: int,
) -> None:
    """Enter the node's children that may be below the limit. They are bounded all at once, in O(stages).

    The open jobs cost at least the greatest over k of rate × (front[k] + setup[k]) + tails[k].
    """
    front = row_of(level.fronts, node)
    cost = at(level.costs, node)
    last = at(level.last, run)
    open_jobs = at(level.open_jobs, run)
    setups = row_of(row_of(blocks.into, 0), at(blocks.into_row, last))
    bounds = spread(at(blocks.release, 0), scratch.tails) * rate + at(scratch.tails, 0)
    for k in range(len(front)):
        rolled()
        start = spread(at(setups, k) + at(front, k), scratch.tails)
        bounds = maximum(bounds, start * rate + at(scratch.tails, k))
    allowed = limit - cost if data.costs.is_sum else limit
    children = open_jobs & bits(bounds < min(max(allowed, 0), scratch.highest))
    put(scratch.bounds, 0, bounds)
    while children:
        job = lowest_bit(children)
        children &= children - 1
        end = append(data, front, scratch.front, last, job)
        by_tails = at(row_of(scratch.bounds, 0), job)
        if has_job_costs(data.costs):
            total = combine(data.costs, cost, cost_of(data.costs, job, end))
            by_endings = combine(data.costs, total, at(scratch.endings, open_jobs ^ 1 << job))
            bound = max(combine(data.costs, cost, by_tails), by_endings)
            if not data.costs.is_sum:  # no cost below the bound can matter, so more nodes dominate
                total = bound
        else:
            total = 0
            bound = max(by_tails, end)
        if bound < limit:
            open_price = price - at(data.costs.rate, job)
            enter(data, scratch.groups, job, scratch.front, total, open_price, node, bound)
            if at(scratch.groups.size, job) == GROUP_SIZE:
                _flush(scratch.groups, job, open_jobs, new)


@routine
def _flush(groups: Groups, job: int, open_jobs: int, new: Level) -> None:
    """Move a group's survivors into the level, as one run."""
    node = at(new.counts, NODES)
    run = at(new.counts, RUNS)
    for place in range(at(groups.size, job)):
        block, lane = place // WIDTH, place % WIDTH
        if at(row_of(groups.alive, job), block) >> lane & 1:
            fronts = row_of(row_of(groups.fronts, job), block)
            for k in range(len(fronts)):
                rolled()
                put(row_of(new.fronts, node), k, at(row_of(fronts, k), lane))
            put(new.costs, node, at(row_of(row_of(groups.costs, job), block), lane))
            put(new.parents, node, at(row_of(groups.parents, job), place))
            node += 1
    new.open_jobs[run] = open_jobs ^ 1 << job
    new.last[run] = job
    new.least[run] = groups.least[job]
    new.first_node[run + 1] = node
    new.counts[NODES] = node
    new.counts[RUNS] = run + 1
    groups.size[job] = 0
