"""What the published algorithms ask of a shop: a sequence's value, and a job's best place in one.

There is an evaluator for each way to answer, and a kernel is compiled for the one that it is given.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from flowshop.heuristics.permutation.insertion import GAP, VALUE, Scan, new_scan, scan_block
from flowshop.heuristics.permutation.trials import Timed, Trials, new_timed, new_trials, retime, try_moves
from flowshop.heuristics.published import xuan_decoder
from flowshop.heuristics.published.xuan_decoder import Decoder
from flowshop.instances import traits
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.blocks import Blocks, blocks_of
from flowshop.instances.kernels.flexible import INFINITE, shared_flexible_data
from flowshop.instances.kernels.jit import by_type
from flowshop.instances.kernels.lanes import WIDTH, at, row_of
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.kernels.permutation import PermutationData, value_of
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.shop import Shop

NOWHERE = -1  # as the barred position: every position is allowed
WORST = INFINITE  # the value of a sequence that has not been valued


class Accelerated(NamedTuple):
    """Makespan in a permutation shop, with Taillard's acceleration."""

    data: PermutationData
    front: Array
    blocks: Blocks
    scan: Scan
    order: Ints


class InLanes(NamedTuple):
    """Any other permutation shop: a lane of a vector for each position that is tried."""

    data: PermutationData
    front: Array
    timed: Timed
    trials: Trials


class Decoding(NamedTuple):
    """A flexible shop: each sequence is decoded by the rule of Xuan et al."""

    decoder: Decoder
    order: Ints
    stop: Ints  # set when the time is up: a scan here can take long


Evaluator = Any  # one of the three above. Which one is known when a kernel is compiled


def evaluator_of(shop: Shop, shared: SharedBest, stop: Ints) -> Evaluator:
    """With one machine a stage, a sequence stands for one order at all stages."""
    if not traits.single_machines(shop):
        decoder = xuan_decoder.new_decoder(shared_flexible_data(shop, shared))
        return Decoding(decoder, np.zeros(shop.jobs, np.int64), stop)
    data = shared_permutation_data(replace(shop, permutation=True), shared)
    if traits.heads_meet_tails(shop):
        blocks = shared.cached("blocks", lambda: blocks_of(data))
        return Accelerated(
            data, data.edges[0].copy(), blocks, new_scan(data), np.zeros(shop.jobs + 2, np.int64)
        )
    return InLanes(data, data.edges[0].copy(), new_timed(data, np.arange(shop.jobs)), new_trials(data))


def _permutation_value(evaluator: Evaluator, order: Ints) -> int:
    return int(value_of(evaluator.data, order, evaluator.front) + evaluator.data.offset)


def _decoded_value(evaluator: Evaluator, order: Ints) -> int:
    return xuan_decoder.decode(evaluator.decoder, order)


def _scan(evaluator: Evaluator, order: Ints, job: int, barred: int) -> tuple[int, int]:
    """All positions in O(jobs × stages). The scan skips the job's own place, so that is the barred one."""
    size = len(order) if barred == NOWHERE else len(order) + 1
    dummy = len(evaluator.order) - 2
    for t in range(len(order)):
        evaluator.order[t + (0 <= barred <= t)] = order[t]
    if barred != NOWHERE:
        evaluator.order[barred] = job
    evaluator.order[size] = evaluator.order[size + 1] = dummy
    scan_block(evaluator.data, evaluator.blocks, evaluator.scan, evaluator.order, size, job // WIDTH)
    gap = at(row_of(evaluator.scan.found, GAP), job % WIDTH)
    found = at(row_of(evaluator.scan.found, VALUE), job % WIDTH)
    return gap - (0 <= barred < gap), found + evaluator.data.offset


def _try_in_lanes(evaluator: Evaluator, order: Ints, job: int, barred: int) -> tuple[int, int]:
    size, whole = len(order) + 1, evaluator.timed
    timed = Timed(whole.order[: size + 1], whole.heads, whole.costs)
    for t in range(size):
        timed.order[t + 1] = order[t] if t + 1 < size else job
    retime(evaluator.data, timed, 1)
    best, least = 0, WORST
    for low in range(0, size, WIDTH):
        used = min(WIDTH, size - low)
        try_moves(evaluator.data, timed, evaluator.trials, size, 1, low, used)
        for lane in range(used):
            if evaluator.trials.values[0, lane] < least and low + lane != barred:
                best, least = low + lane, evaluator.trials.values[0, lane]
    return best, least + evaluator.data.offset


def _try_one_by_one(evaluator: Evaluator, order: Ints, job: int, barred: int) -> tuple[int, int]:
    """Decode the sequence for each position, in O(jobs² × machines)."""
    trial = evaluator.order[: len(order) + 1]
    best, least = 0, WORST
    for place in range(len(trial)):
        for t in range(len(order)):
            trial[t + (t >= place)] = order[t]
        trial[place] = job
        if place != barred and (least == WORST or not evaluator.stop[0]):
            found = xuan_decoder.decode(evaluator.decoder, trial)
            if found < least:
                best, least = place, found
    return best, least


# value(evaluator, order): the order may leave jobs out.
value = by_type({Accelerated: _permutation_value, InLanes: _permutation_value, Decoding: _decoded_value})

# best_place(evaluator, order, job, barred): the first best position but `barred` for a job that the order
# lacks, and the value with it there. An empty order has no other place than 0.
best_place = by_type({Accelerated: _scan, InLanes: _try_in_lanes, Decoding: _try_one_by_one})
