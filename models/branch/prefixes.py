"""The tree for no-idle shops: depth first over the sequence's beginnings.

More jobs can only delay a no-idle machine, so a beginning's own value is a bound. Nothing dominates here,
since a machine that is free sooner may have to start later.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.costs import combine, cost_of, has_job_costs
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import row_of
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.kernels.permutation import FRONT, PermutationData, append, delay_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.tasks import Worker, run_tasks
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate
from flowshop.models.bounds.setups import least_setups

SLICE_NODES = 100_000  # between two looks at the clock
DEPTH, VISITED, FOUND = range(3)


class Path(NamedTuple):
    """The way from the root. A child is made by swapping an open job into the next position."""

    order: Ints  # the dummy, the beginning, and then the open jobs
    tried: Ints  # [depth]: the position of the last job that was swapped into it
    heads: Array  # [depth, stage]
    load: Ints  # [job]: on the last machine, with its least setup
    state: Ints  # [DEPTH, VISITED or FOUND]


class PrefixTree:
    """A `Tree`. Each first job is a task of its own."""

    def __init__(self, shop: Shop, context: EngineContext) -> None:
        self.shop = shop
        self.context = context
        self.data = shared_permutation_data(shop, context.shared)
        self.load = shop.processing[:, -1] + least_setups(shop)[:, -1]

    def exhaust(self, target: int) -> int | None:
        shop, data, shared = self.shop, self.data, self.context.shared
        visited = [0] * self.context.threads

        def step(task: int | Path, worker: Worker) -> list[int | Path]:
            path = task if isinstance(task, Path) else self._path_from(task)
            _dive(data, path, min(target, shared.best.value) - data.offset)
            if path.state[FOUND]:
                shared.offer(evaluate(shop, Plan.of_sequence(shop, path.order[1:])), "branch")
            if path.state[DEPTH]:
                return [path]
            visited[worker.number] += int(path.state[VISITED])
            return []

        firsts: list[int | Path] = list(range(shop.jobs))
        # If it is stopped, a first job is still open, and only the finished targets count.
        return None if run_tasks(self.context, firsts, step) else sum(visited)

    def _path_from(self, first: int) -> Path:
        jobs = self.shop.jobs
        path = Path(
            order=np.append(jobs, np.roll(np.arange(jobs), -first)),
            tried=np.zeros(jobs + 1, np.int64),
            heads=np.tile(self.data.edges[FRONT], (jobs + 1, 1)),
            load=self.load,
            state=lanes.zeros((FOUND + 1,), np.int64),
        )
        path.state[DEPTH] = 1
        return path


@kernel
def _dive(data: PermutationData, path: Path, limit: int) -> None:
    """Visit some nodes, or stop early at a sequence below the limit or at the end of the tree."""
    order, tried = path.order, path.tried
    jobs = len(path.load)
    depth = path.state[DEPTH]
    path.state[FOUND] = 0
    for _ in range(SLICE_NODES):
        position = tried[depth]
        if position >= depth:  # undo the last swap
            order[depth], order[position] = order[position], order[depth]
        position = tried[depth] = max(position + 1, depth)
        if position > (jobs if depth > 1 else 1):  # the first job stays
            tried[depth] = 0
            depth -= 1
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
    """Append the job at this depth, and bound the sequences that begin so, in O(stages + jobs).

    For makespan, all the open jobs' loads follow the beginning. With job costs, each ends as if it came next.
    """
    order = path.order
    heads = row_of(path.heads, depth)
    end = append(data, row_of(path.heads, depth - 1), heads, order[depth - 1], order[depth])
    delay = delay_of(data, heads, 0)
    if not has_job_costs(data.costs):
        makespan = end + delay
        for position in range(depth + 1, len(order)):
            makespan += path.load[order[position]]
        return int(makespan)
    final = data.processing.shape[1] - 1
    total = 0
    for position in range(1, len(order)):
        job = order[position]
        own_end = path.heads[position, final] if position <= depth else end + path.load[job]
        total = combine(data.costs, total, cost_of(data.costs, job, own_end + delay))
    return int(total)
