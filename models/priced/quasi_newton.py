"""Prices for a line of one stage, where an arc's time is exact.

Proofs are in reach here, so the prices must be close to the best. The method of Broyden, Fletcher, Goldfarb
and Shanno learns how strongly the paths that repeat jobs answer to them.
"""

from collections.abc import Callable

import numpy as np

from flowshop.instances.arrays import Floats

Visits = Callable[[Floats, float], Floats | None]  # [job], for prices and a temperature. None if time is over

MOST_SPREAD = 3  # of a step over the jobs, and of its mean, in temperatures
OVERSHOOT = 0.5  # a step is taken back if the slope at its end is below minus this share of that at its start
SHORTENING = 0.3  # of a step that was taken back
SETTLED = 0.02  # the mean distance of the jobs' visits from 1 at which the paths cool
COOLING = 0.85


class QuasiNewton:
    """Brings each job's mean number of visits to 1, and then cools the paths. Steps count temperatures."""

    def __init__(self, prices: Floats, inverse: Floats, hot: float, cold: float) -> None:
        """`inverse` is a first guess at the step that raises each job's visits by 1."""
        self.prices = prices
        self._inverse = inverse
        self._temperature = hot
        self._cold = cold

    def climb(self, visits_for: Visits, steps: int) -> None:
        """Take so many steps, unless the time ends or the visits settle at the coldest."""
        missing = None
        step = np.zeros_like(self.prices)
        for _ in range(steps):
            tried = self.prices + self._temperature * step
            visits = visits_for(tried, self._temperature)
            if visits is None:
                return
            if missing is not None:
                if (1 - visits) @ step < -OVERSHOOT * (missing @ step):
                    step *= SHORTENING
                    continue
                _learn(self._inverse, step, missing - (1 - visits))
            self.prices, missing = tried, 1 - visits
            step = np.einsum("ab,b", self._inverse, missing)
            step /= max(1, step.std() / MOST_SPREAD, abs(step.mean()) / MOST_SPREAD)
            if np.abs(missing).mean() < SETTLED:
                if self._temperature <= self._cold:
                    return
                self._temperature *= COOLING
                missing = None
                step[:] = 0


def _learn(inverse: Floats, step: Floats, answer: Floats) -> None:
    """Update the inverse in place, so that it maps this change in visits to this step."""
    curvature = step @ answer
    if curvature > np.finfo(float).eps:
        mapped = np.einsum("ab,b", inverse, answer) / curvature
        inverse += (1 + answer @ mapped) / curvature * np.outer(step, step)
        inverse -= np.outer(mapped, step) + np.outer(step, mapped)
