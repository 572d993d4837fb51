"""The engine: ever longer rounds of pricing, each followed by a table and by trees that use it."""

from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.priced.arcs import arcs_of
from flowshop.models.priced.line import line_of
from flowshop.models.priced.pricing import Pricing
from flowshop.models.priced.table import table_for
from flowshop.models.priced.targets import Trees

ROUND_GROWTH = 5  # in time. Less would throw away more trees, and more would keep poor prices for longer
FIRST_ROUND_SECONDS = 0.1  # at least, so that a first bound comes soon
FIRST_ROUND_FILLS = 300  # and in a large shop, the time for so many fills of the guide
FILL_SECONDS = 4e-10  # for each arc and slot, about. It is only used to choose sizes
LONGEST_PLAN = 1e6  # seconds

PRICING_SHARE = 0.3  # of a round's time, at most
STEPS_PER_JOB = 4  # in the first round, at most. They grow with the rounds
GUIDE_FILLS = 600  # the guide is made finer only if the time for pricing allows so many fills
FIRST_LENGTH = 4  # of the beginnings that pricing looks at. Later it is the depth where the tree was widest
LATER_SIZE = 0.5  # of the steps after the first round, which has done the coarse work
TABLE_SHARE = 0.15  # of a round's time. Each job loses half a slot to rounding, so slots should be short
SLOTS_PER_JOB = 200  # of the table in the first round, at most. They grow with the rounds


def priced(shop: Shop, context: EngineContext) -> None:
    """Raise the bound until the time is over, or the optimum of the shop's `Line` is proven."""
    shared, jobs = context.shared, shop.jobs
    line, unit = line_of(shop, shared_permutation_data(shop, shared))
    arcs = arcs_of(line)
    pricing = Pricing(line, arcs, shared.best.plan.order[0])
    trees = Trees(shop, line, unit, context.threads)
    length = min(FIRST_LENGTH, jobs)
    slot_seconds = FILL_SECONDS * jobs**2
    shortest = max(FIRST_ROUND_SECONDS, FIRST_ROUND_FILLS * jobs * slot_seconds)
    effort = 1
    while not trees.are_done(shared) and not context.over():
        seconds = _round_seconds(context.seconds_left, shortest * effort)
        own = context.part(1, seconds)
        pricing.refine(int(PRICING_SHARE * seconds / (GUIDE_FILLS * slot_seconds)))
        size = 1 if effort == 1 else LATER_SIZE
        pricing.climb(length, STEPS_PER_JOB * jobs * effort, size, own.part(PRICING_SHARE))
        slots = min(SLOTS_PER_JOB * jobs * effort, jobs + int(TABLE_SHARE * seconds / slot_seconds))
        table = table_for(line, arcs, pricing.prices, pricing.shares, pricing.span, slots, context)
        if table is None:
            return
        length = trees.raise_bound(table, own)
        effort *= ROUND_GROWTH


def _round_seconds(left: float, shortest: float) -> float:
    """The next round's time, such that the rounds grow evenly and the last one ends with the time."""
    seconds = min(left, LONGEST_PLAN)
    while seconds >= shortest * (ROUND_GROWTH + 1):
        seconds /= ROUND_GROWTH + 1
    return seconds
