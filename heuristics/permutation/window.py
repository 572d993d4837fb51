"""A stretch of a sequence as a small shop of its own, between the heads before it and the tails after it."""

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.lanes import row_of
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData, extend


def window_of(data: PermutationData, order: Ints, first: int, stop: int) -> PermutationData:
    """The shop whose job i is order[first + i].

    Its makespan is that of the whole sequence, unless a release after the window forces a later one.
    """
    dummy = len(order)
    jobs = order[first:stop]
    edges = data.edges.copy()
    _carry_edges(data, order, first, stop, edges)
    members = np.append(jobs, dummy)
    setups = None
    if data.setups is not None:  # the window's dummy stands for the neighbours on either side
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
def _carry_edges(data: PermutationData, order: Ints, first: int, stop: int, edges: Array) -> None:
    """Carry the heads forward over order[:first], and the tails backward over order[stop:]."""
    for side in FRONT, BACK:
        edge = row_of(edges, side)
        neighbour = len(order)
        for step in range(first if side == FRONT else len(order) - stop):
            job = order[step if side == FRONT else len(order) - 1 - step]
            extend(data, side, neighbour, job, edge, edge)
            neighbour = job
