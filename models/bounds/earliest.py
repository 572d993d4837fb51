"""What each job needs on its own, whatever the others do: the base of every bound and model."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.costs import Costs
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import slot_from, time_plan


class Earliest(NamedTuple):
    """All are [job, stage], and hold in every schedule. A skipped stage keeps the end before it."""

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
        arrivals = arrival + shop.transfers[:, stage]
        if all(shop.calendars[machine].always_works for machine in machines):
            starts = np.maximum(arrivals[:, None], _machines_ready(shop, machines))
            durations = _durations(shop, machines, starts)
            if stage and not shop.flow.machines_may_idle and not shop.has_setups:
                lag = _least_lag(shop.processing[:, stage - 1], shop.processing[:, stage])
                starts = starts.clip(start[:, stage - 1].min() + shop.transfer[stage] + lag)
            ends = starts + durations
        else:
            starts, ends = _on_calendars(shop, stage, arrivals)
            durations = _durations(shop, machines, starts)
        eligible = shop.processing[:, machines] != INELIGIBLE
        visits = shop.visits[:, stage]
        start[:, stage] = np.where(visits, starts.min(axis=1, where=eligible, initial=NEVER), arrival)
        duration[:, stage] = np.where(visits, durations.min(axis=1, where=eligible, initial=NEVER), 0)
        end[:, stage] = arrival = np.where(visits, ends.min(axis=1, where=eligible, initial=NEVER), arrival)
    remaining = (duration + shop.transfers)[:, ::-1].cumsum(axis=1)[:, ::-1]
    return Earliest(start, duration, end, tail=remaining - duration - shop.transfers)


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


def _durations(shop: Shop, machines: range, starts: Ints) -> Ints:
    late = starts > shop.deterioration_date[:, machines]
    return np.asarray(shop.processing[:, machines] + shop.deterioration_penalty[:, machines] * late)


def _on_calendars(shop: Shop, stage: int, arrivals: Ints) -> tuple[Ints, Ints]:
    """[job, machine]: the earliest starts and ends at a stage with downtime."""
    machines = shop.machines_of(stage)
    ready = _machines_ready(shop, machines)
    starts, ends = np.zeros((2, *ready.shape), np.int64)
    for job, own in np.argwhere(shop.processing[:, machines] != INELIGIBLE).tolist():
        moment = max(arrivals.item(job), shop.calendars[machines[own]].end_of(0, ready.item(job, own)))
        slot = slot_from(shop, job, stage, machines[own], moment)
        starts[job, own] = slot.start
        ends[job, own] = slot.end
    return starts, ends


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
