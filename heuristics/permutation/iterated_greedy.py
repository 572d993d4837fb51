"""Iterated greedy for makespan (after Ruiz and Stützle, 2008), on the scan of 32 jobs at once."""

import math
from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.permutation.insertion import GAP, VALUE, Scan, insert, scan_block
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.blocks import Blocks
from flowshop.instances.kernels.jit import kernel, routine
from flowshop.instances.kernels.lanes import WIDTH, at, row_of
from flowshop.instances.kernels.permutation import PermutationData

FEWEST_REMOVED, MOST_REMOVED = 2, 6
DESCENT_CELLS = 10_000_000  # a descent ends after so many jobs × stages of scanning: some 30 ms
CURRENT, BEST = 0, 1


class Walk(NamedTuple):
    """One thread's state. Sequences end in two dummies."""

    current: Ints
    best: Ints
    trial: Ints
    removed: Ints
    values: Ints  # [CURRENT or BEST]
    chance: Array


def new_walk(order: Ints, value: int, chance: Array) -> Walk:
    padded = np.append(order, [len(order)] * 2)
    return Walk(
        padded, padded.copy(), padded.copy(), np.empty(MOST_REMOVED, np.int64), np.full(2, value), chance
    )


@kernel
def iterate(
    data: PermutationData, blocks: Blocks, scan: Scan, walk: Walk, iterations: int, temperature: float
) -> None:
    for _ in range(iterations):
        copy(walk.current, walk.trial)
        value = _descend(data, blocks, scan, walk, _rebuild(data, blocks, scan, walk))
        if value <= walk.values[CURRENT] - temperature * math.log(1 - uniform(walk.chance)):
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
def _rebuild(data: PermutationData, blocks: Blocks, scan: Scan, walk: Walk) -> int:
    """Remove a few jobs, adjacent ones half of the time, and put each back at its best place."""
    order, removed, chance = walk.trial, walk.removed, walk.chance
    size = dummy = len(order) - 2
    count = min(FEWEST_REMOVED + below(chance, MOST_REMOVED - FEWEST_REMOVED + 1), size)
    adjacent, first = uniform(chance) < 0.5, below(chance, size - count + 1)
    for index in range(count):
        position = first if adjacent else below(chance, size)
        other = below(chance, index + 1)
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
    order, jobs, count = walk.trial, len(walk.trial) - 2, len(blocks.processing)
    values, gaps = row_of(scan.found, VALUE), row_of(scan.found, GAP)
    block, failures = below(walk.chance, count), 0
    for _ in range(1 + DESCENT_CELLS // data.processing.size):
        scan_block(data, blocks, scan, order, jobs, block)
        used = min(WIDTH, jobs - block * WIDTH)
        lane = first = below(walk.chance, used)
        least = at(values, lane)
        for step in range(first + 1, first + used):
            other = step - used * (step >= used)
            if at(values, other) < least:
                lane, least = other, at(values, other)
        failures = 0 if least < value else failures + 1
        if least <= value:
            source, gap, value = 0, at(gaps, lane), least
            while at(order, source) != block * WIDTH + lane:
                source += 1
            move(order, source, gap - (gap > source))
        if failures == count:
            break
        block = (block + 1) % count
    return value
