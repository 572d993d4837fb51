"""A beam search for makespan: it grows sequences from the front, and keeps those that waste least.

Waste is the time that machines spend idle or in setup, less the prices of the jobs placed so far.
"""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.insertion import Blocks
from flowshop.instances.compiled import lanes
from flowshop.instances.compiled.jit import kernel, routine
from flowshop.instances.compiled.lanes import WIDTH, at, bits, lowest_bit, put, row_of
from flowshop.instances.compiled.line import Line, advance, arc, join
from flowshop.instances.engine import Task
from flowshop.instances.shop import Array, Ints

MEMORY = 50_000_000  # bytes for one beam


class Level(NamedTuple):
    """The partial sequences of one length."""

    fronts: Array  # [node, stage]
    open_jobs: Ints  # [node, block]: a bit for each job that is still to be placed
    waste: Ints  # [node]
    last: Ints  # [node]
    signature: Ints  # [node]: the sum of the placed jobs' random keys


class Guide(NamedTuple):
    credit: Array  # [block, lane]: a job's processing, and the price of entering it
    leave: Ints  # [job]: the price of leaving it
    keys: Ints  # [job]


class Pool(NamedTuple):
    """The candidates for the next level."""

    waste: Ints
    codes: Ints  # node × 2**16 + job
    seen: Ints  # a hash table of candidates
    front: Array  # [stage, lane]
    totals: Array  # [1, lane]


def beam_search(line: Line, blocks: Blocks, task: Task, width: int, softness: float = 0.3) -> Ints | None:
    """Return a sequence, or None if the time runs out.

    A task with `iterations` gets the given width. Otherwise that is the most: each level is as wide as
    the time left allows.
    """
    jobs, stages = len(line.release) - 1, line.processing.shape[1]
    width = max(1, min(width, 2**16, MEMORY // (4 * jobs + 16 * stages + 200)))
    guide = _guide(line, softness, task.random())
    level, following = _level(line, width), _level(line, width)
    room, dtype = 3 * width + 2 * WIDTH, line.processing.dtype
    seen = np.zeros(1 << (4 * room).bit_length(), np.int64)
    front, totals = lanes.zeros((stages, WIDTH), dtype), lanes.zeros((1, WIDTH), guide.credit.dtype)
    pool = Pool(np.empty(room, np.int64), np.empty(room, np.int64), seen, front, totals)
    steps, size, clock = [], 1, task.board.clock
    wanted, cost = (width if task.iterations else min(width, 16)), 0.0
    for depth in range(jobs):
        if task.board.closed or (not task.seconds_left and size == 1):
            return None
        begun, parents = clock.seconds, size
        size = _grow(line, blocks, guide, level, size, following, pool, wanted)
        steps.append(pool.codes[:size].astype(np.uint32))
        level, following = following, level
        if not task.iterations:
            cost = (clock.seconds - begun) / max(parents, size) * 0.5 + cost * 0.5
            wanted = int(
                max(1, min(width, 4 * size + 16, task.seconds_left / (jobs - depth) / (cost + 1e-12)))
            )
    order, node = np.empty(jobs, np.int64), _shortest(line, level, size)
    for depth in range(jobs - 1, -1, -1):
        node, order[depth] = divmod(int(steps[depth][node]), 2**16)
    return order


def _level(line: Line, width: int) -> Level:
    """Room for a level, whose first node is the empty sequence."""
    jobs, stages = len(line.release) - 1, line.processing.shape[1]
    open_jobs = np.zeros((width, -(-jobs // WIDTH)), np.int64)
    open_jobs[0] = [(1 << min(WIDTH, jobs - first)) - 1 for first in range(0, jobs, WIDTH)]
    waste, signature = np.zeros((2, width), np.int64)
    return Level(
        np.zeros((width, stages), line.processing.dtype), open_jobs, waste, np.full(width, jobs), signature
    )


def _guide(line: Line, softness: float, random: np.random.Generator) -> Guide:
    """Price the jobs by the soft duals of the assignment problem on summed setups (Sinkhorn scaling).

    The prices say what entering and leaving a job usually costs, so that the beam does not spend all
    the cheap jobs first.
    """
    jobs = len(line.release) - 1
    leave, enter = np.zeros(jobs), np.zeros(jobs)
    if line.setups is not None and len(line.setups) > jobs**2 > 4:
        cost = line.setups.sum(axis=1, dtype=float).reshape(jobs + 1, -1)[:jobs, :jobs]
        scale = softness * cost.std() + 1e-9
        affinity = np.exp(((cost.min() - cost) / scale).clip(-50))
        np.fill_diagonal(affinity, 0)
        enter += 1
        for _ in range(30):
            leave = 1 / np.einsum("ab,b->a", affinity, enter)
            enter = 1 / np.einsum("ab,a->b", affinity, leave)
        leave, enter = (scale * (np.log(price) - np.log(price).mean()) for price in (leave, enter))
    credit = line.processing[:jobs].sum(axis=1, dtype=np.int64) + np.rint(enter).astype(np.int64)
    wide = np.int32 if line.processing.itemsize == 2 else np.int64
    return Guide(
        lanes.by_lane(credit.astype(wide)[:, None]).reshape(-1, WIDTH),
        np.append(np.rint(leave).astype(np.int64), 0),
        random.integers(2**48, size=jobs),
    )


@kernel
def _grow(
    line: Line, blocks: Blocks, guide: Guide, level: Level, size: int, new: Level, pool: Pool, width: int
) -> int:
    """Fill the next level with the best children of this one, and return their number.

    Values a node's children 32 at a time, in O(size × jobs × stages / 32) in all. A child only leaves
    the lanes if it beats the worst one that would be kept so far.
    """
    stages, count, cutoff = line.processing.shape[1], 0, 2**62
    for node in range(size):
        front, last = row_of(level.fronts, node), at(level.last, node)
        base = at(level.waste, node) - at(guide.leave, last)
        for k in range(stages):
            base -= at(front, k)
        for block in range(len(blocks.processing)):
            open_jobs = at(row_of(level.open_jobs, node), block)
            if not open_jobs:
                continue
            setups = row_of(row_of(blocks.into, block), at(blocks.into_row, last))
            processing, release = row_of(blocks.processing, block), at(blocks.release, block)
            advance(line, front, pool.front, setups, processing, release, False, True)
            total = 0 - at(guide.credit, block)
            for k in range(stages):
                total = total + at(pool.front, k)
            if cutoff < 2**62:
                open_jobs &= bits(total < cutoff - base)
            if open_jobs:
                put(pool.totals, 0, total)
            while open_jobs:
                lane = lowest_bit(open_jobs)
                open_jobs &= open_jobs - 1
                put(pool.waste, count, base + at(row_of(pool.totals, 0), lane))
                put(pool.codes, count, (node << 16) + block * WIDTH + lane)
                count += 1
            if count >= 3 * width:
                count = _distinct(guide, level, pool, count)
                if count > width:
                    count, cutoff = width, _select(pool, count, width)
    count = _distinct(guide, level, pool, count)
    if count > width:
        _select(pool, count, width)
        count = width
    for child in range(count):
        node, job = at(pool.codes, child) >> 16, at(pool.codes, child) & 0xFFFF
        setups, processing = (
            row_of(line.setups, arc(line, at(level.last, node), job)),
            row_of(line.processing, job),
        )
        before, after = row_of(level.fronts, node), row_of(new.fronts, child)
        advance(line, before, after, setups, processing, at(line.release, job), False, True)
        for block in range(len(blocks.processing)):
            put(row_of(new.open_jobs, child), block, at(row_of(level.open_jobs, node), block))
        new.open_jobs[child, job // WIDTH] ^= 1 << job % WIDTH
        new.waste[child], new.last[child] = pool.waste[child], job
        new.signature[child] = level.signature[node] + guide.keys[job]
    return count


@routine
def _distinct(guide: Guide, level: Level, pool: Pool, count: int) -> int:
    """Of the candidates with the same jobs and the same last job, keep the one that wastes least."""
    mask, kept = 1, 0
    while mask < 2 * count:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        put(pool.seen, slot, -1)
    for index in range(count):
        code, waste = at(pool.codes, index), at(pool.waste, index)
        signature, job = at(level.signature, code >> 16), code & 0xFFFF
        slot = (signature + 3 * at(guide.keys, job)) & mask
        twin = at(pool.seen, slot)
        while twin >= 0:
            other = at(pool.codes, twin)
            if other & 0xFFFF == job and at(level.signature, other >> 16) == signature:
                break
            slot = (slot + 1) & mask
            twin = at(pool.seen, slot)
        if twin < 0:
            put(pool.seen, slot, kept)
            twin, kept = kept, kept + 1
        elif waste >= at(pool.waste, twin):
            continue
        put(pool.codes, twin, code)
        put(pool.waste, twin, waste)
    return kept


@routine
def _select(pool: Pool, count: int, width: int) -> int:
    """Bring the `width` best candidates to the front, in O(count), and return the worst waste among them."""
    waste, codes, low, high = pool.waste, pool.codes, 0, count - 1
    while low < high:
        pivot, left, right = at(waste, (low + high) // 2), low, high
        while left <= right:
            while at(waste, left) < pivot:
                left += 1
            while at(waste, right) > pivot:
                right -= 1
            if left <= right:
                waste[left], waste[right] = waste[right], waste[left]
                codes[left], codes[right] = codes[right], codes[left]
                left, right = left + 1, right - 1
        if width - 1 <= right:
            high = right
        elif width - 1 >= left:
            low = left
        else:
            break
    return int(at(waste, width - 1))


@kernel
def _shortest(line: Line, level: Level, size: int) -> int:
    """The complete sequence with the least makespan."""
    best, least = 0, 2**62
    for node in range(size):
        setups = row_of(line.setups, arc(line, level.last[node], len(line.release) - 1))
        makespan = join(line, row_of(level.fronts, node), setups, None, 0)
        if makespan < least:
            best, least = node, makespan
    return best
