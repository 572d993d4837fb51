"""The sum bounds on shops that are too large for brute force, against branch and bound and CP-SAT."""

import pytest

from flowshop.instances.terms import FLOWS
from flowshop.models import lagrangian
from flowshop.models.branch import branch
from flowshop.models.cpsat.solver import solve as cpsat
from flowshop.models.sums import deepen
from tests.shops import ALL_TIMES, new_task, random_shop, ticks


@pytest.mark.parametrize("seed", range(40))
def test_close_to_the_optimum_and_never_above(seed, monkeypatch):
    monkeypatch.setattr(lagrangian, "BUCKETS", [1024, 64][seed % 2])
    objective = "weighted-completion" if seed % 3 else "weighted-tardiness"
    if seed < 28:
        shop = ticks(
            random_shop(
                seed, 9, 2 + seed % 2, 60, features=ALL_TIMES, flow=FLOWS[seed // 7], objective=objective
            )
        )
    else:
        shop = ticks(random_shop(seed, 6, 2, 20, [2, 1], (*ALL_TIMES, "deterioration"), objective=objective))
    proof = new_task(shop)
    (branch if shop.permutation else cpsat)(shop, proof)
    optimum, task = proof.board.bound, new_task(shop)
    deepen(shop, task)  # the start is poor, so the board itself does not cap the bound
    assert task.board.bound <= optimum
    assert task.board.bound >= 0.5 * optimum or objective == "weighted-tardiness"
