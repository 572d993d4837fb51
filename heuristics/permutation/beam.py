"""A beam search for makespan that grows sequences from both ends (after Libralesso et al., 2022).

A machine's waste is the time that it spends idle or in setup. A partial sequence is scored by its wastes,
weighted toward the machines where a critical path is likely to run, less the prices of its jobs. As it
fills up, the machine that will end last counts more and more.
"""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.prices import prices_of
from flowshop.heuristics.permutation.shortlist import OPEN, OVERFILL, Shortlist, new_shortlist, trim
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, extend_by_block
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, at, bits, lowest_bit, maximum, put, rolled, row_of, spread
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData, arc, extend, join
from flowshop.instances.runtime.context import EngineContext

MEMORY = 60_000_000  # bytes for one beam
NODE_BYTES = 300  # what a node takes beside its times and its history, mostly in the shortlist
HISTORY_BYTES = 5  # what a node takes for each job: a code in each level, and a bit in the open jobs
TIME_ROWS = 8  # a node's rows of times: edges and waste, at both ends, in two levels
JOB_BITS = 16  # a child's code has its job in so many low bits, and its parent in as many above them
WIDEST = 2**JOB_BITS
FIRST_WIDTH = 16  # of a beam that is paced by the clock, before any level has been timed
WIDTH_GROWTH = 8  # the most from one level to the next, since a narrow level is timed badly
UNIT = 64  # the mean weight of a machine: weights are whole numbers, so this is their resolution
PLACED, LAST = 0, 1


class Style(NamedTuple):
    """How a beam scores and grows its sequences."""

    focus: float  # how fast a machine's weight falls with its distance from the end that grows
    balance: float  # the share of the longest machine in the scores of the last level
    back: float = 0.5  # the share of the jobs that join at the back
    outside: tuple[int, int] = (0, 0)  # the jobs before and after the sequence, if it is a window


class Level(NamedTuple):
    """The partial sequences of one length."""

    edges: Array  # [node, FRONT or BACK, stage]: heads, and tails
    waste: Array  # [node, FRONT or BACK, stage]
    last: Ints  # [node, FRONT or BACK]
    open_jobs: Ints  # [node, block]: a bit for each job that is still to be placed
    paid: Ints  # [node]: the prices so far
    signature: Ints  # [node]: the sum of the placed jobs' keys


class Scoring(NamedTuple):
    """The tables and the scratch space for scoring children."""

    work: Array  # [stage]
    prices: Array  # [FRONT or BACK, block, lane]: of a job's arc toward that end
    keys: Ints  # [PLACED or LAST, job]: random, to recognise nodes with the same jobs and ends
    spans: Array  # [stage]: scratch
    trial: Array  # [stage, lane]: scratch
    scores: Array  # [1, lane]: scratch
    most: int  # the highest score that a lane holds


def beam_search(
    data: PermutationData, blocks: Blocks, context: EngineContext, style: Style, width: int | None = None
) -> Ints | None:
    """Return a sequence, or None if the time runs out.

    Without a width, each level is as wide as the time that is left allows.
    """
    jobs, stages = data.processing[:-1].shape
    clock = context.shared.clock
    node_bytes = HISTORY_BYTES * jobs + TIME_ROWS * data.processing[0].nbytes + NODE_BYTES
    widest = max(1, min(width or WIDEST, WIDEST, MEMORY // node_bytes))
    scoring = _scoring(data, context.random())
    shortlist = new_shortlist(widest)
    level, following = _level(data, widest), _level(data, widest)
    back = 0.0 if data.release.any() else style.back  # tails know nothing of releases
    sides = np.diff(np.floor(np.arange(jobs + 1) * back)).astype(int)  # [depth]: FRONT or BACK
    weights = _weights(sides, stages, style).astype(scoring.scores.dtype)
    history = []  # [depth][node]: its code
    size = 1
    wanted = widest if width else min(widest, FIRST_WIDTH)
    node_seconds = 0.0  # a moving average
    for depth, side in enumerate(sides.tolist()):
        if context.shared.closed or (not context.seconds_left and (size == 1 or width)):
            return None
        begun = clock.seconds
        parents = size
        share = (depth + 1) / jobs * style.balance
        balance = int(UNIT * stages * share / (1 - share))
        size = _grow(
            data, blocks, scoring, level, size, following, shortlist, wanted, side, weights[depth], balance
        )
        history.append(shortlist.codes[:size].astype(np.uint32))
        level, following = following, level
        if not width:
            node_seconds = (node_seconds + (clock.seconds - begun) / max(parents, size)) / 2 + 1e-12
            affordable = context.seconds_left / (jobs - depth) / node_seconds
            wanted = int(max(1, min(widest, WIDTH_GROWTH * size + FIRST_WIDTH, affordable)))
    order = np.empty(jobs, np.int64)
    node = _shortest(data, level, size)
    for depth in range(jobs - 1, -1, -1):
        node, order[depth] = divmod(int(history[depth][node]), 2**JOB_BITS)
    return np.concatenate([order[sides == FRONT], order[sides == BACK][::-1]])


def _weights(sides: Ints, stages: int, style: Style) -> Array:
    """[depth, FRONT or BACK, stage]. Near the front a critical path runs on the first machines."""
    placed = np.stack([(sides == FRONT).cumsum(), (sides == BACK).cumsum()], axis=1) + style.outside
    distance = np.stack([np.arange(stages), np.arange(stages)[::-1]])
    weights = (placed[:, :, None] + distance + 0.5) ** -style.focus
    return np.asarray(np.rint(UNIT * weights / weights.mean(axis=2, keepdims=True)))


def _level(data: PermutationData, width: int) -> Level:
    """Room for a level, whose first node is the empty sequence."""
    jobs, stages = data.processing[:-1].shape
    edges, waste = np.zeros((2, width, 2, stages), data.processing.dtype)
    edges[0] = waste[0] = data.edges
    paid, signature = np.zeros((2, width), np.int64)
    open_jobs = np.tile(lanes.all_bits(jobs), (width, 1))
    return Level(
        edges, waste, last=np.full((width, 2), jobs), open_jobs=open_jobs, paid=paid, signature=signature
    )


def _scoring(data: PermutationData, random: np.random.Generator) -> Scoring:
    """Scores only steer: where one wraps around, the beam gets worse but stays right."""
    jobs, stages = data.processing[:-1].shape
    dtype = data.processing.dtype
    wide = np.int32 if dtype == np.uint16 else np.int64
    most = int(np.iinfo(wide).max)
    prices = np.zeros((2, jobs + 1, 1), wide)
    prices[:, :jobs, 0] = np.rint(UNIT * prices_of(data)).clip(-most // 2, most // 2)
    return Scoring(
        work=data.processing.sum(axis=0, dtype=dtype),
        prices=np.stack([lanes.by_lane(side).reshape(-1, WIDTH) for side in prices]),
        keys=random.integers(2**48, size=(2, jobs + 1)),  # the keys of all the jobs add up within 64 bits
        spans=np.zeros(stages, dtype),
        trial=lanes.zeros((stages, WIDTH), dtype),
        scores=lanes.zeros((1, WIDTH), wide),
        most=most,
    )


@kernel
def _grow(
    data: PermutationData,
    blocks: Blocks,
    scoring: Scoring,
    level: Level,
    size: int,
    new: Level,
    shortlist: Shortlist,
    width: int,
    side: int,
    weights: Array,
    balance: int,
) -> int:
    """Fill the next level with the best children of this one, and return their number.

    Scores a node's children 32 at a time, in O(size × jobs × stages / 32) in all. A child only leaves
    the lanes if it beats the worst one that would be kept so far.
    """
    count = 0
    cutoff = OPEN
    for node in range(size):
        edge = row_of(row_of(level.edges, node), side)
        last = at(row_of(level.last, node), side)
        base, longest = _own_score(scoring, level, node, weights)
        base += balance * longest - scoring.prices[1 - side, last // WIDTH, last % WIDTH]
        # The factor tells a job at the other end from the same job at this one.
        signature = at(level.signature, node) + 3 * scoring.keys[LAST, level.last[node, 1 - side]]
        for block in range(len(blocks.processing)):
            open_jobs = at(row_of(level.open_jobs, node), block)
            if not open_jobs:
                continue
            extend_by_block(data, blocks, block, side, last, edge, scoring.trial)
            scores = 0 - at(row_of(scoring.prices, side), block)
            spans = spread(longest, edge)
            for k in range(len(edge)):
                rolled()
                lost = at(scoring.trial, k) - at(row_of(blocks.processing, block), k) - at(edge, k)
                spans = maximum(spans, lost + at(scoring.spans, k))
                scores = scores + spread(lost, scoring.scores) * at(row_of(weights, side), k)
            scores = scores + spread(spans - longest, scoring.scores) * balance
            if cutoff < OPEN:
                open_jobs &= bits(scores < max(min(cutoff - base, scoring.most), -scoring.most))
            put(scoring.scores, 0, scores)
            while open_jobs:
                lane = lowest_bit(open_jobs)
                open_jobs &= open_jobs - 1
                job = block * WIDTH + lane
                keys = at(row_of(scoring.keys, PLACED), job) + at(row_of(scoring.keys, LAST), job)
                put(shortlist.scores, count, base + at(row_of(scoring.scores, 0), lane))
                put(shortlist.codes, count, (node << JOB_BITS) + job)
                put(shortlist.signatures, count, signature + keys)
                count += 1
            if count >= OVERFILL * width:
                count, lower = trim(shortlist, count, width)
                cutoff = min(cutoff, lower)
    count = trim(shortlist, count, width)[0]
    for child in range(count):
        code = at(shortlist.codes, child)
        _place(data, scoring, level, code >> JOB_BITS, new, child, code & (2**JOB_BITS - 1), side)
    return count


@inline
def _own_score(scoring: Scoring, level: Level, node: int, weights: Array) -> tuple[int, int]:
    """A node's weighted waste less its prices, and its longest span. Leaves the spans in `scoring`."""
    front, back = row_of(row_of(level.waste, node), FRONT), row_of(row_of(level.waste, node), BACK)
    score = -at(level.paid, node)
    longest = 0
    for k in range(len(front)):
        rolled()
        score += at(row_of(weights, FRONT), k) * at(front, k) + at(row_of(weights, BACK), k) * at(back, k)
        span = at(scoring.work, k) + at(front, k) + at(back, k)
        put(scoring.spans, k, span)
        longest = max(longest, span)
    return score, longest


@inline
def _place(
    data: PermutationData,
    scoring: Scoring,
    level: Level,
    node: int,
    new: Level,
    child: int,
    job: int,
    side: int,
) -> None:
    """Write the child that has `job` at one end of `node` into the new level. O(stages + blocks)."""
    edges, waste = row_of(level.edges, node), row_of(level.waste, node)
    last = level.last[node, side]
    new_edges, new_waste = row_of(new.edges, child), row_of(new.waste, child)
    before, after = row_of(edges, side), row_of(new_edges, side)
    extend(data, side, last, job, before, after)
    for k in range(len(before)):
        rolled()
        lost = at(after, k) - at(row_of(data.processing, job), k) - at(before, k)
        put(row_of(new_waste, side), k, at(row_of(waste, side), k) + lost)
        put(row_of(new_waste, 1 - side), k, at(row_of(waste, 1 - side), k))
        put(row_of(new_edges, 1 - side), k, at(row_of(edges, 1 - side), k))
    for block in range(level.open_jobs.shape[1]):
        rolled()
        put(row_of(new.open_jobs, child), block, at(row_of(level.open_jobs, node), block))
    new.open_jobs[child, job // WIDTH] ^= 1 << job % WIDTH
    new.last[child, side] = job
    new.last[child, 1 - side] = level.last[node, 1 - side]
    price = scoring.prices[side, job // WIDTH, job % WIDTH]
    price_of_last = scoring.prices[1 - side, last // WIDTH, last % WIDTH]
    new.paid[child] = level.paid[node] + price + price_of_last
    new.signature[child] = level.signature[node] + scoring.keys[PLACED, job]


@kernel
def _shortest(data: PermutationData, level: Level, size: int) -> int:
    """The complete sequence with the least makespan."""
    best, least = 0, OPEN
    for node in range(size):
        setups = row_of(data.setups, arc(data, level.last[node, FRONT], level.last[node, BACK]))
        edges = row_of(level.edges, node)
        makespan = join(data, row_of(edges, FRONT), setups, row_of(edges, BACK), 0)
        if makespan < least:
            best, least = node, makespan
    return best
