import random

import pytest

from flowshop.models.ends import solver
from tests import brute_force
from tests.shops import ALL_TIMES, WIDTHS, new_context, random_shop, ticks


def small_shop(seed):
    draw = random.Random(f"ends {seed}")
    flow = draw.choice(["buffered", "buffered", "blocking", "blocking", "no-idle"])
    features = [feature for feature in ALL_TIMES if draw.random() < 0.6]
    if flow == "buffered" and draw.random() < 0.2:
        features.append("deterioration")
    objective = draw.choice(["makespan", "makespan", "max-tardiness"])
    top = draw.choice([3, 99, *WIDTHS.values()])
    jobs, stages = draw.randint(2, 6), draw.randint(1, 4)
    return random_shop(seed, jobs, stages, top, features=features, flow=flow, objective=objective)


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_never_passes_the_optimum(seed):
    keywords = small_shop(seed)
    shop = ticks(keywords)
    context = new_context(shop)
    solver.ends(shop, context)
    assert context.shared.bound * shop.value_unit <= brute_force.optimum(keywords)
