"""A stretch of a sequence as a small line of its own, between the heads before it and the tails after it."""

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.lanes import row_of
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData, extend


def window_of(data: PermutationData, order: Ints, first: int, stop: int) -> PermutationData:
    """The line whose job i is order[first + i].

    Its makespan is that of the whole sequence, unless a release after the window forces a later one.
    """
    dummy, jobs, edges = len(order), order[first:stop], data.edges.copy()
    _reach(data, order, first, stop, edges)
    members, setups = np.append(jobs, dummy), None
    if data.setups is not None:
        previous = np.append(jobs, order[first - 1] if first else dummy)
        following = np.append(jobs, order[stop] if stop < dummy else dummy)
        setups = data.setups[(data.arcs_from[previous][:, None] + following).ravel()]
    return data._replace(
        processing=data.processing[members],
        setups=setups,
        arcs_from=len(members) * np.arange(len(members)),
        release=data.release[members],
        edges=edges,
    )


@kernel
def _reach(data: PermutationData, order: Ints, first: int, stop: int, edges: Array) -> None:
    """Carry the heads forward over order[:first], and the tails backward over order[stop:]."""
    for side in FRONT, BACK:
        edge, neighbour = row_of(edges, side), len(order)
        for step in range(first if side == FRONT else len(order) - stop):
            job = order[step if side == FRONT else len(order) - 1 - step]
            extend(data, side, neighbour, job, edge, edge)
            neighbour = job
