"""The engine: ever longer rounds of pricing, each followed by a table and by trees that use it."""

from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate
from flowshop.models.priced.arcs import arcs_of
from flowshop.models.priced.beam import levels
from flowshop.models.priced.by_clock.pricing import ClockPricing
from flowshop.models.priced.by_position.pricing import PositionPricing, jobs_count_alike
from flowshop.models.priced.line import Line, line_of
from flowshop.models.priced.table import Table
from flowshop.models.priced.targets import SOURCE, Trees

ROUND_GROWTH = 5  # in time. Less would throw away more trees, and more would keep poor prices for longer
FIRST_ROUND_SECONDS = 0.1  # at least, so that a first bound comes soon
LONGEST_PLAN = 1e6  # seconds

PRICING_SHARE = 0.3  # of a round's time, at most
FIRST_LENGTH = 4  # of the beginnings that pricing looks at. Later it is the depth where the tree was widest
TABLE_SHARE = 0.15  # of a round's time
BEAM_SHARE = 0.03
CHILD_SECONDS = 4e-8  # for a beam to rank one, about
MOST_CHILDREN = 300_000  # in one level of a beam, so that the clock is seen often enough


def priced(shop: Shop, context: EngineContext) -> None:
    """Raise the bound until the time is over, or the optimum of the shop's `Line` is proven."""
    shared, jobs = context.shared, shop.jobs
    line, unit = line_of(shop, shared_permutation_data(shop, shared))
    arcs = arcs_of(line)
    sequence = shared.best.plan.order[0]
    pricing = PositionPricing(line, arcs) if jobs_count_alike(line) else ClockPricing(line, arcs, sequence)
    trees = Trees(shop, line, unit, context.threads)
    length = min(FIRST_LENGTH, jobs)
    shortest = max(FIRST_ROUND_SECONDS, pricing.first_seconds)
    effort = 1
    while not trees.are_done(shared) and not context.over():
        seconds = _round_seconds(context.seconds_left, shortest * effort)
        own = context.part(1, seconds)
        is_last = seconds >= context.seconds_left
        pricing.improve(length, effort, own.part(PRICING_SHARE))
        table = pricing.table(effort, TABLE_SHARE * seconds, context)
        if table is None:
            return
        trees.prove_root(table, shared)
        _offer_beam(shop, line, table, BEAM_SHARE * seconds, context)
        length = trees.raise_bound(table, own)
        if is_last:
            return
        effort *= ROUND_GROWTH


def _offer_beam(shop: Shop, line: Line, table: Table, seconds: float, context: EngineContext) -> None:
    """Offer the best sequence of a beam that the table guides, and that takes about so many seconds."""
    width = int(min(seconds / (CHILD_SECONDS * shop.jobs**2), MOST_CHILDREN / shop.jobs))
    for beam in levels(line, table, max(1, width)):
        sequence = beam.jobs[0, 1:].astype(int)
        if context.over():
            return
    context.shared.offer(evaluate(shop, Plan.of_sequence(shop, sequence)), SOURCE)


def _round_seconds(left: float, shortest: float) -> float:
    """The next round's time, such that the rounds grow evenly and the last one ends with the time."""
    seconds = min(left, LONGEST_PLAN)
    while seconds >= shortest * (ROUND_GROWTH + 1):
        seconds /= ROUND_GROWTH + 1
    return seconds
