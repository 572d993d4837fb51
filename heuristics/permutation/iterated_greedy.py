"""Iterated greedy for makespan (after Ruiz and Stützle, 2008), on the scan of 32 jobs at once."""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.acceptance import accepts
from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.permutation.exchanges import exchange_stretches, swap_jobs, time_cuts
from flowshop.heuristics.permutation.insertion import GAP, VALUE, Scan, insert, scan_block
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.blocks import Blocks
from flowshop.instances.kernels.jit import kernel, routine
from flowshop.instances.kernels.lanes import WIDTH, at, row_of
from flowshop.instances.kernels.permutation import PermutationData

# How an iteration leaves its local optimum. The others remove a few jobs and put them back.
STRETCH_SHARE = 0.45  # of the iterations exchange two stretches
SWAP_SHARE = 0.35  # and so many swap two jobs
FEWEST_JOBS_TO_EXCHANGE = 11  # with fewer, removing reaches further than an exchange
FEWEST_REMOVED, MOST_REMOVED = 2, 6  # more jobs leave a local optimum more surely, and lose more of it
ADJACENT_SHARE = 0.5  # of the iterations remove neighbours, which can then move with their cheap setups
DESCENT_CELLS = 10_000_000  # a descent ends after so many jobs × stages of scanning: some 30 ms
CURRENT, BEST = 0, 1


class Walk(NamedTuple):
    """One thread's state. Sequences end in two dummies."""

    current: Ints
    best: Ints
    trial: Ints
    removed: Ints
    values: Ints  # [CURRENT or BEST]
    random: Array


def new_walk(order: Ints, value: int, state: Array) -> Walk:
    """A walk that starts at a sequence of this value."""
    padded = np.append(order, [len(order)] * 2)
    return Walk(
        current=padded,
        best=padded.copy(),
        trial=padded.copy(),
        removed=np.empty(MOST_REMOVED, np.int64),
        values=np.full(2, value),
        random=state,
    )


@kernel
def iterate(
    data: PermutationData, blocks: Blocks, scan: Scan, walk: Walk, iterations: int, temperature: float
) -> None:
    """Perturb the sequence, descend, and accept by the Metropolis test, so many times."""
    for _ in range(iterations):
        value = _descend(data, blocks, scan, walk, _perturb(data, blocks, scan, walk))
        if accepts(walk.random, temperature, walk.values[CURRENT], value):
            walk.values[CURRENT] = value
            copy(walk.trial, walk.current)
        if value < walk.values[BEST]:
            walk.values[BEST] = value
            copy(walk.trial, walk.best)


@kernel
def insert_all(data: PermutationData, blocks: Blocks, scan: Scan, order: Ints, size: int, jobs: Ints) -> int:
    """Insert the jobs into order[:size] one by one, as NEH does, and return the makespan."""
    value = 0
    for index in range(len(jobs)):
        value = insert(data, blocks, scan, order, size + index, jobs[index])
    return value


@routine
def _perturb(data: PermutationData, blocks: Blocks, scan: Scan, walk: Walk) -> int:
    """Make the trial a changed copy of the current sequence, and return its makespan."""
    draw = uniform(walk.random)
    copy(walk.current, walk.trial)
    if draw >= STRETCH_SHARE + SWAP_SHARE or len(walk.trial) - 2 < FEWEST_JOBS_TO_EXCHANGE:
        return _rebuild(data, blocks, scan, walk)
    time_cuts(data, walk.current, scan.edges)
    if draw < STRETCH_SHARE:
        exchange_stretches(data, walk.current, scan.edges, walk.random, walk.trial)
    else:
        swap_jobs(data, walk.current, scan.edges, walk.random, walk.trial)
    return time_cuts(data, walk.trial, scan.edges)


@routine
def _rebuild(data: PermutationData, blocks: Blocks, scan: Scan, walk: Walk) -> int:
    """Remove a few jobs, and put each back at its best place, in a random order. Returns the makespan."""
    order, removed, state = walk.trial, walk.removed, walk.random
    size = dummy = len(order) - 2
    count = min(FEWEST_REMOVED + below(state, MOST_REMOVED - FEWEST_REMOVED + 1), size)
    adjacent = uniform(state) < ADJACENT_SHARE
    first = below(state, size - count + 1)
    for index in range(count):
        position = first if adjacent else below(state, size)
        other = below(state, index + 1)  # this shuffles the jobs as they come
        removed[index] = removed[other]
        removed[other] = order[position]
        size -= 1
        move(order, position, size)
        order[size] = dummy
    value = 0
    for index in range(count):
        value = insert(data, blocks, scan, order, size + index, removed[index])
    return value


@routine
def _descend(data: PermutationData, blocks: Blocks, scan: Scan, walk: Walk, value: int) -> int:
    """Make each block's best move until no block has one that gains. Sideways moves cross the plateaus."""
    order = walk.trial
    jobs = len(order) - 2
    count = len(blocks.processing)
    values, gaps = row_of(scan.found, VALUE), row_of(scan.found, GAP)
    block = below(walk.random, count)
    failures = 0  # the blocks in a row that gained nothing
    for _ in range(1 + DESCENT_CELLS // data.processing.size):
        scan_block(data, blocks, scan, order, jobs, block)
        used = min(WIDTH, jobs - block * WIDTH)
        lane = first = below(walk.random, used)  # a random beginning breaks ties between the lanes
        least = at(values, lane)
        for step in range(first + 1, first + used):
            other = step - used * (step >= used)
            if at(values, other) < least:
                lane, least = other, at(values, other)
        failures = 0 if least < value else failures + 1
        if least <= value:
            value = least
            gap = at(gaps, lane)
            source = 0
            while at(order, source) != block * WIDTH + lane:
                source += 1
            move(order, source, gap - 1 if gap > source else gap)
        if failures == count:
            break
        block = (block + 1) % count
    return value
