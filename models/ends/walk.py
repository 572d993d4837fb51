"""The depth-first walk through all partial sequences at one end whose excess is below a threshold."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, at, bits, lowest_bit, maximum, put, rolled, row_of, spread
from flowshop.models.ends.network import End
from flowshop.models.ends.prices import Prices, Usage

BARRED = 2**31 - 1  # above every weighted time
SAMPLE_EVERY = 16  # nodes: a sample costs about as much as a node
DEPTH, TOP, THRESHOLD, FOUND, NODES = range(5)


class Successors(NamedTuple):
    """Each job's successors in blocks of lanes, with the cheap arcs first. A row is job × blocks + block."""

    job: Array  # [row, lane]: the dummy fills up a job's last block
    own: Array  # [row, column, lane]
    step: Array  # [row, column, lane]
    release: Array  # [row, lane]
    blocks: int
    shift: int


class Charges(NamedTuple):
    """`Prices` in the order of `Successors`."""

    weights: Ints  # [column]
    entering: Array  # [row, lane]: with the job's work
    passing: Ints  # [job]: its work, and the prices of entering and leaving it
    least_reduced: Ints  # [row]: in this block and the job's later ones


class Stack(NamedTuple):
    """The path from the root. Each depth holds one block of the children of the node at that depth."""

    times: Array  # [depth + 1, column + 1, lane]: the children's. The root's come first
    weighted: Array  # [depth, lane]: a child's excess plus `paid`
    untried: Ints  # [depth]: a bit for each child
    block: Ints  # [depth]: the next to work out
    job: Ints  # [depth]: the node's last
    lane: Ints  # [depth]: the node's place among its parent's children
    excess: Ints  # [depth]
    paid: Ints  # [depth]: the price of passing all the node's jobs
    placed: Ints  # [job]
    state: Ints  # [DEPTH to NODES]: it ends above depth TOP. FOUND is the least excess at the full length
    sampled_times: Ints  # [column]: these three are totals over the sampled nodes
    sampled_jobs: Ints  # [job]
    sampled_lasts: Ints  # [job]

    def has_ended(self) -> bool:
        return bool(self.state[DEPTH] < self.state[TOP])


def successors_of(end: End, prices: Prices) -> Successors:
    """Sort by these prices. Under any others the walk is as right, and only slower."""
    jobs, columns = end.own.shape
    blocks = -(-jobs // WIDTH)
    order = np.full((jobs + 1, blocks * WIDTH), jobs)
    order[:jobs, :jobs] = prices.reduced.argsort(axis=1, kind="stable")
    order[jobs, :jobs] = np.arange(jobs)
    real = order.clip(max=jobs - 1)
    own, step = lanes.zeros((2, (jobs + 1) * blocks, columns, WIDTH), np.uint16)
    own[:] = end.own[real].reshape(-1, WIDTH, columns).swapaxes(1, 2)
    step[:] = end.step[np.arange(jobs + 1)[:, None], real].reshape(-1, WIDTH, columns).swapaxes(1, 2)
    release = end.release[real].astype(np.int32).reshape(-1, WIDTH)
    return Successors(order.astype(np.int32).reshape(-1, WIDTH), own, step, release, blocks, end.shift)


def charges_of(successors: Successors, prices: Prices) -> Charges:
    jobs = len(prices.work)
    reduced = np.pad(prices.reduced, (0, 1), constant_values=BARRED)
    reduced[jobs] = -BARRED  # the first job has no arc, and its excess may be negative
    in_order = np.take_along_axis(reduced, successors.job.reshape(jobs + 1, -1), axis=1)
    least = in_order.reshape(jobs + 1, -1, WIDTH).min(axis=2)
    entering = prices.work + prices.entering
    return Charges(
        weights=prices.weights.copy(),
        entering=np.append(entering, 0).astype(np.int32)[successors.job],
        passing=entering + prices.leaving,
        least_reduced=np.minimum.accumulate(least[:, ::-1], axis=1)[:, ::-1].flatten(),
    )


def root(end: End, length: int, threshold: int) -> Stack:
    """The start of a walk through partial sequences of up to `length` jobs."""
    jobs, columns = end.own.shape
    stack = Stack(
        times=lanes.zeros((length + 1, columns + 1, WIDTH), np.int32),
        weighted=lanes.zeros((length, WIDTH), np.int32),
        untried=np.zeros(length, np.int64),
        block=np.zeros(length, np.int64),
        job=np.zeros(length, np.int64),
        lane=np.zeros(length, np.int64),
        excess=np.zeros(length, np.int64),
        paid=np.zeros(length, np.int64),
        placed=np.zeros(jobs + 1, np.int64),
        state=np.zeros(NODES + 1, np.int64),
        sampled_times=np.zeros(columns, np.int64),
        sampled_jobs=np.zeros(jobs, np.int64),
        sampled_lasts=np.zeros(jobs, np.int64),
    )
    stack.job[0] = jobs
    stack.placed[jobs] = 1
    stack.state[THRESHOLD] = threshold
    stack.state[FOUND] = BARRED
    return stack


def split(stack: Stack) -> Stack:
    """Hand over the untried children of the top node, which must not be the one in hand."""
    other = Stack(*(lanes.zeros(table.shape, table.dtype) for table in stack))
    for name in Stack._fields[: Stack._fields.index("state")]:
        getattr(other, name)[:] = getattr(stack, name)
    top = stack.state[TOP]
    other.placed[stack.job[top + 1 : stack.state[DEPTH] + 1]] = 0
    other.state[[DEPTH, TOP]] = top
    other.state[[THRESHOLD, FOUND]] = stack.state[[THRESHOLD, FOUND]]
    stack.state[TOP] += 1
    return other


def usage_of(stacks: list[Stack]) -> Usage | None:
    """The mean of the nodes that the parts of a walk have sampled, if there are any."""
    lasts = np.sum([stack.sampled_lasts for stack in stacks], axis=0)
    jobs = np.sum([stack.sampled_jobs for stack in stacks], axis=0)
    times = np.sum([stack.sampled_times for stack in stacks], axis=0)
    samples = lasts.sum()
    return Usage(times / samples, jobs / samples, (jobs - lasts) / samples) if samples else None


@kernel
def walk(successors: Successors, charges: Charges, stack: Stack, blocks: int) -> None:
    """Go on until so many blocks of children have been worked out, each in O(columns).

    A partial sequence of the full length lowers the threshold to its own excess. So when the walk has
    ended, none of that length is below the threshold.
    """
    depth = at(stack.state, DEPTH)
    top = at(stack.state, TOP)
    threshold = at(stack.state, THRESHOLD)
    while depth >= top and blocks > 0:
        untried = at(stack.untried, depth)
        block = at(stack.block, depth)
        row = at(stack.job, depth) * successors.blocks + block
        if untried:
            lane = lowest_bit(untried)
            put(stack.untried, depth, untried & (untried - 1))
            job = at(row_of(successors.job, row - 1), lane)
            excess = at(row_of(stack.weighted, depth), lane) - at(stack.paid, depth)
            if at(stack.placed, job) or excess >= threshold:
                continue
            if depth + 1 == len(stack.job):
                threshold = excess
                put(stack.state, FOUND, excess)
                continue
            depth += 1
            put(stack.job, depth, job)
            put(stack.lane, depth, lane)
            put(stack.block, depth, 0)
            put(stack.excess, depth, excess)
            put(stack.paid, depth, at(stack.paid, depth - 1) + at(charges.passing, job))
            put(stack.placed, job, 1)
            if at(stack.state, NODES) % SAMPLE_EVERY == 0:
                _sample(stack, depth)
            put(stack.state, NODES, at(stack.state, NODES) + 1)
        elif (
            block < successors.blocks and at(stack.excess, depth) + at(charges.least_reduced, row) < threshold
        ):
            _work_out(successors, charges, stack, depth, row, threshold)
            put(stack.block, depth, block + 1)
            blocks -= 1
        else:
            put(stack.placed, at(stack.job, depth), 0)
            depth -= 1
    put(stack.state, DEPTH, depth)
    put(stack.state, THRESHOLD, threshold)


@inline
def _work_out(
    successors: Successors, charges: Charges, stack: Stack, depth: int, row: int, threshold: int
) -> None:
    """The times of one block of children by the network's recurrence, and which are below the threshold."""
    before, after = row_of(stack.times, depth), row_of(stack.times, depth + 1)
    own, step = row_of(successors.own, row), row_of(successors.step, row)
    lane = at(stack.lane, depth)
    time = at(successors.release, row)
    weighted = 0 - at(charges.entering, row)
    for k in range(len(charges.weights)):
        rolled()
        free = spread(at(row_of(before, k + successors.shift), lane), after)
        time = maximum(time + at(own, k), free + at(step, k))
        put(after, k, time)
        weighted += time * at(charges.weights, k)
    put(stack.weighted, depth, weighted)
    put(stack.untried, depth, bits(weighted < max(-BARRED, min(BARRED, threshold + at(stack.paid, depth)))))


@inline
def _sample(stack: Stack, depth: int) -> None:
    """Add the node to the totals, in O(depth + columns)."""
    stack.sampled_lasts[at(stack.job, depth)] += 1
    for place in range(1, depth + 1):
        rolled()
        stack.sampled_jobs[at(stack.job, place)] += 1
    for k in range(len(stack.sampled_times)):
        rolled()
        stack.sampled_times[k] += at(row_of(row_of(stack.times, depth), k), at(stack.lane, depth))
