"""Taillard's insertion scan for makespan, for 32 jobs at once: one job in each lane."""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import move
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, extend_by_block
from flowshop.instances.kernels.jit import inline, routine
from flowshop.instances.kernels.lanes import WIDTH, at, maximum, numbered, present, put, row_of, spread, where
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData, advance, arc, join


class Scan(NamedTuple):
    """One thread's scratch space, and the outcome of its last scan."""

    heads: Array  # [stage, lane]
    trial: Array  # [stage, lane]
    tails: Array  # [position, stage + 1, lane]: the last entry is the makespan that releases force
    found: Array  # [VALUE or GAP, lane]
    edges: Array  # [FRONT or BACK, cut, stage]: for `exchanges`
    never: int  # above every makespan, and within the lanes' type


VALUE, GAP = 0, 1


def new_scan(data: PermutationData) -> Scan:
    positions = len(data.release)
    stages = data.edges.shape[1]
    dtype = data.processing.dtype
    return Scan(
        heads=lanes.zeros((stages, WIDTH), dtype),
        trial=lanes.zeros((stages, WIDTH), dtype),
        tails=lanes.zeros((positions, stages + 1, WIDTH), dtype),
        found=lanes.zeros((2, WIDTH), dtype),
        edges=np.zeros((2, positions + 1, stages), dtype),
        never=int(np.iinfo(dtype).max),
    )


@routine
def scan_block(data: PermutationData, blocks: Blocks, scan: Scan, order: Ints, size: int, block: int) -> None:
    """Find the best other place in order[:size] for each of the block's jobs, in O(size × stages).

    Each lane sees the sequence without its own job. One pass backward gives its tails, and one forward
    gives its heads and joins head, job and tail at every gap. Gap t lies before order[t], and
    order[size] and order[size + 1] must hold the dummy.
    """
    dummy = len(data.release) - 1
    stages = data.edges.shape[1]
    heads, trial = scan.heads, scan.trial
    jobs = numbered(heads) + block * WIDTH
    jobs = where(jobs < dummy, jobs, dummy + 1)  # a lane without a job matches nothing in the order
    zero = forced = spread(0, heads)
    for k in range(stages):
        put(heads, k, data.edges[FRONT, k])
        put(row_of(scan.tails, size), k, data.edges[BACK, k])
    put(row_of(scan.tails, size), stages, zero)

    for t in range(size - 1, -1, -1):
        a, b, c = at(order, t), at(order, t + 1), at(order, t + 2)
        setups = jobs == b, row_of(data.setups, arc(data, a, c)), row_of(data.setups, arc(data, a, b))
        later, tails = row_of(scan.tails, t + 1), row_of(scan.tails, t)
        ready = zero + at(data.release, a) * present(data.no_idle)  # other tails leave releases to `forced`
        tail = advance(
            data, later, tails, setups, row_of(data.processing, a), ready, jobs == a, BACK, None, None
        )
        forced = where(jobs == a, forced, maximum(forced, tail + at(data.release, a)))
        put(tails, stages, forced)

    out_of = row_of(blocks.out_of, block)
    best = spread(scan.never, heads)
    gap = zero
    z = a = dummy  # the gap lies between a and b, and z comes before a
    for t in range(size + 1):
        b = at(order, t)
        tails = row_of(scan.tails, t)
        extend_by_block(data, blocks, block, FRONT, a, heads, trial)
        value = join(data, trial, row_of(out_of, b), tails, at(tails, stages))
        value = where(jobs == a, best, where(jobs == b, best, value))  # the job's own place does not count
        gap = where(value < best, t, gap)
        best = where(value < best, value, best)
        setups = jobs == a, row_of(data.setups, arc(data, z, b)), row_of(data.setups, arc(data, a, b))
        ready = spread(at(data.release, b), heads)
        advance(data, heads, heads, setups, row_of(data.processing, b), ready, jobs == b, FRONT, None, None)
        z, a = a, b
    put(scan.found, VALUE, best)
    put(scan.found, GAP, gap)


@inline
def insert(data: PermutationData, blocks: Blocks, scan: Scan, order: Ints, size: int, job: int) -> int:
    """Put a job that order[:size] lacks at its best place, and return the makespan."""
    scan_block(data, blocks, scan, order, size, job // WIDTH)
    put(order, size, job)
    move(order, size, at(row_of(scan.found, GAP), job % WIDTH))
    return int(at(row_of(scan.found, VALUE), job % WIDTH))
