"""The search for shops without one common order: first over sequences, then over each machine's queue."""

import numpy as np

from flowshop.heuristics import dispatch, justify, requeue
from flowshop.heuristics.cooling import late_weight, rounds, warmth
from flowshop.heuristics.plant import Plant, plant_of
from flowshop.heuristics.queues import floor_of
from flowshop.instances.compiled import chance
from flowshop.instances.engine import Task
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.instances.terms import MAKESPAN
from flowshop.instances.timing import time_plan


def search_sequences(shop: Shop, task: Task) -> None:
    if task.over():
        return
    board, plant = task.board, _plant(shop, task)
    two_ended = shop.objective == MAKESPAN and not shop.deteriorates
    genes = dispatch.Genes(board.best.plan.sequence, (1 - plant.alike) * dispatch.THRIFT_UNIT)
    chain = dispatch.new_chain(
        shop, genes, (shop.jobs + 1) // 2 if two_ended else shop.jobs, chance.new_state(task.random())
    )
    scale, hot, cold = _scale(shop, task), 0.6, 0.1
    for steps, done in rounds(task, 100 * shop.jobs**2, fixed=1 + 300_000 // plant.processing.size):
        least, temperature = board.best.value, scale * hot * (cold / hot) ** done
        if dispatch.anneal(plant, chain, least, temperature, done / 2, steps) < least:
            board.offer(Solution(*dispatch.plan_of(plant, chain.best, chain.decoded)), "sequences")


def search_lists(shop: Shop, task: Task) -> None:
    if task.over():
        return
    board, plant, state = task.board, _plant(shop, task), chance.new_state(task.random())
    scale, hot, cold = _scale(shop, task), 0.25, 0.04
    lists, known = None, board.best.value
    for steps, done in rounds(task, 1000 * shop.jobs**2, fixed=1 + 300_000 // plant.processing.size):
        if lists is None or (board.best.value < known and done > 0.5):
            lists = justify.new_lists(
                plant, Plan.of_schedule(shop, time_plan(shop, board.best.plan)).order, state
            )
        known = board.best.value
        if justify.anneal(plant, lists, known, scale * hot * (cold / hot) ** done, 6 * scale, steps) < known:
            board.offer(solution := Solution(*justify.plan_of(plant, lists)), "lists")
            known = solution.value


def search_queues(shop: Shop, task: Task) -> None:
    if task.over():
        return
    board, plant, state = task.board, _plant(shop, task), chance.new_state(task.random())
    least_times = shop.least_processing.T + shop.transfer[:, None]
    tails = np.ascontiguousarray(least_times[::-1].cumsum(axis=0)[::-1] - least_times)
    floor, known = floor_of(shop, board.best.plan), board.best.value
    record = requeue.Record(*np.zeros((3, shop.stages, shop.jobs), np.int64))
    mix = requeue.Mix(0.4, 0.3, 0.2, 2)
    scale, hot, cold = _scale(shop, task), 0.7, 0.1
    for steps, done in rounds(task, 3000 * shop.jobs**2 * shop.stages, fixed=1 + 1_000_000 // floor.end.size):
        if board.best.value < known and done > 0.5:
            floor = floor_of(shop, board.best.plan)
        known, temperature = board.best.value, scale * hot * (cold / hot) ** done
        if (
            value := requeue.anneal(plant, floor, tails, mix, record, known, temperature, steps, state)
        ) < known:
            plan = Plan(np.lexsort((record.place, record.end), axis=1), record.machine.copy())
            board.offer(Solution(known := value, plan), "queues")


def has_lists(shop: Shop, task: Task) -> bool:
    """Do lists say all that there is to say about this shop's schedules?"""
    plant = _plant(shop, task)
    return plant.makespan and bool(plant.alike.all()) and plant.setups is None and plant.date is None


def _plant(shop: Shop, task: Task) -> Plant:
    return task.board.shared("plant", lambda: plant_of(shop))


def _scale(shop: Shop, task: Task) -> float:
    """About what a small change costs: a tenth of an operation, for the jobs behind it on one machine."""
    setups = float(shop.setups.mean()) if shop.has_setups else 0.0
    step = (
        float(shop.least_processing.T.mean()) + setups + float(shop.deterioration_penalty.mean()) / 4
    ) / 10
    step *= warmth(task, 1e9 / (shop.jobs * shop.stages + 300), shop.jobs)
    if shop.objective == MAKESPAN:
        return step
    return step * max(
        late_weight(shop, task.board.best) * shop.stages / shop.machines, 10 * float(shop.weight.mean())
    )
