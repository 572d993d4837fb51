"""From a permutation shop to its `PermutationData`, in the narrowest integers that cannot overflow."""

import numpy as np
from numpy.typing import DTypeLike

from flowshop.instances import traits
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.costs import Costs
from flowshop.instances.kernels.costs import LAST_END, CostData, cost_data
from flowshop.instances.kernels.jit import FEW_JOBS, kernel
from flowshop.instances.kernels.lanes import Table
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.shop import Shop


def permutation_data(shop: Shop) -> PermutationData:
    """The shop for the kernels, without its cap. A no-wait shop becomes one of a single stage."""
    lag = shop.transfer.cumsum()  # [stage]: by how much its clock runs behind
    initial = (shop.initial_setups - lag).clip(0)
    data = _no_wait_times(shop, initial) if traits.fixed_gaps(shop) else _times(shop, initial, lag)
    if shop.objective.is_last_end:
        return data._replace(offset=int(lag[-1]))
    costs, offset = costs_on_clock(shop, data, shop.costs)
    return data._replace(costs=costs, offset=offset)


def shared_permutation_data(shop: Shop, shared: SharedBest) -> PermutationData:
    """`permutation_data`, built once for all the engines of a run."""
    return shared.cached("permutation data", lambda: permutation_data(shop))


def costs_on_clock(shop: Shop, data: PermutationData, costs: Costs) -> tuple[CostData, int]:
    """Any costs on the clock of the data's last stage, and what the true value is above theirs."""
    return cost_data(costs, int(shop.transfer.sum()), data.longest, data.processing.dtype)


def narrowest(largest: int) -> DTypeLike:
    """The narrowest type that holds all of 0 to `largest`, and one more to stand for "never"."""
    return next(kind for kind in (np.uint16, np.int32, np.int64) if largest < np.iinfo(kind).max)


def _times(shop: Shop, initial: Ints, lag: Ints) -> PermutationData:
    """The data of a shop whose jobs may wait.

    No time exceeds the longest path, which has jobs + stages − 1 operations and one setup into each job.
    """
    jobs, stages = shop.jobs, shop.stages
    penalty = shop.deterioration_penalty if shop.deteriorates else np.zeros_like(shop.processing)
    longest = int(np.sort(shop.processing + penalty, axis=None)[-(jobs + stages - 1) :].sum())
    longest += int(max(shop.release.max(), initial.max()) + shop.setups.max(axis=(0, 1), initial=0).sum())
    dtype = narrowest(longest)
    edges = np.zeros((2, stages), np.int64)
    if not shop.flow.machines_may_idle:  # paths also run backward, and lags reach down to twice the horizon
        longest = shop.horizon
        dtype = next(kind for kind in (np.int16, np.int32, np.int64) if 2 * longest < np.iinfo(kind).max)
        edges = np.hstack([edges, edges - longest])

    setups: Table = None
    rows = jobs + 1 if shop.has_setups else 2  # without setups, all jobs share one row of zeros
    if shop.has_setups or initial.any() or jobs <= FEW_JOBS:
        setups = np.zeros((rows, jobs + 1, stages), dtype)
        setups[-1, :jobs] = initial
        for job in range(jobs if shop.has_setups else 0):
            setups[job, :jobs] = shop.setups[shop.setup_matrix, job].T * (shop.setup_matrix >= 0)
        setups = setups.reshape(-1, stages)

    date = shop.deterioration_date - lag  # a job that cannot start by its date always pays
    return PermutationData(
        processing=_with_dummy(shop.processing + penalty * (date < 0), dtype),
        setups=setups,
        arcs_from=(jobs + 1) * (np.arange(jobs + 1) * (rows - 1) // jobs),
        release=_with_dummy(shop.release, dtype),
        date=_with_dummy(date.clip(0, longest), dtype) if shop.deteriorates else None,
        penalty=_with_dummy(penalty * (date >= 0), dtype) if shop.deteriorates else None,
        costs=LAST_END,
        edges=edges.astype(dtype),
        blocking=None if shop.flow.has_buffers else True,
        no_idle=None if shop.flow.machines_may_idle else True,
        longest=longest,
        offset=0,
    )


def _no_wait_times(shop: Shop, initial: Ints) -> PermutationData:
    """A job that never waits is fixed by its end. The least time between two ends acts as a setup."""
    jobs = shop.jobs
    heads = shop.processing.cumsum(axis=1) - shop.processing
    remaining = shop.processing.sum(axis=1)[:, None] - heads  # from the start at each stage to the end
    release = shop.release + remaining[:, 0]
    first = np.maximum(release, (initial + remaining).max(axis=1))
    into = remaining[:, 0] + shop.setups.max(axis=(0, 1), initial=0)
    gaps = np.zeros((jobs + 1, jobs + 1), np.int32 if max(into.max(), first.max()) < 2**31 else np.int64)
    gaps[jobs, :jobs] = first
    _fill_gaps(
        remaining - shop.processing, np.ascontiguousarray(remaining.T), shop.setups, shop.setup_matrix, gaps
    )
    longest = int(first.max() + gaps[:jobs].max(axis=0).sum(dtype=np.int64))
    dtype = narrowest(longest)
    return PermutationData(
        processing=np.zeros((jobs + 1, 1), dtype),
        setups=gaps.astype(dtype, copy=False).reshape(-1, 1),
        arcs_from=(jobs + 1) * np.arange(jobs + 1),
        release=_with_dummy(release if shop.release.any() else shop.release, dtype),
        date=None,
        penalty=None,
        costs=LAST_END,
        edges=np.zeros((2, 1), dtype),
        blocking=None,
        no_idle=None,
        longest=longest,
        offset=0,
    )


@kernel
def _fill_gaps(tails: Ints, remaining: Ints, setups: Ints, setup_matrix: Ints, gaps: Array) -> None:
    """gaps[a, b] = max over k of setups[k, a, b] + remaining[k, b] − tails[a, k], in O(jobs² × stages)."""
    for a in range(len(tails)):
        for k in range(len(remaining)):
            row, needed, tail = gaps[a], remaining[k], tails[a, k]
            if setup_matrix[k] < 0:
                for b in range(len(needed)):
                    row[b] = max(row[b], needed[b] - tail)
            else:
                setup = setups[setup_matrix[k], a]
                for b in range(len(needed)):
                    row[b] = max(row[b], setup[b] + needed[b] - tail)


def _with_dummy(table: Array, dtype: DTypeLike) -> Array:
    """A table [job, ...] with a last row of zeros."""
    result = np.zeros((len(table) + 1, *table.shape[1:]), dtype)
    result[:-1] = table
    return result
