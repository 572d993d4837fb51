"""The quick bound, which every method reports at least."""

from flowshop.instances.flows import NO_WAIT
from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds import machine_mean, stage_load, sums
from flowshop.models.bounds.earliest import earliest_times, job_bound
from flowshop.models.no_wait import tours


def quick_bound(shop: Shop, context: EngineContext) -> None:
    """Its first bounds need no kernel, and come even if the task has no time at all."""
    earliest = earliest_times(shop)
    context.shared.prove(job_bound(shop, earliest), "job bound")
    if context.shared.closed:
        return
    if shop.objective != MAKESPAN:
        sums.raise_bound(shop, earliest, context)
        return
    stage_load.raise_bound(shop, earliest, context)
    if shop.flow == NO_WAIT and not context.over():
        tours.assignment_bound(shop, context)
    elif shop.permutation:
        machine_mean.raise_bound(shop, earliest, context)
