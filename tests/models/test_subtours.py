import pytest

import flowshop
from flowshop.models.branch.solver import branch
from flowshop.models.no_wait.subtours import prove_tour
from tests.shops import new_context, random_shop, ticks


@pytest.mark.usefixtures("one_highs_process")
@pytest.mark.parametrize("seed", range(90))
def test_agrees_with_branch_and_bound(seed):
    features = [("setups", "initial_setups", "transfer"), (), ("setups", "release")][seed % 3]
    top = 10**9 if seed % 5 == 0 else 99
    shop = ticks(random_shop(seed, 1 + seed % 14, 1 + seed % 4, top, features=features, flow="no-wait"))
    tour, tree = new_context(shop), new_context(shop)
    prove_tour(shop, tour)
    branch(shop, tree)
    assert tour.shared.bound <= tree.shared.bound <= tour.shared.best.value
    if "release" not in features:
        assert tour.shared.bound >= tree.shared.bound * (1 if top == 99 else 0.9999)


@pytest.mark.parametrize(
    ("name", "optimum"), [("ta001", 1486), ("ta031", 3160), ("ta059", 5876), ("ta081", 10675)]
)
def test_published_optima(name, optimum):
    result = flowshop.solve(name, flow="no-wait", time_limit=600)
    assert (result.value, result.bound) == (optimum, optimum)
