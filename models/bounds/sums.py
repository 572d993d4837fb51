"""Bounds on a sum of costs, from the cheapest to the dearest."""

from itertools import chain, islice, zip_longest

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds import lagrangian
from flowshop.models.bounds.assignment import assign, coarsening, seconds_to_assign
from flowshop.models.bounds.earliest import Earliest, earliest_times, operation_ends
from flowshop.models.bounds.relaxations import Relaxed, mean_machine, one_stage, whole_shop
from flowshop.models.bounds.rounding import divide_up, whole_bound

QUICK_ROUNDS = 500  # of each Lagrangian relaxation, so that the quick bound ends by itself
POSITIONS_TIME = 0.25  # the share of the time left that the assignment to positions may take
BUCKETS_PER_OPERATION = 3  # with fewer, rounding costs the whole shop's relaxation what it gains
KNAPSACK_STATES = 20_000  # with more, lumps are rounded down
KNAPSACK_SLICE = 200  # jobs between two looks at the clock
LEAST_RATE = 1e-30  # stands in for 0 in a ratio


def raise_bound(
    shop: Shop, earliest: Earliest, context: EngineContext, rounds: int | None = QUICK_ROUNDS
) -> None:
    """Bound single machines by rules, and then price the time of those that promise the most."""
    shared = context.shared
    ends = operation_ends(shop, shared.best.plan)
    whole = whole_shop(shop, earliest, ends)
    stages = [one_stage(whole, earliest, stage) for stage in range(shop.stages)]
    one_order = traits.one_order(shop)
    mean = mean_machine(shop, earliest, ends, context) if one_order and not context.over() else None
    singles = stages if mean is None else [*stages, mean]

    alone = shop.costs.at(earliest.end[:, -1])
    bounds = [_by_ratio(single, ends[:, -1] > shop.costs.date, alone) for single in singles]
    shared.prove(max(bounds), "ratio rule")
    if not traits.convex_costs(shop):
        for index in reversed(range(len(singles))):  # the mean machine first, as it is often the best
            bounds[index] = max(bounds[index], _by_knapsack(singles[index], alone, context))
            shared.prove(bounds[index], "knapsack")
            if context.over():
                return
    has_time = seconds_to_assign(shop.jobs) < POSITIONS_TIME * context.seconds_left
    if one_order and has_time and not context.over():
        shared.prove(_by_position(shop, earliest, singles), "positions")
    if context.over():
        return

    candidates = []
    finest_needed = max(1, earliest.duration.mean() / BUCKETS_PER_OPERATION)
    if shop.stages > 1 and lagrangian.grain_of(whole) <= finest_needed:
        candidates.append(whole)
    if mean is not None:
        candidates.append(mean)
    candidates.append(stages[int(np.argmax(bounds[: shop.stages]))])
    ascents = [
        islice(lagrangian.ascend(relaxed, lagrangian.first_grid(relaxed), context), rounds)
        for relaxed in candidates
    ]
    for bound in chain.from_iterable(zip_longest(*ascents, fillvalue=0)):  # a step of each in turn
        shared.prove(bound, "lagrangian")
        if context.over():
            return


def deepen(shop: Shop, context: EngineContext) -> None:
    """The same from a better schedule, for as long as any relaxation's bound still rises."""
    raise_bound(shop, earliest_times(shop), context, rounds=None)


def _by_ratio(single: Relaxed, counted: Array, alone: Ints) -> int:
    """Smith's ratio rule, and the bound of Eastman, Even and Isaacs (1964) for parallel machines.

    The counted jobs pay rate × lateness, which is never above their cost. The others pay as if `alone`.
    """
    if not counted.any():
        return 0
    machines = single.processing.shape[1]
    rate = single.rate[counted].astype(float)
    length = single.lengths()[counted]
    order = np.argsort(length / rate.clip(LEAST_RATE))
    queueing = (rate[order] * length[order].cumsum()).sum() + (machines - 1) / 2 * (rate * length).sum()
    outside = rate * (single.heads()[counted].min() - single.deadlines()[counted])
    bound = whole_bound(queueing / machines + outside.sum(), queueing + np.abs(outside).sum(), single.scale)
    return bound + int(alone[~counted].sum())


def _by_knapsack(single: Relaxed, alone: Ints, context: EngineContext) -> int:
    """What the jobs cost `alone`, and the least lumps that the others lose, after Lawler and Moore (1969).

    The jobs that are on time must fit before each one's deadline. Taking the jobs by their deadlines,

        load[lost] = min(load[lost − lump], load[lost] + length if that fits)

    is the least work of those on time, when the late ones have lumps of `lost`. O(jobs × states).
    """
    jobs = np.flatnonzero((alone == 0) & (single.lump > 0))
    if not len(jobs):
        return int(alone.sum())
    machines = single.processing.shape[1]
    begin = int(single.heads()[jobs].min())
    lengths, deadlines = single.lengths(), single.deadlines()
    grain = 1 + int(single.lump[jobs].sum()) // KNAPSACK_STATES
    load = np.zeros(1, np.int64)
    for count, job in enumerate(jobs[np.argsort(deadlines[jobs])], 1):
        if count % KNAPSACK_SLICE == 0 and context.over():  # the jobs so far give a bound too
            break
        capacity = min(machines * (int(deadlines[job]) - begin), NEVER - 1)
        on_time = np.where(load + lengths[job] <= capacity, load + lengths[job], NEVER)
        padding = np.full(single.lump[job] // grain, NEVER)
        load = np.minimum(np.append(padding, load), np.append(on_time, padding))
    return int(alone.sum()) + grain * int(np.argmax(load < NEVER))


def _by_position(shop: Shop, earliest: Earliest, singles: list[Relaxed]) -> int:
    """Assign jobs to positions. On each machine, the shortest jobs at least come before a position."""
    ends = np.tile(earliest.end[:, -1:], shop.jobs)  # [job, position]
    for single in singles:
        waits = single.heads().min() + np.append(0, np.sort(single.lengths())[:-1].cumsum())
        own = single.before[:, 0] + single.processing[:, 0] + single.tail
        np.maximum(ends, divide_up(own[:, None] + waits, single.scale), out=ends)
    cost = shop.costs.at(ends.T).T
    grain = coarsening(int(cost.max()), shop.jobs)
    return grain * assign((cost // grain).astype(float))[0]
