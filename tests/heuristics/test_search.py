import pytest

import flowshop
from flowshop import Instance
from tests import brute_force
from tests.shops import ALL_TIMES, random_shop, tiny_shop


def search(shop, iterations, **options):
    return flowshop.solve(
        shop, **{"method": "search", "threads": 1, "time_limit": 600} | options, iterations=iterations
    )


@pytest.mark.parametrize("first", [0, 100, 200])
def test_finds_the_optimum_of_99_in_100_tiny_shops_at_once_and_of_all_soon(first):
    slow = []
    for seed in range(first, first + 100):
        keywords = tiny_shop(seed)
        optimum, result = brute_force.optimum(keywords), search(Instance(**keywords), 5000)
        assert result.bound <= optimum <= result.value, seed
        if result.value > optimum:
            slow.append(seed)
            assert search(Instance(**keywords), 100_000).value == optimum, seed
    assert len(slow) <= 1


@pytest.mark.parametrize(
    ("machines", "features", "rules"),
    [
        (None, ALL_TIMES, {"objective": "weighted-tardiness"}),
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
