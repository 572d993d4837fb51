"""`search`: the heuristics that suit the shop."""

from dataclasses import replace

from flowshop.heuristics import annealing, flexible, makespan, tour
from flowshop.instances.engine import Engine, Task
from flowshop.instances.shop import Shop
from flowshop.instances.terms import MAKESPAN, NO_WAIT


def search(shop: Shop, task: Task) -> None:
    if shop.permutation:
        _for_one_order(shop)(shop, task)
        return
    if shop.machines == shop.stages:  # one order is a very good start, which few jobs soon exhaust
        first, rest = task.split(min(0.7, max(0.1, shop.jobs / 60)))
        _for_one_order(shop)(replace(shop, permutation=True), first)
    else:
        first, rest = task.split(0.35 if shop.objective == MAKESPAN else 0.1)
        flexible.search_sequences(shop, first)
    (flexible.search_lists if flexible.has_lists(shop, task) else flexible.search_queues)(shop, rest)


def _for_one_order(shop: Shop) -> Engine:
    if shop.objective != MAKESPAN or shop.deteriorates:
        return annealing.search
    return tour.search if shop.flow == NO_WAIT and not shop.release.any() else makespan.search
