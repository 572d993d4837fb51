"""The time-indexed relaxation and its tree, against the brute force and from a poor start."""

import random

import pytest

from flowshop import generate
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.bounds.sums import deepen
from flowshop.models.engines import time_indexed
from flowshop.models.time_indexed import relaxation, root, size_limits
from tests.brute_force import optimum
from tests.shops import ALL_TIMES, WIDTHS, new_context, random_shop, ticks


def flexible_shop(seed, top=20):
    draw = random.Random(f"time-indexed {seed}")
    features = [feature for feature in (*ALL_TIMES, "deterioration") if draw.random() < 0.6]
    stages = draw.randint(1, 3)
    machines = [draw.randint(1, 2 + (stages < 3)) for _ in range(stages)]
    rules = {"objective": draw.choice(list(OBJECTIVES)), "permutation": False}
    return random_shop(seed, draw.randint(1, 4), stages, top, machines, features, **rules)


def counted_context(shop, looks, **options):
    """A context that is over after so many looks at the clock, whatever the machine's speed."""
    left = iter(range(looks))

    class Counted(EngineContext):
        def over(self):
            return self.shared.closed or next(left, None) is None

    return Counted(**vars(new_context(shop, **options)))


@pytest.mark.parametrize("top", WIDTHS.values())
def test_no_bound_passes_the_optimum_while_the_schedule_stays_poor(top):
    reached = 0
    for seed in range(25):
        keywords = flexible_shop(seed, top)
        shop = ticks(keywords)
        context = counted_context(shop, 120)
        context.shared.offer = lambda *_: None
        time_indexed(shop, context)
        bound, best = context.shared.bound * shop.value_unit, optimum(keywords)
        assert bound <= best, seed
        reached += bound >= 0.9 * best
    assert reached >= 15


@pytest.mark.parametrize("threads", [1, 3])
def test_it_finds_and_proves_the_optimum(threads, monkeypatch):
    monkeypatch.setattr(relaxation, "NODES_FOR_A_THREAD", 500)
    monkeypatch.setattr(root, "LEAST_STEPS", 0)
    monkeypatch.setattr(root, "TREE_NODES", 10**9)
    for seed in range(100, 125):
        keywords = flexible_shop(seed)
        keywords["processing"] = without_zeros(keywords["processing"])
        shop = ticks(keywords)
        context = new_context(shop, threads=threads)
        time_indexed(shop, context)
        assert context.shared.bound == context.shared.best.value == optimum(keywords) / shop.value_unit, seed


def without_zeros(times):
    return list(map(without_zeros, times)) if isinstance(times, list) else 1 if times == 0 else times


def test_exact_setups_beat_the_prices_of_machine_time():
    shop = in_ticks(generate("flexible", jobs=25, stages=2, seed=1))
    plain, context = new_context(shop), counted_context(shop, 300)
    deepen(shop, plain)
    time_indexed(shop, context)
    assert 1.04 * plain.shared.bound < context.shared.bound < context.shared.best.value


def test_a_shop_whose_periods_would_be_too_coarse_is_left_to_others():
    assert size_limits.suits(in_ticks(generate("flexible", jobs=120, stages=5)))
    assert not size_limits.suits(in_ticks(generate("flexible", jobs=400, stages=10)))
