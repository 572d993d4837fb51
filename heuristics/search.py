"""`search`: the heuristics that suit the shop."""

from dataclasses import replace

from flowshop.heuristics.flexible import search as flexible
from flowshop.heuristics.permutation import annealing, makespan, tour
from flowshop.instances import traits
from flowshop.instances.flows import NO_WAIT
from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.engine import EngineFunction
from flowshop.instances.shop import Shop


def search(shop: Shop, context: EngineContext) -> None:
    if shop.permutation:
        _for_one_order(shop)(shop, context)
        return
    if shop.machines == shop.stages:  # one order is a very good start, which few jobs soon exhaust
        first, rest = context.split(min(0.7, max(0.1, shop.jobs / 60)))
        _for_one_order(shop)(replace(shop, permutation=True), first)
    else:
        first, rest = context.split(0.35 if shop.objective == MAKESPAN else 0.1)
        flexible.search_sequences(shop, first)
    (flexible.search_lists if flexible.has_lists(shop, context) else flexible.search_queues)(shop, rest)


def _for_one_order(shop: Shop) -> EngineFunction:
    if not traits.heads_meet_tails(shop) or not traits.uncapped(shop):
        return annealing.search
    return tour.search if shop.flow == NO_WAIT and not shop.release.any() else makespan.search
