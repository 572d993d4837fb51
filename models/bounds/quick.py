"""The quick bound, which every method reports at least."""

from flowshop.instances import traits
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds import greatest, sums
from flowshop.models.bounds.earliest import earliest_times, job_bound


def quick_bound(shop: Shop, context: EngineContext) -> None:
    """Its first bounds need no kernel, and come even if there is no time at all."""
    earliest = earliest_times(shop)
    context.shared.prove(job_bound(shop, earliest), "job bound")
    if context.shared.closed:
        return
    if traits.adds_up(shop):
        sums.raise_bound(shop, earliest, context)
    else:
        greatest.raise_bound(shop, earliest, context)
