"""What entering and leaving each job usually costs, so that a search can tell when a setup is cheap."""

import numpy as np

from flowshop.instances.arrays import Array, Floats
from flowshop.instances.kernels.permutation import PermutationData

SOFTNESS = 0.3  # in standard deviations of the costs: at 0 only the best assignment would count
SINKHORN_ROUNDS = 30  # the prices only guide a search, so they need not converge fully
LEAST_EXPONENT = -40  # keeps every affinity above 0, also in single precision


def prices_of(data: PermutationData) -> Floats:
    """[enter or leave, job], for the setups summed over the stages."""
    jobs = len(data.release) - 1
    if data.setups is None or jobs <= 2 or len(data.setups) <= jobs**2:  # no choice between setups
        return np.zeros((2, jobs))
    return soft_duals(data.setups.sum(axis=1, dtype=float).reshape(jobs + 1, -1)[:jobs, :jobs], SOFTNESS)


def soft_duals(cost: Array, softness: float, rounds: int = SINKHORN_ROUNDS) -> Floats:
    """The duals [column or row, node] of a smoothed assignment problem, by Sinkhorn scaling, with mean 0."""
    scale = softness * cost.std() + 1e-9
    affinity = np.exp(((cost.min() - cost) / scale).clip(LEAST_EXPONENT))
    np.fill_diagonal(affinity, 0)
    leave, enter = balancing_scales(affinity, rounds)
    duals: Floats = scale * np.log([enter, leave], dtype=float)
    duals -= duals.mean(axis=1, keepdims=True)
    return duals


def balancing_scales(affinity: Array, rounds: int = SINKHORN_ROUNDS) -> tuple[Array, Array]:
    """The factors on the rows and on the columns that make each of them add up to about 1."""
    columns = np.ones(len(affinity), affinity.dtype)
    for _ in range(rounds):  # einsum, since a matrix product would start threads of its own
        rows = 1 / np.einsum("ab,b->a", affinity, columns)
        columns = 1 / np.einsum("ab,a->b", affinity, rows)
    return rows, columns
