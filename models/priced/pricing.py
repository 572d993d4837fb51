"""Subgradient steps on the jobs' prices and the machines' shares of the clock.

They climb the bound that the tree is going to reach, and not that of its root: the least estimate among real
beginnings of some length, which have paid for the machines' first idle time. A pool holds the cheapest
beginnings that beams have found.
"""

from itertools import islice

import numpy as np

from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.priced.arcs import Arcs, whole_weights
from flowshop.models.priced.beam import Beginnings, empty_beginning, levels
from flowshop.models.priced.guide import fill, guide_for, trace, weigh
from flowshop.models.priced.line import Line

MOST_SLOTS_PER_JOB = 8  # of the guide. More slots blur the due dates less, and make each step slower
PRICED_SPAN = 1.05  # of the best schedule's last clock. Beyond it, each job counts as if it were alone

BEAM_WIDTH = 200
STEPS_PER_BEAM = 10
POOL = 2000  # beginnings
PATHS = 6  # so many of the cheapest beginnings share a subgradient, which steadies it

PRICE_STEP = 0.05
SHARE_STEP = 0.08
LAST_SIZE = 0.03
NEW_SHARE = 0.3
FLOOR = 0.2


class Pricing:
    """The prices and shares, with a guide that is filled for them."""

    def __init__(self, line: Line, arcs: Arcs, sequence: Ints) -> None:
        """Start from a good sequence: a job's price is its cost there, and that of the delay to the rest."""
        jobs, stages = line.processing.shape
        self._line = line
        self._arcs = arcs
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

    def refine(self, slots: int) -> None:
        """Give the guide about so many slots, and at least one for each job."""
        slots = min(slots, MOST_SLOTS_PER_JOB * len(self.prices))
        if slots > len(self.guide.slope):
            self.guide = guide_for(self._line, self._arcs, self.span / slots, slots)
            self._refill()

    def climb(self, length: int, steps: int, size: float, context: EngineContext) -> None:
        """Take so many steps, or as many as the time allows. They shrink from `size` toward the end."""
        pool = self._beam(length)
        seconds = max(context.seconds_left, 1e-9)
        price_direction = np.zeros_like(self.prices)
        share_direction = np.zeros_like(self.shares)
        spread = 0.0
        for step in range(1, steps + 1):
            if context.over():
                return
            if step % STEPS_PER_BEAM == 0:
                pool = self._renewed(pool, length)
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
        weigh(self.guide, self._arcs, self.shares, self._usual_steps)
        fill(self.guide)

    def _beam(self, length: int) -> Beginnings:
        beams = levels(self._line, self.guide, whole_weights(self.shares), BEAM_WIDTH)
        return next(islice(beams, length - 1, None))

    def _renewed(self, pool: Beginnings, length: int) -> Beginnings:
        """The cheapest of the pool and a new beam. Equal estimates are taken for the same beginning."""
        pool = Beginnings(*map(np.concatenate, zip(pool, self._beam(length), strict=True)))
        return pool.take(np.unique(self._estimates(pool)[0], return_index=True)[1][:POOL])

    def _estimates(self, pool: Beginnings) -> tuple[Floats, Floats, Floats]:
        """[beginning]: its priced cost with the rest, its clock in slots, and the rest's slope there."""
        rest, lasts = self.guide.rest, pool.lasts
        clocks = (pool.fronts @ self.shares / self.guide.slot).clip(max=len(rest) - 2)
        rows = clocks.astype(np.int64)
        slopes = rest[rows + 1, lasts] - rest[rows, lasts]
        priced = pool.costs - self.prices[pool.jobs[:, 1:]].sum(axis=1)
        return priced + rest[rows, lasts] + slopes * (clocks - rows), clocks, slopes

    def _subgradient(self, pool: Beginnings) -> tuple[Floats, Floats]:
        """How the least estimate grows with each price, and with each share if the prices follow it."""
        estimates, clocks, slopes = self._estimates(pool)
        paths = min(PATHS, len(estimates))
        best = estimates.argpartition(paths - 1)[:paths]
        visits = np.bincount(pool.jobs[best, 1:].ravel(), minlength=len(self.prices)).astype(float)
        gradient = slopes[best].astype(float) @ pool.fronts[best] / self.guide.slot
        trace(self.guide, self._arcs, pool.lasts[best], clocks[best], visits, gradient)
        missing = 1 - visits / paths
        return missing, gradient / paths + missing @ self._price_by_share
