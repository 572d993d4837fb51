"""What the published algorithms ask of a shop: a sequence's value, and a job's best place in one.

There is a judge for each way to answer, and a kernel is compiled for the one that it is given.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from flowshop.heuristics import xuan_decoder
from flowshop.heuristics.insertion import GAP, VALUE, Scan, new_scan, scan_block
from flowshop.heuristics.plant import plant_of
from flowshop.heuristics.trials import Timed, Trials, new_timed, new_trials, retime, try_moves
from flowshop.heuristics.xuan_decoder import Decoder
from flowshop.instances.compiled.blocks import Blocks, blocks_of
from flowshop.instances.compiled.jit import by_type
from flowshop.instances.compiled.lanes import WIDTH, at, row_of
from flowshop.instances.compiled.layout import line_of
from flowshop.instances.compiled.line import Line, value_of
from flowshop.instances.engine import Board
from flowshop.instances.shop import Array, Ints, Shop
from flowshop.instances.terms import MAKESPAN

NOWHERE, WORST = -1, 2**62


class Accelerated(NamedTuple):
    """Makespan in a permutation shop, with Taillard's acceleration."""

    line: Line
    front: Array
    blocks: Blocks
    scan: Scan
    order: Ints


class InLanes(NamedTuple):
    """Any other permutation shop."""

    line: Line
    front: Array
    timed: Timed
    trials: Trials


class Decoding(NamedTuple):
    """A flexible shop."""

    decoder: Decoder
    order: Ints
    stop: Ints  # set when the time is up: a scan here can take long


Judge = Any


def judge_of(shop: Shop, board: Board, stop: Ints) -> Judge:
    """With one machine a stage, a sequence stands for one order at all stages."""
    if shop.machines > shop.stages:
        decoder = xuan_decoder.new_decoder(board.shared("plant", lambda: plant_of(shop)))
        return Decoding(decoder, np.zeros(shop.jobs, np.int64), stop)
    line = board.shared("line", lambda: line_of(replace(shop, permutation=True)))
    if shop.objective == MAKESPAN and not shop.deteriorates:
        blocks = board.shared("blocks", lambda: blocks_of(line))
        return Accelerated(
            line, line.edges[0].copy(), blocks, new_scan(line), np.zeros(shop.jobs + 2, np.int64)
        )
    return InLanes(line, line.edges[0].copy(), new_timed(line, np.arange(shop.jobs)), new_trials(line))


def _line_value(judge: Judge, order: Ints) -> int:
    return int(value_of(judge.line, order, judge.front) + judge.line.offset)


def _decoded_value(judge: Judge, order: Ints) -> int:
    return xuan_decoder.decode(judge.decoder, order)


def _scan(judge: Judge, order: Ints, job: int, barred: int) -> tuple[int, int]:
    size, dummy = len(order) + (barred != NOWHERE), len(judge.order) - 2
    for t in range(len(order)):
        judge.order[t + (0 <= barred <= t)] = order[t]
    if barred != NOWHERE:
        judge.order[barred] = job
    judge.order[size] = judge.order[size + 1] = dummy
    scan_block(judge.line, judge.blocks, judge.scan, judge.order, size, job // WIDTH)
    gap, found = (
        at(row_of(judge.scan.found, GAP), job % WIDTH),
        at(row_of(judge.scan.found, VALUE), job % WIDTH),
    )
    return gap - (0 <= barred < gap), found + judge.line.offset


def _try_in_lanes(judge: Judge, order: Ints, job: int, barred: int) -> tuple[int, int]:
    size, whole = len(order) + 1, judge.timed
    timed = Timed(whole.order[: size + 1], whole.heads, whole.costs)
    for t in range(size):
        timed.order[t + 1] = order[t] if t + 1 < size else job
    retime(judge.line, timed, 1)
    best, least = 0, WORST
    for low in range(0, size, WIDTH):
        used = min(WIDTH, size - low)
        try_moves(judge.line, timed, judge.trials, size, 1, low, used)
        for lane in range(used):
            if judge.trials.values[0, lane] < least and low + lane != barred:
                best, least = low + lane, judge.trials.values[0, lane]
    return best, least + judge.line.offset


def _try_one_by_one(judge: Judge, order: Ints, job: int, barred: int) -> tuple[int, int]:
    trial, best, least = judge.order[: len(order) + 1], 0, WORST
    for place in range(len(trial)):
        for t in range(len(order)):
            trial[t + (t >= place)] = order[t]
        trial[place] = job
        if place != barred and (least == WORST or not judge.stop[0]):
            found = xuan_decoder.decode(judge.decoder, trial)
            if found < least:
                best, least = place, found
    return best, least


# value(judge, order): the order may leave jobs out.
value = by_type({Accelerated: _line_value, InLanes: _line_value, Decoding: _decoded_value})

# best_place(judge, order, job, barred): the first best position but `barred` for a job that the order
# lacks, and the value with it there. An empty order has no other place than 0.
best_place = by_type({Accelerated: _scan, InLanes: _try_in_lanes, Decoding: _try_one_by_one})
