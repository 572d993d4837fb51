"""The tree for no-idle shops: depth first over the sequence's beginnings.

More jobs can only delay a no-idle machine, so a beginning's own value is a bound. Nothing dominates here,
since a machine that is free sooner may have to start later.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.costs import cost_of, has_job_costs
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import row_of
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import FRONT, PermutationData, append, delay_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate
from flowshop.models.bounds.setups import least_setups

EFFORT = 100_000
DEPTH, VISITED, FOUND = 0, 1, 2


class Path(NamedTuple):
    order: Ints  # the dummy, the beginning, and then the open jobs
    tried: Ints  # [depth]: the position of the last job that was swapped into it
    heads: Array  # [depth, stage]
    load: Ints  # [job]: on the last machine, with its least setup
    state: Ints  # [DEPTH, VISITED or FOUND]


class PrefixTree:
    def __init__(self, shop: Shop, context: EngineContext) -> None:
        self.shop, self.context, self.data = shop, context, permutation_data(shop)

    def exhaust(self, target: int) -> int | None:
        shop, data, shared = self.shop, self.data, self.context.shared
        order, heads = (
            np.append(shop.jobs, np.arange(shop.jobs)),
            np.tile(data.edges[FRONT], (shop.jobs + 1, 1)),
        )
        load = shop.processing[:, -1] + least_setups(shop)[:, -1]
        path = Path(order, np.zeros_like(order), heads, load, np.array([1, 0, 0]))
        while path.state[DEPTH]:
            if self.context.over():
                return None  # the root is still open, and only the finished targets count
            _dive(data, path, min(target, shared.best.value) - data.offset)
            if path.state[FOUND]:
                shared.offer(evaluate(shop, Plan.of_sequence(shop, order[1:])), "branch")
        return int(path.state[VISITED])


@kernel
def _dive(data: PermutationData, path: Path, limit: int) -> None:
    """Visit some nodes, or stop early at a sequence below the limit or at the end of the tree."""
    order, tried, depth, jobs = path.order, path.tried, path.state[DEPTH], len(path.load)
    path.state[FOUND] = 0
    for _ in range(EFFORT):
        position = tried[depth]
        if position >= depth:
            order[depth], order[position] = order[position], order[depth]
        position = tried[depth] = max(position + 1, depth)
        if position > jobs:
            tried[depth], depth = 0, depth - 1
            if not depth:
                break
            continue
        order[depth], order[position] = order[position], order[depth]
        path.state[VISITED] += 1
        if _bound(data, path, depth) < limit:
            if depth == jobs:
                path.state[FOUND] = 1
                break
            depth += 1
    path.state[DEPTH] = depth


@inline
def _bound(data: PermutationData, path: Path, depth: int) -> int:
    order, heads, final = path.order, row_of(path.heads, depth), data.processing.shape[1] - 1
    end = append(data, row_of(path.heads, depth - 1), heads, order[depth - 1], order[depth])
    delay = delay_of(data, heads, 0)
    total = 0 if has_job_costs(data.costs) else end + delay
    for t in range(1, len(order)):
        if not has_job_costs(data.costs):
            total += path.load[order[t]] * (t > depth)
        else:
            own = path.heads[t, final] if t <= depth else end + path.load[order[t]]
            total += cost_of(data.costs, order[t], own + delay)
    return int(total)
