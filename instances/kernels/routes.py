"""The recurrence of a permutation shop whose jobs skip stages, or whose machines have calendars.

Each machine keeps its own working time, on which downtime disappears. Stages that follow each other with
one calendar and no transfer form a *run*, which a job passes without looking at the clock. So a plant that
stops as a whole costs one look for each job.

A row holds when each machine is free, in its working time; with skips, each machine's last job; and at
its end the moment at which the last job was done.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import calendars
from flowshop.instances.kernels.calendars import CalendarData
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import (
    Lanes,
    Row,
    Table,
    at,
    bits,
    lane_of,
    lowest_bit,
    maximum,
    present,
    put,
    rolled,
    row_of,
    where,
)
from flowshop.instances.shop import Shop


class RouteData(NamedTuple):
    """What `PermutationData` holds beyond the classic shop."""

    calendars: CalendarData
    run_ends: Ints  # [run]: the stage after its last
    transfer: Ints  # [stage]: after it
    skip_mark: int | None  # the processing time at a skipped stage. None, known when compiling, without skips
    has_setups: Ints  # [stage]
    blocking: bool
    no_wait: bool
    precedes: Array  # [a, b]: the past has put a before b. It is empty if there is no such pair


def _run_ends(shop: Shop) -> list[int]:
    """The stages are cut wherever the calendar changes or a transfer lies between."""
    own = shop.calendars
    return [*(k for k in range(1, shop.stages) if shop.transfer[k] or own[k] != own[k - 1]), shop.stages]


def precedence_table(shop: Shop) -> Array:
    precedes = np.zeros((shop.jobs, shop.jobs) if shop.precedences else (0, 0), np.uint8)
    for pair in shop.precedences:
        precedes[pair] = True
    return precedes


def route_data(shop: Shop, latest: int, skip_mark: int | None) -> RouteData:
    return RouteData(
        calendars=calendars.calendar_data(shop, latest),
        run_ends=np.array(_run_ends(shop)),
        transfer=np.append(shop.transfer[1:], 0),
        skip_mark=skip_mark,
        has_setups=((shop.setup_matrix >= 0) | shop.initial_setups.any(axis=0)).astype(np.int64),
        blocking=not shop.flow.has_buffers,
        no_wait=not shop.flow.jobs_may_wait,
        precedes=precedence_table(shop),
    )


@inline
def append(
    routes: RouteData,
    all_setups: Table,
    arcs_from: Ints,
    before: Row,
    after: Row,
    job: Lanes,
    setups: Row,
    processing: Row,
    ready: Lanes,
    skip: Lanes,
    dates: Row,
    penalties: Row,
) -> Lanes:
    """`permutation.advance` for such a shop, in O(stages). It returns the moment at which the job is done.

    With skips, `ready` is a moment, and each setup comes from `all_setups`. Without, `ready` is in the first
    machine's working time, and `setups` holds those after the job before.
    """
    clocks = routes.calendars
    stages = len(routes.transfer)
    zero = ready - ready
    resting = where(skip, zero + 1, zero)  # above 0 in the lanes that do not take the job
    arrival = done = end = ready
    first = 0
    for run in range(len(routes.run_ends)):
        rolled()
        stop = at(routes.run_ends, run)
        near = calendars.stretches_near(clocks, first, at(before, stop - 1), resting)
        if first or present(routes.skip_mark):
            end = calendars.working_time(clocks, first, arrival, resting, near)
        idle = absent = resting  # at this stage, and at all of this run so far
        length = zero  # of the job's last operation
        if present(routes.skip_mark):
            absent = zero + 1
        for k in range(first, stop):
            rolled()
            if present(routes.skip_mark):
                idle = where(zero + at(processing, k) == routes.skip_mark, 1, resting)
                previous = at(before, stages + k)
                setup = zero
                if at(routes.has_setups, k):
                    setup = _setup(all_setups, arcs_from, k, previous, zero + job, idle)
                put(after, stages + k, where(idle > 0, previous, job))
            else:
                setup = zero + at(setups, k)
            start = maximum(end, at(before, k) + setup)
            start, own_end = calendars.operation(
                clocks, k, start, at(processing, k), at(dates, k), at(penalties, k), idle, near
            )
            put(after, k, where(idle > 0, at(before, k), own_end))
            if present(routes.skip_mark):
                end = where(idle > 0, end, own_end)
                length = where(idle > 0, length, own_end - start)
                absent = where(idle > 0, absent, 0)
            else:
                end = own_end
                length = own_end - start
        first = stop
        done = where(absent > 0, done, calendars.moment_of_end(clocks, first - 1, end, length, absent, near))
        arrival = where(idle > 0, maximum(arrival, done), done + at(routes.transfer, first - 1))
    if present(routes.skip_mark) and (routes.blocking or routes.no_wait):
        _hold_machines(routes, after, processing, resting)
    put(after, len(after) - 1, done)
    return done


@inline
def _setup(setups: Table, arcs_from: Ints, stage: int, previous: Lanes, job: Lanes, idle: Lanes) -> Lanes:
    """Each lane's setup between two jobs, with one look-up for each different pair: mostly just one."""
    setup = job - job
    unknown = bits(idle == 0)
    while unknown:
        lane = lowest_bit(unknown)
        a, b = lane_of(previous, lane), lane_of(job, lane)
        same = where(previous == a, job - b, 1) == 0
        setup = where(same, at(row_of(setups, at(arcs_from, a) + b), stage), setup)
        unknown &= ~bits(same)
    return setup


@inline
def _hold_machines(routes: RouteData, after: Row, processing: Row, resting: Lanes) -> None:
    """Without buffers, a job frees a machine when it sets off for its next. Without waiting, it ends then."""
    zero = resting - resting
    next_start = has_next = zero
    for k in range(len(routes.transfer) - 1, -1, -1):
        rolled()
        idle = where(zero + at(processing, k) == routes.skip_mark, 1, resting)
        end = at(after, k)
        free = where(has_next > 0, next_start - at(routes.transfer, k), end)
        put(after, k, where(idle > 0, end, free))
        next_start = where(idle > 0, next_start, (free if routes.no_wait else end) - at(processing, k))
        has_next = where(idle > 0, has_next, 1)
