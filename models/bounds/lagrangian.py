"""The Lagrangian relaxation of the machines' capacity: time has a price, and each job then plans alone.

Any prices from 0 up give a bound: the jobs' cheapest routes, less the price of all the machines' time.
This module moves the prices, and `routes` finds the routes.
"""

import math
from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np

from flowshop.instances.runtime.context import EngineContext
from flowshop.models.bounds.relaxations import Relaxed
from flowshop.models.bounds.rounding import whole_bound
from flowshop.models.bounds.routes import Grid, plan_routes

# The grid of time. More buckets lose less to rounding, and make each round slower.
BUCKETS = 1024
FEWEST_BUCKETS = 64
ENTRIES = 4_000_000  # jobs × machines × buckets in one round, if the buckets can be made to fit
PRICED_SPAN = 1.05  # of the best schedule's length. Later time is free, so it must not be worth waiting for

# The volume algorithm. A step size of 1 would close the gap to the best schedule if the bound were linear.
FIRST_STEP_SIZE = 0.03  # small, since the first prices are already a fair guess
LARGEST_STEP_SIZE = 2.0  # the limit up to which subgradient steps converge
STEP_GROWTH = 1.1  # after a better bound
STEP_DECAY = 0.66  # after every `STEPS_TO_DECAY` steps without one
STEPS_TO_DECAY = 10
STEPS_TO_GIVE_UP = 100  # without a better bound
LEAST_NEW_SHARE = 0.05  # of the latest subgradient in the direction. Less is steadier, but turns slowly


def grain_of(relaxed: Relaxed) -> int:
    """The ticks in a bucket."""
    buckets = max(FEWEST_BUCKETS, min(BUCKETS, ENTRIES // relaxed.processing.size))
    return 1 + _priced_ticks(relaxed) // buckets


def ascend(relaxed: Relaxed, grid: Grid, context: EngineContext) -> Iterator[int]:
    """Yield a bound after each step of the volume algorithm (Barahona and Anbil, 2000), until it stalls."""
    priced = slice(0, grid.buckets - 1)
    prices = grid.prices[:, priced]
    best_bound = -math.inf
    best_prices = prices.copy()
    direction = np.zeros_like(prices)
    step_size = FIRST_STEP_SIZE
    stalled = 0
    for step in count(1):
        np.cumsum(grid.prices[:, :-1] * grid.grain, axis=1, out=grid.summed[:, 1:])
        grid.usage[:] = 0
        routes = plan_routes(relaxed, grid)
        capacity = float(grid.summed[:, -1].sum())
        bound = routes - capacity
        yield whole_bound(bound, routes + capacity * len(relaxed.due), relaxed.scale)

        if bound > best_bound:
            best_bound = bound
            best_prices = prices.copy()
            step_size = min(LARGEST_STEP_SIZE, step_size * STEP_GROWTH)
            stalled = 0
        else:
            stalled += 1
            if stalled % STEPS_TO_DECAY == 0:
                step_size *= STEP_DECAY
            if stalled > STEPS_TO_GIVE_UP:
                return
        excess = grid.usage[:, priced] / grid.grain - 1
        direction += max(LEAST_NEW_SHARE, 1 / step) * (excess - direction)
        feasible = direction * ((best_prices > 0) | (direction > 0))  # a price of 0 cannot fall
        gap = context.shared.best.value * relaxed.scale - best_bound
        length = step_size * gap / (grid.grain * (feasible**2).sum() + 1)
        np.clip(best_prices + length * feasible, 0, None, out=prices)


def _origin(relaxed: Relaxed) -> int:
    """No job takes a machine sooner."""
    return int(relaxed.first_start.min() - relaxed.before.max(initial=0))


def _priced_ticks(relaxed: Relaxed) -> int:
    return max(0, int(PRICED_SPAN * relaxed.ends.max()) - _origin(relaxed))


def first_grid(relaxed: Relaxed) -> Grid:
    """On one machine, the right price of a tick is about the rates of the late jobs still to come."""
    origin = _origin(relaxed)
    grain = grain_of(relaxed)
    buckets = 2 + _priced_ticks(relaxed) // grain
    machines = relaxed.processing.shape[1]
    stages = len(relaxed.transfer)
    prices, summed, usage = np.zeros((3, machines, 2 * buckets + 2))
    late_rates = relaxed.rate * (relaxed.ends[:, -1] + relaxed.tail > relaxed.due)
    for stage, (first, stop) in enumerate(pairwise(relaxed.first_machine)):
        leaving = np.bincount(((relaxed.ends[:, stage] - origin) // grain).clip(0), late_rates, buckets)
        to_come = (late_rates.sum() - leaving.cumsum())[: buckets - 1].clip(0)
        prices[first:stop, : buckets - 1] = to_come / ((stop - first) * stages)
    return Grid(
        origin=origin,
        grain=grain,
        buckets=buckets,
        prices=prices,
        summed=summed,
        usage=usage,
        ending=np.zeros((stages, 2 * buckets)),
        reached=np.zeros((stages + 1, 3 * buckets)),
    )
