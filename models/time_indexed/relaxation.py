"""The relaxation of one set of nodes, as the root and the tree work on it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.runtime.tasks import run_each
from flowshop.instances.shop import Shop
from flowshop.models.time_indexed import ascent, paths
from flowshop.models.time_indexed.ascent import Ascent, Pace
from flowshop.models.time_indexed.network import COST_BITS, Network, Nodes, Units

NODES_IN_A_SLICE = 200_000  # about so many are swept in the time of a slice
NODES_FOR_A_THREAD = 25_000  # with fewer in a step, starting a thread costs what it gains
REFUTED = 2**60  # above every cutoff
SOURCE = "time-indexed"


@dataclass(frozen=True)
class Question:
    """Is there a schedule of at most the target? For a sum, the target is always just below the best value.

    Where only the greatest cost counts, the nodes that miss the target are left out, and the others are free.
    So any bound above 0 refutes it.
    """

    shop: Shop
    units: Units
    network: Network
    metric: Array
    shared: SharedBest
    target: int
    offers_plans: bool  # otherwise the user's shop keeps one order, and this one only bounds it

    @property
    def cutoff(self) -> int:
        """A bound above this says no."""
        return self.units.scaled(self.shared.best.value - 1) if traits.adds_up(self.shop) else 0

    @property
    def is_settled(self) -> bool:
        """Has the target been refuted, or a fixed one been met?"""
        met = not traits.adds_up(self.shop) and self.shared.best.value <= self.target
        return met or self.shared.bound > min(self.target, self.shared.best.value - 1)

    @property
    def price_scale(self) -> float:
        """An operation's share of the value. Steps are measured in it."""
        total = self.cutoff + 1 if traits.adds_up(self.shop) else 2**COST_BITS
        return total / len(self.network.previous)

    def in_ticks(self, bound: int) -> int:
        """The least value of the schedules whose nodes have this bound, as far as the target matters."""
        if traits.adds_up(self.shop):
            return min(self.shared.best.value, self.units.unscaled(bound))
        return self.target + 1 if bound > 0 else 0

    def new_ascent(self, prices: Array) -> Ascent:
        return ascent.new_ascent(prices, self.metric, keeps_rewards=not traits.adds_up(self.shop))


class Relaxation:
    """Methods without a context work on the calling thread, and are for few nodes."""

    def __init__(self, network: Network, nodes: Nodes) -> None:
        self.nodes = nodes
        self.workspace = ascent.new_workspace(network, nodes)
        self._network = network
        self._tracks = len(nodes.first) - 1
        self._scratch = paths.new_scratch(network, nodes)
        self._scratch_of = {0: self._scratch}

    @property
    def steps_in_a_slice(self) -> int:
        return 1 + NODES_IN_A_SLICE // (len(self.nodes.table) + self._tracks * self._network.periods)

    def ascend(self, state: Ascent, pace: Pace, steps: range) -> None:
        """Take the steps with these numbers."""
        ascent.set_levels(self._network, state.prices, self.workspace)
        ascent.take_steps(
            self._network, self.nodes, state, pace, steps.start, steps.stop, self.workspace, self._scratch
        )

    def ascend_on_threads(self, state: Ascent, pace: Pace, steps: range, context: EngineContext) -> None:
        """The same, with the machines shared among the threads where that pays. It stops when time is up."""
        count = len(self.nodes.table)
        parts = max(min(context.threads, count // NODES_FOR_A_THREAD), count // NODES_IN_A_SLICE)
        if parts < 2:
            for first in steps[:: self.steps_in_a_slice]:
                if not context.over():
                    self.ascend(state, pace, range(first, min(steps.stop, first + self.steps_in_a_slice)))
            return

        def find_paths(first: int, stop: int, scratch: paths.Scratch) -> None:
            ascent.find_paths(self._network, self.nodes, first, stop, self.workspace.levels, scratch)

        ascent.set_levels(self._network, state.prices, self.workspace)
        for step in steps:
            if not self._share_tracks(parts, find_paths, context):
                return
            ascent.take_step(self._network, self.nodes, state, pace, step, self.workspace, self._scratch)

    def bound(self, prices: Array, context: EngineContext | None = None) -> tuple[int, Ints]:
        """The bound at these prices, and [node] by how much it rises for a schedule that uses the node.

        If the context is over afterward, neither means anything.
        """
        levels = self.workspace.levels
        terms = [ascent.set_levels(self._network, prices, self.workspace)]
        reduced = np.empty(len(self.nodes.table), np.int64)

        def price(first: int, stop: int, scratch: paths.Scratch) -> None:
            for track in range(first, stop):
                terms.append(paths.reduced_costs(self._network, self.nodes, track, levels, scratch, reduced))

        if context and len(reduced) > NODES_FOR_A_THREAD:
            self._share_tracks(self._tracks, price, context)
        else:
            price(0, self._tracks, self._scratch)
        return sum(terms), reduced

    def _share_tracks(
        self, parts: int, work: Callable[[int, int, paths.Scratch], None], context: EngineContext
    ) -> bool:
        """Call `work` on so many runs of tracks. Return whether the time sufficed."""

        def run(tracks: tuple[int, int], worker: int) -> None:
            if worker not in self._scratch_of:
                self._scratch_of[worker] = paths.beside(self._scratch)
            work(*tracks, self._scratch_of[worker])

        return run_each(context, pairwise(part * self._tracks // parts for part in range(parts + 1)), run)
