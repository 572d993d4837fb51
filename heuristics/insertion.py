"""Taillard's insertion scan for makespan, for 32 jobs at once: one job in each lane."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.compiled import lanes
from flowshop.instances.compiled.jit import inline, routine
from flowshop.instances.compiled.lanes import WIDTH, at, maximum, numbered, put, row_of, spread, where
from flowshop.instances.compiled.line import Line, Table, advance, arc, join
from flowshop.instances.shop import Array, Ints


class Blocks(NamedTuple):
    """A line's times again, with each block of 32 jobs side by side."""

    processing: Array  # [block, stage, lane]
    release: Array  # [block, lane]
    into: Table  # [block, previous job, stage, lane]: the setups into the lanes' jobs
    out_of: Table  # [block, next job, stage, lane]
    into_row: Ints  # [previous job]: its row in `into`


class Scan(NamedTuple):
    """One thread's scratch space, and the outcome of its last scan."""

    heads: Array  # [stage, lane]
    trial: Array  # [stage, lane]
    tails: Array  # [position, stage + 1, lane]: the last entry is the makespan that releases force
    found: Array  # [VALUE or GAP, lane]
    never: int


VALUE, GAP = 0, 1


def blocks_of(line: Line) -> Blocks:
    jobs, stages = len(line.release) - 1, line.processing.shape[1]
    into = out_of = None
    if line.setups is not None:
        setups = line.setups.reshape(-1, jobs + 1, stages)
        into = lanes.by_lane(setups[:, :jobs])
        out_of = lanes.by_lane(setups[:jobs].swapaxes(0, 1)) if len(setups) > jobs else None
    release = lanes.by_lane(line.release[:jobs, None]).reshape(-1, WIDTH)
    return Blocks(lanes.by_lane(line.processing[:jobs]), release, into, out_of, line.arcs_from // (jobs + 1))


def new_scan(line: Line) -> Scan:
    (positions, stages), dtype = line.processing.shape, line.processing.dtype
    return Scan(
        lanes.zeros((stages, WIDTH), dtype),
        lanes.zeros((stages, WIDTH), dtype),
        lanes.zeros((positions, stages + 1, WIDTH), dtype),
        lanes.zeros((2, WIDTH), dtype),
        int(np.iinfo(dtype).max),
    )


@routine
def scan_block(line: Line, blocks: Blocks, scan: Scan, order: Ints, size: int, block: int) -> None:
    """Find the best other place in order[:size] for each of the block's jobs, in O(size × stages).

    Each lane sees the sequence without its own job. One pass backward gives its tails, and one forward
    gives its heads and joins head, job and tail at every gap. Gap t lies before order[t], and
    order[size] and order[size + 1] must hold the dummy.
    """
    dummy, stages = len(line.release) - 1, line.processing.shape[1]
    heads, trial = scan.heads, scan.trial
    jobs = numbered(heads) + block * WIDTH
    jobs = where(jobs < dummy, jobs, dummy + 1)
    zero = forced = spread(0, heads)
    for k in range(stages):
        put(heads, k, zero)
        put(row_of(scan.tails, size), k, zero)
    put(row_of(scan.tails, size), stages, zero)

    for t in range(size - 1, -1, -1):
        a, b, c = at(order, t), at(order, t + 1), at(order, t + 2)
        setups = jobs == b, row_of(line.setups, arc(line, a, c)), row_of(line.setups, arc(line, a, b))
        below, tails = row_of(scan.tails, t + 1), row_of(scan.tails, t)
        tail = advance(line, below, tails, setups, row_of(line.processing, a), zero, jobs == a, False)
        forced = where(jobs == a, forced, maximum(forced, tail + at(line.release, a)))
        put(tails, stages, forced)

    into, out_of = row_of(blocks.into, block), row_of(blocks.out_of, block)
    processing, release = row_of(blocks.processing, block), at(blocks.release, block)
    best, gap = spread(scan.never, heads), zero
    z = a = dummy
    for t in range(size + 1):
        b, tails = at(order, t), row_of(scan.tails, t)
        advance(line, heads, trial, row_of(into, at(blocks.into_row, a)), processing, release, False, True)
        value = join(line, trial, row_of(out_of, b), tails, at(tails, stages))
        value = where(jobs == a, best, where(jobs == b, best, value))
        gap, best = where(value < best, t, gap), where(value < best, value, best)
        setups = jobs == a, row_of(line.setups, arc(line, z, b)), row_of(line.setups, arc(line, a, b))
        ready = spread(at(line.release, b), heads)
        advance(line, heads, heads, setups, row_of(line.processing, b), ready, jobs == b, True)
        z, a = a, b
    put(scan.found, VALUE, best)
    put(scan.found, GAP, gap)


@routine
def move(order: Ints, source: int, target: int) -> None:
    """Move order[source] to position `target`, shifting the jobs between."""
    job = at(order, source)
    for t in range(source, target):
        put(order, t, at(order, t + 1))
    for t in range(source, target, -1):
        put(order, t, at(order, t - 1))
    put(order, target, job)


@inline
def copy(source: Array, target: Array) -> None:
    for t in range(len(target)):
        put(target, t, at(source, t))


@inline
def insert(line: Line, blocks: Blocks, scan: Scan, order: Ints, size: int, job: int) -> int:
    """Put a job that order[:size] lacks at its best place, and return the makespan."""
    scan_block(line, blocks, scan, order, size, job // WIDTH)
    put(order, size, job)
    move(order, size, at(row_of(scan.found, GAP), job % WIDTH))
    return int(at(row_of(scan.found, VALUE), job % WIDTH))
