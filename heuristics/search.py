"""`search`: the heuristics that suit the shop."""

from dataclasses import replace

from flowshop.heuristics.flexible import search as flexible
from flowshop.heuristics.large import search as large
from flowshop.heuristics.large.size_limits import is_large
from flowshop.heuristics.permutation import annealing, makespan, sums, tour
from flowshop.instances import traits
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.engine import EngineFunction
from flowshop.instances.shop import Shop

# With one machine a stage, one order for all stages is a very good start, which few jobs soon exhaust.
# So its search gets a share of the run that grows with the jobs, between these limits.
LEAST_ONE_ORDER_SHARE, MOST_ONE_ORDER_SHARE = 0.1, 0.7
JOBS_FOR_WHOLE_RUN = 60  # the share is the jobs over this


def search(shop: Shop, context: EngineContext) -> None:
    """Search the sequences, and then, unless the shop keeps one order, each machine's own order."""
    if is_large(shop):
        large.search(shop, context)
        return
    if traits.one_order(shop):
        _for_one_order(shop)(shop, context)
        return
    if traits.single_machines(shop):
        share = min(MOST_ONE_ORDER_SHARE, max(LEAST_ONE_ORDER_SHARE, shop.jobs / JOBS_FOR_WHOLE_RUN))
        first, rest = context.split(share)
        _for_one_order(shop)(replace(shop, permutation=True), first)
    else:
        first, rest = context.split(flexible.sequence_share(shop))
        flexible.search_sequences(shop, first)
    flexible.search_machines(shop, rest)


def _for_one_order(shop: Shop) -> EngineFunction:
    """The strongest search whose assumptions hold. The annealing assumes nothing, and alone heeds a cap."""
    if not traits.uncapped(shop):
        return annealing.search
    if traits.fits_a_tour(shop):
        return tour.search
    if traits.heads_meet_tails(shop) or traits.mirrors_to_makespan(shop):
        return makespan.search
    if traits.costs_add_up_in_order(shop):
        return sums.search
    return annealing.search
