"""What each job needs on its own, whatever the others do: the base of every bound and model."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.costs import Costs
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.stretches import Stretches
from flowshop.instances.timing import times_of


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
    return np.ascontiguousarray(times_of(shop, plan)[1].T)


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
    for own, machine in enumerate(machines):
        jobs = np.flatnonzero(shop.processing[:, machine] != INELIGIBLE)
        if len(jobs):
            starts[jobs, own], ends[jobs, own] = _on_calendar(
                shop, stage, machine, jobs, arrivals[jobs], ready[jobs, own]
            )
    return starts, ends


def _on_calendar(
    shop: Shop, stage: int, machine: int, jobs: Ints, arrivals: Ints, ready: Ints
) -> tuple[Ints, Ints]:
    """`timing.slot_from` for many jobs at once. `ready` is in the machine's working time."""
    calendar = shop.calendars[machine]
    dates, penalties = shop.deterioration_date[jobs, machine], shop.deterioration_penalty[jobs, machine]
    processing = shop.processing[jobs, machine]
    longest = int((processing + penalties * (dates < NEVER)).max())
    latest = calendar.next_working(max(int(arrivals.max()), calendar.end_of(0, int(ready.max()))))
    if not shop.resumable[stage]:
        latest = calendar.next_fit(latest, longest)
    clock = Stretches.of([calendar], calendar.end_of(latest, longest))

    def lengths(work: Ints) -> Ints:
        return np.asarray(processing + penalties * (clock.moment_at(work) > dates))

    work = np.maximum(clock.working_time(arrivals), ready)
    for _ in range(0 if shop.resumable[stage] else 2):
        work = clock.next_fit(work, lengths(work))
    starts = clock.moment_at(work)
    return starts, np.maximum(starts, clock.done_at(work + lengths(work)))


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
