"""The quick bound, which every method reports at least."""

from flowshop.instances import traits
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds import greatest, plants, sums
from flowshop.models.bounds.classic import ClassicShop
from flowshop.models.bounds.earliest import earliest_times, job_bound

STAGES_SHARE = 0.5  # of a plant's time goes to its single stages, and the rest to its classic shop


def quick_bound(shop: Shop, context: EngineContext) -> None:
    """Its first bounds need no kernel, and come even if there is no time at all."""
    earliest = earliest_times(shop)
    context.shared.prove(job_bound(shop, earliest), "job bound")
    if context.shared.closed:
        return
    if not traits.classic(shop):
        plants.raise_bound(shop, earliest, context.part(STAGES_SHARE))
        if traits.has_common_stage(shop) and not context.over():
            ClassicShop(shop, earliest).run(quick_bound, context)
    elif traits.adds_up(shop):
        sums.raise_bound(shop, earliest, context)
    else:
        greatest.raise_bound(shop, earliest, context)
