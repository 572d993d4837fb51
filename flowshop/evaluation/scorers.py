"""The evaluator's kernels: an order's value, and its value with one more job at each place, in ticks.

There is a kernel for each way to find the insertions. All take `(scorer, size, job)`, where the order is
`scorer.order[:size]`, and return that order's value if `job` is NO_JOB. Otherwise they fill
`scorer.values[: size + 1]`. They trust their input, and `scorer` is a pointer: see `native`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from flowshop.evaluation.native import load
from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.published.xuan_decoder import Decoder, decode, new_decoder
from flowshop.instances import traits
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.costs import combine, cost_of, has_job_costs
from flowshop.instances.kernels.flexible import NO_JOB, flexible_data, job_costs
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, at, maximum, numbered, present, put, row_of, spread, where
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import (
    BACK,
    FRONT,
    PermutationData,
    advance,
    advance_front,
    append,
    arc,
    join,
    value_of,
)
from flowshop.instances.shop import Shop


class Scorer(NamedTuple):
    """A shop, and room to work in. What its kernel does not need is None."""

    order: Ints  # [position]
    values: Ints  # [place]
    data: Any = None  # a `PermutationData`
    decoder: Decoder | None = None  # in its place, for a flexible shop
    heads: Any = None  # [stage]
    trial: Any = None  # [stage]: the heads with the new job
    tails: Any = None  # [position, stage]
    front: Any = None  # [stage, lane]
    totals: Any = None  # [1, lane]: the value so far


def new_scorer(shop: Shop, order: Ints, values: Ints) -> tuple[Callable[..., int], Scorer]:
    """The fastest kernel that is right for the shop, and its scorer."""
    if not traits.single_machines(shop):
        return _one_by_one, Scorer(order, values, decoder=new_decoder(flexible_data(shop)))
    data = permutation_data(replace(shop, permutation=True))
    heads, trial = data.edges[FRONT].copy(), data.edges[FRONT].copy()
    if not traits.heads_meet_tails(shop):
        data = _with_whole_costs(shop, data)
    if traits.heads_meet_tails(shop) or not traits.regular(shop):
        tails = np.tile(data.edges[BACK], (shop.jobs + 1, 1))
        return _from_both_ends, Scorer(order, values, data, heads=heads, trial=trial, tails=tails)
    front, totals = lanes.zeros((len(heads), WIDTH), heads.dtype), lanes.zeros((1, WIDTH), np.int64)
    return _in_lanes, Scorer(order, values, data, heads=heads, trial=trial, front=front, totals=totals)


def _with_whole_costs(shop: Shop, data: PermutationData) -> PermutationData:
    """The engines keep what all jobs are sure to cost in one offset, which is wrong for a partial order."""
    lag = 0 if data.routes else int(shop.transfer.sum())  # of the last stage's clock
    costs = job_costs(shop.costs)
    return data._replace(costs=costs._replace(date=costs.date - lag), offset=0)


@kernel
def _from_both_ends(pointer: Any, size: int, job: int) -> int:
    """Makespan, by the acceleration of Taillard (1990): head + job + tail at each place. O(size × stages).

    In a no-idle shop the makespan fixes every job's end, so there it serves all objectives.
    """
    scorer = load(pointer)
    if job == NO_JOB:
        return _value(scorer, size)
    _fill_tails(scorer.data, scorer, size)
    _join_at_each_place(scorer.data, scorer, size, job)
    if has_job_costs(scorer.data.costs):
        _cost_at_each_place(scorer.data, scorer, size, job)
    return 0


@kernel
def _in_lanes(pointer: Any, size: int, job: int) -> int:
    """Any costs, with one place in each lane. O(size² × stages / WIDTH)."""
    scorer = load(pointer)
    if job == NO_JOB:
        return _value(scorer, size)
    copy(row_of(scorer.data.edges, FRONT), scorer.heads)
    total = 0
    for low in range(0, size + 1, WIDTH):
        total = _start_lanes(scorer.data, scorer, size, job, low, total)
        _finish_lanes(scorer.data, scorer, size, job, low)
    return 0


@kernel
def _one_by_one(pointer: Any, size: int, job: int) -> int:
    """A flexible shop, where a job can move those before it. All is decoded anew: O(size² × machines)."""
    scorer = load(pointer)
    put(scorer.order, size, job)
    place = size
    while True:  # with a single call of the decoder, which is slow to compile
        value = decode(scorer.decoder, scorer.order[: size + (job != NO_JOB)])
        put(scorer.values, place, value)
        if job == NO_JOB or not place:
            return value
        move(scorer.order, place, place - 1)
        place -= 1


@inline
def _value(scorer: Scorer, size: int) -> int:
    return int(value_of(scorer.data, scorer.order[:size], scorer.heads) + scorer.data.offset) if size else 0


@inline
def _fill_tails(data: PermutationData, scorer: Scorer, size: int) -> None:
    """Tails know nothing of releases. So `values` gets the makespan that those force from each place on."""
    following = len(data.release) - 1
    forced = 0
    copy(row_of(data.edges, BACK), row_of(scorer.tails, size))
    put(scorer.values, size, forced)
    for t in range(size - 1, -1, -1):
        own = at(scorer.order, t)
        setups, processing = row_of(data.setups, arc(data, own, following)), row_of(data.processing, own)
        later, tails = row_of(scorer.tails, t + 1), row_of(scorer.tails, t)
        ready = at(data.release, own) if present(data.no_idle) else 0  # only these tails take releases in
        tail = advance(data, later, tails, setups, processing, ready, False, BACK, None, None)
        forced = max(forced, at(data.release, own) + tail)
        put(scorer.values, t, forced)
        following = own


@inline
def _join_at_each_place(data: PermutationData, scorer: Scorer, size: int, job: int) -> None:
    previous = dummy = len(data.release) - 1
    copy(row_of(data.edges, FRONT), scorer.heads)
    for place in range(size + 1):
        following = at(scorer.order, place) if place < size else dummy
        append(data, scorer.heads, scorer.trial, previous, job)
        setups = row_of(data.setups, arc(data, job, following))
        makespan = join(data, scorer.trial, setups, row_of(scorer.tails, place), at(scorer.values, place))
        put(scorer.values, place, makespan + data.offset)
        append(data, scorer.heads, scorer.heads, previous, following)
        previous = following


@inline
def _cost_at_each_place(data: PermutationData, scorer: Scorer, size: int, job: int) -> None:
    """From makespans to values, for a last machine that runs all the jobs in one piece. O(size²)."""
    final = data.processing.shape[1] - 1
    for place in range(size + 1):
        end = at(scorer.values, place)
        following = len(data.release) - 1
        total = 0
        for t in range(size, -1, -1):
            own = job if t == place else at(scorer.order, t - (t > place))
            end -= at(row_of(data.setups, arc(data, own, following)), final)
            total = combine(data.costs, total, cost_of(data.costs, own, end))
            end -= at(row_of(data.processing, own), final)
            following = own
        put(scorer.values, place, total)


@inline
def _start_lanes(data: PermutationData, scorer: Scorer, size: int, job: int, low: int, total: int) -> int:
    """Give each lane the state after order[: low + lane] and the job.

    `scorer.heads` and `total` are those of order[:low]. They move on to the next lanes' first place.
    """
    for place in range(low, min(low + WIDTH, size + 1)):
        previous = at(scorer.order, place - 1) if place else len(data.release) - 1
        end = append(data, scorer.heads, scorer.trial, previous, job)
        put(row_of(scorer.totals, 0), place - low, combine(data.costs, total, cost_of(data.costs, job, end)))
        for k in range(len(scorer.trial)):
            put(row_of(scorer.front, k), place - low, at(scorer.trial, k))
        if place < size:
            own = at(scorer.order, place)
            end = append(data, scorer.heads, scorer.heads, previous, own)
            total = combine(data.costs, total, cost_of(data.costs, own, end))
    return total


@inline
def _finish_lanes(data: PermutationData, scorer: Scorer, size: int, job: int, low: int) -> None:
    """Run the rest of the order. Each lane joins in at its own place, where the new job is the one before."""
    costs, front = data.costs, scorer.front
    lane = numbered(front)
    totals = at(scorer.totals, 0)
    previous = job
    for t in range(low, size):
        own = at(scorer.order, t)
        waits = lane > t - low
        after_job, after_previous = arc(data, job, own), arc(data, previous, own)
        setups = lane == t - low, row_of(data.setups, after_job), row_of(data.setups, after_previous)
        processing, ready = row_of(data.processing, own), spread(at(data.release, own), front)
        dates, penalties = row_of(data.date, own), row_of(data.penalty, own)
        end = advance_front(data, front, front, own, setups, processing, ready, waits, dates, penalties)
        overdue = where(waits, 0, spread(end, scorer.totals) - at(costs.date, own))
        cost = where(overdue > 0, overdue * at(costs.rate, own) + at(costs.lump, own), 0)
        totals = totals + cost if costs.is_sum else maximum(totals, cost)
        previous = own
    put(scorer.totals, 0, totals)
    copy(row_of(scorer.totals, 0), scorer.values[low : min(low + WIDTH, size + 1)])
