"""The priced tree, against the brute force and from a poor start."""

import random

import pytest

from flowshop.instances.flows import FLOWS
from flowshop.models.engines import priced
from tests.brute_force import optimum
from tests.shops import ALL_TIMES, WIDTHS, new_context, random_shop, ticks

SUMS = ["weighted-completion", "weighted-tardiness", "weighted-late-jobs"]


def sum_shop(seed, top=20, most_jobs=6):
    draw = random.Random(f"priced {seed}")
    flow = draw.choice([*FLOWS, "buffered"])
    features = [feature for feature in ALL_TIMES if draw.random() < 0.55]
    if flow == "buffered" and draw.random() < 0.25:
        features.append("deterioration")
    jobs, stages = draw.randint(1, most_jobs), draw.randint(1, 4)
    return random_shop(seed, jobs, stages, top, None, features, flow=flow, objective=draw.choice(SUMS))


def without_offers(shop, **options):
    """A context whose schedule stays poor, so that it cannot hide a bound above the optimum."""
    context = new_context(shop, **options)
    context.shared.offer = lambda *_: None
    return context


@pytest.mark.parametrize("top", WIDTHS.values())
def test_the_bound_ends_at_the_optimum_or_below_where_the_line_is_relaxed(top):
    for seed in range(60):
        keywords = sum_shop(seed, top)
        shop = ticks(keywords)
        context = without_offers(shop)
        priced(shop, context)
        bound, best = context.shared.bound * shop.value_unit, optimum(keywords)
        assert bound <= best, seed
        if top == WIDTHS[16] and keywords["flow"] != "no-idle" and not shop.deteriorates:
            assert bound == best, seed
