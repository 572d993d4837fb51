"""The step from one level of a beam to the next, for makespan and for sums.

A node is a partial sequence, which has jobs at the front and, for makespan, at the back too. A machine's
*waste* is the time that it has spent idle, blocked or in setup. A node's score estimates the value of its
best completion, up to a constant for the level:

    cost so far + Σ weight × waste + balance × longest span + Σ price of each open job + pending setups

Scores only steer: where one wraps around, the beam gets worse but stays right.
"""

from typing import NamedTuple

from flowshop.heuristics.permutation.beams.shortlist import COUNT, CUTOFF, OPEN, OVERFILL, Shortlist, trim
from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.blocks import Blocks, extend_by_block
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import (
    WIDTH,
    Lanes,
    Table,
    at,
    bits,
    lane_sum,
    lowest_bit,
    mask_of,
    maximum,
    present,
    put,
    rolled,
    row_of,
    spread,
    where,
)
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData, arc, extend, join

JOB_BITS = 20  # a child's code has its job in so many low bits, and its parent above them
JOB_MASK = 2**JOB_BITS - 1
PLACED, LAST = 0, 1
SAMPLE, COLLECT, SELECT, PLACE = 1, 2, 4, 8  # the steps of a level, as bits
WHOLE_LEVEL = SAMPLE | COLLECT | SELECT | PLACE

# A wide level first scores a sample of its nodes, to guess the score that the last child to be kept has.
SAMPLE_STRIDE = 16
SAMPLE_FROM = 400  # nodes: the guess from fewer is too rough
SAMPLE_MARGIN = 1.1  # it aims at so many times the children that are wanted
MOST_SURPLUS = 2.5  # and at up to so many, where many are duplicates


class Nodes(NamedTuple):
    """Two levels, one in each half of the arrays: those of even depth, and then those of odd depth."""

    edges: Array  # [node, side, stage]: heads, and tails
    waste: Array  # [node, side, stage]
    last: Ints  # [node, FRONT or BACK]: the innermost job
    open_jobs: Array  # [node, block]: a bit for each slot whose job is still to be placed
    cost: Ints  # [node]: of the placed jobs. For makespan 0, until the sequence is whole
    signature: Ints  # [node]: the sum of the placed jobs' keys


class Slots(NamedTuple):
    """The jobs that are open in some node, side by side in lanes. Slot = block × WIDTH + lane."""

    jobs: Ints  # [slot]
    blocks: Blocks
    prices: Array  # [depth, or one row for all; block, lane]
    pending: Array  # [side, block, lane]
    dates: Array  # [block, lane]
    rates: Array  # [block, lane]


class Beam(NamedTuple):
    """A beam as the kernel sees it. `Guide` explains the numbers of the score."""

    data: PermutationData
    nodes: Nodes
    slots: Slots
    sizes: Ints  # [depth]: of the levels
    history: Ints  # [depth modulo its length, child]: the code
    sides: Ints  # [depth]: where the job joins
    weights: Array  # [depth, side, stage]
    balance: Ints  # [depth]
    pending: Ints  # [side, job]: what the next setup at that side usually adds to the score
    pending_factor: Ints  # [depth]
    rates: Table  # [job], in the scores' unit. None for makespan
    work: Ints  # [stage]: of all the jobs
    keys: Ints  # [PLACED or LAST, job]: random, to recognise nodes with the same jobs and the same ends
    surplus: Floats  # [0]: the candidates to collect for each child that is wanted
    most: int  # the highest score that a lane holds


class Scratch(NamedTuple):
    shortlist: Shortlist
    spans: Array  # [stage]
    trial: Array  # [stage, lane]
    scores: Array  # [1, lane]


@kernel
def grow(
    beam: Beam, scratch: Scratch, steps: int, depth: int, levels: int, first: int, stop: int, width: int
) -> None:
    """Do these steps for so many levels, each in O(width × jobs × stages / 32).

    COLLECT and PLACE work on the nodes from `first` up to `stop`, so that a wide level can take many calls.
    """
    shortlist = scratch.shortlist
    for level in range(depth, depth + levels):
        size = at(beam.sizes, level)
        if steps & SAMPLE:
            put(shortlist.state, COUNT, 0)
            put(shortlist.state, CUTOFF, OPEN)
            if min(size, width) >= SAMPLE_FROM:
                rank = int(width * beam.surplus[0] / SAMPLE_STRIDE)
                _collect(beam, scratch, level, 0, size, SAMPLE_STRIDE, rank)
                trim(shortlist, rank)
                put(shortlist.state, COUNT, 0)
                put(shortlist.state, CUTOFF, min(OPEN, at(shortlist.state, CUTOFF) + 1))
        if steps & COLLECT:
            _collect(beam, scratch, level, first, min(stop, size), 1, width)
        if steps & SELECT:
            shortage = SAMPLE_MARGIN * width / max(1, trim(shortlist, width))
            if min(size, width) >= SAMPLE_FROM:
                beam.surplus[0] = max(1.0, min(MOST_SURPLUS, beam.surplus[0] * (1 + min(2.0, shortage)) / 2))
            put(beam.sizes, level + 1, at(shortlist.state, COUNT))
        if steps & PLACE:
            for child in range(first, min(stop, at(beam.sizes, level + 1))):
                _place(beam, level, at(shortlist.codes, child), child)


@routine
def _collect(
    beam: Beam, scratch: Scratch, depth: int, first: int, stop: int, stride: int, width: int
) -> None:
    """Score the children of some nodes, 32 at a time, and shortlist those that beat the cutoff."""
    nodes, slots, shortlist = beam.nodes, beam.slots, scratch.shortlist
    side = at(beam.sides, depth)
    weights = row_of(row_of(beam.weights, depth), side)
    prices = row_of(slots.prices, min(depth, len(slots.prices) - 1))
    balance = at(beam.balance, depth)
    count = at(shortlist.state, COUNT)
    parent = first
    while parent < stop:
        node = _first_node(nodes, depth) + parent
        edge, ends = row_of(row_of(nodes.edges, node), side), row_of(nodes.last, node)
        base, longest = _own_score(beam, scratch, depth, node, prices)
        # The factor tells a job at the other end from the same job at this one.
        signature = at(nodes.signature, node) + 3 * at(row_of(beam.keys, LAST), at(ends, 1 - side))
        for block in range(len(prices)):
            open_jobs = at(row_of(nodes.open_jobs, node), block)
            if not open_jobs:
                continue
            allowed = max(min(at(shortlist.state, CUTOFF) - base, beam.most), -beam.most)
            processing = row_of(slots.blocks.processing, block)
            scores = 0 - at(prices, block)
            if present(beam.data.setups):
                scores = scores + at(row_of(slots.pending, side), block) * at(beam.pending_factor, depth)
            if present(beam.rates):  # most jobs are so far from their turn that their prices rule them out
                earliest = at(processing, len(edge) - 1) + at(edge, len(edge) - 1)
                if not open_jobs & bits(scores + _costs(slots, block, earliest) <= allowed):
                    continue
            extend_by_block(beam.data, slots.blocks, block, side, at(ends, side), edge, scratch.trial)
            spans = spread(longest, edge)
            for k in range(len(edge)):
                rolled()
                wasted = at(scratch.trial, k) - at(processing, k) - at(edge, k)
                scores = scores + spread(wasted, scratch.scores) * at(weights, k)
                if not present(beam.rates):
                    spans = maximum(spans, wasted + at(scratch.spans, k))
            if present(beam.rates):
                scores = scores + _costs(slots, block, at(scratch.trial, len(edge) - 1))
            else:
                scores = scores + spread(spans - longest, scratch.scores) * balance
            if at(shortlist.state, CUTOFF) < OPEN:
                open_jobs &= bits(scores < allowed)
            put(scratch.scores, 0, scores)
            while open_jobs:
                lane = lowest_bit(open_jobs)
                open_jobs &= open_jobs - 1
                slot = block * WIDTH + lane
                job = at(slots.jobs, slot)
                keys = at(row_of(beam.keys, PLACED), job) + at(row_of(beam.keys, LAST), job)
                put(shortlist.scores, count, base + at(row_of(scratch.scores, 0), lane))
                put(shortlist.codes, count, (parent << JOB_BITS) + slot)
                put(shortlist.signatures, count, signature + keys)
                count += 1
            if count >= OVERFILL * width:
                put(shortlist.state, COUNT, count)
                trim(shortlist, width)
                count = at(shortlist.state, COUNT)
        parent += stride
    put(shortlist.state, COUNT, count)


@inline
def _first_node(nodes: Nodes, depth: int) -> int:
    return (depth & 1) * (len(nodes.cost) >> 1)


@inline
def _costs(slots: Slots, block: int, ends: Lanes) -> Lanes:
    """What the block's jobs cost at these ends, in a form that unsigned lanes can take."""
    dates = at(slots.dates, block)
    return spread(maximum(ends, dates) - dates, slots.rates) * at(slots.rates, block)


@inline
def _own_score(beam: Beam, scratch: Scratch, depth: int, node: int, prices: Array) -> tuple[int, int]:
    """The part of a node's score that its children inherit, and its longest span.

    A machine's span is its work and its waste. They are left in `scratch`.
    """
    nodes = beam.nodes
    waste, weights = row_of(nodes.waste, node), row_of(beam.weights, depth)
    ahead = spread(0, scratch.scores)
    for block in range(len(prices)):
        rolled()
        ahead = ahead + where(mask_of(at(row_of(nodes.open_jobs, node), block)), at(prices, block), 0)
    score = at(nodes.cost, node) + lane_sum(spread(ahead, nodes.cost))
    longest = 0
    for k in range(len(beam.work)):
        rolled()
        front = at(row_of(waste, FRONT), k)
        score += at(row_of(weights, FRONT), k) * front
        if not present(beam.rates):
            back = at(row_of(waste, BACK), k)
            score += at(row_of(weights, BACK), k) * back
            put(scratch.spans, k, at(beam.work, k) + front + back)
            longest = max(longest, at(scratch.spans, k))
    if not present(beam.rates):
        other = 1 - at(beam.sides, depth)
        score += at(row_of(beam.pending, other), at(row_of(nodes.last, node), other))
    return score + at(beam.balance, depth) * longest, longest


@inline
def _place(beam: Beam, depth: int, code: int, index: int) -> None:
    """Make the child with this code the next level's node of this index. O(stages + jobs / 32)."""
    data, nodes = beam.data, beam.nodes
    side = at(beam.sides, depth)
    slot = code & JOB_MASK
    job = at(beam.slots.jobs, slot)
    parent = _first_node(nodes, depth) + (code >> JOB_BITS)
    child = _first_node(nodes, depth + 1) + index
    put(row_of(beam.history, depth % len(beam.history)), index, code - slot + job)

    edges, waste, ends = row_of(nodes.edges, parent), row_of(nodes.waste, parent), row_of(nodes.last, parent)
    new_edges, new_waste = row_of(nodes.edges, child), row_of(nodes.waste, child)
    before, after = row_of(edges, side), row_of(new_edges, side)
    end = extend(data, side, at(ends, side), job, before, after)
    for k in range(len(before)):
        rolled()
        wasted = at(after, k) - at(row_of(data.processing, job), k) - at(before, k)
        put(row_of(new_waste, side), k, at(row_of(waste, side), k) + wasted)
        if not present(beam.rates):
            put(row_of(new_waste, 1 - side), k, at(row_of(waste, 1 - side), k))
            put(row_of(new_edges, 1 - side), k, at(row_of(edges, 1 - side), k))
    open_jobs, new_ends = row_of(nodes.open_jobs, child), row_of(nodes.last, child)
    for block in range(len(beam.slots.dates)):
        rolled()
        put(open_jobs, block, at(row_of(nodes.open_jobs, parent), block))
    put(open_jobs, slot // WIDTH, at(open_jobs, slot // WIDTH) ^ 1 << slot % WIDTH)
    put(new_ends, side, job)
    put(new_ends, 1 - side, at(ends, 1 - side))
    put(nodes.signature, child, at(nodes.signature, parent) + at(row_of(beam.keys, PLACED), job))
    if present(beam.rates):
        cost = at(beam.rates, job) * max(0, end - at(data.costs.date, job))
        put(nodes.cost, child, at(nodes.cost, parent) + cost)
    elif depth + 1 == len(beam.sides):
        setups = row_of(data.setups, arc(data, at(new_ends, FRONT), at(new_ends, BACK)))
        put(nodes.cost, child, join(data, row_of(new_edges, FRONT), setups, row_of(new_edges, BACK), 0))
