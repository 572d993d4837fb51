"""An objective as kernels see it, and the one home of a job's cost there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from flowshop.instances.costs import Costs
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import Table, at, present


class CostData(NamedTuple):
    """`Costs`, with a last entry for a dummy job that costs nothing.

    The tables are None where the value is the last end, so that such a kernel carries no code for them.
    """

    date: Table  # [job]
    rate: Table  # [job]
    lump: Table  # [job]
    is_sum: bool


LAST_END = CostData(date=None, rate=None, lump=None, is_sum=False)


def cost_data(costs: Costs, lag: int, latest: int, dtype: DTypeLike) -> tuple[CostData, int]:
    """The costs on a clock that runs `lag` behind the shop's, and what the true value is above theirs.

    Dates are cut to the range from 0 to `latest`, within which all the jobs must end on that clock.
    """
    overdue = (lag - costs.date).clip(0)  # at time 0 on that clock
    certain = costs.at(np.full(len(overdue), lag))
    date = costs.date - lag
    if not costs.is_sum:
        # The greatest cost is at least `certain.max()`, and the kernels count what comes on top of that.
        assert (costs.rate == 1).all() and not costs.lump.any()  # noqa: PT018
        date = date + certain.max()
    tables = (date.clip(0, latest), dtype), (costs.rate, np.int64), (costs.lump * (overdue == 0), np.int64)
    date, rate, lump = (np.append(table, 0).astype(kind) for table, kind in tables)
    return CostData(date, rate, lump, costs.is_sum), costs.combine(certain)


@inline
def has_job_costs(costs: CostData) -> bool:
    """False where the value is the last end. Known when compiling."""
    return bool(present(costs.rate))


@inline
def cost_of(costs: CostData, job: int, end: int) -> int:
    """lump + rate × (end − date) after the job's date, and 0 up to it. Always 0 for `LAST_END`."""
    overdue = max(0, end - at(costs.date, job))
    return int(at(costs.rate, job) * overdue + at(costs.lump, job) * (overdue > 0))


@inline
def combine(costs: CostData, total: int, cost: int) -> int:
    """The value of some jobs and one more."""
    return total + cost if costs.is_sum else max(total, cost)
