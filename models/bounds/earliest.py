"""What each job needs on its own, whatever the others do: the base of every bound and model."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.flows import NO_IDLE
from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.shop import Shop


class Earliest(NamedTuple):
    """All are [job, stage], and hold in every schedule."""

    start: Ints
    duration: Ints  # the least processing time
    end: Ints
    tail: Ints  # the least time from the end at this stage to the end at the last


def earliest_times(shop: Shop) -> Earliest:
    start, duration, end = np.empty((3, shop.jobs, shop.stages), np.int64)
    arrival = shop.release
    for stage in range(shop.stages):
        machines = shop.machines_of(stage)
        starts = np.maximum((arrival + shop.transfer[stage])[:, None], _ready(shop, machines))
        penalty = shop.deterioration_penalty[:, machines] * (starts > shop.deterioration_date[:, machines])
        if shop.flow == NO_IDLE and stage and not shop.has_setups:
            opening = (
                start[:, stage - 1].min()
                + shop.transfer[stage]
                + _least_lag(*shop.processing.T[stage - 1 : stage + 1])
            )
            starts = starts.clip(opening)
        barred = NEVER * (shop.processing[:, machines] == INELIGIBLE)
        durations = shop.processing[:, machines] + penalty + barred
        start[:, stage], duration[:, stage] = (starts + barred).min(axis=1), durations.min(axis=1)
        end[:, stage] = arrival = (starts + durations).min(axis=1)
    after = (duration + shop.transfer)[:, ::-1].cumsum(axis=1)[:, ::-1]
    return Earliest(start, duration, end, after - duration - shop.transfer)


def job_bound(shop: Shop, earliest: Earliest) -> int:
    """The value if every job had the shop to itself."""
    ends = earliest.end[:, -1]
    if shop.objective == MAKESPAN:
        return int(ends.max())
    return int(shop.weight @ (ends - shop.costs.date).clip(0))


def _least_lag(upstream: Ints, downstream: Ints) -> int:
    """How soon after one machine the next can start and never idle. Johnson's (1954) order is the best."""
    order = np.lexsort((np.where(upstream < downstream, upstream, -downstream), upstream >= downstream))
    return int(((upstream - downstream)[order].cumsum() + downstream[order]).max())


def _ready(shop: Shop, machines: range) -> Ints:
    """[job, machine]: a job has its own initial setup before it, or another job with that one's."""
    initial = shop.initial_setups[:, machines]
    processing = shop.processing[:, machines]
    first_end: Ints = np.where(processing == INELIGIBLE, NEVER, initial + processing).min(axis=0)
    return np.minimum(initial, first_end)
