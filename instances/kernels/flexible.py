"""A shop of any kind as kernels see it, machine by machine, and its one recurrence."""

from typing import NamedTuple

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import Ints
from flowshop.instances.costs import Costs
from flowshop.instances.kernels.calendars import (
    calendar_data,
    moment_of_end,
    operation,
    stretch_at,
    working_dates,
    working_time,
)
from flowshop.instances.kernels.costs import CostData
from flowshop.instances.kernels.jit import FEW_JOBS, inline
from flowshop.instances.kernels.lanes import Table, at, present, row_of
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.shop import Shop

NO_JOB = -1  # the job before a machine's first
SKIPPED = -1  # in place of the transfer to a stage that the job does not visit
MOST_SPREAD_JOBS = 800  # up to here, setups by family get a row for each job, which is quicker to find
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
    family: Table  # [job]: in a shop of many jobs with setups by family, this stands for a in that row
    date: Table  # [job, machine]: of deterioration
    penalty: Table  # [job, machine]: of deterioration
    release: Ints  # [job]
    transfer: Ints  # [stage + 1]: the time before that stage
    transfers: Table  # [stage, job]: the same for each job of a shop with skips, or SKIPPED
    calendars: Table  # a `CalendarData`. With it, `date` is in each machine's working time
    identical: Ints  # [stage]: 1 if its machines are interchangeable
    costs: CostData
    is_last_end: bool  # the value is the end of the last stage, which spares looking at each job


def flexible_data(shop: Shop) -> FlexibleData:
    """Lay a shop out for the kernels."""
    has_matrix = shop.setup_matrix >= 0
    zero_row = shop.machines
    is_small_plant = shop.jobs <= FEW_JOBS and not traits.classic(shop)
    has_dates = is_small_plant or shop.deteriorates
    has_skips = is_small_plant or not traits.full_routes(shop)
    has_calendars = is_small_plant or not traits.always_working(shop)
    by_family = shop.setup_family is not None and shop.jobs > MOST_SPREAD_JOBS
    matrices = shop.setup_times.take(shop.setup_index, axis=2) if by_family else shop.setups
    return FlexibleData(
        first_machine=shop.first_machine.copy(),
        processing=shop.processing.copy(),
        setups=_setup_rows(shop, matrices),
        row_after=np.where(has_matrix, zero_row + 1 + matrices.shape[1] * shop.setup_matrix, zero_row),
        row_step=has_matrix.astype(np.int64),
        family=shop.setup_index if by_family else None,
        date=working_dates(shop) if has_dates else None,
        penalty=shop.deterioration_penalty.copy() if has_dates else None,
        release=shop.release.copy(),
        transfer=np.append(shop.transfer, 0),
        transfers=np.where(shop.visits, shop.transfers, SKIPPED).T.copy() if has_skips else None,
        calendars=calendar_data(shop, shop.horizon) if has_calendars else None,
        identical=_identical_machines(shop),
        costs=job_costs(shop.costs),
        is_last_end=traits.last_machines_decide(shop),
    )


def shared_flexible_data(shop: Shop, shared: SharedBest) -> FlexibleData:
    """The same, built once for all the engines of a run."""
    return shared.cached("flexible data", lambda: flexible_data(shop))


def job_costs(costs: Costs) -> CostData:
    """The costs on the shop's own clock."""
    date, rate, lump = (np.append(table, 0) for table in (costs.date, costs.rate, costs.lump))
    return CostData(date, rate, lump, costs.is_sum)


def _setup_rows(shop: Shop, matrices: Ints) -> Table:
    """All setups in one table, of 16 bits if they fit, so that more of it stays in the cache."""
    if not shop.has_setups and not shop.initial_setups.any() and shop.jobs > FEW_JOBS:
        return None
    parts = [shop.initial_setups.T, np.zeros((1, shop.jobs), np.int64), matrices.reshape(-1, shop.jobs)]
    small = max(part.max(initial=0) for part in parts) <= np.iinfo(np.uint16).max
    return np.concatenate(parts, dtype=np.uint16 if small else np.int64, casting="unsafe")


def _identical_machines(shop: Shop) -> Ints:
    """[stage]: 1 if all its machines have the same times for every job, and the same calendar."""
    columns = np.vstack(
        [
            shop.processing,
            shop.initial_setups,
            shop.deterioration_date,
            shop.deterioration_penalty,
            shop.setup_matrix,
            [*map(shop.calendars.index, shop.calendars)],
        ]
    )
    stages = map(shop.machines_of, range(shop.stages))
    return np.array([(columns[:, own] == columns[:, own[:1]]).all() for own in stages], np.int64)


@inline
def setup_of(data: FlexibleData, machine: int, previous: int, job: int) -> int:
    """The setup before `job`, which is the machine's first if `previous` is NO_JOB."""
    if not present(data.setups):
        return 0
    if present(data.family) and previous != NO_JOB:
        previous = at(data.family, previous)
    row = (
        machine if previous == NO_JOB else at(data.row_after, machine) + previous * at(data.row_step, machine)
    )
    return int(at(row_of(data.setups, row), job))


@inline
def skips(data: FlexibleData, stage: int, job: int) -> bool:
    return bool(at(row_of(data.transfers, stage), job) == SKIPPED)


@inline
def transfer_to(data: FlexibleData, stage: int, job: int) -> int:
    """The time before an operation, from the job's end at the stage that it visited last."""
    return int(
        at(row_of(data.transfers, stage), job) if present(data.transfers) else at(data.transfer, stage)
    )


@inline
def end_of(data: FlexibleData, machine: int, job: int, arrival: int, free: int, setup: int) -> int:
    """end = max(arrival, free + setup) + processing + (penalty if that start is after the date), in O(1).

    With calendars, the same holds in the machine's working time.
    """
    processing = at(row_of(data.processing, job), machine)
    date, penalty = at(row_of(data.date, job), machine), at(row_of(data.penalty, job), machine)
    start = max(arrival, free + setup)
    if not present(data.calendars):
        return int(start + processing + (start > date) * penalty)
    clocks = data.calendars
    stop, downtime, near = stretch_at(clocks, machine, free if setup else start)
    if start + processing + penalty < stop:  # the setup and the work lie in one stretch, as most do
        return int(start + processing + (start - downtime > date) * penalty)
    start = max(
        working_time(clocks, machine, arrival, 0, near), working_time(clocks, machine, free, 0, near) + setup
    )
    idle = int(processing < 0)
    start, end = operation(clocks, machine, start, processing, date, penalty, idle, near)
    return int(moment_of_end(clocks, machine, end, end - start, idle, near))
