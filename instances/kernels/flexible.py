"""A shop of any kind as kernels see it, machine by machine, and its one recurrence."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import NEVER, Ints
from flowshop.instances.costs import Costs
from flowshop.instances.kernels.costs import CostData, cost_data
from flowshop.instances.kernels.jit import FEW_JOBS, inline
from flowshop.instances.kernels.lanes import Table, at, present, row_of
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.shop import Shop

NO_JOB = -1  # the job before a machine's first
INFINITE = 2**62  # above every time and every value


class FlexibleData(NamedTuple):
    """A table that the shop lacks is None, so that its kernels carry no code for it.

    The objective is a matter of run-time flags, so that all objectives share one compiled kernel.
    """

    first_machine: Ints  # [stage + 1]
    processing: Ints  # [job, machine]: negative where the machine cannot run the job
    setups: Table  # [row, next job]: each machine's initial setups, a row of zeros, and then the matrices
    row_after: Ints  # [machine]: its setups after job a are in row row_after + a × row_step
    row_step: Ints  # [machine]: 1, or 0 if it has no matrix and so always reads the row of zeros
    date: Table  # [job, machine]: of deterioration
    penalty: Table  # [job, machine]: of deterioration
    release: Ints  # [job]
    transfer: Ints  # [stage + 1]: the time before that stage
    identical: Ints  # [stage]: 1 if its machines are interchangeable
    costs: CostData
    is_last_end: bool  # the value is the end of the schedule, which spares looking at each job


def flexible_data(shop: Shop) -> FlexibleData:
    """Lay a shop out for the kernels."""
    has_matrix = shop.setup_matrix >= 0
    zero_row = shop.machines
    return FlexibleData(
        first_machine=shop.first_machine.copy(),
        processing=shop.processing.copy(),
        setups=_setup_rows(shop),
        row_after=np.where(has_matrix, zero_row + 1 + shop.jobs * shop.setup_matrix, zero_row),
        row_step=has_matrix.astype(np.int64),
        date=shop.deterioration_date.copy() if shop.deteriorates else None,
        penalty=shop.deterioration_penalty.copy() if shop.deteriorates else None,
        release=shop.release.copy(),
        transfer=np.append(shop.transfer, 0),
        identical=_identical_machines(shop),
        costs=job_costs(shop.costs),
        is_last_end=shop.objective.is_last_end,
    )


def shared_flexible_data(shop: Shop, shared: SharedBest) -> FlexibleData:
    """The same, built once for all the engines of a run."""
    return shared.cached("flexible data", lambda: flexible_data(shop))


def job_costs(costs: Costs) -> CostData:
    """The costs on the shop's own clock. No date is negative, so they need no offset."""
    return cost_data(costs, lag=0, latest=NEVER, dtype=np.int64)[0]


def _setup_rows(shop: Shop) -> Table:
    """All setups in one table, of 16 bits if they fit, so that more of it stays in the cache."""
    if not shop.has_setups and not shop.initial_setups.any() and shop.jobs > FEW_JOBS:
        return None
    parts = [shop.initial_setups.T, np.zeros((1, shop.jobs), np.int64), shop.setups.reshape(-1, shop.jobs)]
    small = max(part.max(initial=0) for part in parts) <= np.iinfo(np.uint16).max
    return np.concatenate(parts, dtype=np.uint16 if small else np.int64, casting="unsafe")


def _identical_machines(shop: Shop) -> Ints:
    """[stage]: 1 if all its machines have the same times for every job."""
    columns = np.vstack(
        [
            shop.processing,
            shop.initial_setups,
            shop.deterioration_date,
            shop.deterioration_penalty,
            shop.setup_matrix,
        ]
    )
    stages = map(shop.machines_of, range(shop.stages))
    return np.array([(columns[:, own] == columns[:, own[:1]]).all() for own in stages], np.int64)


@inline
def setup_of(data: FlexibleData, machine: int, previous: int, job: int) -> int:
    """The setup before `job`, which is the machine's first if `previous` is NO_JOB."""
    if not present(data.setups):
        return 0
    row = (
        machine if previous == NO_JOB else at(data.row_after, machine) + previous * at(data.row_step, machine)
    )
    return int(at(row_of(data.setups, row), job))


@inline
def end_of(data: FlexibleData, machine: int, job: int, arrival: int, ready: int) -> int:
    """end = max(arrival, ready) + processing + (penalty if that start is after the date), in O(1)."""
    start = max(arrival, ready)
    late = start > at(row_of(data.date, job), machine)
    return int(
        start + at(row_of(data.processing, job), machine) + late * at(row_of(data.penalty, job), machine)
    )
