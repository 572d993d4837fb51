"""One beam after the other, each wider than the last, so that there is a good schedule at every moment.

Narrow beams first tune the guide. Then they widen step by step, each with a style that differs a little: the
best of several such beams is better than one that takes all their time. The threads of a run draw their
beams from one series, so a second thread adds wider beams instead of repeating those of the first.
"""

import math
import threading
from collections.abc import Iterator
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from flowshop.heuristics.permutation.beams.beam import Found, beam_search, node_bytes, overhead_width
from flowshop.heuristics.permutation.beams.guide import Guide
from flowshop.heuristics.permutation.beams.tuning import GENERATION, Tunable, Tuner, changed, varied
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.kernels.blocks import Blocks
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.runtime.context import EngineContext

FEWEST_JOBS = 11  # with fewer, a local search is done sooner than the beams have been set up
MEMORY = 240_000_000  # bytes for the beams of all the threads
WIDTH_PER_JOB = 1.45  # the widest beam is this to the power of the jobs: a small shop has few subsets

# The narrow beams.
NARROWEST_TUNING = 12  # a narrower one says little about a style
TUNING_SHARE = 0.3  # of the beams' time
TUNING_BEAMS = 300  # if so many fit into that, they get wider
TUNING_STEPS = 0.8  # by which their styles vary
MOST_TUNING_BEAMS = 600  # more gain nothing
WIDEST_OVER_TUNING = 50  # but they stay so many times narrower than the widest
UNTUNED_BEAMS = 30  # if fewer fit, the tuning would only add noise, and its changes shrink in proportion

# The wide beams.
GROWTH = 1.6  # of the time from one to the next
WIDE_STEPS = 0.4  # by which their styles vary
WIDEST_BEAMS = 8  # so many have the greatest width, and then the series ends

ITERATIONS_PER_NODE = 2  # a run by iterations has a budget of widths in place of time
MOMENT = 1e-12  # seconds: keeps a time above 0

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
    """The beams of one run. Safe to use from any thread. Time is counted in nodes of a beam's width."""

    def __init__(self, guides: Guides[Style]) -> None:
        self._guides = guides
        self._overhead = overhead_width(guides.data)
        self._tuner = Tuner(guides.usual_style())
        self._lock = threading.Lock()
        self._workers: set[int] = set()
        self._width = 0  # the greatest so far
        self._widest_beams = 0
        self._node_seconds = 0.0  # in the last beam

    def beams(self, context: EngineContext) -> Iterator[Built]:
        """Run a first beam, and more until the context has too little left for another wide one."""
        self._workers.add(context.worker)
        random = context.random()
        seconds = context.seconds_left + MOMENT
        spent = 0
        while not self._width or not context.over():
            if context.iterations is None:
                whole = seconds / (self._node_seconds + MOMENT)
                left = whole * context.seconds_left / seconds
            else:
                whole = context.iterations / ITERATIONS_PER_NODE
                left = whole - spent
            with self._lock:
                width, style, steps = self._next_beam(whole, left, random)
                self._width = max(self._width, width)
            if not width or (built := self._run(context, style, width)) is None:
                return
            if steps is not None:
                with self._lock:
                    self._tuner.tell(steps, built.value)
            spent += width + self._overhead
            yield built

    def _next_beam(
        self, whole: float, left: float, random: np.random.Generator
    ) -> tuple[int, Style, Floats | None]:
        """Its width, or 0 for none; its style; and the tuner's change to that style, if it is a trial."""
        style = self._tuner.style
        widest = self._widest()
        if not self._node_seconds:
            return min(self._overhead, widest), style, None
        tuning = TUNING_SHARE * whole
        width = max(
            NARROWEST_TUNING, self._overhead, int(min(tuning / TUNING_BEAMS, widest / WIDEST_OVER_TUNING))
        )
        trials = tuning / (width + self._overhead)
        if whole - left < tuning and trials > GENERATION and self._tuner.trials < MOST_TUNING_BEAMS:
            steps = self._tuner.ask(random, TUNING_STEPS * min(1, trials / UNTUNED_BEAMS))
            return min(width, widest), changed(style, steps), steps
        return self._next_wide(left, widest), varied(style, random, WIDE_STEPS), None

    def _widest(self) -> int:
        data = self._guides.data
        by_memory = MEMORY // len(self._workers) // node_bytes(data)
        by_jobs = WIDTH_PER_JOB ** min(len(data.release) - 1, math.log(MEMORY, WIDTH_PER_JOB))
        return max(1, int(min(by_memory, by_jobs)))

    def _next_wide(self, left: float, widest: int) -> int:
        """The last beam takes all that is left, unless even that would be narrow beside those before."""
        last = self._width + self._overhead
        if left * GROWTH < last or self._widest_beams >= WIDEST_BEAMS:
            return 0
        cost = GROWTH * last if left > (1 + GROWTH) * GROWTH * last else left
        width = max(1, min(widest, int(cost) - self._overhead))
        self._widest_beams += width == widest
        return width

    def _run(self, context: EngineContext, style: Style, width: int) -> Built | None:
        clock = context.shared.clock
        begun = clock.seconds
        guide, blocks = self._guides.guide(style)
        found = beam_search(self._guides.data, blocks, guide, context, width)
        if found is None:
            return None
        with self._lock:
            value = self._guides.learn(found)
        self._node_seconds = (clock.seconds - begun) / (width + self._overhead) + MOMENT
        return Built(found.order, value)
