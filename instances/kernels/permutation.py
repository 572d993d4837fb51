"""A permutation shop as kernels see it, and the one home of its recurrences.

Job n is a dummy that stands before and after the sequence, so initial setups are ordinary setups.
Transfers disappear: each stage's clock runs behind by the transfers before it. What a shop lacks is None,
which is known when compiling, so its kernels carry no code for it.
"""

from typing import NamedTuple

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import no_idle, routes
from flowshop.instances.kernels.costs import CostData, combine, cost_of, has_job_costs
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import (
    Lanes,
    Row,
    Table,
    at,
    maximum,
    present,
    put,
    rolled,
    row_of,
    where,
)

FRONT, BACK = 0, 1


class PermutationData(NamedTuple):
    """`layout.permutation_data` builds it. Tables by job have a last row for the dummy."""

    processing: Array  # [job, stage]
    setups: Table  # [arc, stage]
    arcs_from: Ints  # [job]: the arc from a to b is arcs_from[a] + b
    release: Array  # [job]
    date: Table  # [job, stage]: of deterioration
    penalty: Table  # [job, stage]
    costs: CostData
    edges: Array  # [FRONT or BACK, stage]: the heads before and the tails after. 0, except in a window
    blocking: bool | None  # True or None, so that it is known when compiling
    no_idle: bool | None  # then rows are twice as long: see `no_idle`
    routes: Table  # a `RouteData` for a shop with skips or calendars, which has a recurrence of its own
    longest: int  # no time in any sequence is later
    offset: int  # what the shop's value is above the one that the kernels work out


@inline
def arc(data: PermutationData, previous: int, job: int) -> int:
    """The row of `data.setups` for one job after another."""
    return int(at(data.arcs_from, previous) + job)


@inline
def advance(
    data: PermutationData,
    before: Row,
    after: Row,
    setups: Row,
    processing: Row,
    ready: Lanes,
    skip: Lanes,
    side: int,
    dates: Row,
    penalties: Row,
) -> Lanes:
    """Add one job to a partial sequence, in O(stages), and return its end at the last stage.

        start[k] = max(end[k − 1], before[k] + setups[k])
        end[k] = start[k] + processing[k] + (penalties[k] if start[k] > dates[k])

    `before` and `after`, which may be one row, say when each machine is free: at end[k], or with
    blocking at start[k + 1]. Lanes in `skip` keep `before`. At the BACK the same recurrence runs over the
    stages in reverse and gives tails: the time from the job's start on each machine to the very end.
    """
    stages = data.processing.shape[1]
    end = ready
    last = 0  # the stage that the job has just passed
    if present(data.no_idle):
        if side == FRONT:
            return no_idle.append(stages, before, after, setups, processing, ready, skip)
        return no_idle.prepend(stages, before, after, setups, processing, ready, skip)
    for step in range(stages):
        rolled()
        k = step if side == FRONT else stages - 1 - step
        start = maximum(end, at(before, k) + at(setups, k))
        end = start + at(processing, k)
        end = where(start > at(dates, k), end + at(penalties, k), end)
        if not present(data.blocking):
            put(after, k, where(skip, at(before, k), end))
        elif step:
            put(after, last, where(skip, at(before, last), start))
        last = k
    if present(data.blocking):
        put(after, last, where(skip, at(before, last), end))
    return end


@inline
def advance_front(
    data: PermutationData,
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
    """`advance` at the FRONT, by the recurrence that the shop needs."""
    if present(data.routes):
        plant, arcs = data.routes, data.arcs_from
        return routes.append(
            plant, data.setups, arcs, before, after, job, setups, processing, ready, skip, dates, penalties
        )
    return advance(data, before, after, setups, processing, ready, skip, FRONT, dates, penalties)


@inline
def last_end(data: PermutationData, heads: Row) -> int:
    """When the last job in these heads is done."""
    return int(at(heads, len(heads) - 1 if present(data.routes) else data.processing.shape[1] - 1))


@inline
def append(data: PermutationData, before: Row, after: Row, previous: int, job: int) -> int:
    """`advance` for one job after another."""
    setups, processing = row_of(data.setups, arc(data, previous, job)), row_of(data.processing, job)
    dates, penalties = row_of(data.date, job), row_of(data.penalty, job)
    ready = at(data.release, job)
    return int(advance_front(data, before, after, job, setups, processing, ready, False, dates, penalties))


@inline
def extend(data: PermutationData, side: int, neighbour: int, job: int, before: Row, after: Row) -> int:
    """`advance` for one job at either end. Tails know nothing of releases and deterioration."""
    if side == FRONT:
        return append(data, before, after, neighbour, job)
    setups, processing = row_of(data.setups, arc(data, job, neighbour)), row_of(data.processing, job)
    return int(advance(data, before, after, setups, processing, 0, False, BACK, None, None))


@inline
def join(data: PermutationData, heads: Row, setups: Row, tails: Row, least: Lanes) -> Lanes:
    """The makespan of a head and a tail put together: max(heads[k] + setups[k] + tails[k]), in O(stages)."""
    stages = data.processing.shape[1]
    makespan = least
    if present(data.no_idle):
        return no_idle.last_start(stages, heads, setups, tails, least - least) + at(tails, stages - 1)
    for k in range(stages):
        rolled()
        makespan = maximum(makespan, at(heads, k) + at(setups, k) + at(tails, k))
    return makespan


@inline
def delay_of(data: PermutationData, heads: Row, zero: Lanes) -> Lanes:
    """How much later than `advance` said the jobs end, once a no-idle sequence is complete."""
    return join(data, heads, None, row_of(data.edges, BACK), zero) - at(heads, data.processing.shape[1] - 1)


@kernel
def value_of(data: PermutationData, order: Ints, front: Array) -> int:
    """A sequence's value less `data.offset`, in O(jobs × stages). `front` is scratch for one row."""
    previous = dummy = len(data.release) - 1
    total = 0
    for k in range(len(front)):
        front[k] = data.edges[FRONT, k]
    for job in order:
        end = append(data, front, front, previous, job)
        total = combine(data.costs, total, cost_of(data.costs, job, end))
        previous = job
    if not has_job_costs(data.costs):
        setups = row_of(data.setups, arc(data, previous, dummy))
        return int(join(data, front, setups, row_of(data.edges, BACK), 0))
    if present(data.no_idle):
        return _value_without_idling(data, order, delay_of(data, front, 0))
    return total


@inline
def _value_without_idling(data: PermutationData, order: Ints, start: int) -> int:
    """The value of the jobs' costs if the last machine runs them all in one piece from `start`. O(jobs)."""
    final = data.processing.shape[1] - 1
    previous = len(data.release) - 1
    end = start
    total = 0
    for job in order:
        end += at(row_of(data.setups, arc(data, previous, job)), final)
        end += at(row_of(data.processing, job), final)
        total = combine(data.costs, total, cost_of(data.costs, job, end))
        previous = job
    return total
