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
    for t in range(len(target)):
        put(target, t, at(source, t))


@inline
def sort_by_end(order: Ints, into: Ints, ends: Ints, first: int, stop: int, ties_by_job: bool) -> None:
    """Sort jobs and their ends [position] together, by insertion: they end nearly in the order they came."""
    for t in range(first, stop):
        job, end, place = at(order, t), at(ends, t), t
        while place > first and at(ends, place - 1) + (ties_by_job and at(into, place - 1) > job) > end:
            put(ends, place, at(ends, place - 1))
            put(into, place, at(into, place - 1))
            place -= 1
        put(ends, place, end)
        put(into, place, job)
