"""A beam search over real beginnings, which ranks them by their priced cost and an estimate of the rest."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, Protocol

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.lanes import WIDTH, put, row_of
from flowshop.models.priced.line import Line, append_each, try_block

POOL_BEAM = 200  # the width of the beams that feed a pool
POOL = 2000  # beginnings. With fewer, prices would suit just these and let others through


class Estimate(Protocol):
    """A `Table`, or a quick stand-in for one."""

    @property
    def prices(self) -> Array:
        """[job], in the line's costs."""

    @property
    def weights(self) -> Array:
        """[length, stage]: of the clock."""

    def rests(self, length: int, lasts: Ints, clocks: Array) -> Array:
        """The priced cost of the jobs to come."""


class Beginnings(NamedTuple):
    """Partial sequences of one length."""

    jobs: Array  # [beginning, position], after the dummy at position 0
    fronts: Array  # [beginning, stage]
    costs: Ints  # [beginning]

    @property
    def lasts(self) -> Ints:
        return self.jobs[:, -1].astype(np.int64)

    def take(self, chosen: Array) -> "Beginnings":
        return Beginnings(*(column[chosen] for column in self))

    def followed_by(self, line: Line, jobs: Ints) -> "Beginnings":
        """Each with one more job."""
        fronts, costs = self.fronts.copy(), self.costs.copy()
        append_each(line, fronts, self.lasts, jobs, costs)
        return Beginnings(np.column_stack([self.jobs, jobs.astype(np.int16)]), fronts, costs)


def empty_beginning(line: Line) -> Beginnings:
    jobs, stages = line.processing.shape
    return Beginnings(np.full((1, 1), jobs, np.int16), np.zeros((1, stages), np.int32), np.zeros(1, np.int64))


def children(line: Line, estimate: Estimate, beam: Beginnings) -> Array:
    """[beginning, next job]: the estimate for a whole sequence, also where the job is placed already."""
    length, jobs = beam.jobs.shape[1], len(line.date)
    tried = np.empty((2, len(beam.costs), len(line.lane_release), WIDTH), np.int32)
    _try_all(line, estimate.weights[length], beam.fronts, beam.lasts, *tried)
    ends, clocks = (lanes.reshape(len(lanes), -1)[:, :jobs] for lanes in tried)
    so_far = beam.costs + estimate.prices.sum() - estimate.prices[beam.jobs[:, 1:]].sum(axis=1)
    rests = estimate.rests(length, np.arange(jobs), clocks)
    return np.asarray(so_far[:, None] + line.costs(ends) - estimate.prices + rests)


def levels(line: Line, estimate: Estimate, width: int) -> Iterator[Beginnings]:
    """Yield the beam at each length, best first."""
    jobs = len(line.date)
    beam = empty_beginning(line)
    for length in range(jobs):
        estimates = children(line, estimate, beam).astype(float)
        np.put_along_axis(estimates, beam.jobs[:, 1:], np.inf, axis=1)
        flat = estimates.ravel()
        kept = min(width, len(beam.costs) * (jobs - length))
        best = flat.argpartition(kept - 1)[:kept]
        parents, following = np.divmod(best[flat[best].argsort()], jobs)
        beam = beam.take(parents).followed_by(line, following)
        yield beam


def renewed(line: Line, estimate: Estimate, length: int, pool: Beginnings | None) -> Beginnings:
    """The cheapest beginnings of a length, from a new beam and the pool of earlier ones."""
    beam = next(islice(levels(line, estimate, POOL_BEAM), length - 1, None))
    if pool is None:
        return beam
    pool = Beginnings(*map(np.concatenate, zip(pool, beam, strict=True)))
    clocks = (pool.fronts * estimate.weights[length]).sum(axis=1)
    placed = estimate.prices[np.sort(pool.jobs[:, 1:])].sum(axis=1)
    estimates = pool.costs - placed + estimate.rests(length, pool.lasts, clocks)
    return pool.take(np.unique(estimates, return_index=True)[1][:POOL])  # equal ones are taken for the same


@kernel
def _try_all(line: Line, weights: Array, fronts: Array, lasts: Ints, ends: Array, clocks: Array) -> None:
    """`try_block` for all beginnings and jobs, into arrays [beginning, block, lane]."""
    for node in range(len(lasts)):
        for block in range(len(line.lane_release)):
            end, clock = try_block(line, weights, row_of(fronts, node), lasts[node], block)
            put(row_of(ends, node), block, end)
            put(row_of(clocks, node), block, clock)
