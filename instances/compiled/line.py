"""A permutation shop as kernels see it, and the one home of its recurrences.

Job n is a dummy that stands before and after the sequence, so initial setups are ordinary setups.
Transfers disappear: each stage's clock runs behind by the transfers before it. What a shop lacks is None,
which is known when compiling, so its kernels carry no code for it.
"""

from typing import Any, NamedTuple

from flowshop.instances.compiled import no_idle
from flowshop.instances.compiled.jit import inline, kernel
from flowshop.instances.compiled.lanes import Lanes, Row, at, maximum, present, put, rolled, row_of, where
from flowshop.instances.shop import Array, Ints

Table = Any  # an array, or None where the shop lacks it
FRONT, BACK = 0, 1


class Line(NamedTuple):
    processing: Array  # [job, stage]
    setups: Table  # [arc, stage]
    arcs_from: Ints  # [job]: the arc from a to b is arcs_from[a] + b
    release: Array  # [job]
    date: Table  # [job, stage]: of deterioration
    penalty: Table  # [job, stage]
    due: Table  # [job]: for the sums, with 0 for weighted completion
    weight: Table  # [job]: for the sums
    edges: Array  # [FRONT or BACK, stage]: the heads before and the tails after. 0 but in a window
    blocking: bool | None
    no_idle: bool | None  # then rows are twice as long: see `no_idle`
    longest: int  # no time in any sequence is later
    offset: int  # what the shop's value is above the line's


@inline
def arc(line: Line, previous: int, job: int) -> int:
    """The row of `line.setups` for one job after another."""
    return int(at(line.arcs_from, previous) + job)


@inline
def advance(
    line: Line,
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
    stages, end, last = line.processing.shape[1], ready, 0
    if present(line.no_idle):
        if side == FRONT:
            return no_idle.append(stages, before, after, setups, processing, ready, skip)
        return no_idle.prepend(stages, before, after, setups, processing, ready, skip)
    for step in range(stages):
        rolled()
        k = step if side == FRONT else stages - 1 - step
        start = maximum(end, at(before, k) + at(setups, k))
        end = start + at(processing, k)
        end = where(start > at(dates, k), end + at(penalties, k), end)
        if not present(line.blocking):
            put(after, k, where(skip, at(before, k), end))
        elif step:
            put(after, last, where(skip, at(before, last), start))
        last = k
    if present(line.blocking):
        put(after, last, where(skip, at(before, last), end))
    return end


@inline
def append(line: Line, before: Row, after: Row, previous: int, job: int) -> int:
    """`advance` for one job after another."""
    setups, processing = row_of(line.setups, arc(line, previous, job)), row_of(line.processing, job)
    ready, dates, penalties = at(line.release, job), row_of(line.date, job), row_of(line.penalty, job)
    return int(advance(line, before, after, setups, processing, ready, False, FRONT, dates, penalties))


@inline
def extend(line: Line, side: int, neighbour: int, job: int, before: Row, after: Row) -> int:
    """`advance` for one job at either end. Tails know nothing of releases and deterioration."""
    if side == FRONT:
        return append(line, before, after, neighbour, job)
    setups, processing = row_of(line.setups, arc(line, job, neighbour)), row_of(line.processing, job)
    return int(advance(line, before, after, setups, processing, 0, False, BACK, None, None))


@inline
def join(line: Line, heads: Row, setups: Row, tails: Row, least: Lanes) -> Lanes:
    """The makespan of a head and a tail put together: max(heads[k] + setups[k] + tails[k]), in O(stages)."""
    stages, makespan = line.processing.shape[1], least
    if present(line.no_idle):
        return no_idle.last_start(stages, heads, setups, tails, least - least) + at(tails, stages - 1)
    for k in range(stages):
        rolled()
        makespan = maximum(makespan, at(heads, k) + at(setups, k) + at(tails, k))
    return makespan


@inline
def delay_of(line: Line, heads: Row, zero: Lanes) -> Lanes:
    """How much later than `advance` said the jobs end, once a no-idle sequence is complete."""
    return join(line, heads, None, row_of(line.edges, BACK), zero) - at(heads, line.processing.shape[1] - 1)


@inline
def cost_of(line: Line, job: int, end: int) -> int:
    """A job's part in a sum, and 0 for makespan."""
    return int(at(line.weight, job) * max(0, end - at(line.due, job)))


@kernel
def value_of(line: Line, order: Ints, front: Array) -> int:
    """The line's value for a sequence, in O(jobs × stages). `front` is scratch for one row."""
    previous = dummy = len(line.release) - 1
    total = 0
    for k in range(len(front)):
        front[k] = line.edges[FRONT, k]
    for job in order:
        total += cost_of(line, job, append(line, front, front, previous, job))
        previous = job
    if present(line.weight) and present(line.no_idle):
        final = line.processing.shape[1] - 1
        end, total = delay_of(line, front, 0), 0
        previous = dummy
        for job in order:
            end += at(row_of(line.setups, arc(line, previous, job)), final) + at(
                row_of(line.processing, job), final
            )
            total, previous = total + cost_of(line, job, end), job
    if present(line.weight):
        return total
    return int(
        join(line, front, row_of(line.setups, arc(line, previous, dummy)), row_of(line.edges, BACK), 0)
    )
