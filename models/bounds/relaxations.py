"""Simpler shops whose optimum bounds a sum: one stage alone, the mean of all machines, or the shop
without the order of its setups."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, NEVER, Array, Ints
from flowshop.instances.flows import NO_WAIT
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds.assignment import EXACT, assign, duals_of, seconds_to_assign
from flowshop.models.bounds.earliest import Earliest
from flowshop.models.bounds.setups import effective_setups, least_setups
from flowshop.models.no_wait.tours import salesman_of


class Relaxed(NamedTuple):
    """A job holds its machine from `before` ticks ahead of its start until `after` ticks past its end.

    It costs weight × max(0, its last end + tail − due). Times and costs are `scale` times the shop's.
    """

    first_machine: Ints  # [stage + 1]
    processing: Ints  # [job, machine]
    before: Ints  # [job, machine]
    after: Ints  # [job, machine]
    date: Ints  # [job, machine]
    penalty: Ints  # [job, machine]
    first_start: Ints  # [job, stage]
    transfer: Ints  # [stage]
    tail: Ints  # [job]
    due: Ints  # [job]
    weight: Ints  # [job]
    ends: Ints  # [job, stage]: in the best known schedule, for a first guess at prices
    scale: int


def whole_shop(shop: Shop, earliest: Earliest, ends: Ints) -> Relaxed:
    before, tail = least_setups(shop), np.zeros(shop.jobs, np.int64)
    times = (
        shop.processing,
        before,
        np.zeros_like(before),
        shop.deterioration_date,
        shop.deterioration_penalty,
    )
    rest = earliest.start, shop.transfer, tail, shop.costs.date, shop.weight, ends
    return Relaxed._make([*(np.array(array, order="C") for array in (shop.first_machine, *times, *rest)), 1])


def one_stage(whole: Relaxed, earliest: Earliest, stage: int) -> Relaxed:
    first, stop = whole.first_machine[stage : stage + 2]
    by_machine = {
        key: getattr(whole, key)[:, first:stop].copy()
        for key in ("processing", "before", "after", "date", "penalty")
    }
    return whole._replace(
        first_machine=np.array([0, stop - first]),
        first_start=whole.first_start[:, [stage]].copy(),
        transfer=np.zeros(1, np.int64),
        tail=earliest.tail[:, stage].copy(),
        ends=whole.ends[:, [stage]].copy(),
        **by_machine,
    )


def one_order(shop: Shop, earliest: Earliest, ends: Ints, context: EngineContext) -> Relaxed | None:
    """A permutation shop as one machine, which pays for all the stages' setups at once.

    Its clock is the sum of the stages' clocks. Without waiting, it is the clock of the jobs' ends.
    """
    if shop.horizon * shop.stages * 4 > EXACT:
        return None
    zeros = np.zeros(shop.jobs, np.int64)
    if shop.flow == NO_WAIT:
        setups, scale = salesman_of(shop, context).cost[:-1, :-1], 1
        processing, head, tail, end = zeros, earliest.end[:, -1], zeros, ends[:, -1]
    else:
        setups, scale = effective_setups(shop)[1], shop.stages
        setups = setups.sum(axis=0) if len(setups) else zeros[:0]
        processing, head, tail, end = (
            times.sum(axis=1) for times in (earliest.duration, earliest.start, earliest.tail, ends)
        )
    after, before = _shares(setups, processing, context) if len(setups) > 1 else (zeros, zeros)
    columns = (
        array.reshape(-1, 1).copy() for array in (processing, before, after, zeros + NEVER, zeros, head)
    )
    due, weight = shop.costs.date.clip(max=shop.horizon) * scale, shop.weight.copy()
    return Relaxed._make(
        [np.arange(2), *columns, zeros[:1].copy(), tail, due, weight, end[:, None].copy(), scale]
    )


def lengths(relaxed: Relaxed) -> Ints:
    """[job]: the least time that it holds a machine, in a relaxation of one stage."""
    held = relaxed.before + relaxed.processing + relaxed.after
    return np.asarray(held.min(axis=1, where=relaxed.processing != INELIGIBLE, initial=NEVER))


def _shares(setups: Array, processing: Ints, context: EngineContext) -> tuple[Ints, Ints]:
    """Split setups so that after[a] + before[b] <= setups[a, b], and no job holds a machine for less than 0.

    The assignment's duals take the most. Where they break the second rule, least setups do.
    """
    cost = setups.astype(float)
    np.fill_diagonal(cost, np.inf)
    if seconds_to_assign(len(cost)) < context.seconds_left / 2:
        before = duals_of(cost, assign(cost)[1], context)[1]
        for _ in range(3):
            after = (cost - before).min(axis=1)
            if (after + before + processing).min() >= 0:
                shift = np.floor(after.mean())
                return (after - shift).astype(np.int64), (before + shift).astype(np.int64)
            before = np.maximum(before, -after - processing)
    before = cost.min(axis=0)
    return (cost - before).min(axis=1).astype(np.int64), before.astype(np.int64)
