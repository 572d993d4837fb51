"""What the published algorithms ask of a shop: a sequence's value, and a job's best place in one.

There is a judge for each way to answer, and a kernel is compiled for the one that it is given.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from flowshop.heuristics.permutation.insertion import GAP, VALUE, Scan, new_scan, scan_block
from flowshop.heuristics.permutation.trials import Timed, Trials, new_timed, new_trials, retime, try_moves
from flowshop.heuristics.published import xuan_decoder
from flowshop.heuristics.published.xuan_decoder import Decoder
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.blocks import Blocks, blocks_of
from flowshop.instances.kernels.flexible import flexible_data
from flowshop.instances.kernels.jit import by_type
from flowshop.instances.kernels.lanes import WIDTH, at, row_of
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import PermutationData, value_of
from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.shop import Shop

NOWHERE, WORST = -1, 2**62


class Accelerated(NamedTuple):
    """Makespan in a permutation shop, with Taillard's acceleration."""

    data: PermutationData
    front: Array
    blocks: Blocks
    scan: Scan
    order: Ints


class InLanes(NamedTuple):
    """Any other permutation shop."""

    data: PermutationData
    front: Array
    timed: Timed
    trials: Trials


class Decoding(NamedTuple):
    """A flexible shop."""

    decoder: Decoder
    order: Ints
    stop: Ints  # set when the time is up: a scan here can take long


Evaluator = Any


def evaluator_of(shop: Shop, shared: SharedBest, stop: Ints) -> Evaluator:
    """With one machine a stage, a sequence stands for one order at all stages."""
    if shop.machines > shop.stages:
        decoder = xuan_decoder.new_decoder(shared.cached("plant", lambda: flexible_data(shop)))
        return Decoding(decoder, np.zeros(shop.jobs, np.int64), stop)
    data = shared.cached("line", lambda: permutation_data(replace(shop, permutation=True)))
    if shop.objective == MAKESPAN and not shop.deteriorates:
        blocks = shared.cached("blocks", lambda: blocks_of(data))
        return Accelerated(
            data, data.edges[0].copy(), blocks, new_scan(data), np.zeros(shop.jobs + 2, np.int64)
        )
    return InLanes(data, data.edges[0].copy(), new_timed(data, np.arange(shop.jobs)), new_trials(data))


def _line_value(evaluator: Evaluator, order: Ints) -> int:
    return int(value_of(evaluator.data, order, evaluator.front) + evaluator.data.offset)


def _decoded_value(evaluator: Evaluator, order: Ints) -> int:
    return xuan_decoder.decode(evaluator.decoder, order)


def _scan(evaluator: Evaluator, order: Ints, job: int, barred: int) -> tuple[int, int]:
    size, dummy = len(order) + (barred != NOWHERE), len(evaluator.order) - 2
    for t in range(len(order)):
        evaluator.order[t + (0 <= barred <= t)] = order[t]
    if barred != NOWHERE:
        evaluator.order[barred] = job
    evaluator.order[size] = evaluator.order[size + 1] = dummy
    scan_block(evaluator.data, evaluator.blocks, evaluator.scan, evaluator.order, size, job // WIDTH)
    gap, found = (
        at(row_of(evaluator.scan.found, GAP), job % WIDTH),
        at(row_of(evaluator.scan.found, VALUE), job % WIDTH),
    )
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
    trial, best, least = evaluator.order[: len(order) + 1], 0, WORST
    for place in range(len(trial)):
        for t in range(len(order)):
            trial[t + (t >= place)] = order[t]
        trial[place] = job
        if place != barred and (least == WORST or not evaluator.stop[0]):
            found = xuan_decoder.decode(evaluator.decoder, trial)
            if found < least:
                best, least = place, found
    return best, least


# value(judge, order): the order may leave jobs out.
value = by_type({Accelerated: _line_value, InLanes: _line_value, Decoding: _decoded_value})

# best_place(judge, order, job, barred): the first best position but `barred` for a job that the order
# lacks, and the value with it there. An empty order has no other place than 0.
best_place = by_type({Accelerated: _scan, InLanes: _try_in_lanes, Decoding: _try_one_by_one})
