"""The tree for no-idle shops: depth first over the sequence's beginnings.

More jobs can only delay a no-idle machine, so a beginning's own value is a bound. Nothing dominates here,
since a machine that is free sooner may have to start later.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.compiled.jit import inline, kernel
from flowshop.instances.compiled.lanes import present, row_of
from flowshop.instances.compiled.layout import line_of
from flowshop.instances.compiled.line import FRONT, Line, append, cost_of, delay_of
from flowshop.instances.engine import Task
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Array, Ints, Shop
from flowshop.instances.timing import evaluate
from flowshop.models.setups import least_setups

EFFORT = 100_000
DEPTH, VISITED, FOUND = 0, 1, 2


class Path(NamedTuple):
    order: Ints  # the dummy, the beginning, and then the open jobs
    tried: Ints  # [depth]: the position of the last job that was swapped into it
    heads: Array  # [depth, stage]
    load: Ints  # [job]: on the last machine, with its least setup
    state: Ints  # [DEPTH, VISITED or FOUND]


class PrefixTree:
    def __init__(self, shop: Shop, task: Task) -> None:
        self.shop, self.task, self.line = shop, task, line_of(shop)

    def exhaust(self, target: int) -> int | None:
        shop, line, board = self.shop, self.line, self.task.board
        order, heads = (
            np.append(shop.jobs, np.arange(shop.jobs)),
            np.tile(line.edges[FRONT], (shop.jobs + 1, 1)),
        )
        load = shop.processing[:, -1] + least_setups(shop)[:, -1]
        path = Path(order, np.zeros_like(order), heads, load, np.array([1, 0, 0]))
        while path.state[DEPTH]:
            if self.task.over():
                return None  # the root is still open, and only the finished targets count
            _dive(line, path, min(target, board.best.value) - line.offset)
            if path.state[FOUND]:
                board.offer(evaluate(shop, Plan.of_sequence(shop, order[1:])), "branch")
        return int(path.state[VISITED])


@kernel
def _dive(line: Line, path: Path, limit: int) -> None:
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
        if _bound(line, path, depth) < limit:
            if depth == jobs:
                path.state[FOUND] = 1
                break
            depth += 1
    path.state[DEPTH] = depth


@inline
def _bound(line: Line, path: Path, depth: int) -> int:
    order, heads, final = path.order, row_of(path.heads, depth), line.processing.shape[1] - 1
    end = append(line, row_of(path.heads, depth - 1), heads, order[depth - 1], order[depth])
    delay = delay_of(line, heads, 0)
    total = 0 if present(line.weight) else end + delay
    for t in range(1, len(order)):
        if not present(line.weight):
            total += path.load[order[t]] * (t > depth)
        else:
            own = path.heads[t, final] if t <= depth else end + path.load[order[t]]
            total += cost_of(line, order[t], own + delay)
    return int(total)
