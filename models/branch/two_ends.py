"""The tree for makespan without setups: depth first, from both ends, on the one-machine bound.

After Gmys, Mezmaz, Melab and Tuyttens (2020): each node bounds its children at both ends, and branches at
the end where fewer survive. It is exact with setups too, but its bound does not see them coming.
A no-idle shop has the bound of `lags` instead, and must have no setups.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, blocks_of, extend_by_block
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import (
    WIDTH,
    at,
    bits,
    lowest_bit,
    maximum,
    present,
    put,
    rolled,
    row_of,
    spread,
)
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData, arc, extend, join
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.tasks import Worker, run_tasks
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate
from flowshop.models.branch import lags
from flowshop.models.branch.size_limits import MOST_JOBS

SLICE_WORK = 500_000  # nodes × blocks × stages between two looks at the clock
LAG_WORK = 30  # a no-idle node takes about so many times as long
JOB_BITS = MOST_JOBS.bit_length()  # a child is one number, with its bound above its job, so it sorts quickly
JOB_MASK = (1 << JOB_BITS) - 1
DEPTH, VISITED, FOUND = range(3)


class Stack(NamedTuple):
    """The path from the root. A node's untried children are sorted with the lowest bound last."""

    edges: Array  # [depth, FRONT or BACK, stage]: heads, and tails
    work: Array  # [depth, stage]: of the open jobs
    forced: Ints  # [depth]: the makespan that the releases at the back force
    last: Ints  # [depth, FRONT or BACK]
    open_jobs: Ints  # [depth, block]
    side: Ints  # [depth]: where the node's children join
    children: Ints  # [depth, place]: bound << JOB_BITS, plus the job
    untried: Ints  # [depth]
    state: Ints  # [DEPTH, VISITED or FOUND]
    trial: Array  # [stage, lane]: scratch
    bounds: Array  # [1, lane]: scratch
    back_children: Ints  # [place]: scratch
    johnson: Ints  # [stage − 1, place]: for `lags`
    lag_scratch: Ints  # [lags.SCRATCH_ROWS, job]


class TwoEndedTree:
    """A `Tree`."""

    def __init__(self, shop: Shop, context: EngineContext) -> None:
        self.shop = shop
        self.context = context
        self.data = shared_permutation_data(shop, context.shared)
        self.blocks = blocks_of(self.data)

    def exhaust(self, target: int) -> int | None:
        data, shared = self.data, self.context.shared
        slice_nodes = 1 + SLICE_WORK // (len(self.blocks.processing) * data.processing.shape[1])
        if data.no_idle:  # its bound has no lanes
            slice_nodes = 1 + slice_nodes // LAG_WORK
        visited = [0] * self.context.threads

        def step(stack: Stack, worker: Worker) -> list[Stack]:
            stack.state[VISITED] = 0
            _dive(data, self.blocks, stack, self._limit(target), slice_nodes)
            visited[worker.number] += int(stack.state[VISITED])
            if stack.state[FOUND]:
                self._offer(stack)
            if stack.state[DEPTH] < 0:
                return []
            return _split(stack) if worker.wants_split else [stack]

        root = self._root()
        _open(data, self.blocks, root, 0, self._limit(target))
        unfinished = run_tasks(self.context, [root], step)
        if not unfinished:
            return sum(visited)
        open_bounds = [bound for stack in unfinished for bound in self._open_bounds(stack)]
        shared.prove(min([target, shared.best.value, *open_bounds]), "branch")
        return None

    def _limit(self, target: int) -> int:
        """The target or the best value, on the kernels' clock and within their integers."""
        return min(min(target, self.context.shared.best.value) - self.data.offset, self.data.longest + 1)

    def _open_bounds(self, stack: Stack) -> list[int]:
        """The least bound of the untried children at each depth."""
        depths = [depth for depth in range(stack.state[DEPTH] + 1) if stack.untried[depth]]
        children = [int(stack.children[depth, stack.untried[depth] - 1]) for depth in depths]
        return [(child >> JOB_BITS) + self.data.offset for child in children]

    def _offer(self, stack: Stack) -> None:
        """Offer the complete sequence that the stack holds."""
        jobs = self.shop.jobs
        sides = stack.side[:jobs]
        placed = stack.last[np.arange(1, jobs + 1), sides]
        sequence = np.concatenate([placed[sides == FRONT], placed[sides == BACK][::-1]])
        self.context.shared.offer(evaluate(self.shop, Plan.of_sequence(self.shop, sequence)), "branch")

    def _root(self) -> Stack:
        """An end without a job still has the least head or tail of any job."""
        dtype = self.data.processing.dtype
        processing = self.data.processing[:-1].astype(np.int64)
        jobs, stages = processing.shape
        stack = Stack(
            edges=np.tile(self.data.edges, (jobs + 1, 1, 1)),
            work=np.zeros((jobs + 1, stages), dtype),
            forced=np.zeros(jobs + 1, np.int64),
            last=np.full((jobs + 1, 2), jobs),
            open_jobs=np.tile(lanes.all_bits(jobs), (jobs + 1, 1)),
            side=np.zeros(jobs + 1, np.int64),
            children=np.zeros((jobs + 1, jobs), np.int64),
            untried=np.zeros(jobs + 1, np.int64),
            state=np.zeros(FOUND + 1, np.int64),
            trial=lanes.zeros((stages, WIDTH), dtype),
            bounds=lanes.zeros((1, WIDTH), dtype),
            back_children=np.zeros(jobs, np.int64),
            johnson=lags.johnson_orders(processing),
            lag_scratch=np.zeros((len(lags.SCRATCH_ROWS), jobs), np.int64),
        )
        done = processing.cumsum(axis=1)
        stack.work[0] = processing.sum(axis=0)
        if self.data.no_idle:
            return stack
        stack.edges[0, BACK] = (done[:, -1:] - done).min(axis=0)
        if self.data.setups is None:  # an initial setup may run during the head, and not only after it
            stack.edges[0, FRONT] = (self.data.release[:-1, None] + done - processing).min(axis=0)
        return stack


def _split(stack: Stack) -> list[Stack]:
    """Hand the untried children that are nearest to the root to a copy, if that leaves the stack any."""
    depths = np.flatnonzero(stack.untried[: stack.state[DEPTH] + 1])
    if len(depths) < 2:
        return [stack]
    other = Stack(*(lanes.zeros(array.shape, array.dtype) for array in stack))  # on cache lines of its own
    for copy, array in zip(other, stack, strict=True):
        copy[:] = array
    other.state[DEPTH] = depths[0]
    stack.untried[depths[0]] = 0
    return [stack, other]


@kernel
def _dive(data: PermutationData, blocks: Blocks, stack: Stack, limit: int, nodes: int) -> None:
    """Visit so many nodes, or stop early at a sequence below the limit or at the end of the tree."""
    jobs = len(data.release) - 1
    depth = at(stack.state, DEPTH)
    until = at(stack.state, VISITED) + nodes
    stack.state[FOUND] = 0
    while depth >= 0 and at(stack.state, VISITED) < until:
        place = at(stack.untried, depth) - 1
        if place < 0 or at(row_of(stack.children, depth), place) >> JOB_BITS >= limit:
            depth -= 1
            continue
        put(stack.untried, depth, place)
        _descend(data, stack, depth, at(row_of(stack.children, depth), place) & JOB_MASK)
        if depth + 1 < jobs:
            depth += 1
            _open(data, blocks, stack, depth, limit)
            continue
        edges = row_of(stack.edges, jobs)
        last = row_of(stack.last, jobs)
        setups = row_of(data.setups, arc(data, at(last, FRONT), at(last, BACK)))
        if join(data, row_of(edges, FRONT), setups, row_of(edges, BACK), at(stack.forced, jobs)) < limit:
            stack.state[FOUND] = 1
            break
    stack.state[DEPTH] = depth


@inline
def _descend(data: PermutationData, stack: Stack, depth: int, job: int) -> None:
    """Make the node at depth + 1, by adding the job at the side that this node branches on. O(stages)."""
    side = at(stack.side, depth)
    other_side = FRONT + BACK - side
    edges, new_edges = row_of(stack.edges, depth), row_of(stack.edges, depth + 1)
    last, new_last = row_of(stack.last, depth), row_of(stack.last, depth + 1)
    work, new_work = row_of(stack.work, depth), row_of(stack.work, depth + 1)
    span = extend(data, side, at(last, side), job, row_of(edges, side), row_of(new_edges, side))
    forced = span + at(data.release, job) if side == BACK else 0
    put(stack.forced, depth + 1, max(at(stack.forced, depth), forced))
    put(new_last, side, job)
    put(new_last, other_side, at(last, other_side))
    for k in range(edges.shape[1]):
        rolled()
        put(row_of(new_edges, other_side), k, at(row_of(edges, other_side), k))
    for k in range(len(work)):
        rolled()
        put(new_work, k, at(work, k) - at(row_of(data.processing, job), k))
    for block in range(stack.open_jobs.shape[1]):
        rolled()
        taken = (block == job // WIDTH) << job % WIDTH
        put(row_of(stack.open_jobs, depth + 1), block, at(row_of(stack.open_jobs, depth), block) ^ taken)


@kernel
def _open(data: PermutationData, blocks: Blocks, stack: Stack, depth: int, limit: int) -> None:
    """List the node's children at the end that has fewer, or else higher ones, in O(jobs × stages / 32)."""
    children = row_of(stack.children, depth)
    side = FRONT
    count, total = _survivors(data, blocks, stack, depth, FRONT, limit, children)
    if count:
        back_count, back_total = _survivors(data, blocks, stack, depth, BACK, limit, stack.back_children)
        if back_count < count or (back_count == count and back_total > total):
            side = BACK
            count = back_count
    for index in range(count):  # an insertion sort, since few children survive
        child = at(stack.back_children if side == BACK else children, index)
        place = index
        while place and at(children, place - 1) < child:
            put(children, place, at(children, place - 1))
            place -= 1
        put(children, place, child)
    put(stack.side, depth, side)
    put(stack.untried, depth, count if at(stack.forced, depth) < limit else 0)
    put(stack.state, VISITED, at(stack.state, VISITED) + 1)


@inline
def _survivors(
    data: PermutationData, blocks: Blocks, stack: Stack, depth: int, side: int, limit: int, found: Ints
) -> tuple[int, int]:
    """Write one side's children below the limit into `found`. Returns their number and their total bound.

    A child's bound is the longest of head + open work + tail over the machines.
    """
    edges = row_of(stack.edges, depth)
    far_edge = row_of(edges, FRONT + BACK - side)
    work = row_of(stack.work, depth)
    last = at(row_of(stack.last, depth), side)
    count = total = 0
    if present(data.no_idle):
        open_blocks = row_of(stack.open_jobs, depth)
        lags.bound_children(data, stack.johnson, edges, work, open_blocks, side, stack.lag_scratch)
        for job in range(len(found)):
            bound = at(row_of(stack.lag_scratch, lags.BOUND), job)
            if bound < limit and lags.is_open(open_blocks, job):
                put(found, count, (bound << JOB_BITS) + job)
                count += 1
                total += bound
        return count, total
    for block in range(len(blocks.processing)):
        open_jobs = at(row_of(stack.open_jobs, depth), block)
        if not open_jobs:
            continue
        extend_by_block(data, blocks, block, side, last, row_of(edges, side), stack.trial)
        bounds = spread(0, stack.trial)
        for k in range(len(work)):
            rolled()
            start = at(stack.trial, k) - at(row_of(blocks.processing, block), k)
            bounds = maximum(bounds, start + (at(work, k) + at(far_edge, k)))
        open_jobs &= bits(bounds < limit)
        put(stack.bounds, 0, bounds)
        while open_jobs:
            lane = lowest_bit(open_jobs)
            open_jobs &= open_jobs - 1
            bound = at(row_of(stack.bounds, 0), lane)
            put(found, count, (bound << JOB_BITS) + block * WIDTH + lane)
            count += 1
            total += bound
    return count, total
