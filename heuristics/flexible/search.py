"""The searches for shops without one common order: over sequences, and then over queues or lists."""

import numpy as np

from flowshop.heuristics.common import random as chance
from flowshop.heuristics.common.cooling import Cooling, coolings, delay_cost, short_run_factor
from flowshop.heuristics.flexible import dispatch, justify, requeue
from flowshop.heuristics.flexible.queues import floor_of
from flowshop.instances.kernels.flexible import FlexibleData, flexible_data
from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.instances.timing import time_plan

SEQUENCES, LISTS, QUEUES = Cooling(0.6, 0.1), Cooling(0.25, 0.04), Cooling(0.7, 0.1)
MIX = requeue.Mix(swaps=0.4, routes=0.3, reassign=0.2, reach=2)
LIST_MARGIN = 6  # like the temperatures, in units of `_scale`


def search_sequences(shop: Shop, context: EngineContext) -> None:
    if context.over():
        return
    shared, data, scale = context.shared, _plant(shop, context), _scale(shop, context)
    split = (shop.jobs + 1) // 2 if shop.objective == MAKESPAN and not shop.deteriorates else shop.jobs
    genes = dispatch.Genes(shared.best.plan.sequence, (1 - data.alike) * dispatch.THRIFT_UNIT)
    chain = dispatch.new_chain(shop, genes, split, chance.new_state(context.random()))
    for steps, done, _ in coolings(context, 100 * shop.jobs**2, fixed=1 + 300_000 // data.processing.size):
        known = shared.best.value
        if dispatch.anneal(data, chain, known, scale * SEQUENCES.at(done), done / 2, steps) < known:
            shared.offer(Solution(*dispatch.plan_of(data, chain.best, chain.decoded)), "sequences")


def search_lists(shop: Shop, context: EngineContext) -> None:
    if context.over():
        return
    shared, data, scale = context.shared, _plant(shop, context), _scale(shop, context)
    state, lists, known = chance.new_state(context.random()), None, shared.best.value
    for steps, done, _ in coolings(context, 1000 * shop.jobs**2, fixed=1 + 300_000 // data.processing.size):
        if lists is None or (shared.best.value < known and done > 0.5):
            by_start = Plan.of_schedule(shop, time_plan(shop, shared.best.plan))
            lists = justify.new_lists(data, by_start.order, state)
        known = shared.best.value
        if justify.anneal(data, lists, known, scale * LISTS.at(done), scale * LIST_MARGIN, steps) < known:
            known, plan = justify.plan_of(data, lists)
            shared.offer(Solution(known, plan), "lists")


def search_queues(shop: Shop, context: EngineContext) -> None:
    if context.over():
        return
    shared, data, scale = context.shared, _plant(shop, context), _scale(shop, context)
    least_times = shop.least_processing.T + shop.transfer[:, None]
    tails = np.ascontiguousarray(least_times[::-1].cumsum(axis=0)[::-1] - least_times)
    state, floor, known = (
        chance.new_state(context.random()),
        floor_of(shop, shared.best.plan),
        shared.best.value,
    )
    record = requeue.Record(*np.zeros((3, shop.stages, shop.jobs), np.int64))
    for steps, done, _ in coolings(
        context, 3000 * shop.jobs**2 * shop.stages, fixed=1 + 1_000_000 // floor.end.size
    ):
        if shared.best.value < known and done > 0.5:
            floor = floor_of(shop, shared.best.plan)
        known = shared.best.value
        value = requeue.anneal(data, floor, tails, MIX, record, known, scale * QUEUES.at(done), steps, state)
        if value < known:
            known, order = value, np.lexsort((record.place, record.end), axis=1)
            shared.offer(Solution(value, Plan(order, record.machine.copy())), "queues")


def has_lists(shop: Shop, context: EngineContext) -> bool:
    """Do lists say all that there is to say about this shop's schedules?"""
    data = _plant(shop, context)
    return data.makespan and bool(data.alike.all()) and data.setups is None and data.date is None


def _plant(shop: Shop, context: EngineContext) -> FlexibleData:
    return context.shared.cached("plant", lambda: flexible_data(shop))


def _scale(shop: Shop, context: EngineContext) -> float:
    """About what a small change costs: a tenth of an operation, for the jobs behind it on one machine."""
    setups = shop.setups.mean() if shop.has_setups else 0
    operation = float(shop.least_processing.mean() + setups + shop.deterioration_penalty.mean() / 4)
    scale = operation / 10 * short_run_factor(shop, context, shop.jobs * shop.stages)
    if shop.objective == MAKESPAN:
        return scale
    behind = delay_cost(shop, context.shared.best) * shop.stages / shop.machines
    return scale * max(behind, 10 * float(shop.weight.mean()))
