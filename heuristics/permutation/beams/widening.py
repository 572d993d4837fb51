"""One beam after the other, from width 1 up, so that there is a good schedule at every moment.

Narrow beams first tune the guide. Then each beam is wider than the last, with a style that differs a little:
the best of several such beams is better than one that takes all their time. The threads of a run draw their
beams from one series, so two of them get as far as one does in twice the time.
"""

import threading
from collections.abc import Iterator
from typing import Generic, NamedTuple, Protocol, TypeVar

from flowshop.heuristics.permutation.beams.beam import Found, beam_search, node_bytes
from flowshop.heuristics.permutation.beams.guide import Guide
from flowshop.heuristics.permutation.beams.tuning import Tunable, Tuner, changed, varied
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.blocks import Blocks
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.runtime.context import EngineContext

FEWEST_JOBS = 11  # with fewer, a local search is done sooner than the beams have been set up
MEMORY = 240_000_000  # bytes for the beams of all the threads
WIDTH_PER_JOB = 1.45  # the widest beam is this to the power of the jobs: a small shop has few subsets

# The narrow beams.
FIRST_GROWTH = 3  # from width 1 to the least that says something about a style
NARROWEST_TUNING = 12
TUNING_SHARE = 0.3  # of the beams' time
TUNING_BEAMS = 300  # if so many fit into that, they get wider
TUNING_STEPS = 0.8
UNTUNED_BEAMS = 30  # if fewer fit, the tuning would only add noise, and its changes shrink in proportion

# The wide beams.
GROWTH = 1.6
WIDE_STEPS = 0.3
WIDEST_BEAMS = 8  # so many have the greatest width, and then the series ends

# A run by iterations has a budget of widths in place of time.
ITERATIONS_PER_NODE = 2
BEAM_NODES = 20  # what a beam costs beside its width

Style = TypeVar("Style", bound=Tunable)


class Guides(Protocol[Style]):
    """Makes the guides for one shop, and learns from the beams."""

    data: PermutationData

    def usual_style(self) -> Style: ...

    def guide(self, style: Style) -> tuple[Guide, Blocks]: ...

    def learn(self, found: Found) -> int:
        """Take in what a beam has found, and return the value of its sequence."""


class Built(NamedTuple):
    order: Ints
    value: int  # without the data's offset


class Series(Generic[Style]):
    """The beams of one run. Safe to use from any thread."""

    def __init__(self, guides: Guides[Style]) -> None:
        self._guides = guides
        self._tuner = Tuner(guides.usual_style())
        self._lock = threading.Lock()
        self._workers: set[int] = set()
        self._width = 0  # the greatest so far
        self._widest_beams = 0
        self._node_seconds = 0.0  # what the last beam took, for each node of its width

    def beams(self, context: EngineContext) -> Iterator[Built]:
        """Run beams until the context is over, or has too little left for a wider one."""
        self._workers.add(context.worker)
        random = context.random()
        nodes = None if context.iterations is None else context.iterations // ITERATIONS_PER_NODE
        whole = context.seconds_left if nodes is None else nodes
        while not context.over() and self._widest_beams < WIDEST_BEAMS:
            left = context.seconds_left if nodes is None else nodes
            node_cost = self._node_seconds + 1e-12 if nodes is None else 1
            steps = None
            with self._lock:
                style = self._tuner.style
                if self._width < NARROWEST_TUNING:
                    width = min(NARROWEST_TUNING, max(1, FIRST_GROWTH * self._width))
                elif left > (1 - TUNING_SHARE) * whole:
                    in_all = TUNING_SHARE * whole / node_cost
                    width = max(NARROWEST_TUNING, min(int(in_all / TUNING_BEAMS), self._widest() // TUNING_BEAMS))
                    steps = self._tuner.ask(random, TUNING_STEPS * min(1, in_all / width / UNTUNED_BEAMS))
                    style = changed(style, steps)
                else:
                    width = self._next_wide(int(left / node_cost))
                    style = varied(style, random, WIDE_STEPS)
                if not width or (self._width and left <= 0):
                    return
                self._width = max(self._width, width)
            if (built := self._run(context, style, width)) is None:
                return
            if steps is not None:
                with self._lock:
                    self._tuner.tell(steps, built.value)
            if nodes is not None:
                nodes -= width + BEAM_NODES
            yield built

    def _widest(self) -> int:
        data = self._guides.data
        by_memory = MEMORY // len(self._workers) // node_bytes(data)
        return max(1, int(min(by_memory, WIDTH_PER_JOB ** min(100, len(data.release) - 1))))

    def _next_wide(self, affordable: int) -> int:
        """The last beam takes all that is left. 0 if even that would be narrow beside those before."""
        width = int(GROWTH * self._width)
        if affordable * GROWTH**2 < self._width:
            return 0
        if affordable < (1 + GROWTH) * width:
            width = affordable
        self._widest_beams += width >= self._widest()
        return min(width, self._widest())

    def _run(self, context: EngineContext, style: Style, width: int) -> Built | None:
        clock = context.shared.clock
        begun = clock.seconds
        guide, blocks = self._guides.guide(style)
        found = beam_search(self._guides.data, blocks, guide, context, width)
        if found is None:
            return None
        with self._lock:
            value = self._guides.learn(found)
        self._node_seconds = (clock.seconds - begun) / width
        return Built(found.order, value)
