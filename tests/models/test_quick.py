import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop
from flowshop.instances.instance import in_ticks
from flowshop.models.bounds.quick import quick_bound
from tests import brute_force
from tests.shops import WIDTHS, new_context, random_shop, ticks, tiny_shop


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


def test_reaches_taillards_own_bound():
    assert 1232 <= bound(in_ticks(flowshop.read("ta001"))) <= 1278


def test_the_mean_of_machines_is_close_with_large_setups(benchmarks):
    assert 8000 < bound(in_ticks(flowshop.read(benchmarks / "sdst/SDST100_ta075.txt.gz"))) < 8780
