"""The search for makespan in permutation shops without deterioration.

Beams give the start. Then one walk of iterated greedy goes on from it while it cools. On the mirror image of
a shop, the same search minimises the greatest tardiness.
"""

import numpy as np

from flowshop.heuristics.permutation.beams.makespan_guide import MakespanGuides
from flowshop.heuristics.permutation.beams.widening import FEWEST_JOBS, Series
from flowshop.heuristics.permutation.iterated_greedy import BEST
from flowshop.heuristics.permutation.mirror import mirror_of
from flowshop.heuristics.permutation.walker import Walker
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.blocks import blocks_of
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop

# The beams' share of the time. With blocking they leave jobs over that fit nowhere, and the walk is stronger.
BEAM_SHARE = 0.6
BLOCKING_BEAM_SHARE = 0.3

# The first temperature is a part of the mean processing time plus a part of the mean setup.
PROCESSING_PARTS, SETUP_PARTS = 23, 18  # larger setups want a hotter walk
BLOCKING_HEAT, NO_IDLE_HEAT = 1.9, 6.0  # a move changes more in these flows than in a buffered one
COOLING = 0.25  # the last temperature over the first
SLICE_CELLS = 1_000_000  # of a slice in a run by iterations


def search(shop: Shop, context: EngineContext) -> None:
    """Search a shop in which `heads_meet_tails`, or which `mirrors_to_makespan`, until the time is up."""
    if not context.over():
        searcher = _Searcher(shop, context)
        if shop.jobs >= FEWEST_JOBS:
            searcher.build()
        searcher.walk()


class _Searcher:
    """One thread's search. Its sequences are those of `data`, so they run backward in a mirrored shop."""

    def __init__(self, shop: Shop, context: EngineContext) -> None:
        self.shop = shop
        self.context = context
        shared = context.shared
        original = shared_permutation_data(shop, shared)
        self.is_mirrored = not shop.objective.is_last_end
        self.data = data = (
            shared.cached("mirror", lambda: mirror_of(original)) if self.is_mirrored else original
        )
        self.least_value = original.offset  # a mirror's makespan also counts by how much all jobs are early
        blocks = shared.cached("mirror blocks" if self.is_mirrored else "blocks", lambda: blocks_of(data))
        self.walker = Walker(data, blocks, context)

    def build(self) -> None:
        """A beam scores idle time. So it has nothing to go by in a no-idle shop, and little with releases."""
        shop, data, context = self.shop, self.data, self.context
        if data.no_idle or data.release.any():
            urgency = shop.costs.date if self.is_mirrored else -shop.processing.sum(axis=1)
            if (order := self.walker.neh(np.argsort(urgency, kind="stable"))) is not None:
                self._offer(order, self.walker.value(order), "neh")
        if data.no_idle:
            return
        share = BLOCKING_BEAM_SHARE if data.blocking else BEAM_SHARE
        series = context.shared.cached("beams", lambda: Series(MakespanGuides(data, self.walker.blocks)))
        for order, makespan in series.beams(context.part(share)):
            self._offer(order, makespan, "beam")

    def walk(self) -> None:
        """One cooling from the best schedule. The walk moves to any better one that is found elsewhere."""
        shared, walker = self.context.shared, self.walker
        hot = self._first_temperature()
        known = shared.best
        walk = None
        for iterations, done in self.context.slices(fixed=1 + SLICE_CELLS // walker.iteration_cells):
            if walk is None or shared.best.value < known.value:
                known = shared.best
                walk = walker.begin_at(self._turned(known.plan.sequence))
            walker.advance(walk, iterations, hot * COOLING**done)
            if self._offer(walk.best[:-2], walk.values.item(BEST), "search"):
                known = shared.best

    def _first_temperature(self) -> float:
        data = self.data
        setups = 0.0 if data.setups is None else float(data.setups.mean())
        plain = float(data.processing[:-1].mean()) / PROCESSING_PARTS + setups / SETUP_PARTS
        return plain * (BLOCKING_HEAT if data.blocking else NO_IDLE_HEAT if data.no_idle else 1)

    def _offer(self, order: Ints, makespan: int, source: str) -> bool:
        """Report a sequence of `data` if it is the best so far, and say whether it was."""
        value = max(self.least_value, makespan + self.data.offset)
        is_best = value < self.context.shared.best.value
        if is_best:
            self.context.shared.offer(
                Solution(value, Plan.of_sequence(self.shop, self._turned(order))), source
            )
        return is_best

    def _turned(self, order: Ints) -> Ints:
        """A sequence of the shop as one of `data`, or the other way round."""
        return order[::-1].copy() if self.is_mirrored else order
