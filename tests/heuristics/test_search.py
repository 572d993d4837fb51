import numpy as np
import pytest

import flowshop
from flowshop import Instance
from flowshop.heuristics.permutation import annealing
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.schedule import Plan
from flowshop.instances.timing import evaluate
from tests import brute_force
from tests.shops import (
    ALL_TIMES,
    new_context,
    random_shop,
    seeds,
    ticks,
    tiny_plant,
    tiny_shop,
    tiny_shop_with_ties,
)


def search(shop, iterations, **options):
    return flowshop.solve(
        shop, **{"method": "search", "threads": 1, "time_limit": 600} | options, iterations=iterations
    )


@pytest.mark.parametrize("seed", seeds(100))
@pytest.mark.parametrize("kind", [tiny_shop, tiny_plant])
def test_finds_the_optimum_of_tiny_shops(seed, kind):
    keywords = kind(seed)
    result = search(Instance(**keywords), 5000)
    assert result.bound <= result.value == brute_force.optimum(keywords)


@pytest.mark.parametrize("seed", seeds(60))
def test_breaks_the_ties_of_tiny_shops(seed):
    keywords, then = tiny_shop_with_ties(seed)
    result = search(Instance(**keywords), 5000, then=then)
    assert (result.value, result.then.value) == brute_force.optima(keywords, then)


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ("makespan", "weighted-late-jobs"),
        ("weighted-tardiness", "max-tardiness"),
        ("max-tardiness", "weighted-completion"),
        ("weighted-late-jobs", "makespan"),
    ],
)
@pytest.mark.parametrize("flow", ["buffered", "no-idle"])
def test_a_capped_shop_improves_within_its_cap(flow, first, then):
    shop = ticks(random_shop(0, 40, 3, 20, None, (*ALL_TIMES, "due"), objective=first, flow=flow))
    start = evaluate(shop, Plan.of_sequence(shop, np.arange(40)))
    capped = shop.capped(start.value, OBJECTIVES[then])
    before = evaluate(capped, start.plan)
    context = new_context(capped, start=before, iterations=3000)
    annealing.search(capped, context)
    best = context.shared.best
    assert evaluate(shop, best.plan).value <= start.value
    assert evaluate(capped, best.plan).value == best.value < before.value


@pytest.mark.parametrize(
    ("machines", "features", "rules"),
    [
        (None, ALL_TIMES, {"objective": "weighted-tardiness"}),
        (None, ("setups",), {"objective": "max-tardiness"}),
        (None, ("setups",), {"flow": "no-wait"}),
        (None, ALL_TIMES, {"permutation": False}),
        ([2, 3, 1], (*ALL_TIMES, "deterioration"), {"objective": "weighted-completion"}),
    ],
)
def test_repeats_on_one_thread_and_shares_on_two(machines, features, rules):
    shop = Instance(**random_shop(0, 45, 3, 99, machines, features, **rules))
    first, again, shared = search(shop, 2000), search(shop, 2000), search(shop, 2000, threads=2)
    assert first.operations == again.operations
    assert max(first.value, shared.value) < first.history[0].value
    assert (first.iterations, shared.iterations) == (2000, 4000)


@pytest.mark.parametrize("jobs", [1, 2, 3, 4, 40])
@pytest.mark.parametrize("top", [2, 10**10])
def test_tours_of_any_size_and_width(jobs, top):
    shop = Instance(**random_shop(jobs, jobs, 3, top, features=("setups", "initial_setups"), flow="no-wait"))
    assert search(shop, 20_000).gap < (0.03 if jobs == 40 else 0.3)


@pytest.mark.parametrize(("flow", "best"), [("no-wait", 1486), ("blocking", 1374), ("no-idle", 1380)])
def test_ta001_under_the_other_flows(flow, best):
    assert search("ta001", 30_000, flow=flow).value == best
