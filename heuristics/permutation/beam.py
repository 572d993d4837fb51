"""A beam search for makespan that grows sequences from both ends (after Libralesso et al., 2022).

A machine's waste is the time that it spends idle or in setup. A partial sequence is scored by its wastes,
weighted toward the machines where a critical path is likely to run, less the prices of its jobs. As it
fills up, the machine that will end last counts more and more.
"""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.prices import prices_of
from flowshop.heuristics.permutation.shortlist import OPEN, Shortlist, new_shortlist, trim
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks, extend_by_block
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, at, bits, lowest_bit, maximum, put, rolled, row_of, spread
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData, arc, extend, join
from flowshop.instances.runtime.context import EngineContext

MEMORY = 60_000_000  # bytes for one beam
WIDEST = 2**16
UNIT = 64  # the mean weight of a machine
PLACED, LAST = 0, 1


class Style(NamedTuple):
    focus: float  # how fast a machine's weight falls with its distance from the end that grows
    balance: float  # the share of the longest machine in the scores of the last level
    back: float = 0.5  # the share of the jobs that join at the back
    outside: tuple[int, int] = (0, 0)  # the jobs before and after the line, if it is a window


class Level(NamedTuple):
    """The partial sequences of one length."""

    edges: Array  # [node, FRONT or BACK, stage]: heads, and tails
    waste: Array  # [node, FRONT or BACK, stage]
    last: Ints  # [node, FRONT or BACK]
    open_jobs: Ints  # [node, block]: a bit for each job that is still to be placed
    paid: Ints  # [node]: the prices so far
    signature: Ints  # [node]: the sum of the placed jobs' keys


class Guide(NamedTuple):
    work: Array  # [stage]
    prices: Array  # [FRONT or BACK, block, lane]: of a job's arc toward that end
    keys: Ints  # [PLACED or LAST, job]: random, to recognise twins
    spans: Array  # [stage]: scratch
    trial: Array  # [stage, lane]: scratch
    scores: Array  # [1, lane]: scratch
    most: int  # that a score's lane holds


def beam_search(
    data: PermutationData, blocks: Blocks, context: EngineContext, style: Style, width: int | None = None
) -> Ints | None:
    """Return a sequence, or None if the time runs out.

    Without a width, each level is as wide as the time that is left allows.
    """
    (jobs, stages), clock = data.processing[:-1].shape, context.shared.clock
    widest = max(1, min(width or WIDEST, WIDEST, MEMORY // (5 * jobs + 8 * data.processing[0].nbytes + 300)))
    guide, shortlist = _guide(data, context.random()), new_shortlist(widest)
    level, following = _level(data, widest), _level(data, widest)
    sides = np.diff(np.floor(np.arange(jobs + 1) * style.back * (not data.release.any()))).astype(int)
    weights = _weights(sides, stages, style).astype(guide.scores.dtype)
    steps, size, wanted, cost = [], 1, widest if width else min(widest, 16), 0.0
    for depth, side in enumerate(sides.tolist()):
        if context.shared.closed or (not context.seconds_left and (size == 1 or width)):
            return None
        share, begun, parents = (depth + 1) / jobs * style.balance, clock.seconds, size
        balance = int(UNIT * stages * share / (1 - share))
        size = _grow(
            data, blocks, guide, level, size, following, shortlist, wanted, side, weights[depth], balance
        )
        steps.append(shortlist.codes[:size].astype(np.uint32))
        level, following = following, level
        if not width:
            cost = (cost + (clock.seconds - begun) / max(parents, size)) / 2 + 1e-12
            wanted = int(max(1, min(widest, 8 * size + 16, context.seconds_left / (jobs - depth) / cost)))
    order, node = np.empty(jobs, np.int64), _shortest(data, level, size)
    for depth in range(jobs - 1, -1, -1):
        node, order[depth] = divmod(int(steps[depth][node]), 2**16)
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
    return Level(
        edges, waste, np.full((width, 2), jobs), np.tile(lanes.all_bits(jobs), (width, 1)), paid, signature
    )


def _guide(data: PermutationData, random: np.random.Generator) -> Guide:
    """Scores only steer: where one wraps around, the beam gets worse but stays right."""
    (jobs, stages), dtype = data.processing[:-1].shape, data.processing.dtype
    wide = np.int32 if dtype == np.uint16 else np.int64
    prices = np.zeros((2, jobs + 1, 1), wide)
    prices[:, :jobs, 0] = np.rint(UNIT * prices_of(data)).clip(
        -np.iinfo(wide).max // 2, np.iinfo(wide).max // 2
    )
    return Guide(
        data.processing.sum(axis=0, dtype=dtype),
        np.stack([lanes.by_lane(side).reshape(-1, WIDTH) for side in prices]),
        random.integers(2**48, size=(2, jobs + 1)),
        np.zeros(stages, dtype),
        lanes.zeros((stages, WIDTH), dtype),
        lanes.zeros((1, WIDTH), wide),
        int(np.iinfo(wide).max),
    )


@kernel
def _grow(
    data: PermutationData,
    blocks: Blocks,
    guide: Guide,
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
    count, cutoff = 0, OPEN
    for node in range(size):
        edge, last = row_of(row_of(level.edges, node), side), at(row_of(level.last, node), side)
        base, longest = _standing(guide, level, node, weights)
        base += balance * longest - guide.prices[1 - side, last // WIDTH, last % WIDTH]
        signature = at(level.signature, node) + 3 * guide.keys[LAST, level.last[node, 1 - side]]
        for block in range(len(blocks.processing)):
            open_jobs = at(row_of(level.open_jobs, node), block)
            if not open_jobs:
                continue
            extend_by_block(data, blocks, block, side, last, edge, guide.trial)
            scores, spans = 0 - at(row_of(guide.prices, side), block), spread(longest, edge)
            for k in range(len(edge)):
                rolled()
                lost = at(guide.trial, k) - at(row_of(blocks.processing, block), k) - at(edge, k)
                spans = maximum(spans, lost + at(guide.spans, k))
                scores = scores + spread(lost, guide.scores) * at(row_of(weights, side), k)
            scores = scores + spread(spans - longest, guide.scores) * balance
            if cutoff < OPEN:
                open_jobs &= bits(scores < max(min(cutoff - base, guide.most), -guide.most))
            put(guide.scores, 0, scores)
            while open_jobs:
                lane = lowest_bit(open_jobs)
                open_jobs, job = open_jobs & open_jobs - 1, block * WIDTH + lane
                keys = at(row_of(guide.keys, PLACED), job) + at(row_of(guide.keys, LAST), job)
                put(shortlist.scores, count, base + at(row_of(guide.scores, 0), lane))
                put(shortlist.codes, count, (node << 16) + job)
                put(shortlist.signatures, count, signature + keys)
                count += 1
            if count >= 3 * width:
                count, lower = trim(shortlist, count, width)
                cutoff = min(cutoff, lower)
    count = trim(shortlist, count, width)[0]
    for child in range(count):
        code = at(shortlist.codes, child)
        _place(data, guide, level, code >> 16, new, child, code & 0xFFFF, side)
    return count


@inline
def _standing(guide: Guide, level: Level, node: int, weights: Array) -> tuple[int, int]:
    """A node's weighted waste less its prices, and its longest span. Leaves the spans in the guide."""
    front, back = row_of(row_of(level.waste, node), FRONT), row_of(row_of(level.waste, node), BACK)
    score, longest = -at(level.paid, node), 0
    for k in range(len(front)):
        rolled()
        score += at(row_of(weights, FRONT), k) * at(front, k) + at(row_of(weights, BACK), k) * at(back, k)
        span = at(guide.work, k) + at(front, k) + at(back, k)
        put(guide.spans, k, span)
        longest = max(longest, span)
    return score, longest


@inline
def _place(
    data: PermutationData, guide: Guide, level: Level, node: int, new: Level, child: int, job: int, side: int
) -> None:
    edges, waste, last = row_of(level.edges, node), row_of(level.waste, node), level.last[node, side]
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
    new.last[child, side], new.last[child, 1 - side] = job, level.last[node, 1 - side]
    price = (
        guide.prices[side, job // WIDTH, job % WIDTH] + guide.prices[1 - side, last // WIDTH, last % WIDTH]
    )
    new.paid[child], new.signature[child] = (
        level.paid[node] + price,
        level.signature[node] + guide.keys[PLACED, job],
    )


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
