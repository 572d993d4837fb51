"""One run of a beam: its memory and its pace."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flowshop.heuristics.permutation.beams import levels
from flowshop.heuristics.permutation.beams.guide import Guide
from flowshop.heuristics.permutation.beams.history import FEWEST_RECENT_LEVELS, History
from flowshop.heuristics.permutation.beams.levels import Beam, Nodes, Scratch, Slots, grow
from flowshop.heuristics.permutation.beams.shortlist import new_shortlist
from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, blocks_of
from flowshop.instances.kernels.lanes import WIDTH
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData
from flowshop.instances.runtime.context import EngineContext

NODE_BYTES = 220 + 12 * FEWEST_RECENT_LEVELS  # beside a node's times and open jobs: shortlist and history

# Work is estimated in cells, each of one block of jobs at one stage. A cell takes a few nanoseconds.
NODE_BLOCKS = 2  # a node's own times cost as much as scoring so many blocks
NODE_CELLS = 30  # and its place in the shortlist so many cells
SET_UP_CELLS = 120_000  # what a beam and its guide cost in Python
CALL_CELLS = 2_000_000  # of one call of the kernel, between two looks at the clock
REPACK_CELLS = 4  # the jobs are packed into fewer blocks after so many cells for each number that this moves
FIRST_TIMED_SHARE = 0.02  # of a beam's work: the time that less takes says little about the rest


class Found(NamedTuple):
    """The best sequence of a beam."""

    order: Ints
    cost: int  # its makespan in the kernels, or its sum in the guide's rates
    spans: Ints  # [stage]: head + tail where the two ends meet, so the longest are on a critical path


def node_bytes(data: PermutationData) -> int:
    """The memory of a beam, for each node of its width."""
    sides = 2 if data.costs.rate is None else 1
    times = 2 * 2 * sides * data.processing[0].nbytes  # edges and waste, in two levels
    return int(times + len(data.release) // 4 + NODE_BYTES)


def overhead_width(data: PermutationData) -> int:
    """A beam takes twice as long at this width as at none, since setting it up takes time too."""
    jobs, stages = data.processing[:-1].shape
    return max(1, SET_UP_CELLS // (jobs * _node_cells(stages, (1 + -(-jobs // WIDTH)) / 2)))


def _node_cells(stages: int, blocks: float) -> int:
    return int((blocks + NODE_BLOCKS) * stages) + NODE_CELLS


def beam_search(
    data: PermutationData, blocks: Blocks, guide: Guide, context: EngineContext, width: int
) -> Found | None:
    """Run a beam, or return None once the run is closed. `blocks` has the jobs in the guide's order.

    A beam that would overrun the context's deadline narrows, down to one node.
    """
    return _Search(data, blocks, guide, context, width).run()


class _Search:
    def __init__(
        self, data: PermutationData, blocks: Blocks, guide: Guide, context: EngineContext, width: int
    ) -> None:
        self.guide = guide
        self.context = context
        self.unhurried = replace(context, deadline=math.inf)  # to wait for a core, and to see the run closed
        self.width = width
        self.jobs, self.stages = jobs, stages = data.processing[:-1].shape
        dtype = data.processing.dtype
        self.score_type = np.int32 if dtype == np.uint16 else np.int64
        self.most = int(np.iinfo(self.score_type).max)
        self.history = History(jobs, width)
        keys = context.random().integers(2**42, size=(2, jobs + 1))  # their sums stay within 64 bits
        self.beam = Beam(
            data,
            nodes=_new_nodes(data, guide, width),
            slots=self._slots(data, guide.order, blocks),
            sizes=np.ones(jobs + 1, np.int64),
            history=self.history.recent,
            sides=guide.sides,
            weights=self._whole(guide.weights, self.score_type),
            balance=self._whole(guide.balance),
            pending=self._whole(np.hstack([guide.pending, np.zeros((len(guide.pending), 1))])),
            pending_factor=self._whole(guide.pending_factor),
            rates=None if guide.rates is None else self._whole(guide.rates),
            work=data.processing.sum(axis=0, dtype=np.int64),
            keys=keys,
            surplus=np.array([levels.SAMPLE_MARGIN]),
            most=self.most,
        )
        self.scratch = Scratch(
            new_shortlist(width),
            spans=lanes.zeros((stages,), dtype),
            trial=lanes.zeros((stages, WIDTH), dtype),
            scores=lanes.zeros((1, WIDTH), self.score_type),
        )

    def run(self) -> Found | None:
        sizes = self.beam.sizes
        clock = self.context.shared.clock
        begun = clock.seconds
        depth = cells = cells_at_packing = 0
        width = self.width
        while depth < self.jobs:
            if self.unhurried.over():
                return None
            if not self.history.room(depth):
                self.history.keep(sizes)
            if cells - cells_at_packing > REPACK_CELLS * self._packing_cells() and self._repack(depth):
                cells_at_packing = cells
            node_cells = _node_cells(self.stages, len(self.beam.slots.dates))
            if cells and not self.context.iterations:
                width = self._affordable(depth, cells, clock.seconds - begun)
            level_cells = max(width, sizes[depth]) * node_cells
            count = max(1, min(CALL_CELLS // level_cells, self.jobs - depth, self.history.room(depth)))
            if level_cells < CALL_CELLS:
                grow(self.beam, self.scratch, levels.WHOLE_LEVEL, depth, count, 0, self.width, width)
            elif not self._grow_in_parts(depth, width, CALL_CELLS // node_cells + 1):
                return None
            cells += int(sizes[depth : depth + count].sum()) * node_cells
            depth += count
        return self._best()

    def _affordable(self, depth: int, cells: int, seconds: float) -> int:
        """The width at which the remaining levels end by the deadline, if they go at the pace so far."""
        blocks = len(self.beam.slots.dates)
        ahead = (self.jobs - depth) * _node_cells(self.stages, (blocks + 1) / 2)
        if cells < FIRST_TIMED_SHARE * ahead * self.width and seconds < self.context.seconds_left:
            return self.width
        return int(max(1, min(self.width, self.context.seconds_left * cells / (seconds + 1e-9) / ahead)))

    def _grow_in_parts(self, depth: int, width: int, nodes: int) -> bool:
        """One level, in calls that score so many nodes each. Returns False if the run is closed meanwhile."""
        grow(self.beam, self.scratch, levels.SAMPLE, depth, 1, 0, 0, width)
        for first in range(0, self.beam.sizes[depth], nodes):
            if self.unhurried.over():
                return False
            grow(self.beam, self.scratch, levels.COLLECT, depth, 1, first, first + nodes, width)
        grow(self.beam, self.scratch, levels.SELECT | levels.PLACE, depth, 1, 0, width, width)
        return True

    def _packing_cells(self) -> int:
        """How many numbers it takes to pack the jobs anew."""
        slots = self.beam.slots
        setups = 0 if slots.blocks.into is None else 2 * slots.blocks.into.size
        return int(setups + slots.prices.size + slots.blocks.processing.size + self.beam.nodes.open_jobs.size)

    def _repack(self, depth: int) -> bool:
        """Drop the jobs that all the nodes have placed, if that saves a block."""
        beam = self.beam
        blocks = len(beam.slots.dates)
        if self.jobs - depth > (blocks - 1) * WIDTH:
            return False
        open_jobs = beam.nodes.open_jobs[depth % 2 * self.width :][: beam.sizes[depth], :blocks]
        anywhere = _unpacked(np.bitwise_or.reduce(open_jobs, axis=0))
        if anywhere.sum() > (blocks - 1) * WIDTH:
            return False
        packed = np.packbits(_unpacked(open_jobs)[:, anywhere.astype(bool)], axis=1, bitorder="little")
        open_jobs[:] = 0
        open_jobs.view(np.uint8)[:, : packed.shape[1]] = packed
        jobs = beam.slots.jobs[np.flatnonzero(anywhere)]
        self.beam = beam._replace(slots=self._slots(beam.data, jobs, blocks_of(beam.data, jobs)))
        return True

    def _slots(self, data: PermutationData, jobs: Ints, blocks: Blocks) -> Slots:
        def by_lane(table: Array) -> Array:
            result = lanes.zeros((*table.shape[:-1], len(blocks.processing), WIDTH), table.dtype)
            result.reshape(*table.shape[:-1], -1)[..., : len(jobs)] = table[..., jobs]
            return result

        guide = self.guide
        nothing = np.zeros(self.jobs, data.processing.dtype)
        return Slots(
            jobs,
            blocks,
            prices=by_lane(self._whole(guide.prices, self.score_type)),
            pending=by_lane(self._whole(guide.pending, self.score_type)),
            dates=by_lane(nothing if guide.rates is None else data.costs.date),
            rates=by_lane(self._whole(nothing if guide.rates is None else guide.rates, self.score_type)),
        )

    def _whole(self, table: Floats, dtype: type = np.int64) -> Array:
        return np.asarray(np.rint(table).clip(-(self.most // 2), self.most // 2), dtype, order="C")

    def _best(self) -> Found:
        first = self.jobs % 2 * self.width
        node = int(self.beam.nodes.cost[first : first + self.beam.sizes[-1]].argmin())
        jobs = self.history.jobs_of(node, self.jobs)
        sides = self.guide.sides
        order = np.concatenate([jobs[sides == FRONT], jobs[sides == BACK][::-1]])
        nodes = self.beam.nodes
        return Found(
            order, nodes.cost.item(first + node), nodes.edges[first + node].sum(axis=0, dtype=np.int64)
        )


def _new_nodes(data: PermutationData, guide: Guide, width: int) -> Nodes:
    """Room for two levels. The first node is the empty sequence."""
    jobs, stages = data.processing[:-1].shape
    sides = guide.weights.shape[1]
    edges, waste = np.empty((2, 2 * width, sides, stages), data.processing.dtype)
    edges[0] = waste[0] = data.edges[:sides]
    last = np.empty((2 * width, 2), np.int64)
    last[0] = jobs
    open_jobs = np.empty((2 * width, -(-jobs // WIDTH)), np.uint32)
    open_jobs[0] = lanes.all_bits(jobs)
    cost, signature = np.zeros((2, 2 * width), np.int64)
    return Nodes(edges, waste, last, open_jobs, cost, signature)


def _unpacked(open_jobs: Array) -> Array:
    """[..., slot]: 1 where it is open."""
    return np.unpackbits(open_jobs.view(np.uint8), axis=-1, bitorder="little")
