"""From a permutation shop to its `PermutationData`, in the narrowest integers that cannot overflow."""

from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike

from flowshop.instances import traits
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.calendars import Calendar
from flowshop.instances.costs import Costs
from flowshop.instances.kernels.calendars import working_dates
from flowshop.instances.kernels.costs import LAST_END, CostData, cost_data
from flowshop.instances.kernels.gaps import gaps_of
from flowshop.instances.kernels.jit import FEW_JOBS
from flowshop.instances.kernels.lanes import Table
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.kernels.routes import route_data
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.shop import Shop

SMALL_PLANT_TIMES = 2**16  # a plant of few jobs gets lanes for at least such times, to share its kernels


def permutation_data(shop: Shop) -> PermutationData:
    """The shop for the kernels, without its cap. A no-wait shop becomes one of a single stage."""
    if not traits.classic(shop):
        data = _routed_times(shop)
        costs, offset = costs_on_clock(shop, data, shop.costs)
        return data._replace(costs=costs, offset=offset)
    data = _no_wait_times(shop) if traits.fixed_gaps(shop) else _times(shop)
    if shop.objective.is_last_end:
        return data._replace(offset=int(shop.transfer.sum()))
    costs, offset = costs_on_clock(shop, data, shop.costs)
    return data._replace(costs=costs, offset=offset)


def shared_permutation_data(shop: Shop, shared: SharedBest) -> PermutationData:
    """`permutation_data`, built once for all the engines of a run."""
    return shared.cached("permutation data", lambda: permutation_data(shop))


def data_without_setups(shop: Shop) -> PermutationData:
    """The times of a large shop, with no table by pairs of jobs, and no costs. The caller adds the setups.

    A no-wait shop gets the recurrence of `routes`. The integers have room for twice the longest time.
    """
    if traits.classic(shop) and shop.flow.jobs_may_wait:
        return _times(shop, is_large=True)
    return _routed_times(shop, is_large=True)


def initial_setups_on_clock(shop: Shop, is_routed: bool) -> Ints:
    """[job, stage]. Without routes, each stage's clock runs behind by the transfers before it."""
    return shop.initial_setups if is_routed else (shop.initial_setups - shop.transfer.cumsum()).clip(0)


def costs_on_clock(shop: Shop, data: PermutationData, costs: Costs) -> tuple[CostData, int]:
    """Any costs on the clock of the data's last stage, and what the true value is above theirs."""
    lag = 0 if data.routes else int(shop.transfer.sum())
    return cost_data(costs, lag, data.longest, data.processing.dtype)


def narrowest(largest: int) -> DTypeLike:
    """The narrowest type that holds all of 0 to `largest`, and one more to stand for "never"."""
    return next(kind for kind in (np.uint16, np.int32, np.int64) if largest < np.iinfo(kind).max)


def _roomy(longest: int) -> DTypeLike:
    """The type of a large shop's times."""
    return np.int32 if 2 * longest < np.iinfo(np.int32).max else np.int64


def _times(shop: Shop, is_large: bool = False) -> PermutationData:
    """The data of a classic shop whose jobs may wait. No time exceeds the longest path."""
    stages = shop.stages
    initial = initial_setups_on_clock(shop, is_routed=False)
    penalty = shop.deterioration_penalty if shop.deteriorates else np.zeros_like(shop.processing)
    longest = int(max(shop.release.max(), initial.max())) + _longest_path(shop)
    dtype = narrowest(longest)
    edges = np.zeros((2, stages), np.int64)
    if not shop.flow.machines_may_idle:  # paths also run backward, and lags reach down to twice the horizon
        longest = shop.horizon
        dtype = next(kind for kind in (np.int16, np.int32, np.int64) if 2 * longest < np.iinfo(kind).max)
        edges = np.hstack([edges, edges - longest])
    if is_large:
        dtype = _roomy(longest)

    setups, arcs_from = _setup_table(shop, initial, dtype, is_large)
    date = shop.deterioration_date - shop.transfer.cumsum()  # a job that cannot start by its date always pays
    return PermutationData(
        processing=_with_dummy(shop.processing + penalty * (date < 0), dtype),
        setups=setups,
        arcs_from=arcs_from,
        release=_with_dummy(shop.release, dtype),
        date=_with_dummy(date.clip(0, longest), dtype) if shop.deteriorates else None,
        penalty=_with_dummy(penalty * (date >= 0), dtype) if shop.deteriorates else None,
        costs=LAST_END,
        edges=edges.astype(dtype),
        blocking=None if shop.flow.has_buffers else True,
        no_idle=None if shop.flow.machines_may_idle else True,
        routes=None,
        longest=longest,
        offset=0,
    )


def _routed_times(shop: Shop, is_large: bool = False) -> PermutationData:
    """The data of a shop with skips or calendars, as `routes` describes it."""
    is_small = shop.jobs <= FEW_JOBS
    has_skips = is_small or not traits.full_routes(shop) or not shop.flow.is_free
    has_dates = is_small or shop.deteriorates
    longest = _routed_horizon(shop)
    dtype = narrowest(max(longest + 1, shop.jobs, SMALL_PLANT_TIMES if is_small else 0))
    if is_large:
        dtype = _roomy(longest + shop.jobs)
    skip_mark = int(np.iinfo(dtype).max)
    date = working_dates(shop)
    processing = shop.processing + shop.deterioration_penalty * (date < 0)
    release = (
        shop.release if has_skips else np.array([*map(shop.calendars[0].working_time, shop.release.tolist())])
    )
    edges = np.zeros((2, shop.stages * (1 + has_skips) + 1), dtype)
    edges[:, shop.stages : -1] = shop.jobs
    setups, arcs_from = _setup_table(shop, shop.initial_setups, dtype, is_large)
    return PermutationData(
        processing=_with_dummy(np.where(shop.visits, processing, skip_mark), dtype),
        setups=setups,
        arcs_from=arcs_from,
        release=_with_dummy(release, dtype),
        date=_with_dummy(date.clip(0, longest), dtype) if has_dates else None,
        penalty=_with_dummy(shop.deterioration_penalty * (date >= 0) * (date < longest), dtype)
        if has_dates
        else None,
        costs=LAST_END,
        edges=edges,
        blocking=None,
        no_idle=None,
        routes=route_data(shop, longest, skip_mark if has_skips else None),
        longest=longest,
        offset=0,
    )


def _routed_horizon(shop: Shop) -> int:
    """No moment in any sequence is later. It is often far below the shop's horizon.

    The longest path goes on whenever all the machines work, but for the last part of a stretch in which
    an operation that may not pause can wait for room.
    """
    latest = shop.horizon + int(shop.transfer.sum())
    if not shop.flow.is_free:
        return latest
    longest = (shop.processing + shop.deterioration_penalty).max(axis=0).clip(0)
    margins = {(own, 0 if shop.resumable[k] else longest.item(k)) for k, own in enumerate(shop.calendars)}
    lost = []
    for calendar, margin in margins:
        stretches = [(0, 0), *calendar.stretches(0, latest + 1), (latest + 1, latest + 1)]
        lost += [(max(begin, end - margin), resumes) for (begin, end), (resumes, _) in pairwise(stretches)]
    all_work = Calendar(lost)
    work = int(shop.initial_setups.max() + shop.transfer.sum()) + _longest_path(shop)
    return min(latest, all_work.next_working(all_work.end_of(int(shop.release.max()), work)))


def _longest_path(shop: Shop) -> int:
    """A path has at most jobs + stages − 1 operations, and one setup into each job."""
    penalty = shop.deterioration_penalty if shop.deteriorates else 0
    durations = np.sort((shop.processing + penalty) * shop.visits, axis=None)
    into = shop.longest_setups().max(axis=0) if shop.has_setups else np.zeros(0, np.int64)
    return int(durations[-(shop.jobs + shop.stages - 1) :].sum() + into.sum())


def _setup_table(shop: Shop, initial: Ints, dtype: DTypeLike, is_large: bool) -> tuple[Table, Ints]:
    """`setups` and `arcs_from`."""
    jobs = shop.jobs
    rows = jobs + 1 if shop.has_setups else 2  # without setups, all jobs share one row of zeros
    arcs_from = (jobs + 1) * (np.arange(jobs + 1) * (rows - 1) // jobs)
    if is_large or (not shop.has_setups and not initial.any() and jobs > FEW_JOBS):
        return None, arcs_from
    setups = np.zeros((rows, jobs + 1, shop.stages), dtype)
    setups[-1, :jobs] = initial
    for job in range(jobs if shop.has_setups else 0):
        setups[job, :jobs] = shop.setups_after(job)[shop.setup_matrix].T * (shop.setup_matrix >= 0)
    return setups.reshape(-1, shop.stages), arcs_from


def _no_wait_times(shop: Shop) -> PermutationData:
    """A job that never waits is fixed by its end. The least time between two ends acts as a setup."""
    jobs = shop.jobs
    release = shop.release + shop.processing.sum(axis=1)
    gaps = gaps_of(shop).rows(0, jobs + 1)
    longest = int(gaps[jobs].max()) + int(gaps[:jobs].max(axis=0).sum(dtype=np.int64))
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
        routes=None,
        longest=longest,
        offset=0,
    )


def _with_dummy(table: Array, dtype: DTypeLike) -> Array:
    """A table [job, ...] with a last row of zeros."""
    result = np.zeros((len(table) + 1, *table.shape[1:]), dtype)
    result[:-1] = table
    return result
