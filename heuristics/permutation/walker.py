"""Steps of a walk on the makespan: iterated greedy on the whole sequence, and beams on windows of it."""

import numpy as np

from flowshop.heuristics.common.acceptance import accepts_drawing_from
from flowshop.heuristics.common.random import new_state
from flowshop.heuristics.permutation.beams.beam import beam_search
from flowshop.heuristics.permutation.beams.makespan_guide import MakespanGuides
from flowshop.heuristics.permutation.beams.tuning import varied
from flowshop.heuristics.permutation.insertion import new_scan
from flowshop.heuristics.permutation.iterated_greedy import BEST, CURRENT, Walk, insert_all, iterate, new_walk
from flowshop.heuristics.permutation.window import window_of
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.blocks import Blocks, blocks_of
from flowshop.instances.kernels.lanes import WIDTH
from flowshop.instances.kernels.permutation import FRONT, PermutationData, value_of
from flowshop.instances.runtime.context import EngineContext

# The windows, of WIDTH jobs each.
WINDOW_WORK = 2  # the most work for windows, over that for iterated greedy
WINDOW_RAMP = 64  # that is reached at so many jobs more than one window holds
WINDOW_WIDTH, WINDOW_WIDTH_RANGE = 300, 4  # a beam's width lies between this and so many times as much
WINDOW_STEPS = 1.0  # by which its style varies, so that a second try of a window gives another order
WINDOW_OVERHANG = 3  # 1 / this of a window may be drawn beyond an end, so that the ends get their turns
WINDOW_ITERATIONS = 40  # of iterated greedy, on the beam's order

# Work is estimated in cells, of one job at one stage, so that a run by iterations repeats exactly.
KICK_SCANS = 4  # what it costs to leave a local optimum
JOBS_PER_DESCENT_SCAN = 12  # the descent takes one scan for so many jobs
WINDOW_SCANS = 7  # of an iteration within a window
NODE_CELLS = 20  # what a beam's node costs beside two passes over the stages
WINDOW_CELLS = 300_000  # what a window costs in Python
NEH_SLICE_CELLS = 2_000_000  # between two looks at the clock


class Walker:
    """One thread's tools. Values are those of the kernels, without the data's offset."""

    def __init__(self, data: PermutationData, blocks: Blocks, context: EngineContext) -> None:
        self.data = data
        self.blocks = blocks
        self.context = context
        self.random = context.random()
        self.state = new_state(self.random)
        self.scan = new_scan(data)
        self.front = data.edges[FRONT].copy()
        jobs, stages = data.processing[:-1].shape
        self.iteration_cells = (KICK_SCANS + jobs // JOBS_PER_DESCENT_SCAN) * jobs * stages
        has_beams = not data.no_idle
        self._window_work = has_beams * WINDOW_WORK * min(1.0, max(0.0, (jobs - WIDTH) / WINDOW_RAMP))
        self._credit = 0.0  # the work that is owed to the windows

    def value(self, order: Ints) -> int:
        return value_of(self.data, order, self.front)

    def begin_at(self, order: Ints) -> Walk:
        return new_walk(order, self.value(order), self.state)

    def neh(self, jobs: Ints) -> Ints | None:
        """Insert the jobs one by one (Nawaz, Enscore and Ham, 1983). None if the time runs out."""
        order = np.full(len(jobs) + 2, len(jobs))
        step = 1 + NEH_SLICE_CELLS // self.data.processing.size
        for size in range(0, len(jobs), step):
            if self.context.over():
                return None
            insert_all(self.data, self.blocks, self.scan, order, size, jobs[size : size + step])
        return order[:-2]

    def advance(self, walk: Walk, iterations: int, temperature: float) -> None:
        """So many iterations of iterated greedy, and then the windows that are due."""
        iterate(self.data, self.blocks, self.scan, walk, iterations, temperature)
        self._credit += self._window_work * iterations * self.iteration_cells
        while self._credit > WINDOW_CELLS and not self.context.over():
            self._credit -= self._rebuild_window(walk, temperature)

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
        guides = MakespanGuides(window, blocks_of(window), outside=(first, last - first))
        guide, blocks = guides.guide(varied(guides.usual_style(), random, WINDOW_STEPS))
        if found := beam_search(window, blocks, guide, self.context, width):
            polish = new_walk(found.order, found.cost, self.state)
            iterate(window, blocks, self.scan, polish, WINDOW_ITERATIONS, temperature)
            trial = np.concatenate([order[:first], order[first + polish.best[:-2]], order[first + size :]])
            value = self.value(trial)
            if accepts_drawing_from(random, temperature, walk.values[CURRENT], value):
                order[:] = trial
                walk.values[CURRENT] = value
            if value < walk.values[BEST]:
                walk.best[:-2] = trial
                walk.values[BEST] = value
        stages = window.processing.shape[1]
        beam_cells = width * (2 * stages + NODE_CELLS)
        return int(size * (beam_cells + WINDOW_SCANS * WINDOW_ITERATIONS * stages)) + WINDOW_CELLS
