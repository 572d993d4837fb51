"""Subgradient steps on the jobs' prices and the machines' shares of the clock.

They climb the bound that the tree is going to reach, and not that of its root: the least estimate among real
beginnings of some length, which have paid for the machines' first idle time. A pool holds the cheapest
beginnings that beams have found.
"""

from functools import partial

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.priced.arcs import Arcs, whole_weights
from flowshop.models.priced.beam import Beginnings, empty_beginning, renewed
from flowshop.models.priced.by_clock.filling import table_for
from flowshop.models.priced.by_clock.guide import fill, guide_for, trace, weigh
from flowshop.models.priced.by_clock.paths import Paths
from flowshop.models.priced.line import WEIGHT_BITS, Line
from flowshop.models.priced.quasi_newton import QuasiNewton
from flowshop.models.priced.table import Table

FILL_SECONDS = 4e-10  # for each arc and slot, about. It is only used to choose sizes
FIRST_FILLS = 300  # of the guide, which the first round has time for
GUIDE_FILLS = 600  # the guide is made finer only if the time for pricing allows so many fills
STEPS_PER_JOB = 4  # in the first round, at most. They grow with the rounds
SLOTS_PER_JOB = 200  # of the table in the first round, at most. Each job loses half a slot to rounding
MOST_SLOTS_PER_JOB = 8  # of the guide. More slots blur the due dates less, and make each step slower
PRICED_SPAN = 1.05  # of the best schedule's last clock. Beyond it, each job counts as if it were alone

STEPS_PER_BEAM = 10
PATHS = 6  # so many of the cheapest beginnings share a subgradient, which steadies it

SMOOTH_MOST_JOBS = 60  # beyond, smoothed paths take too long and a proof is out of reach
SMOOTH_SLOTS_PER_JOB = 6  # more give the same prices
HOT = 0.05  # temperatures, as shares of the spread of what the arcs' times cost the later jobs
COLD = 0.02

PRICE_STEP = 0.05  # of a job's scale: what a usual step costs the jobs after it, and a floor
FLOOR = 0.2  # of the mean price, so that the last jobs' prices move too
SHARE_STEP = 0.08  # in a share's logarithm
LATER_SIZE = 0.5  # of the steps after the first round, which has done the coarse work
LAST_SIZE = 0.03  # of a round's last step, against its first
NEW_SHARE = 0.3  # of the newest subgradient in the direction. The rest damps the zigzag


class ClockPricing:
    """The prices and shares, with a guide that is filled for them."""

    _one_stage: QuasiNewton | None = None

    def __init__(self, line: Line, arcs: Arcs, sequence: Ints) -> None:
        """Start from a good sequence: a job's price is its cost there, and that of the delay to the rest."""
        jobs, stages = line.processing.shape
        self._line = line
        self._arcs = arcs
        self._slot_seconds = FILL_SECONDS * jobs**2
        self.first_seconds = FIRST_FILLS * jobs * self._slot_seconds
        self.shares: Floats = np.full(stages, 1 / stages)

        fronts = np.zeros((jobs, stages))
        beginning = empty_beginning(line)
        for job in sequence:
            beginning = beginning.followed_by(line, np.array([job]))
            fronts[job] = beginning.fronts[0]
        self.span = PRICED_SPAN * float(fronts.max()) + 1
        self.guide = guide_for(line, arcs, self.span / jobs, jobs)

        previous = np.empty(jobs, np.int64)
        previous[sequence] = np.roll(sequence, 1)
        self._usual_steps = arcs.step[np.arange(jobs), previous].astype(float)
        costs = line.costs(fronts[:, -1])
        rates = (line.rate + line.lump / self.span) * (costs > 0)
        self._delay_rates = np.empty(jobs)
        self._delay_rates[sequence] = rates.sum() - rates[sequence].cumsum()
        self._price_by_share = self._delay_rates[:, None] * self._usual_steps
        self.prices: Floats = costs + self._price_by_share @ self.shares
        delays = self._delay_rates * self.span / jobs
        self._price_scale = delays + FLOOR * self.prices.mean() + line.lump
        # A job whose cost does not grow can wait to the end, where it delays no other.
        self._dearest = np.where(line.rate > 0, line.ceiling, line.lump)
        self._refill()

    def improve(self, length: int, effort: int, context: EngineContext) -> None:
        """Climb for beginnings of this length, with a guide as fine as the time allows."""
        jobs = len(self.prices)
        if effort > 1 and len(self.shares) == 1 and jobs <= SMOOTH_MOST_JOBS:
            self._smooth(effort, context)
            return
        slots = int(min(context.seconds_left / (GUIDE_FILLS * self._slot_seconds), MOST_SLOTS_PER_JOB * jobs))
        if slots > len(self.guide.slope):
            self.guide = guide_for(self._line, self._arcs, self.span / slots, slots)
            self._refill()
        self._climb(length, STEPS_PER_JOB * jobs * effort, 1 if effort == 1 else LATER_SIZE, context)

    def table(self, effort: int, seconds: float, context: EngineContext) -> Table | None:
        """A table that takes about so many seconds to fill. None if the context's time runs out."""
        jobs = len(self.prices)
        slots = min(SLOTS_PER_JOB * jobs * effort, jobs + int(seconds / self._slot_seconds))
        return table_for(self._line, self._arcs, self.prices, self.shares, self.span, slots, context)

    def _smooth(self, effort: int, context: EngineContext) -> None:
        """With one stage, go on from the subgradient's prices by the finer steps that a proof needs."""
        jobs = len(self.prices)
        if self._one_stage is None:
            spread = 1 + float(self._delay_rates.mean() * self._arcs.step.std())
            self._one_stage = QuasiNewton(self.prices, np.eye(jobs), HOT * spread, COLD * spread)
        paths = Paths(self._line, self.span, SMOOTH_SLOTS_PER_JOB * jobs)
        self._one_stage.climb(partial(paths.visits, context=context), STEPS_PER_JOB * jobs * effort)
        self.prices = self._one_stage.prices.clip(0, self._dearest)

    def _climb(self, length: int, steps: int, size: float, context: EngineContext) -> None:
        """Take so many steps, or as many as the time allows. They shrink from `size` toward the end."""
        pool = renewed(self._line, self, length, None)
        seconds = max(context.seconds_left, 1e-9)
        price_direction = np.zeros_like(self.prices)
        share_direction = np.zeros_like(self.shares)
        spread = 0.0
        for step in range(1, steps + 1):
            if context.over():
                return
            if step % STEPS_PER_BEAM == 0:
                pool = renewed(self._line, self, length, pool)
            missing, gradient = self._subgradient(pool)
            done = max(step / steps, 1 - context.seconds_left / seconds)
            shrunk = size * LAST_SIZE**done

            missing /= max(1, missing.std())
            price_direction += NEW_SHARE * (missing - price_direction)
            self.prices += shrunk * PRICE_STEP * self._price_scale * price_direction

            gradient -= gradient @ self.shares
            spread += max(0.05, 1 / step) * (float(np.sqrt(gradient**2 @ self.shares)) - spread)
            share_direction += NEW_SHARE * ((gradient / (spread or 1)).clip(-3, 3) - share_direction)
            shares = self.shares * np.exp(shrunk * SHARE_STEP * share_direction)
            shares /= shares.sum()
            self.prices += self._price_by_share @ (shares - self.shares)
            self.shares = shares
            self._refill()

    def _refill(self) -> None:
        self.prices = self.prices.clip(0, self._dearest)
        self.guide.prices[:] = self.prices
        self.weights = np.tile(whole_weights(self.shares), (len(self.prices) + 1, 1))
        weigh(self.guide, self._arcs, self.shares, self._usual_steps)
        fill(self.guide)

    def rests(self, length: int, lasts: Ints, clocks: Array) -> Floats:
        """The guide's estimate, for beams."""
        return self._interpolated(lasts, clocks / (self.guide.slot * 2**WEIGHT_BITS))[0]

    def _interpolated(self, lasts: Ints, slots: Floats) -> tuple[Floats, Floats]:
        """The guide's estimates and their slopes."""
        rest = self.guide.rest
        slots = slots.clip(max=len(rest) - 2)
        rows = slots.astype(np.int64)
        below = rest[rows, lasts]
        slopes = rest[rows + 1, lasts] - below
        return below + slopes * (slots - rows), slopes

    def _subgradient(self, pool: Beginnings) -> tuple[Floats, Floats]:
        """How the least estimate grows with each price, and with each share if the prices follow it."""
        clocks = pool.fronts @ self.shares / self.guide.slot
        rests, slopes = self._interpolated(pool.lasts, clocks)
        estimates = pool.costs - self.prices[pool.jobs[:, 1:]].sum(axis=1) + rests
        paths = min(PATHS, len(estimates))
        best = estimates.argpartition(paths - 1)[:paths]
        visits = np.bincount(pool.jobs[best, 1:].ravel(), minlength=len(self.prices)).astype(float)
        gradient = slopes[best].astype(float) @ pool.fronts[best] / self.guide.slot
        trace(self.guide, self._arcs, pool.lasts[best], clocks[best], visits, gradient)
        missing = 1 - visits / paths
        return missing, gradient / paths + missing @ self._price_by_share
