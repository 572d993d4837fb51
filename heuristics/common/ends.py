"""When the jobs of a plan end."""

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import time_plan


def ends_of(shop: Shop, plan: Plan) -> Ints:
    """[job]: the end of its last operation, with the plan at its earliest times."""
    ends = np.zeros(shop.jobs, np.int64)
    for slot in time_plan(shop, plan):
        ends[slot.job] = max(ends[slot.job], slot.end)
    return ends
