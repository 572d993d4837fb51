"""The tree for up to about 20 jobs: all partial sequences grow a job at a time, level by level.

A child is dropped if the table of least tails says that it cannot win, or if another dominates it. A
level that outgrows its memory is finished in parts, depth first.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, blocks_of
from flowshop.instances.kernels.costs import cost_of, has_job_costs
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
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import PermutationData, append
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate, time_plan
from flowshop.models.branch.dominance import BLOCKS, Rivals, enter, new_rivals
from flowshop.models.branch.endings import least_endings
from flowshop.models.branch.tails import Tails, least_tails, weight_of

MEMORY = 1_000_000_000  # bytes for all the levels
NODES, RUNS, VISITED = 0, 1, 2


class Level(NamedTuple):
    """Nodes lie in runs that share their open jobs and their last job."""

    fronts: Array  # [node, stage]
    costs: Ints  # [node]
    parents: Array  # [node]
    open_jobs: Array  # [run]: a bit for each job
    last: Array  # [run]
    first_node: Array  # [run + 1]
    least: Ints  # [run]: no node of the run has a lower bound
    counts: Ints  # [NODES, RUNS or VISITED]


class Scratch(NamedTuple):
    rivals: Rivals
    tails: Array  # [stage, lane]: the table's entries for the open jobs
    bounds: Array  # [1, lane]
    front: Array  # [stage]
    most: int  # that a lane of bounds holds
    endings: Table  # [set]: for the sums


@dataclass
class _Frame:
    level: Level
    order: Ints  # the runs, by their open jobs
    size: int  # in bytes
    done: int = 0


class SubsetTree:
    def __init__(self, shop: Shop, context: EngineContext) -> None:
        self.shop, self.context, self.data = shop, context, permutation_data(shop)
        self.blocks = blocks_of(self.data)
        ends = np.zeros(shop.jobs, np.int64)
        for slot in time_plan(shop, context.shared.best.plan):
            ends[slot.job] = max(ends[slot.job], slot.end)
        self.endings = (
            None if self.data.costs.rate is None else least_endings(self.data, self.blocks, context)
        )
        self.tails = least_tails(self.data, self.blocks, ends > shop.costs.date, context)
        self.node_bytes = self.data.processing[0].nbytes + 32

    def exhaust(self, target: int) -> int | None:
        if self.tails is None:
            return None
        data, shared, stages = self.data, self.context.shared, self.data.processing.shape[1]
        wide = self.tails.entries.dtype
        scratch = Scratch(
            new_rivals(data),
            lanes.zeros((stages, WIDTH), wide),
            lanes.zeros((1, WIDTH), wide),
            data.edges[0].copy(),
            self.tails.never,
            self.endings,
        )
        stack, visited = [self._frame(self._root())], 0
        while stack:
            top = stack[-1]
            if len(stack) > self.shop.jobs:
                self._offer_best(stack)
            if len(stack) > self.shop.jobs or top.done == len(top.order):
                stack.pop()
                continue
            new = self._level((MEMORY - sum(frame.size for frame in stack)) // 2 // self.node_bytes, top)
            while top.done < len(top.order) and new.counts[NODES] < len(new.costs) // 2:
                target = min(target, shared.best.value)
                if self.context.over():
                    shared.prove(min(target, self._least_open([*stack, self._frame(new)])), "branch")
                    return None
                limit = target - data.offset
                top.done = _expand(
                    data, self.blocks, self.tails, scratch, top.level, top.order, top.done, new, limit
                )
            if top.done == len(top.order):  # only the way back to the root is still needed
                top.level = top.level._replace(
                    fronts=top.level.fronts[:0].copy(), costs=np.empty(0, np.int64)
                )
                top.size = 4 * int(top.level.counts[NODES]) + 28 * len(top.order)
            visited += int(new.counts[VISITED])
            stack.append(self._frame(new))
        return visited

    def _root(self) -> Level:
        root = self._empty(1)
        root.fronts[0], root.costs[0], root.least[0], root.counts[:VISITED] = 0, 0, 0, 1
        root.open_jobs[0], root.last[0], root.first_node[1] = (1 << self.shop.jobs) - 1, self.shop.jobs, 1
        return root

    def _level(self, affordable: int, parent: _Frame) -> Level:
        """A level is filled to half, and the other half takes the last set's children."""
        jobs, level = self.shop.jobs, parent.level
        room = max(affordable, 2 * jobs * BLOCKS * WIDTH)
        return self._empty(2 * min(room, jobs * int(level.counts[NODES]) + 1))

    def _empty(self, room: int) -> Level:
        fronts = np.empty((room, self.data.processing.shape[1]), self.data.processing.dtype)
        costs, least = (np.empty(room, np.int64) for _ in range(2))
        parents, open_jobs, last = (np.empty(room, np.int32) for _ in range(3))
        return Level(
            fronts,
            costs,
            parents,
            open_jobs,
            last,
            np.zeros(room + 1, np.int32),
            least,
            np.zeros(3, np.int64),
        )

    def _frame(self, level: Level) -> _Frame:
        order = np.argsort(level.open_jobs[: level.counts[RUNS]])
        return _Frame(level, order, int(level.counts[NODES]) * self.node_bytes)

    def _least_open(self, stack: list[_Frame]) -> int:
        least = min(int(frame.level.least[frame.order[frame.done :]].min(initial=2**62)) for frame in stack)
        return least + self.data.offset

    def _offer_best(self, stack: list[_Frame]) -> None:
        leaves = stack[-1].level
        if count := leaves.counts[NODES]:
            values = leaves.fronts[:count, -1] if self.data.costs.rate is None else leaves.costs[:count]
            node, sequence = int(values.argmin()), []
            for frame in stack[:0:-1]:
                level = frame.level
                run = np.searchsorted(level.first_node[: level.counts[RUNS]], node, "right") - 1
                sequence.append(int(level.last[run]))
                node = int(level.parents[node])
            self.context.shared.offer(
                evaluate(self.shop, Plan.of_sequence(self.shop, sequence[::-1])), "branch"
            )


@kernel
def _expand(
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
    """Give the runs from order[done] on their children below the limit, for a while. Returns how far."""
    rivals, stages, until = scratch.rivals, data.processing.shape[1], at(new.counts, VISITED) + 30_000
    room = len(new.costs) // 2
    while done < len(order) and at(new.counts, VISITED) < until and at(new.counts, NODES) < room:
        open_jobs = at(level.open_jobs, at(order, done))
        row, price = at(tails.first_row, open_jobs), 0
        for job in range(len(tails.weights)):
            if open_jobs >> job & 1:
                for k in range(stages):
                    rolled()
                    put(row_of(scratch.tails, k), job, at(row_of(tails.entries, row), k))
                row, price = row + 1, price + at(data.costs.rate, job)
        weight = weight_of(data, tails, open_jobs)
        while (
            done < len(order)
            and at(level.open_jobs, at(order, done)) == open_jobs
            and at(new.counts, NODES) < room
        ):
            run = at(order, done)
            for node in range(at(level.first_node, run), at(level.first_node, run + 1)):
                _branch(data, blocks, scratch, level, run, node, weight, price, new, limit)
            put(
                new.counts,
                VISITED,
                at(new.counts, VISITED) + at(level.first_node, run + 1) - at(level.first_node, run),
            )
            done += 1
        for job in range(len(tails.weights)):
            if at(rivals.size, job):
                _flush(rivals, job, open_jobs, new)
    return done


@inline
def _branch(
    data: PermutationData,
    blocks: Blocks,
    scratch: Scratch,
    level: Level,
    run: int,
    node: int,
    weight: int,
    price: int,
    new: Level,
    limit: int,
) -> None:
    """Bound all the node's children at once: max over k of weight × (front[k] + setup[k]) + tails[k]."""
    front, last, cost = row_of(level.fronts, node), at(level.last, run), at(level.costs, node)
    setups, open_jobs = row_of(row_of(blocks.into, 0), at(blocks.into_row, last)), at(level.open_jobs, run)
    bounds = spread(at(blocks.release, 0), scratch.tails) * weight + at(scratch.tails, 0)
    for k in range(len(front)):
        rolled()
        start = spread(at(setups, k) + at(front, k), scratch.tails)
        bounds = maximum(bounds, start * weight + at(scratch.tails, k))
    children = open_jobs & bits(bounds < min(max(limit - cost, 0), scratch.most))
    put(scratch.bounds, 0, bounds)
    while children:
        job = lowest_bit(children)
        children &= children - 1
        end = append(data, front, scratch.front, last, job)
        total = cost + cost_of(data.costs, job, end)
        bound = max(
            cost + at(row_of(scratch.bounds, 0), job),
            total + at(scratch.endings, open_jobs ^ 1 << job) if has_job_costs(data.costs) else end,
        )
        if bound < limit:
            enter(
                data, scratch.rivals, job, scratch.front, total, price - at(data.costs.rate, job), node, bound
            )
            if at(scratch.rivals.size, job) == BLOCKS * WIDTH:
                _flush(scratch.rivals, job, open_jobs, new)


@routine
def _flush(rivals: Rivals, job: int, open_jobs: int, new: Level) -> None:
    """Move a group's survivors into the level, as one run."""
    node, run = at(new.counts, NODES), at(new.counts, RUNS)
    for place in range(at(rivals.size, job)):
        block, lane = place // WIDTH, place % WIDTH
        if at(row_of(rivals.alive, job), block) >> lane & 1:
            fronts = row_of(row_of(rivals.fronts, job), block)
            for k in range(len(fronts)):
                rolled()
                put(row_of(new.fronts, node), k, at(row_of(fronts, k), lane))
            put(new.costs, node, at(row_of(row_of(rivals.costs, job), block), lane))
            put(new.parents, node, at(row_of(rivals.parents, job), place))
            node += 1
    new.open_jobs[run], new.last[run], new.least[run] = open_jobs ^ 1 << job, job, rivals.least[job]
    new.first_node[run + 1], new.counts[NODES], new.counts[RUNS], rivals.size[job] = node, node, run + 1, 0
