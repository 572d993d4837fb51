"""A beam search over real beginnings, which ranks them by their priced cost and the guide's estimate."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.lanes import WIDTH, row_of
from flowshop.models.priced.guide import Guide, rest_at
from flowshop.models.priced.line import WEIGHT_BITS, Line, append_each, job_cost, lane_scratch, try_block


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


def levels(line: Line, guide: Guide, weights: Array, width: int) -> Iterator[Beginnings]:
    """Yield the beam at each length, best first."""
    jobs = len(line.date)
    beam = empty_beginning(line)
    for length in range(jobs):
        estimates = np.empty((len(beam.costs), jobs), np.float32)
        _estimate_children(line, guide, weights, beam, lane_scratch(), estimates)
        flat = estimates.ravel()
        kept = min(width, len(beam.costs) * (jobs - length))
        best = flat.argpartition(kept - 1)[:kept]
        parents, following = np.divmod(best[flat[best].argsort()], jobs)
        beam = beam.take(parents).followed_by(line, following)
        yield beam


@kernel
def _estimate_children(
    line: Line, guide: Guide, weights: Array, beam: Beginnings, tried: Array, estimates: Array
) -> None:
    """Fill estimates [beginning, next job], with infinity for a job that is placed already."""
    jobs = len(line.date)
    per_unit = 1 / (guide.slot * 2**WEIGHT_BITS)
    for node in range(len(estimates)):
        placed, row = row_of(beam.jobs, node), row_of(estimates, node)
        so_far = float(beam.costs[node])
        for position in range(1, len(placed)):
            so_far -= guide.prices[placed[position]]
        for job in range(jobs):
            lane = job % WIDTH
            if not lane:
                try_block(line, weights, row_of(beam.fronts, node), placed[-1], job // WIDTH, tried)
            rest = rest_at(guide, job, tried[1, lane] * per_unit, 0)[0]
            row[job] = so_far + job_cost(line, job, tried[0, lane]) - guide.prices[job] + rest
        for position in range(1, len(placed)):
            row[placed[position]] = np.inf
