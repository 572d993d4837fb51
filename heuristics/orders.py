"""Edits of a sequence, in place."""

from flowshop.instances.compiled.jit import inline, routine
from flowshop.instances.compiled.lanes import at, put
from flowshop.instances.shop import Array, Ints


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
