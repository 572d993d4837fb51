"""A permutation shop as kernels see it, and the one home of its recurrences.

Job n is a dummy that stands before and after the sequence, so initial setups are ordinary setups.
Transfers disappear: each stage's clock runs behind by the transfers before it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from flowshop.instances.compiled.jit import inline, kernel
from flowshop.instances.compiled.lanes import Lanes, Row, at, maximum, present, put, rolled, row_of, where
from flowshop.instances.shop import Array, Ints, Shop
from flowshop.instances.terms import BLOCKING

Table = Any  # an array, or None where the shop lacks it


class Line(NamedTuple):
    processing: Array  # [job, stage]
    setups: Table  # [arc, stage]
    arcs_from: Ints  # [job]: the arc from a to b is arcs_from[a] + b
    release: Array  # [job]
    blocking: bool | None  # None, not False, so that it is known when compiling


def narrowest(largest: int) -> DTypeLike:
    """The narrowest type that holds all of 0 to `largest`, and one more to stand for "never"."""
    return next(kind for kind in (np.uint16, np.int32, np.int64) if largest < np.iinfo(kind).max)


def line_of(shop: Shop, dtype: DTypeLike | None = None) -> Line:
    """Lay out a permutation shop, by default in the narrowest type that no sequence can overflow."""
    jobs, stages = shop.jobs, shop.stages
    initial = (shop.initial_setups - shop.transfer.cumsum()).clip(0)
    into = shop.setups.max(axis=(0, 1)) if shop.has_setups else np.zeros(jobs, np.int64)
    dtype = dtype or narrowest(longest_path(shop.processing, into, max(shop.release.max(), initial.max())))
    setups: Table = None
    arcs_from = np.zeros(jobs + 1, np.int64)
    if shop.has_setups or initial.any():
        rows = jobs + 1 if shop.has_setups else 2  # without setups, all jobs share one row of zeros
        setups = np.zeros((rows, jobs + 1, stages), dtype)
        setups[-1, :jobs] = initial
        for job in range(jobs * shop.has_setups):
            setups[job, :jobs] = shop.setups[shop.setup_matrix, job].T * (shop.setup_matrix >= 0)
        arcs_from = (jobs + 1) * (np.arange(jobs + 1) * (rows - 1) // jobs)
        setups = setups.reshape(-1, stages)
    return Line(
        with_dummy(shop.processing, dtype),
        setups,
        arcs_from,
        with_dummy(shop.release, dtype),
        shop.flow == BLOCKING or None,
    )


def longest_path(processing: Array, setups_into: Array, begin: int) -> int:
    """No time in any sequence is later. A critical path has jobs + stages − 1 operations, and one setup
    into each job."""
    longest = np.sort(processing, axis=None)[-(sum(processing.shape) - 1) :]
    return int(begin) + int(longest.sum(dtype=np.int64)) + int(setups_into.sum(dtype=np.int64))


def with_dummy(table: Array, dtype: DTypeLike) -> Array:
    result = np.zeros((len(table) + 1, *table.shape[1:]), dtype)
    result[:-1] = table
    return result


@inline
def arc(line: Line, previous: int, job: int) -> int:
    """The row of `line.setups` for one job after another."""
    return int(at(line.arcs_from, previous) + job)


@inline
def advance(
    line: Line,
    before: Row,
    after: Row,
    setups: Row,
    processing: Row,
    ready: Lanes,
    skip: Lanes,
    forward: bool,
) -> Lanes:
    """Add one job to a partial sequence, in O(stages), and return its end at the last stage.

        start[k] = max(end[k − 1], before[k] + setups[k]),  end[k] = start[k] + processing[k]

    `before` and `after`, which may be one row, say when each machine is free: at end[k], or with
    blocking at start[k + 1]. Lanes in `skip` keep `before`. Run backward, the same recurrence gives
    tails: the time from the job's start on each machine to the end of the sequence.
    """
    stages, end, last = line.processing.shape[1], ready, 0
    for step in range(stages):
        rolled()
        k = step if forward else stages - 1 - step
        start = maximum(end, at(before, k) + at(setups, k))
        end = start + at(processing, k)
        if not present(line.blocking):
            put(after, k, where(skip, at(before, k), end))
        elif step:
            put(after, last, where(skip, at(before, last), start))
        last = k
    if present(line.blocking):
        put(after, last, where(skip, at(before, last), end))
    return end


@inline
def join(line: Line, heads: Row, setups: Row, tails: Row, least: Lanes) -> Lanes:
    """The makespan of a head and a tail put together: max(heads[k] + setups[k] + tails[k]), in O(stages)."""
    makespan = least
    for k in range(line.processing.shape[1]):
        rolled()
        makespan = maximum(makespan, at(heads, k) + at(setups, k) + at(tails, k))
    return makespan


@kernel
def makespan_of(line: Line, order: Ints, front: Array) -> int:
    """The makespan of a sequence, in O(jobs × stages)."""
    previous = dummy = len(line.release) - 1
    for k in range(len(front)):
        front[k] = 0
    for job in order:
        setups = row_of(line.setups, arc(line, previous, job))
        advance(line, front, front, setups, row_of(line.processing, job), at(line.release, job), False, True)
        previous = job
    return int(join(line, front, row_of(line.setups, arc(line, previous, dummy)), None, 0))
