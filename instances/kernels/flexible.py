"""A shop of any kind as kernels see it, machine by machine, and its one recurrence."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import Table, at, present, row_of
from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.shop import Shop

NOBODY = -1  # the job before a machine's first


class FlexibleData(NamedTuple):
    first_machine: Ints  # [stage + 1]
    processing: Ints  # [job, machine]: negative where the machine cannot run the job
    setups: Table  # [row, next job]
    row_after: Ints  # [machine]: its setups after job a are in row row_after + a × row_step
    row_step: Ints  # [machine]: 0 if it has none
    date: Table  # [job, machine]
    penalty: Table
    release: Ints
    transfer: Ints  # [stage + 1]: before it
    due: Ints
    weight: Ints
    alike: Ints  # [stage]: 1 if its machines are interchangeable
    makespan: bool


def flexible_data(shop: Shop) -> FlexibleData:
    """The rows of `setups` are each machine's initial setups, a row of zeros, and then the matrices."""
    setups, jobs, machines = None, shop.jobs, shop.machines
    if shop.has_setups or shop.initial_setups.any():
        parts = [shop.initial_setups.T, np.zeros((1, jobs), np.int64), shop.setups.reshape(-1, jobs)]
        small = max(part.max(initial=0) for part in parts) < 2**16
        setups = np.concatenate(parts, dtype=np.uint16 if small else np.int64, casting="unsafe")
    tables = np.vstack(
        [
            shop.processing,
            shop.initial_setups,
            shop.deterioration_date,
            shop.deterioration_penalty,
            shop.setup_matrix,
        ]
    )
    alike = [
        (tables[:, own] == tables[:, own[:1]]).all() for own in map(shop.machines_of, range(shop.stages))
    ]
    has_matrix = shop.setup_matrix >= 0
    return FlexibleData(
        first_machine=shop.first_machine.copy(),
        processing=shop.processing.copy(),
        setups=setups,
        row_after=machines + has_matrix * (1 + jobs * shop.setup_matrix),
        row_step=has_matrix.astype(np.int64),
        date=shop.deterioration_date.copy() if shop.deteriorates else None,
        penalty=shop.deterioration_penalty.copy() if shop.deteriorates else None,
        release=shop.release.copy(),
        transfer=np.append(shop.transfer, 0),
        due=shop.costs.date.copy(),
        weight=shop.weight.copy(),
        alike=np.array(alike, np.int64),
        makespan=shop.objective == MAKESPAN,
    )


@inline
def setup_of(data: FlexibleData, machine: int, previous: int, job: int) -> int:
    if not present(data.setups):
        return 0
    row = (
        machine if previous == NOBODY else at(data.row_after, machine) + previous * at(data.row_step, machine)
    )
    return int(at(row_of(data.setups, row), job))


@inline
def end_of(data: FlexibleData, machine: int, job: int, arrival: int, ready: int) -> int:
    """end = max(arrival, ready) + processing + (penalty if that start is after the date)."""
    start = max(arrival, ready)
    late = start > at(row_of(data.date, job), machine)
    return int(
        start + at(row_of(data.processing, job), machine) + late * at(row_of(data.penalty, job), machine)
    )


@inline
def cost_of(data: FlexibleData, job: int, end: int) -> int:
    return int(at(data.weight, job) * max(0, end - at(data.due, job)))
