"""Edits of a sequence, in place."""

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline, routine
from flowshop.instances.kernels.lanes import at, put


@routine
def move(order: Ints, source: int, target: int) -> None:
    """Move order[source] to position `target`, shifting the jobs between."""
    job = at(order, source)
    for t in range(source, target):
        put(order, t, at(order, t + 1))
    for t in range(source, target, -1):
        put(order, t, at(order, t - 1))
    put(order, target, job)


@inline
def copy(source: Array, target: Array) -> None:
    """Fill `target` from the beginning of `source`."""
    for t in range(len(target)):
        put(target, t, at(source, t))


@inline
def sort_by_end(order: Ints, into: Ints, ends: Ints, first: int, stop: int, ties_by_job: bool) -> None:
    """Write order[first:stop] to `into` in the order of their ends [position], and sort the ends in place.

    It sorts by insertion, which takes nearly linear time, since jobs end nearly in the order they came.
    Equal ends keep their order, or go by the job's number with `ties_by_job`.
    """
    for t in range(first, stop):
        job, end = at(order, t), at(ends, t)
        place = t
        while place > first and at(ends, place - 1) + (ties_by_job and at(into, place - 1) > job) > end:
            put(ends, place, at(ends, place - 1))
            put(into, place, at(into, place - 1))
            place -= 1
        put(ends, place, end)
        put(into, place, job)
