"""A stretch of a sequence as a small line of its own, between the heads before it and the tails after it."""

import numpy as np

from flowshop.instances.compiled.jit import kernel
from flowshop.instances.compiled.lanes import row_of
from flowshop.instances.compiled.line import BACK, FRONT, Line, extend
from flowshop.instances.shop import Array, Ints


def window_of(line: Line, order: Ints, first: int, stop: int) -> Line:
    """The line whose job i is order[first + i].

    Its makespan is that of the whole sequence, unless a release after the window forces a later one.
    """
    dummy, jobs, edges = len(order), order[first:stop], line.edges.copy()
    _reach(line, order, first, stop, edges)
    members, setups = np.append(jobs, dummy), None
    if line.setups is not None:
        previous = np.append(jobs, order[first - 1] if first else dummy)
        following = np.append(jobs, order[stop] if stop < dummy else dummy)
        setups = line.setups[(line.arcs_from[previous][:, None] + following).ravel()]
    return line._replace(
        processing=line.processing[members],
        setups=setups,
        arcs_from=len(members) * np.arange(len(members)),
        release=line.release[members],
        edges=edges,
    )


@kernel
def _reach(line: Line, order: Ints, first: int, stop: int, edges: Array) -> None:
    """Carry the heads forward over order[:first], and the tails backward over order[stop:]."""
    for side in FRONT, BACK:
        edge, neighbour = row_of(edges, side), len(order)
        for step in range(first if side == FRONT else len(order) - stop):
            job = order[step if side == FRONT else len(order) - 1 - step]
            extend(line, side, neighbour, job, edge, edge)
            neighbour = job
