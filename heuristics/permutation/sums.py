"""The search for a sum of costs that grow steadily: beams, and then the annealing from their best."""

from flowshop.heuristics.permutation import annealing
from flowshop.heuristics.permutation.beams.sum_guide import SumGuides
from flowshop.heuristics.permutation.beams.widening import FEWEST_JOBS, Series
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop

# The beams' share of the time grows with the jobs, since the annealing gains less and less after them.
LEAST_BEAM_SHARE, MOST_BEAM_SHARE = 0.6, 0.85
JOBS_FOR_WHOLE_RUN = 110  # the share is the jobs over this

# The annealing's temperature, over that from a poor start. A hot one would lose what the beams have found,
# except in a small shop, where it soon finds as much again.
LEAST_HEAT = 0.25
FULL_HEAT_JOBS = 25


def search(shop: Shop, context: EngineContext) -> None:
    """Search a shop whose `costs_add_up_in_order` until the time is up."""
    if shop.jobs < FEWEST_JOBS or context.over():
        annealing.search(shop, context)
        return
    shared = context.shared
    data = shared_permutation_data(shop, shared)
    series = shared.cached("beams", lambda: Series(SumGuides(data, shared.best.plan.sequence)))
    share = max(LEAST_BEAM_SHARE, min(MOST_BEAM_SHARE, shop.jobs / JOBS_FOR_WHOLE_RUN))
    for order, cost in series.beams(context.part(share)):
        if cost + data.offset < shared.best.value:
            shared.offer(Solution(cost + data.offset, Plan.of_sequence(shop, order)), "beam")
    annealing.search(shop, context, heat=max(LEAST_HEAT, min(1.0, FULL_HEAT_JOBS / shop.jobs)))
