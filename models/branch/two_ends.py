"""The tree for makespan without setups: depth first, from both ends, on the one-machine bound.

After Gmys, Mezmaz, Melab and Tuyttens (2020): each node bounds its children at both ends, and branches at
the end where fewer survive. It is exact with setups too, but its bound does not see them coming.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, blocks_of, extend_by_block
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, at, bits, lowest_bit, maximum, put, rolled, row_of, spread
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData, arc, extend, join
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate

DEPTH, VISITED, FOUND = 0, 1, 2


class Stack(NamedTuple):
    """The path from the root. A node's untried children are sorted with the lowest bound last."""

    edges: Array  # [depth, FRONT or BACK, stage]: heads, and tails
    work: Array  # [depth, stage]: of the open jobs
    forced: Ints  # [depth]: the makespan that the releases at the back force
    last: Ints  # [depth, FRONT or BACK]
    open_jobs: Ints  # [depth, block]
    side: Ints  # [depth]: where the node's children join
    children: Ints  # [depth, place]: bound × 1024 + job
    untried: Ints  # [depth]
    state: Ints  # [DEPTH, VISITED or FOUND]
    trial: Array  # [stage, lane]: scratch
    bounds: Array  # [1, lane]: scratch
    others: Ints  # [place]: scratch


class TwoEndedTree:
    def __init__(self, shop: Shop, context: EngineContext) -> None:
        self.shop, self.context, self.data = shop, context, permutation_data(shop)
        self.blocks = blocks_of(self.data)

    def exhaust(self, target: int) -> int | None:
        data, shared, stack, jobs = self.data, self.context.shared, self._root(), self.shop.jobs
        effort = 1 + 500_000 // (len(self.blocks.processing) * data.processing.shape[1])
        _open(data, self.blocks, stack, 0, min(target - data.offset, data.longest + 1))
        while stack.state[DEPTH] >= 0:
            target = min(target, shared.best.value)
            if self.context.over():
                path = range(stack.state[DEPTH] + 1)
                bounds = [
                    int(stack.children[d, stack.untried[d] - 1]) >> 10 for d in path if stack.untried[d]
                ]
                shared.prove(min([target, *(bound + data.offset for bound in bounds)]), "branch")
                return None
            _dive(data, self.blocks, stack, min(target - data.offset, data.longest + 1), effort)
            if stack.state[FOUND]:
                sides = stack.side[:jobs]
                placed = stack.last[np.arange(1, jobs + 1), sides]
                sequence = np.concatenate([placed[sides == FRONT], placed[sides == BACK][::-1]])
                shared.offer(evaluate(self.shop, Plan.of_sequence(self.shop, sequence)), "branch")
        return int(stack.state[VISITED])

    def _root(self) -> Stack:
        """An end without a job still has the least head or tail of any job."""
        processing, dtype = self.data.processing[:-1].astype(np.int64), self.data.processing.dtype
        (jobs, stages), done = processing.shape, processing.cumsum(axis=1)
        edges, work = np.zeros((jobs + 1, 2, stages), dtype), np.zeros((jobs + 1, stages), dtype)
        edges[0, BACK], work[0] = (done[:, -1:] - done).min(axis=0), processing.sum(axis=0)
        if self.data.setups is None:
            edges[0, FRONT] = (self.data.release[:-1, None] + done - processing).min(axis=0)
        forced, side, untried, others = np.zeros((4, jobs + 1), np.int64)
        return Stack(
            edges,
            work,
            forced,
            np.full((jobs + 1, 2), jobs),
            np.tile(lanes.all_bits(jobs), (jobs + 1, 1)),
            side,
            np.zeros((jobs + 1, jobs), np.int64),
            untried,
            np.zeros(3, np.int64),
            lanes.zeros((stages, WIDTH), dtype),
            lanes.zeros((1, WIDTH), dtype),
            others,
        )


@kernel
def _dive(data: PermutationData, blocks: Blocks, stack: Stack, limit: int, effort: int) -> None:
    """Visit so many nodes, or stop early at a sequence below the limit or at the end of the tree."""
    depth, jobs = at(stack.state, DEPTH), len(data.release) - 1
    until, stack.state[FOUND] = at(stack.state, VISITED) + effort, 0
    while depth >= 0 and at(stack.state, VISITED) < until:
        place = at(stack.untried, depth) - 1
        if place < 0 or at(row_of(stack.children, depth), place) >> 10 >= limit:
            depth -= 1
            continue
        put(stack.untried, depth, place)
        _descend(data, stack, depth, at(row_of(stack.children, depth), place) & 1023)
        if depth + 1 < jobs:
            depth += 1
            _open(data, blocks, stack, depth, limit)
            continue
        edges, last = row_of(stack.edges, jobs), row_of(stack.last, jobs)
        setups = row_of(data.setups, arc(data, at(last, FRONT), at(last, BACK)))
        if join(data, row_of(edges, FRONT), setups, row_of(edges, BACK), at(stack.forced, jobs)) < limit:
            stack.state[FOUND] = 1
            break
    stack.state[DEPTH] = depth


@inline
def _descend(data: PermutationData, stack: Stack, depth: int, job: int) -> None:
    side, edges, new_edges = at(stack.side, depth), row_of(stack.edges, depth), row_of(stack.edges, depth + 1)
    last, new_last = row_of(stack.last, depth), row_of(stack.last, depth + 1)
    reach = extend(data, side, at(last, side), job, row_of(edges, side), row_of(new_edges, side))
    put(
        stack.forced,
        depth + 1,
        max(at(stack.forced, depth), (reach + at(data.release, job)) * (side == BACK)),
    )
    put(new_last, side, job)
    put(new_last, 1 - side, at(last, 1 - side))
    for k in range(data.processing.shape[1]):
        rolled()
        put(row_of(new_edges, 1 - side), k, at(row_of(edges, 1 - side), k))
        put(
            row_of(stack.work, depth + 1),
            k,
            at(row_of(stack.work, depth), k) - at(row_of(data.processing, job), k),
        )
    for block in range(stack.open_jobs.shape[1]):
        rolled()
        taken = (block == job // WIDTH) << job % WIDTH
        put(row_of(stack.open_jobs, depth + 1), block, at(row_of(stack.open_jobs, depth), block) ^ taken)


@kernel
def _open(data: PermutationData, blocks: Blocks, stack: Stack, depth: int, limit: int) -> None:
    """List the node's children at the end that has fewer, or else higher ones, in O(jobs × stages / 32)."""
    children = row_of(stack.children, depth)
    side, (count, total) = FRONT, _survivors(data, blocks, stack, depth, FRONT, limit, children)
    if count:
        other_count, other_total = _survivors(data, blocks, stack, depth, BACK, limit, stack.others)
        if other_count < count or (other_count == count and other_total > total):
            side, count = BACK, other_count
    for index in range(count):
        child, place = at(stack.others if side == BACK else children, index), index
        while place and at(children, place - 1) < child:
            put(children, place, at(children, place - 1))
            place -= 1
        put(children, place, child)
    put(stack.side, depth, side)
    put(stack.untried, depth, count * (at(stack.forced, depth) < limit))
    put(stack.state, VISITED, at(stack.state, VISITED) + 1)


@inline
def _survivors(
    data: PermutationData, blocks: Blocks, stack: Stack, depth: int, side: int, limit: int, found: Ints
) -> tuple[int, int]:
    """A child's bound is the longest of head + open work + tail over the machines."""
    edges, work, count, total = row_of(stack.edges, depth), row_of(stack.work, depth), 0, 0
    last, far = at(row_of(stack.last, depth), side), row_of(edges, 1 - side)
    for block in range(len(blocks.processing)):
        open_jobs = at(row_of(stack.open_jobs, depth), block)
        if not open_jobs:
            continue
        extend_by_block(data, blocks, block, side, last, row_of(edges, side), stack.trial)
        bounds = spread(0, stack.trial)
        for k in range(len(work)):
            rolled()
            start = at(stack.trial, k) - at(row_of(blocks.processing, block), k)
            bounds = maximum(bounds, start + (at(work, k) + at(far, k)))
        open_jobs &= bits(bounds < limit)
        put(stack.bounds, 0, bounds)
        while open_jobs:
            lane = lowest_bit(open_jobs)
            open_jobs &= open_jobs - 1
            bound = at(row_of(stack.bounds, 0), lane)
            put(found, count, (bound << 10) + block * WIDTH + lane)
            count, total = count + 1, total + bound
    return count, total
