"""What each job needs on its own, whatever the others do: the base of every bound and model."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.costs import Costs
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import time_plan


class Earliest(NamedTuple):
    """All are [job, stage], and hold in every schedule."""

    start: Ints
    duration: Ints  # the least processing time
    end: Ints
    tail: Ints  # the least time from the end at this stage to the end at the last


def earliest_times(shop: Shop) -> Earliest:
    """Send each job through the shop alone, on the machines that are best for it."""
    start, duration, end = np.empty((3, shop.jobs, shop.stages), np.int64)
    arrival = shop.release
    for stage in range(shop.stages):
        machines = shop.machines_of(stage)
        starts = np.maximum((arrival + shop.transfer[stage])[:, None], _machines_ready(shop, machines))
        penalty = shop.deterioration_penalty[:, machines] * (starts > shop.deterioration_date[:, machines])
        if stage and not shop.flow.machines_may_idle and not shop.has_setups:
            lag = _least_lag(shop.processing[:, stage - 1], shop.processing[:, stage])
            starts = starts.clip(start[:, stage - 1].min() + shop.transfer[stage] + lag)
        barred = NEVER * (shop.processing[:, machines] == INELIGIBLE)
        durations = shop.processing[:, machines] + penalty + barred
        start[:, stage] = (starts + barred).min(axis=1)
        duration[:, stage] = durations.min(axis=1)
        end[:, stage] = arrival = (starts + durations).min(axis=1)
    remaining = (duration + shop.transfer)[:, ::-1].cumsum(axis=1)[:, ::-1]
    return Earliest(start, duration, end, tail=remaining - duration - shop.transfer)


def operation_ends(shop: Shop, plan: Plan) -> Ints:
    """[job, stage]: the earliest ends under one plan."""
    ends = np.zeros((shop.jobs, shop.stages), np.int64)
    for slot in time_plan(shop, plan):
        ends[slot.job, slot.stage] = slot.end
    return ends


def job_bound(shop: Shop, earliest: Earliest) -> int:
    """The value if every job had the shop to itself."""
    return shop.costs.value(earliest.end[:, -1])


def delivery_times(costs: Costs, tail: Ints, latest: int | Ints) -> Ints:
    """[job, stage]: where the greatest cost counts, the value is at least an operation's end plus this.

    It is the job's tail less its date, so it may be negative. No job ends after `latest`.
    """
    return np.asarray(tail - costs.date.clip(max=latest)[:, None])


def _least_lag(upstream: Ints, downstream: Ints) -> int:
    """How soon after one machine the next can start and never idle. Johnson's (1954) order is the best."""
    order = np.lexsort((np.where(upstream < downstream, upstream, -downstream), upstream >= downstream))
    return int(((upstream - downstream)[order].cumsum() + downstream[order]).max())


def _machines_ready(shop: Shop, machines: range) -> Ints:
    """[job, machine]: a job waits for its own initial setup, or for the end of some other first job."""
    initial = shop.initial_setups[:, machines]
    processing = shop.processing[:, machines]
    first_end: Ints = np.where(processing == INELIGIBLE, NEVER, initial + processing).min(axis=0)
    return np.minimum(initial, first_end)
