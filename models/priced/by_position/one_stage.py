"""Prices for a line of one stage, where an arc's time is exact and there is no flow to set.

Proofs are in reach here, so the prices must be close to the best. The method of Broyden, Fletcher, Goldfarb
and Shanno learns how strongly the paths that repeat jobs answer to them.
"""

from collections.abc import Iterator

import numpy as np

from flowshop.instances.arrays import Floats
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.priced.by_position.flows import Flows
from flowshop.models.priced.by_position.paths import Paths, price_changes

MOST_JOBS_BY_PAIRS = 64  # up to here the paths are the table's, which do not return to a job after one other
FIRST_SHARE = 0.3  # of Newton's step for independent positions
MOST_SPREAD = 3  # of a step over the jobs, in temperatures
OVERSHOOT = 0.5  # a step is taken back if the slope at its end is below minus this share of that at its start
SHORTENING = 0.3  # of a step that was taken back
SETTLED = 0.02  # the mean distance of the jobs' visits from 1 at which the paths cool
COOLING = 0.85


def climb(
    flows: Flows, prices: Floats, temperature: float, coldest: float, context: EngineContext
) -> Iterator[tuple[Floats, float]]:
    """Yield the best prices so far and the temperature after each step, until they settle at the coldest."""
    inverse = missing = None  # of the Hessian, in temperatures; and of each job's one visit
    step = np.zeros_like(prices)
    while True:
        paths = Paths(flows.knots, flows.nodes - prices - temperature * step, flows.arcs, temperature)
        if not paths.sum_backward(context):
            return
        places = paths.places_without_returns() if len(prices) <= MOST_JOBS_BY_PAIRS else paths.visits().places
        now_missing = 1 - places.sum(axis=0)
        if inverse is None:
            inverse = FIRST_SHARE * price_changes(places, np.eye(len(prices)))
        if missing is not None:
            if now_missing @ step < -OVERSHOOT * (missing @ step):
                step *= SHORTENING
                yield prices, temperature
                continue
            _learn(inverse, step, missing - now_missing)
        prices, missing = prices + temperature * step, now_missing
        step = np.einsum("ab,b", inverse, missing)
        step /= max(1, step.std() / MOST_SPREAD)
        yield prices, temperature
        if np.abs(missing).mean() < SETTLED:
            if temperature <= coldest:
                return
            temperature *= COOLING
            missing = None
            step[:] = 0


def _learn(inverse: Floats, step: Floats, answer: Floats) -> None:
    """Update the inverse in place, so that it maps this change in visits to this step."""
    curvature = step @ answer
    if curvature > np.finfo(float).eps:
        mapped = np.einsum("ab,b", inverse, answer) / curvature
        inverse += (1 + answer @ mapped) / curvature * np.outer(step, step)
        inverse -= np.outer(mapped, step) + np.outer(step, mapped)
