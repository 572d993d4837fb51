"""The searches of flexible shops: their kernels agree with the checker, and they meet brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowshop.heuristics.common.random import new_state
from flowshop.heuristics.flexible import decoder, list_annealing, queue_annealing, sequence_annealing
from flowshop.heuristics.flexible import search as flexible
from flowshop.heuristics.flexible.energy import new_guide, new_soft_cap
from flowshop.heuristics.flexible.queues import queues_of
from flowshop.heuristics.search import search
from flowshop.hybrid.first import first_plan
from flowshop.instances import traits
from flowshop.instances.kernels.flexible import INFINITE, flexible_data
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.schedule import Plan
from flowshop.instances.timing import evaluate
from tests import brute_force
from tests.shops import ALL_TIMES, new_context, random_shop, ticks

seeds = st.integers(0, 10**6)
tops = st.sampled_from([2, 20, 10**10])
objectives = st.sampled_from(list(OBJECTIVES))


def any_shop(seed, top, objective):
    random = np.random.default_rng(seed)
    jobs, machines = int(random.integers(1, 14)), random.integers(1, 4, 3).tolist()
    features = (*ALL_TIMES, "due", *["deterioration"] * (seed % 2 or top > 20))
    return ticks(random_shop(seed, jobs, 3, top, machines, features, objective=objective, permutation=False))


def identical_machines(seed, top, setups):
    random = np.random.default_rng(seed)
    jobs, machines = int(random.integers(1, 14)), random.integers(1, 4, 3).tolist()
    features = ("release", "transfer", *["setups", "initial_setups"] * setups)
    keywords = random_shop(seed, jobs, 3, top, None, features)
    if setups:
        keywords["setups"] = [keywords["setups"][0]] * 3
    return ticks(keywords | {"machines": machines, "permutation": False})


def with_cap(shop, then):
    """Capped at the value of its first plan, unless there is no second objective."""
    plan = first_plan(shop)
    return shop.capped(evaluate(shop, plan).value, OBJECTIVES[then]) if then else shop, plan


def energy_of(shop, plan, top):
    return new_guide(shop, top, evaluate(shop, plan).value, 0.5), new_soft_cap(shop, 1.0)


def random_state(seed):
    return new_state(np.random.default_rng(seed))


def check_sequences(shop, plan, seed, top):
    data = flexible_data(shop)
    split = shop.jobs // 2 if traits.heads_meet_tails(shop) and traits.uncapped(shop) else shop.jobs
    walk = sequence_annealing.new_walk(
        shop, decoder.Encoding(np.arange(shop.jobs), np.full(3, 4)), split, random_state(seed)
    )
    least = sequence_annealing.anneal(data, walk, *energy_of(shop, plan, top), INFINITE, float(top), 0.5, 200)
    if least < INFINITE or traits.uncapped(shop):  # the checker raises if the best is beyond the cap
        sequence_annealing.decode(data, walk.best, walk.decoded)
        assert least == evaluate(shop, decoder.plan_of(walk.decoded)).value


@given(seeds, tops, objectives, st.none() | objectives)
def test_sequences(seed, top, objective, then):
    check_sequences(*with_cap(any_shop(seed, top, objective), then), seed, top)


@given(seeds, tops)
def test_sequences_whose_halves_change_machines(seed, top):
    shop = identical_machines(seed, top, setups=True)
    check_sequences(shop, first_plan(shop), seed, top)


@given(seeds, tops, objectives, st.none() | objectives, st.sampled_from([2, 1000]))
def test_queues_after_moves_and_undoing(seed, top, objective, then, window):
    shop, plan = with_cap(any_shop(seed, top, objective), then)
    data, queues, record = flexible_data(shop), queues_of(shop, plan), queue_annealing.new_record(shop)
    fixed = queue_annealing.least_tails(shop), *energy_of(shop, plan, top), record
    least = queue_annealing.anneal(data, queues, *fixed, INFINITE, 3.0 * top, 500, random_state(seed), window)
    if least < INFINITE or traits.uncapped(shop):
        assert least == evaluate(shop, record.plan()).value
    fresh = queues_of(shop, Plan(queues.place.argsort(axis=1), queues.machine))
    queue_annealing.anneal(data, fresh, *fixed, 0, 1.0, 0, random_state(seed), window)
    assert (fresh.end == queues.end).all()


@given(seeds, tops)
def test_justified_lists(seed, top):
    shop = identical_machines(seed, top, setups=False)
    data = flexible_data(shop)
    lists = list_annealing.new_lists(data, first_plan(shop).order, random_state(seed))
    least = list_annealing.anneal(data, lists, INFINITE, 0.0, 1e18, 100)
    value, plan = list_annealing.best_plan(data, lists)
    assert evaluate(shop, plan).value == value <= least


def test_lists_do_not_serve_a_cap():
    shop = identical_machines(0, 20, setups=False)
    capped = shop.capped(10**6, OBJECTIVES["weighted-completion"]).capped(10**6, shop.objective)
    assert flexible.has_lists(shop, new_context(shop))
    assert not flexible.has_lists(capped, new_context(capped))


def searched(shop, start=None, iterations=20_000):
    """The best of a search, which the checker has valued and found within any cap."""
    context = new_context(shop, start=start and evaluate(shop, start.plan), iterations=iterations)
    search(shop, context)
    assert evaluate(shop, context.shared.best.plan).value == context.shared.best.value
    return context.shared.best


def tiny(seed, objective):
    return random_shop(seed, 4, 2, 20, [2, 1 + seed % 2], (*ALL_TIMES, "due"), objective=objective)


@pytest.mark.parametrize("objective", ["max-tardiness", "weighted-late-jobs"])
def test_the_guides_lead_to_the_optimum(objective):
    for seed in range(8):
        shop = ticks(tiny(seed, objective))
        assert searched(shop).value * shop.value_unit == brute_force.optimum(tiny(seed, objective))


@pytest.mark.parametrize(("first", "then"), [(a, b) for a in OBJECTIVES for b in OBJECTIVES if a != b])
def test_every_pair_of_objectives_meets_brute_force_within_the_cap(first, then):
    for seed in range(4):
        keywords = tiny(seed, first)
        shop = ticks(keywords)
        start = searched(shop)
        capped = shop.capped(start.value, OBJECTIVES[then])
        least = min(
            brute_force._objective(keywords | {"objective": then}, ends)
            for ends in brute_force._all_ends(keywords)
            if brute_force._objective(keywords, ends) <= start.value * shop.value_unit
        )
        assert searched(capped, start).value * capped.value_unit == least


def test_a_plan_without_tardiness_becomes_short():
    """No job is due before the end of a short plan, so a plan as short is within the cap."""
    keywords = random_shop(1, 30, 3, 20, [2, 3, 2], ALL_TIMES)
    short = searched(ticks(keywords), iterations=100_000).value
    due = [short if job % 5 == 0 else 3 * short for job in range(30)]
    shop = ticks(keywords | {"due": due, "objective": "weighted-tardiness"})
    on_time = searched(shop)
    capped = shop.capped(0, OBJECTIVES["makespan"])
    assert on_time.value == 0
    assert searched(capped, on_time, 100_000).value <= 1.05 * short < evaluate(capped, on_time.plan).value
