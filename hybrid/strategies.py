"""Engines made of other engines."""

from flowshop.hybrid.methods import METHODS
from flowshop.hybrid.runner import engine, on_all_threads
from flowshop.instances.engine import Task
from flowshop.instances.shop import Shop

QUICK_SHARE, QUICK_SECONDS = 0.15, 2.0

_quick_bound = engine("models.quick:quick_bound")
_search = on_all_threads(engine("heuristics.makespan:search"))


def quick_bound(shop: Shop, task: Task) -> None:
    _quick_bound(shop, task if task.iterations else task.part(QUICK_SHARE, QUICK_SECONDS))


def search(shop: Shop, task: Task) -> None:
    quick_bound(shop, task)
    _search(shop, task)


def auto(shop: Shop, task: Task) -> None:
    if METHODS["search"].takes(shop):
        search(shop, task)
    else:
        quick_bound(shop, task)
        task.board.note("no search exists yet for this kind of shop")
