"""Annealing over the sequences, and the load penalties, that `decoder` turns into plans."""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.acceptance import accepts
from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.flexible import energy
from flowshop.heuristics.flexible.decoder import (
    FREE,
    LAST,
    LOAD_PENALTY_UNIT,
    Decoded,
    Encoding,
    decode_half,
    join_halves,
    new_decoded,
)
from flowshop.heuristics.flexible.energy import Guide, SoftCap
from flowshop.heuristics.flexible.positions import coin, draw_nearby, draw_position
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.costs import combine, cost_of
from flowshop.instances.kernels.flexible import FlexibleData
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import at, row_of
from flowshop.instances.kernels.permutation import BACK, FRONT
from flowshop.instances.shop import Shop

LOAD_PENALTY_SHARE = 0.02  # of the steps change a load penalty: few, since that reshuffles a whole stage
LOAD_PENALTY_STEP = 3  # the most by which it then changes, in its units
MOST_LOAD_PENALTY = 6 * LOAD_PENALTY_UNIT  # there the load all but decides alone
NEAR_SHARE = 0.6  # of the moves stay near: those are accepted more often, and the others reach further
NEAR_REACH = 8  # positions


class Walk(NamedTuple):
    """The state of one annealer."""

    current: Encoding
    trial: Encoding  # equal to `current` between steps
    best: Encoding
    decoded: Decoded
    current_states: Ints  # `decoded.states` for `current`
    random: Array


def new_walk(shop: Shop, start: Encoding, split: int, random: Array) -> Walk:
    """A walk from `start`. A cap, and any objective but makespan, need the jobs' ends: `split` = jobs."""
    current, trial, best = (Encoding(*map(np.copy, start)) for _ in range(3))
    decoded = new_decoded(shop, split)
    return Walk(current, trial, best, decoded, decoded.states.copy(), random)


@kernel
def decode(data: FlexibleData, encoding: Encoding, decoded: Decoded) -> None:
    """Decode both halves and pair their machines, so that `decoder.plan_of` gives the plan."""
    for side in FRONT, BACK:
        decode_half(data, encoding, decoded, side)
    join_halves(data, decoded, 0.0)


@kernel
def anneal(
    data: FlexibleData,
    walk: Walk,
    guide: Guide,
    cap: SoftCap,
    least: int,
    temperature: float,
    peak_weight: float,
    steps: int,
) -> int:
    """Take so many steps, each in O(jobs × machines). `peak_weight` is that of `join_halves`.

    An encoding within the cap and below `least` goes into `walk.best`, and the lowest value is returned.
    """
    current, trial, decoded = walk.current, walk.trial, walk.decoded
    decode(data, current, decoded)
    value, guided, excess = _assess(data, decoded, guide, cap, peak_weight)
    if value < least and not excess:
        least = value
        _copy_encoding(current, walk.best)
    _copy_states(decoded.states, walk.current_states)
    release_bound = decoded.release_bound[0]

    for _ in range(steps):
        first, last = _change(data, trial, decoded.split, walk.random)
        if first < decoded.split:
            decode_half(data, trial, decoded, FRONT)
        if last >= decoded.split:
            decode_half(data, trial, decoded, BACK)
        value, new_guided, new_excess = _assess(data, decoded, guide, cap, peak_weight)
        if value < least and not new_excess:
            least = value
            _copy_encoding(trial, walk.best)
        penalty = energy.adapt_penalty(cap, excess)
        if accepts(walk.random, temperature, guided + penalty * excess, new_guided + penalty * new_excess):
            guided, excess = new_guided, new_excess
            _copy_encoding(trial, current)
            _copy_states(decoded.states, walk.current_states)
            release_bound = decoded.release_bound[0]
        else:
            _copy_encoding(current, trial)
            _copy_states(walk.current_states, decoded.states)
            decoded.release_bound[0] = release_bound
    return least


@inline
def _assess(
    data: FlexibleData, decoded: Decoded, guide: Guide, cap: SoftCap, peak_weight: float
) -> tuple[int, float, int]:
    """The value, the guide and the excess of what was just decoded."""
    value = 0
    totals = energy.no_jobs()
    if cap.is_used or not data.is_last_end:
        order = row_of(decoded.order, len(decoded.order) - 1)
        for t in range(len(order)):
            job, end = at(order, t), at(decoded.ends, t)
            value = combine(data.costs, value, cost_of(data.costs, job, end))
            totals = energy.add_job(totals, data.costs, guide, cap, job, end, 1)
    guided = energy.guide_of(guide, totals)
    if data.is_last_end:
        value, guided = join_halves(data, decoded, peak_weight)
    return value, guided, energy.excess_of(cap, totals)


@routine
def _change(data: FlexibleData, encoding: Encoding, split: int, random: Array) -> tuple[int, int]:
    """Move a job, swap two, or change a load penalty. Returns the first and last position that it affects."""
    sequence, load_penalty = encoding
    jobs = len(sequence)
    stage = below(random, len(load_penalty))
    if not data.identical[stage] and uniform(random) < LOAD_PENALTY_SHARE:
        change = below(random, 2 * LOAD_PENALTY_STEP + 1) - LOAD_PENALTY_STEP
        load_penalty[stage] = max(0, min(MOST_LOAD_PENALTY, load_penalty[stage] + change))
        return 0, jobs - 1
    a = draw_position(random, jobs, split < jobs)
    b = below(random, jobs)
    if uniform(random) < NEAR_SHARE:
        b = draw_nearby(random, jobs, a, NEAR_REACH)
    if coin(random):
        sequence[a], sequence[b] = sequence[b], sequence[a]
    else:
        move(sequence, a, b)
    return min(a, b), max(a, b)


@routine
def _copy_encoding(source: Encoding, target: Encoding) -> None:
    copy(source.sequence, target.sequence)
    copy(source.load_penalty, target.load_penalty)


@inline
def _copy_states(source: Ints, target: Ints) -> None:
    for side in FRONT, BACK:
        for kind in FREE, LAST:
            copy(row_of(row_of(source, side), kind), row_of(row_of(target, side), kind))
