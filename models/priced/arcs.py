"""What one job after another takes at least, as seen from each machine.

The clock of a beginning is a weighted mean of the times when its machines are free. So the same mean of these
tables says how far the next job moves the clock, and how long after the clock that job ends.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Floats
from flowshop.models.priced.line import WEIGHT_BITS, Line


class Arcs(NamedTuple):
    """Whole numbers in 32-bit floats, which hold the line's times exactly and are quick to multiply."""

    step: Array  # [job, previous, stage]: from the previous job freeing the machine to this job doing so
    finish: Array  # [job, previous, stage]: from the same moment to this job's end at the last stage
    earliest: Array  # [job, stage]: the job frees the machine no sooner


def arcs_of(line: Line) -> Arcs:
    """The longest way to a job's end may follow the previous job for some stages before it crosses over."""
    jobs, stages = line.processing.shape
    step, finish = np.zeros((2, jobs, jobs, stages), np.float32)
    remaining = line.processing[:, ::-1].cumsum(axis=1)[:, ::-1]
    following = np.zeros((jobs, jobs), np.int64)
    for k in reversed(range(stages)):
        setups = line.setups[:jobs, :, k].T
        step[:, :, k] = setups + line.processing[:, k, None]
        if line.blocking and k + 1 < stages:  # the job stays until the next machine is ready for it
            ready = line.processing[:, k + 1] + line.setups[:jobs, :, k + 1].T
            step[:, :, k] = np.maximum(step[:, :, k], ready)
        finish[:, :, k] = longest = np.maximum(setups + remaining[:, k, None], following)
        following = longest + line.processing[:, k]
    earliest = line.release[:, None] + line.processing.cumsum(axis=1)
    return Arcs(step, finish, earliest.astype(np.float32))


def leads_of(line: Line, arcs: Arcs) -> Array:
    """[previous, job, stage − 1]: how much longer the job waits for the next machine than the previous job.

    That holds if neither machine idles between the two.
    """
    step = arcs.step.swapaxes(0, 1).astype(np.int32)
    later = line.processing[:, 1:]
    return np.asarray(later[:, None] + step[:, :, 1:] - step[:, :, :-1] - later)


def whole_weights(shares: Floats) -> Array:
    """[stage]: the machines' shares of the clock as whole numbers that add up to 2 ** WEIGHT_BITS."""
    summed = np.rint(shares.cumsum() / shares.sum() * 2**WEIGHT_BITS)
    return np.asarray(np.diff(summed, prepend=0), np.int32)
