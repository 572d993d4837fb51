"""One end's network and prices, laid out for the lanes."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.lanes import WIDTH
from flowshop.models.ends.network import End
from flowshop.models.ends.prices import Prices

BARRED = 2**31 - 1  # above every weighted time and every excess


class Successors(NamedTuple):
    """Each job's successors in blocks of lanes, with the cheap arcs first. A row is job × blocks + block."""

    job: Array  # [row, lane]: the dummy fills up a job's last block
    own: Array  # [row, column, lane]
    step: Array  # [row, column, lane]
    release: Array  # [row, lane]
    closing: Ints  # [job, column]
    blocks: int
    shift: int


class Charges(NamedTuple):
    """`Prices` in the order of `Successors`."""

    weights: Ints  # [column]
    entering: Array  # [row, lane]: with the job's work
    passing: Ints  # [job]: its work, and the prices of entering and leaving it
    least_reduced: Ints  # [row]: in this block and the job's later ones


def successors_of(end: End, prices: Prices) -> Successors:
    """Sort by these prices. Under any others the walk is as right, and only slower."""
    jobs, columns = end.own.shape
    blocks = -(-jobs // WIDTH)
    order = np.full((jobs + 1, blocks * WIDTH), jobs)
    order[:jobs, :jobs] = prices.reduced.argsort(axis=1, kind="stable")
    order[jobs, :jobs] = np.arange(jobs)
    real = order.clip(max=jobs - 1)
    own, step = lanes.zeros((2, (jobs + 1) * blocks, columns, WIDTH), np.uint16)
    own[:] = end.own[real].reshape(-1, WIDTH, columns).swapaxes(1, 2)
    step[:] = end.step[np.arange(jobs + 1)[:, None], real].reshape(-1, WIDTH, columns).swapaxes(1, 2)
    release = end.release[real].astype(np.int32).reshape(-1, WIDTH)
    job = order.astype(np.int32).reshape(-1, WIDTH)
    return Successors(job, own, step, release, end.closing, blocks, end.shift)


def charges_of(successors: Successors, prices: Prices) -> Charges:
    """Takes O(jobs²)."""
    jobs = len(prices.work)
    reduced = np.pad(prices.reduced, (0, 1), constant_values=BARRED)
    reduced[jobs] = -BARRED  # the first job has no arc, and its excess may be negative
    in_order = np.take_along_axis(reduced, successors.job.reshape(jobs + 1, -1), axis=1)
    least = in_order.reshape(jobs + 1, -1, WIDTH).min(axis=2)
    entering = prices.work + prices.entering
    return Charges(
        weights=prices.weights.copy(),
        entering=np.append(entering, 0).astype(np.int32)[successors.job],
        passing=entering + prices.leaving,
        least_reduced=np.minimum.accumulate(least[:, ::-1], axis=1)[:, ::-1].flatten(),
    )
