"""The sum bounds on shops that are too large for brute force, against branch and bound and CP-SAT."""

import pytest

from flowshop.instances.flows import FLOWS
from flowshop.models.bounds import lagrangian
from flowshop.models.bounds.sums import deepen
from flowshop.models.branch.solver import branch
from flowshop.models.cpsat.solver import solve as cpsat
from tests.shops import ALL_TIMES, new_context, random_shop, ticks


@pytest.mark.parametrize("seed", range(40))
def test_close_to_the_optimum_and_never_above(seed, monkeypatch):
    monkeypatch.setattr(lagrangian, "BUCKETS", [1024, 64][seed % 2])
    objective = ["weighted-tardiness", "weighted-completion", "weighted-late-jobs"][seed % 3]
    if seed < 28:
        shop = ticks(
            random_shop(
                seed,
                9,
                2 + seed % 2,
                60,
                features=ALL_TIMES,
                flow=list(FLOWS)[seed // 7],
                objective=objective,
            )
        )
    else:
        shop = ticks(random_shop(seed, 6, 2, 20, [2, 1], (*ALL_TIMES, "deterioration"), objective=objective))
    proof = new_context(shop)
    (branch if shop.permutation else cpsat)(shop, proof)
    optimum, context = proof.shared.bound, new_context(shop)
    deepen(shop, context)  # the start is poor, so its value does not hold the bound down
    assert context.shared.bound <= optimum
    assert context.shared.bound >= 0.5 * optimum or objective != "weighted-completion"
