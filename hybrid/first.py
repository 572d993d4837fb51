"""The first plan of a run: made in a moment and without kernels, so that there is always a schedule."""

import numpy as np

from flowshop.instances.decoding import decode
from flowshop.instances.schedule import Solution
from flowshop.instances.shop import Shop
from flowshop.instances.terms import MAKESPAN, WEIGHTED_TARDINESS
from flowshop.instances.timing import evaluate


def first_solution(shop: Shop) -> Solution:
    """Sort the jobs by release and then by Palmer's slope, by due date, or by work over weight."""
    work = shop.least_processing.astype(float)
    if shop.objective == MAKESPAN:
        keys = (work * ((shop.stages - 1) / 2 - np.arange(shop.stages))).sum(axis=1), shop.release
    else:
        ratio = (shop.release + work.sum(axis=1)) / (shop.weight + 1e-9)
        keys = ratio, shop.due * (shop.objective == WEIGHTED_TARDINESS)
    return evaluate(shop, decode(shop, np.lexsort(keys).tolist()))
