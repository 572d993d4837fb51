"""The search for makespan in permutation shops without deterioration.

NEH and a beam give the start. Then iterated greedy walks on the whole sequence while it cools, and in
between, beams rebuild windows of the walk's sequence.
"""

import numpy as np

from flowshop.heuristics.common import random as chance
from flowshop.heuristics.permutation.beam import Style, beam_search
from flowshop.heuristics.permutation.insertion import new_scan
from flowshop.heuristics.permutation.iterated_greedy import BEST, CURRENT, Walk, insert_all, iterate, new_walk
from flowshop.heuristics.permutation.window import window_of
from flowshop.instances.arrays import Ints
from flowshop.instances.flows import BLOCKING, NO_IDLE
from flowshop.instances.kernels.blocks import blocks_of
from flowshop.instances.kernels.lanes import WIDTH
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import value_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop

GLANCE_SHARE, BEAM_SHARE = 0.02, 0.35  # of the time
COOLING = 0.25  # the last temperature over the first
HEAT = {BLOCKING: 2.5, NO_IDLE: 6.0}  # a move changes more in these flows than in a buffered one
WINDOW_ITERATIONS = 40


def search(shop: Shop, context: EngineContext) -> None:
    if context.over():
        return
    searcher = _Searcher(shop, context)
    searcher.offer(searcher.neh(), "neh")
    glance, rest = context.split(GLANCE_SHARE)
    searcher.walk(glance)  # the beam has nothing to show until it ends
    searcher.offer(searcher.beam(), "beam")
    searcher.walk(rest)


class _Searcher:
    def __init__(self, shop: Shop, context: EngineContext) -> None:
        self.shop, self.context, self.random = shop, context, context.random()
        self.data = data = context.shared.cached("line", lambda: permutation_data(shop))
        self.blocks = context.shared.cached("blocks", lambda: blocks_of(data))
        self.scan, self.front = new_scan(data), data.edges[0].copy()
        processing = float(data.processing[:-1].mean())
        setups = 0.0 if data.setups is None else float(data.setups.mean())
        self.hot = processing / 20 + setups / 12  # larger setups want a hotter walk
        self.hot *= HEAT.get(shop.flow, 1.0)
        ratio = min(1.0, setups / (processing + 1e-9))
        self.style = Style(focus=2 + max(0, 1 - 2 * ratio), balance=0.55 - 0.3 * ratio)

    def offer(self, order: Ints | None, source: str) -> None:
        if order is not None:
            value = value_of(self.data, order, self.front) + self.data.offset
            self.context.shared.offer(Solution(value, Plan.of_sequence(self.shop, order)), source)

    def neh(self) -> Ints | None:
        """Insert the jobs from the longest to the shortest (Nawaz, Enscore and Ham, 1983)."""
        jobs = np.argsort(-self.shop.processing.sum(axis=1), kind="stable")
        order, step = np.full(len(jobs) + 2, len(jobs)), 1 + 2_000_000 // self.data.processing.size
        for size in range(0, len(jobs), step):
            if self.context.over():
                return None
            insert_all(self.data, self.blocks, self.scan, order, size, jobs[size : size + step])
        return order[:-2]

    def beam(self) -> Ints | None:
        context, jobs = self.context, self.shop.jobs
        if context.over() or self.data.no_idle:
            return None
        width = context.iterations and 1 + context.iterations // 4
        if jobs <= WIDTH:  # the walk is the stronger there
            width = min(width or 100, 100)
        style = self._varied(0.15) if context.worker else self.style
        return beam_search(self.data, self.blocks, context.part(BEAM_SHARE), style, width)

    def walk(self, context: EngineContext) -> None:
        data, shared, state = self.data, self.context.shared, chance.new_state(self.random)
        jobs, stages = data.processing[:-1].shape
        cells = (4 + jobs // 12) * jobs * stages  # the work of one iteration
        windows, credit, walk = 2 * min(1.0, max(0.0, (jobs - WIDTH) / 64)), 0.0, None
        windows, known = windows * (not data.no_idle), shared.best.value + 1
        for iterations, done in context.slices(fixed=1 + 1_000_000 // cells):
            best, temperature = shared.best, self.hot * COOLING**done
            if walk is None or best.value < known:  # another engine is ahead
                order, known = best.plan.sequence, best.value
                walk = new_walk(order, value_of(data, order, self.front), state)
            iterate(data, self.blocks, self.scan, walk, iterations, temperature)
            credit += windows * iterations * cells
            while credit > 0 and not context.over():
                credit -= self._rebuild_window(walk, temperature)
            if walk.values[BEST] + data.offset < known:
                known = walk.values[BEST] + data.offset
                self.offer(walk.best[:-2], "search")

    def _rebuild_window(self, walk: Walk, temperature: float) -> int:
        """Give a window of the walk's sequence a new order, as one step of the walk. Return the work."""
        order, random = walk.current[:-2], self.random
        size, width = min(len(order), WIDTH), int(300 * 4 ** random.random())
        first = int(np.clip(random.integers(-size // 3, len(order) - size + size // 3), 0, len(order) - size))
        window = window_of(self.data, order, first, first + size)
        blocks = blocks_of(window)
        style = self._varied(0.4)._replace(outside=(first, len(order) - first - size))
        if (inner := beam_search(window, blocks, self.context, style, width)) is not None:
            polish = new_walk(inner, value_of(window, inner, self.front), walk.chance)
            iterate(window, blocks, self.scan, polish, WINDOW_ITERATIONS, temperature)
            trial = np.concatenate([order[:first], order[first + polish.best[:-2]], order[first + size :]])
            value = value_of(self.data, trial, self.front)
            if value <= walk.values[CURRENT] + temperature * random.exponential():
                order[:], walk.values[CURRENT] = trial, value
            if value < walk.values[BEST]:
                walk.best[:-2], walk.values[BEST] = trial, value
        stages = window.processing.shape[1]
        return int(size * (width * (2 * stages + 20) + 7 * WINDOW_ITERATIONS * stages)) + 200_000

    def _varied(self, by: float) -> Style:
        focus, balance, back = self.random.uniform(-by, by, 3)
        return Style(self.style.focus * (1 + focus), self.style.balance * (1 + balance), 0.5 + back)
