"""The searches for shops without one common order: over sequences, and then over queues or lists."""

import numpy as np

from flowshop.heuristics import dispatch, justify, requeue
from flowshop.heuristics.cooling import Cooling, late_weight, rounds, warmth
from flowshop.heuristics.plant import Plant, plant_of
from flowshop.heuristics.queues import floor_of
from flowshop.instances.compiled import chance
from flowshop.instances.engine import Task
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.instances.terms import MAKESPAN
from flowshop.instances.timing import time_plan

SEQUENCES, LISTS, QUEUES = Cooling(0.6, 0.1), Cooling(0.25, 0.04), Cooling(0.7, 0.1)
MIX = requeue.Mix(swaps=0.4, routes=0.3, reassign=0.2, reach=2)
LIST_MARGIN = 6  # like the temperatures, in units of `_scale`


def search_sequences(shop: Shop, task: Task) -> None:
    if task.over():
        return
    board, plant, scale = task.board, _plant(shop, task), _scale(shop, task)
    split = (shop.jobs + 1) // 2 if shop.objective == MAKESPAN and not shop.deteriorates else shop.jobs
    genes = dispatch.Genes(board.best.plan.sequence, (1 - plant.alike) * dispatch.THRIFT_UNIT)
    chain = dispatch.new_chain(shop, genes, split, chance.new_state(task.random()))
    for steps, done in rounds(task, 100 * shop.jobs**2, fixed=1 + 300_000 // plant.processing.size):
        known = board.best.value
        if dispatch.anneal(plant, chain, known, scale * SEQUENCES.at(done), done / 2, steps) < known:
            board.offer(Solution(*dispatch.plan_of(plant, chain.best, chain.decoded)), "sequences")


def search_lists(shop: Shop, task: Task) -> None:
    if task.over():
        return
    board, plant, scale = task.board, _plant(shop, task), _scale(shop, task)
    state, lists, known = chance.new_state(task.random()), None, board.best.value
    for steps, done in rounds(task, 1000 * shop.jobs**2, fixed=1 + 300_000 // plant.processing.size):
        if lists is None or (board.best.value < known and done > 0.5):
            by_start = Plan.of_schedule(shop, time_plan(shop, board.best.plan))
            lists = justify.new_lists(plant, by_start.order, state)
        known = board.best.value
        if justify.anneal(plant, lists, known, scale * LISTS.at(done), scale * LIST_MARGIN, steps) < known:
            known, plan = justify.plan_of(plant, lists)
            board.offer(Solution(known, plan), "lists")


def search_queues(shop: Shop, task: Task) -> None:
    if task.over():
        return
    board, plant, scale = task.board, _plant(shop, task), _scale(shop, task)
    least_times = shop.least_processing.T + shop.transfer[:, None]
    tails = np.ascontiguousarray(least_times[::-1].cumsum(axis=0)[::-1] - least_times)
    state, floor, known = chance.new_state(task.random()), floor_of(shop, board.best.plan), board.best.value
    record = requeue.Record(*np.zeros((3, shop.stages, shop.jobs), np.int64))
    for steps, done in rounds(task, 3000 * shop.jobs**2 * shop.stages, fixed=1 + 1_000_000 // floor.end.size):
        if board.best.value < known and done > 0.5:
            floor = floor_of(shop, board.best.plan)
        known = board.best.value
        value = requeue.anneal(plant, floor, tails, MIX, record, known, scale * QUEUES.at(done), steps, state)
        if value < known:
            known, order = value, np.lexsort((record.place, record.end), axis=1)
            board.offer(Solution(value, Plan(order, record.machine.copy())), "queues")


def has_lists(shop: Shop, task: Task) -> bool:
    """Do lists say all that there is to say about this shop's schedules?"""
    plant = _plant(shop, task)
    return plant.makespan and bool(plant.alike.all()) and plant.setups is None and plant.date is None


def _plant(shop: Shop, task: Task) -> Plant:
    return task.board.shared("plant", lambda: plant_of(shop))


def _scale(shop: Shop, task: Task) -> float:
    """About what a small change costs: a tenth of an operation, for the jobs behind it on one machine."""
    setups = shop.setups.mean() if shop.has_setups else 0
    operation = float(shop.least_processing.mean() + setups + shop.deterioration_penalty.mean() / 4)
    scale = operation / 10 * warmth(shop, task, shop.jobs * shop.stages)
    if shop.objective == MAKESPAN:
        return scale
    behind = late_weight(shop, task.board.best) * shop.stages / shop.machines
    return scale * max(behind, 10 * float(shop.weight.mean()))
