"""The search for makespan in permutation shops: NEH and a beam for the start, then iterated greedy."""

import numpy as np

from flowshop.heuristics.beam import beam_search
from flowshop.heuristics.insertion import Blocks, Scan, blocks_of, new_scan
from flowshop.heuristics.iterated_greedy import BEST, extend, iterate, new_walk
from flowshop.instances.compiled import chance
from flowshop.instances.compiled.line import Line, line_of, makespan_of
from flowshop.instances.engine import Task
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Ints, Shop


def search(shop: Shop, task: Task) -> None:
    if task.over():
        return
    line, blocks = task.board.shared("lanes", lambda: _tables(shop))
    board, scan, lag = task.board, new_scan(line), int(shop.transfer.sum())

    def offer(order: Ints | None, source: str) -> None:
        if order is not None:
            value = makespan_of(line, order, scan.heads.ravel()[: shop.stages].copy())
            board.offer(Solution(value + lag, Plan.of_sequence(shop, order)), source)

    offer(_neh(line, blocks, scan, task), "neh")
    width = 1 + task.iterations // 10 if task.iterations else 2**16
    offer(beam_search(line, blocks, task.part(0.2), width, 0.3), "beam")

    state, start = chance.new_state(task.random()), board.best
    walk = new_walk(start.plan.sequence, start.value - lag, state)
    setups = shop.setups.sum() / max(1, shop.stages * shop.jobs * (shop.jobs - 1))
    hot = 1 * (shop.processing.mean() / 20 + setups / 12)
    for iterations, done in task.slices(fixed=1 + 200_000 // (shop.jobs**2 * shop.stages)):
        iterate(line, blocks, scan, walk, iterations, hot * 0.25**done)
        if walk.values[BEST] + lag < board.best.value:
            offer(walk.best[:-2], "search")
        elif (best := board.best).value < walk.values[BEST] + lag:
            walk = new_walk(best.plan.sequence, best.value - lag, state)


def _tables(shop: Shop) -> tuple[Line, Blocks]:
    line = line_of(shop)
    return line, blocks_of(line)


def _neh(line: Line, blocks: Blocks, scan: Scan, task: Task) -> Ints | None:
    """Insert the jobs from the longest to the shortest (Nawaz, Enscore and Ham, 1983)."""
    jobs = np.argsort(-line.processing[:-1].sum(axis=1, dtype=np.int64), kind="stable")
    order, step = np.full(len(jobs) + 2, len(jobs)), 1 + 2_000_000 // line.processing.size
    for size in range(0, len(jobs), step):
        if task.over():
            return None
        extend(line, blocks, scan, order, size, jobs[size : size + step])
    return order[:-2]
