"""The engine: ever longer rounds of pricing, each followed by a table and by trees that use it."""

from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.priced.arcs import arcs_of
from flowshop.models.priced.line import line_of
from flowshop.models.priced.pricing import Pricing
from flowshop.models.priced.table import table_for
from flowshop.models.priced.targets import Trees

FIRST_STEPS = 40  # of pricing. Few, so that a first bound comes soon
FIRST_SLOTS = 60  # of the table, for each job. Each job's step is rounded down by half a slot on average
FIRST_LENGTH = 4  # of the beginnings that pricing looks at. Later it is the depth where the tree was widest
ROUND_GROWTH = (
    4  # in steps and slots. Less would throw away more trees, and more would keep poor prices longer
)
PRICING_SHARE = 0.4  # the most of the time that is left
TREE_TIME = 1.0  # the trees of a round get so many times as long as its pricing and its table took
LATER_SIZE = 0.5


def priced(shop: Shop, context: EngineContext) -> None:
    """Raise the bound until the time is over, or the optimum of the shop's `Line` is proven."""
    shared = context.shared
    line, unit = line_of(shop, shared_permutation_data(shop, shared))
    arcs = arcs_of(line)
    pricing = Pricing(line, arcs, shared.best.plan.order[0])
    trees = Trees(shop, line, unit, context.threads)
    length = min(FIRST_LENGTH, shop.jobs)
    effort = 1
    while not trees.are_done(shared) and not context.over():
        begun = shared.clock.seconds
        size = 1 if effort == 1 else LATER_SIZE
        pricing.climb(length, FIRST_STEPS * effort, size, context.part(PRICING_SHARE))
        slots = FIRST_SLOTS * effort * shop.jobs
        table = table_for(line, arcs, pricing.prices, pricing.shares, pricing.span, slots, context)
        if table is None:
            return
        seconds = shared.clock.seconds - begun
        is_last = context.seconds_left < ROUND_GROWTH * seconds * (1 + TREE_TIME)
        length = trees.raise_bound(table, context if is_last else context.part(1, TREE_TIME * seconds))
        effort *= ROUND_GROWTH
