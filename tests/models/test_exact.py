"""One suite for every exact engine, each alone from a poor start, against brute force."""

import random

import pytest

from flowshop.hybrid.methods import METHODS
from flowshop.instances.decoding import decode
from flowshop.instances.timing import evaluate
from flowshop.models.branch import branch
from flowshop.models.cpsat.solver import solve as cpsat
from flowshop.models.milp.solver import solve as milp
from tests import brute_force
from tests.shops import new_task, ticks, tiny_shop

ENGINES = {"cpsat": cpsat, "milp": milp, "branch": branch}


def run_from_a_poor_start(name, keywords):
    shop, draw = ticks(keywords), random.Random(0)
    if not METHODS[name].takes(shop):
        return None
    starts = [evaluate(shop, decode(shop, draw.sample(range(shop.jobs), shop.jobs))) for _ in range(5)]
    task = new_task(shop, start=max(starts, key=lambda start: start.value))
    ENGINES[name](shop, task)
    return task.board.bound * shop.value_unit, task.board.best.value * shop.value_unit, task.board.notes


@pytest.mark.parametrize("seed", range(300))
def test_each_proves_the_optimum(seed):
    keywords = tiny_shop(seed)
    optimum = brute_force.optimum(keywords)
    for name in ENGINES:
        assert run_from_a_poor_start(name, keywords) in (None, (optimum, optimum, [])), name


@pytest.mark.parametrize("seed", range(300, 360))
def test_times_near_a_billion(seed):
    """The MILP's floats cannot tell such values apart, so it must claim less. The others are exact."""
    keywords = tiny_shop(seed, 10**9)
    optimum = brute_force.optimum(keywords)
    assert run_from_a_poor_start("cpsat", keywords) == (optimum, optimum, [])
    bound, value, _ = run_from_a_poor_start("milp", keywords)
    assert 0.999 * optimum - 10**5 <= bound <= optimum <= value
