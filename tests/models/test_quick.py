import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop
from flowshop.instances.flows import FLOWS
from flowshop.instances.instance_data import in_ticks
from flowshop.models.bounds.earliest import earliest_times, job_bound
from flowshop.models.bounds.quick import quick_bound
from flowshop.models.branch.solver import branch
from tests import brute_force
from tests.shops import ALL_TIMES, WIDTHS, new_context, random_shop, ticks, tiny_shop


def bound(shop, seconds=600):
    context = new_context(shop, seconds)
    quick_bound(shop, context)
    return context.shared.bound * shop.value_unit


@settings(max_examples=400)
@given(st.integers(0, 10**6), st.sampled_from([2, *WIDTHS.values()]), st.sampled_from([0, 600]))
def test_never_above_the_optimum(seed, top, seconds):
    keywords = tiny_shop(seed, top)
    assert bound(ticks(keywords), seconds) <= brute_force.optimum(keywords)


@pytest.mark.parametrize("seed", range(20))
def test_never_above_the_optimum_with_times_that_floats_cannot_add(seed):
    keywords = random_shop(seed, 5, 3, 10**12, features=["setups"])
    assert 0.6 < bound(ticks(keywords)) / brute_force.optimum(keywords) <= 1


@pytest.mark.parametrize("objective", ["max-tardiness", "weighted-late-jobs"])
@pytest.mark.parametrize("flow", FLOWS)
def test_due_dates_add_to_what_each_job_costs_alone(objective, flow):
    """On shops large enough for jobs to queue, against branch and bound."""
    alone = bounds = optima = 0
    for seed in range(12):
        shop = ticks(random_shop(seed, 9, 3, features=ALL_TIMES, objective=objective, flow=flow))
        proof = new_context(shop)
        branch(shop, proof)
        quick, optimum = bound(shop), proof.shared.best.value * shop.value_unit
        assert quick <= optimum
        alone += job_bound(shop, earliest_times(shop)) * shop.value_unit
        bounds += quick
        optima += optimum
    assert bounds - alone > 0.1 * (optima - alone)


@pytest.mark.parametrize("objective", ["max-tardiness", "weighted-late-jobs"])
@pytest.mark.parametrize("seed", range(10))
def test_exact_on_one_machine(objective, seed):
    """Jackson's rule and the recursion of Lawler and Moore solve these."""
    keywords = random_shop(seed, 6, 1, features=["weight"], objective=objective)
    keywords["due"] = [None if due is None else due // 3 for due in keywords["due"]]
    assert bound(ticks(keywords)) == brute_force.optimum(keywords)


def test_reaches_taillards_own_bound():
    assert 1232 <= bound(in_ticks(flowshop.read("ta001"))) <= 1278


def test_the_mean_of_machines_is_close_with_large_setups(benchmarks):
    assert 8000 < bound(in_ticks(flowshop.read(benchmarks / "sdst/SDST100_ta075.txt.gz"))) < 8780
