"""The priced tree, against the brute force and from a poor start."""

import random
from itertools import permutations

import numpy as np
import pytest

from flowshop.instances.flows import FLOWS
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.models.engines import priced
from flowshop.models.priced import targets
from flowshop.models.priced.arcs import arcs_of
from flowshop.models.priced.beam import children, empty_beginning
from flowshop.models.priced.by_clock import filling as by_clock
from flowshop.models.priced.by_clock.pricing import ClockPricing
from flowshop.models.priced.by_position import filling as by_position
from flowshop.models.priced.by_position.flows import Flows
from flowshop.models.priced.by_position.pricing import PositionPricing, jobs_count_alike
from flowshop.models.priced.line import line_of
from flowshop.models.priced.tree import root_bound
from tests.brute_force import optimum, value_of
from tests.shops import ALL_TIMES, WIDTHS, new_context, random_shop, seeds, ticks

SUMS = ["weighted-completion", "weighted-tardiness", "weighted-late-jobs"]


def sum_shop(seed, top=20, most_jobs=6):
    draw = random.Random(f"priced {seed}")
    flow = draw.choice([*FLOWS, "buffered"])
    features = [feature for feature in ALL_TIMES if draw.random() < 0.55]
    if flow == "buffered" and draw.random() < 0.25:
        features.append("deterioration")
    jobs, stages = draw.randint(1, most_jobs), draw.randint(1, 4)
    objective = draw.choice(SUMS)
    if seed % 2:  # the jobs count alike
        objective = "weighted-completion"
        features = [feature for feature in features if feature not in ("weight", "release")]
    return random_shop(seed, jobs, stages, top, None, features, flow=flow, objective=objective)


def without_offers(shop, **options):
    """A context whose schedule stays poor, so that it cannot hide a bound above the optimum."""
    context = new_context(shop, **options)
    context.shared.offer = lambda *_: None
    return context


@pytest.mark.parametrize("top", WIDTHS.values())
def test_the_bound_ends_at_the_optimum_or_below_where_the_line_is_relaxed(top):
    for seed in seeds(30):
        keywords = sum_shop(seed, top)
        shop = ticks(keywords)
        context = without_offers(shop, threads=1 + seed % 3)
        priced(shop, context)
        bound, best = context.shared.bound * shop.value_unit, optimum(keywords)
        assert bound <= best, seed
        if top == WIDTHS[16] and keywords["flow"] != "no-idle" and not shop.deteriorates:
            assert bound == best, seed


def any_tables(line, draw, context):
    """For prices, shares and flows that are drawn at random, and by position also for good ones."""
    jobs, stages = line.processing.shape
    arcs = arcs_of(line)
    prices, shares = draw.random(jobs) * line.ceiling / jobs, draw.dirichlet(np.full(stages, 0.5))
    span, slots = draw.random() * line.longest + 1, int(draw.choice([jobs, 50, 1000]))
    yield by_clock.table_for(line, arcs, prices, shares, span, slots, context)
    if jobs_count_alike(line):
        flows = Flows(line, arcs)
        flows.turn(draw.normal(0, 3, flows.odds.shape))
        prices, pairs = draw.normal(0, 0.1 * line.longest, jobs), by_position.pairs_of(line, arcs)
        yield by_position.table_for(line, pairs, prices, flows, int(draw.integers(1, 5)), context)
        pricing = PositionPricing(line, arcs)
        pricing.improve(1, 1, context)
        yield pricing.table(1, 1, context)


@pytest.mark.parametrize("top", WIDTHS.values())
def test_no_beginning_is_bounded_above_a_sequence_that_it_begins(top):
    for seed in seeds(30):
        keywords = sum_shop(seed, top, most_jobs=5)
        shop = ticks(keywords)
        context = new_context(shop)
        context.shared.closed = False  # even where the first schedule costs nothing
        line, unit = line_of(shop, shared_permutation_data(shop, context.shared))
        orders = np.array(list(permutations(range(shop.jobs))))
        values = [value_of(keywords, order) for order in orders.tolist()]
        for table in any_tables(line, np.random.default_rng(seed), context):
            beginnings = empty_beginning(line).take(np.zeros(len(orders), int))
            for jobs in orders.T.copy():
                bounds = children(line, table, beginnings)[range(len(orders)), jobs]
                for bound, value in zip(bounds.tolist(), values, strict=True):
                    assert bound * unit * shop.value_unit <= value, seed
                beginnings = beginnings.followed_by(line, jobs)


@pytest.mark.parametrize("objective", SUMS)
def test_threads_that_split_the_tree_at_every_step_find_the_optimum(objective, monkeypatch):
    monkeypatch.setattr(targets, "WORK_PER_STEP", 2000)
    for seed in seeds(2):
        keywords = random_shop(seed, 7, 3, features=["setups"], objective=objective)
        shop = ticks(keywords)
        context = without_offers(shop, threads=3)
        priced(shop, context)
        assert context.shared.bound * shop.value_unit == optimum(keywords), seed


def test_it_proves_a_shop_with_more_jobs_than_lanes():
    """On one machine, the shortest job goes first (Smith, 1956)."""
    times = random.Random(1).sample(range(1, 100), 40)
    shop = ticks({"processing": [[time] for time in times], "objective": "weighted-completion"})
    context = new_context(shop)
    priced(shop, context)
    assert context.shared.bound == context.shared.best.value == np.cumsum(sorted(times)).sum()


@pytest.mark.parametrize("features", [[], ["weight"]])
@pytest.mark.parametrize(("flow", "least_share"), [("no-wait", 0.98), ("buffered", 0.85)])
def test_the_prices_bring_the_root_near_the_optimum(flow, least_share, features):
    keywords = random_shop(5, 7, 4, 100, features=features, flow=flow, objective="weighted-completion")
    shop = ticks(keywords)
    context = new_context(shop)
    line, unit = line_of(shop, shared_permutation_data(shop, context.shared))
    arcs = arcs_of(line)
    pricing = ClockPricing(line, arcs, np.arange(7)) if features else PositionPricing(line, arcs)
    for effort in 1, 5:
        pricing.improve(1, effort, context)
    bound = root_bound(line, pricing.table(5, 1, context)) * unit * shop.value_unit
    assert least_share <= bound / optimum(keywords) <= 1
