"""Bounds for weighted tardiness and weighted completion, from the cheapest to the dearest."""

import math
from itertools import chain, islice, zip_longest

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.instances.timing import time_plan
from flowshop.models.bounds import lagrangian
from flowshop.models.bounds.assignment import assign, coarsening, seconds_to_assign
from flowshop.models.bounds.earliest import Earliest, earliest_times
from flowshop.models.bounds.relaxations import Relaxed, lengths, one_order, one_stage, whole_shop

QUICK_ROUNDS = 500


def raise_bound(
    shop: Shop, earliest: Earliest, context: EngineContext, rounds: int | None = QUICK_ROUNDS
) -> None:
    shared, ends = context.shared, np.zeros((shop.jobs, shop.stages), np.int64)
    for slot in time_plan(shop, shared.best.plan):
        ends[slot.job, slot.stage] = slot.end
    whole = whole_shop(shop, earliest, ends)
    stages = [one_stage(whole, earliest, stage) for stage in range(shop.stages)]
    merged = one_order(shop, earliest, ends, context) if shop.permutation and not context.over() else None
    singles = stages if merged is None else [*stages, merged]
    alone = shop.weight * (earliest.end[:, -1] - shop.costs.date).clip(0)
    bounds = [_by_ratio(single, ends[:, -1] > shop.costs.date, alone) for single in singles]
    shared.prove(max(bounds), "ratio rule")
    if shop.permutation and seconds_to_assign(shop.jobs) * 4 < context.seconds_left and not context.over():
        shared.prove(_by_position(shop, earliest, singles), "positions")
    if context.over():
        return

    candidates = [merged] * (merged is not None) + [stages[int(np.argmax(bounds[: shop.stages]))]]
    if shop.stages > 1 and lagrangian.grain_of(whole) <= max(1, earliest.duration.mean() / 3):
        candidates.insert(0, whole)
    climbs = [islice(lagrangian.climb(relaxed, context), rounds) for relaxed in candidates if relaxed]
    for bound in chain.from_iterable(zip_longest(*climbs, fillvalue=0)):
        shared.prove(bound, "lagrangian")
        if context.over():
            return


def deepen(shop: Shop, context: EngineContext) -> None:
    """The same from a better schedule, for as long as any relaxation still climbs."""
    raise_bound(shop, earliest_times(shop), context, rounds=None)


def _by_ratio(single: Relaxed, counted: Array, alone: Ints) -> int:
    """Smith's ratio rule, and the bound of Eastman, Even and Isaacs (1964) for parallel machines.

    The counted jobs pay for lateness, which is never above tardiness, and the others as if they were alone.
    """
    if not counted.any():
        return 0
    machines, weight, length = (
        single.processing.shape[1],
        single.weight[counted].astype(float),
        lengths(single)[counted],
    )
    order = np.argsort(length / weight.clip(1e-30))
    queueing = (weight[order] * length[order].cumsum()).sum() + (machines - 1) / 2 * (weight * length).sum()
    begin = (single.first_start[:, 0] - single.before.max(axis=1))[counted].min()
    outside = weight * (begin + single.tail - single.after.max(axis=1) - single.due)[counted]
    bound = (queueing / machines + outside.sum() - 1e-12 * (queueing + np.abs(outside).sum())) / single.scale
    return math.ceil(float(bound) - 1e-6) + int(alone[~counted].sum())


def _by_position(shop: Shop, earliest: Earliest, singles: list[Relaxed]) -> int:
    """Assign jobs to positions. On each machine, the shortest jobs at least come before a position."""
    ends = np.tile(earliest.end[:, -1:], shop.jobs)
    for single in singles:
        before = single.before[:, 0]
        waits = (single.first_start[:, 0] - before).min() + np.append(
            0, np.sort(lengths(single))[:-1].cumsum()
        )
        own = before + single.processing[:, 0] + single.tail
        np.maximum(ends, -(-(own[:, None] + waits) // single.scale), out=ends)
    cost = shop.weight[:, None] * (ends - shop.costs.date[:, None]).clip(0)
    grain = coarsening(int(cost.max()), shop.jobs)
    return grain * assign((cost // grain).astype(float))[0]
