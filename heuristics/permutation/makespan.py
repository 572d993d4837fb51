"""The search for makespan in permutation shops without deterioration.

NEH and a beam give the start. Then iterated greedy walks on the whole sequence while it cools, and in
between, beams rebuild windows of the walk's sequence. On the mirror image of a shop, the same search
minimises the greatest tardiness.
"""

import numpy as np

from flowshop.heuristics.common.acceptance import accepts_drawing_from
from flowshop.heuristics.common.random import new_state
from flowshop.heuristics.permutation import annealing
from flowshop.heuristics.permutation.beams.beam import beam_search
from flowshop.heuristics.permutation.beams.makespan_guide import MakespanGuides
from flowshop.heuristics.permutation.beams.tuning import varied
from flowshop.heuristics.permutation.beams.widening import Series
from flowshop.heuristics.permutation.insertion import new_scan
from flowshop.heuristics.permutation.iterated_greedy import BEST, CURRENT, Walk, insert_all, iterate, new_walk
from flowshop.heuristics.permutation.mirror import mirror_of
from flowshop.heuristics.permutation.window import window_of
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.blocks import blocks_of
from flowshop.instances.kernels.lanes import WIDTH
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.kernels.permutation import FRONT, value_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop

# The walk. Its first temperature is a part of the mean processing time plus a part of the mean setup.
PROCESSING_PARTS, SETUP_PARTS = 20, 12  # larger setups want a hotter walk
BLOCKING_HEAT, NO_IDLE_HEAT = 2.5, 6.0  # a move changes more in these flows than in a buffered one
COOLING = 0.25  # the last temperature over the first

BEAM_SHARE = 0.6  # of the time
POLISH = 0.0
ANNEAL = 0
POLISH_FROM = 100
WALK_HEAT = 0.7

# The windows, of WIDTH jobs each.
WINDOW_WORK = 2  # the most work for windows, over that for the walk
WINDOW_RAMP = 64  # that is reached at so many jobs more than one window holds
WINDOW_WIDTH, WINDOW_WIDTH_RANGE = 300, 4  # a beam's width lies between this and so many times as much
WINDOW_VARIATION = 1.0  # of the style, so that a second try of a window gives another order
WINDOW_OVERHANG = 3  # 1 / this of a window may be drawn beyond an end, so that the ends get their turns
WINDOW_ITERATIONS = 40  # of iterated greedy, on the beam's order

# Work is estimated in cells, of one job at one stage, so that a run by iterations repeats exactly.
REBUILD_SCANS = 4  # of an iteration: one for each removed job
JOBS_PER_DESCENT_SCAN = 12  # and the descent takes one for so many jobs
WINDOW_SCANS = 7  # of an iteration within a window
NODE_CELLS = 20  # what a beam's node costs beside two passes over the stages
WINDOW_CELLS = 200_000  # what a window costs in Python
SLICE_CELLS = 1_000_000  # of the walk, between two looks at the clock
NEH_SLICE_CELLS = 2_000_000


def search(shop: Shop, context: EngineContext) -> None:
    """Search a shop in which `heads_meet_tails`, or which `mirrors_to_makespan`, until the time is up."""
    if context.over():
        return
    searcher = _Searcher(shop, context)
    if shop.flow.machines_may_idle:
        searcher.beams(context.part(BEAM_SHARE))
    else:  # a beam scores idle time, and so has nothing to go by
        searcher.offer(searcher.neh(), "neh")
    if ANNEAL:
        annealing.search(shop, context, ANNEAL)
    searcher.walk(context)


class _Searcher:
    """One thread's search. Its sequences are those of `data`, so they run backward in a mirrored shop."""

    def __init__(self, shop: Shop, context: EngineContext) -> None:
        self.shop = shop
        self.context = context
        self.random = context.random()
        shared = context.shared
        original = shared_permutation_data(shop, shared)
        self.is_mirrored = not shop.objective.is_last_end
        self.data = data = (
            shared.cached("mirror", lambda: mirror_of(original)) if self.is_mirrored else original
        )
        self.least_value = original.offset  # a mirror's makespan also counts by how much all jobs are early
        self.blocks = shared.cached(
            "mirror blocks" if self.is_mirrored else "blocks", lambda: blocks_of(data)
        )
        self.scan = new_scan(data)
        self.front = data.edges[FRONT].copy()

        processing = float(data.processing[:-1].mean())
        setups = 0.0 if data.setups is None else float(data.setups.mean())
        self.hot = WALK_HEAT * (processing / PROCESSING_PARTS + setups / SETUP_PARTS)
        if not shop.flow.has_buffers:
            self.hot *= BLOCKING_HEAT
        if not shop.flow.machines_may_idle:
            self.hot *= NO_IDLE_HEAT

    def offer(self, order: Ints | None, source: str) -> None:
        """Report a sequence. None stands for one that the time limit cut short."""
        if order is not None:
            value = max(self.least_value, value_of(self.data, order, self.front) + self.data.offset)
            plan = Plan.of_sequence(self.shop, self._turned(order))
            self.context.shared.offer(Solution(value, plan), source)

    def neh(self) -> Ints | None:
        """Insert the jobs from the longest to the shortest (Nawaz, Enscore and Ham, 1983)."""
        jobs = np.argsort(-self.shop.processing.sum(axis=1), kind="stable")
        if self.is_mirrored:  # the most urgent first
            jobs = np.argsort(self.shop.costs.date, kind="stable")
        order = np.full(len(jobs) + 2, len(jobs))
        step = 1 + NEH_SLICE_CELLS // self.data.processing.size
        for size in range(0, len(jobs), step):
            if self.context.over():
                return None
            insert_all(self.data, self.blocks, self.scan, order, size, jobs[size : size + step])
        return order[:-2]

    def beams(self, context: EngineContext) -> None:
        shared = context.shared
        series = shared.cached("beams", lambda: Series(MakespanGuides(self.data, self.blocks)))
        before = shared.clock.seconds
        for built in series.beams(context):
            if built.value < shared.best.value:
                self.offer(built.order, "beam")
            if POLISH and built.width >= POLISH_FROM:
                self.walk(self.context.part(1, POLISH * (shared.clock.seconds - before)), built.order)
            before = shared.clock.seconds

    def walk(self, context: EngineContext, start: Ints | None = None) -> None:
        """One cooling of iterated greedy from the best schedule, with windows between its slices."""
        data = self.data
        shared = context.shared
        state = new_state(self.random)
        jobs, stages = data.processing[:-1].shape
        cells = (REBUILD_SCANS + jobs // JOBS_PER_DESCENT_SCAN) * jobs * stages  # of one iteration
        window_work = 0.0
        if self.shop.flow.machines_may_idle:
            window_work = WINDOW_WORK * min(1.0, max(0.0, (jobs - WIDTH) / WINDOW_RAMP))
        credit = 0.0  # the work that is owed to the windows
        walk = None if start is None else new_walk(start, value_of(data, start, self.front), state)
        known = shared.best.value
        for iterations, done in context.slices(fixed=1 + SLICE_CELLS // cells):
            best = shared.best
            if walk is None or best.value < known:  # another engine is ahead
                known = best.value
                order = self._turned(best.plan.sequence)
                walk = new_walk(order, value_of(data, order, self.front), state)
            temperature = self.hot * COOLING**done
            iterate(data, self.blocks, self.scan, walk, iterations, temperature)
            credit += window_work * iterations * cells
            while credit > 0 and not context.over():
                credit -= self._rebuild_window(walk, temperature)
            if walk.values[BEST] + data.offset < known:
                known = walk.values[BEST] + data.offset
                self.offer(walk.best[:-2], "search")

    def _rebuild_window(self, walk: Walk, temperature: float) -> int:
        """Give a window of the walk's sequence a new order, as one step of the walk. Return the work."""
        order = walk.current[:-2]
        random = self.random
        size = min(len(order), WIDTH)
        width = int(WINDOW_WIDTH * WINDOW_WIDTH_RANGE ** random.random())
        last = len(order) - size  # the last position at which a window can begin
        first = int(
            np.clip(random.integers(-size // WINDOW_OVERHANG, last + size // WINDOW_OVERHANG), 0, last)
        )
        window = window_of(self.data, order, first, first + size)
        blocks = blocks_of(window)
        guides = MakespanGuides(window, blocks, outside=(first, last - first))
        guide, _ = guides.guide(varied(guides.usual_style(), random, WINDOW_VARIATION))
        if found := beam_search(window, blocks, guide, self.context, width):
            inner = found.order
            polish = new_walk(inner, value_of(window, inner, self.front), walk.random)
            iterate(window, blocks, self.scan, polish, WINDOW_ITERATIONS, temperature)
            trial = np.concatenate([order[:first], order[first + polish.best[:-2]], order[first + size :]])
            value = value_of(self.data, trial, self.front)
            if accepts_drawing_from(random, temperature, walk.values[CURRENT], value):
                order[:] = trial
                walk.values[CURRENT] = value
            if value < walk.values[BEST]:
                walk.best[:-2] = trial
                walk.values[BEST] = value
        stages = window.processing.shape[1]
        beam_cells = width * (2 * stages + NODE_CELLS)
        return int(size * (beam_cells + WINDOW_SCANS * WINDOW_ITERATIONS * stages)) + WINDOW_CELLS

    def _turned(self, order: Ints) -> Ints:
        """A sequence of the shop as one of `data`, or the other way round."""
        return order[::-1].copy() if self.is_mirrored else order
