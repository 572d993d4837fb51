"""The Metropolis test: a change that is worse by Δ is accepted with probability exp(−Δ / temperature)."""

import math

import numpy as np

from flowshop.heuristics.common.random import uniform
from flowshop.instances.arrays import Array
from flowshop.instances.kernels.jit import inline


@inline
def tolerance(state: Array, temperature: float) -> float:
    """Draw by how much a change may be worse and still be accepted: −temperature × ln(1 − u).

    A search that draws this first can stop valuing a change as soon as it is known to be worse than that.
    """
    return -temperature * math.log(1 - uniform(state))


@inline
def accepts(state: Array, temperature: float, current: float, candidate: float) -> bool:
    """Does a search at the value `current` move to `candidate`? It draws one random number either way."""
    return candidate <= current + tolerance(state, temperature)


def accepts_drawing_from(
    random: np.random.Generator, temperature: float, current: float, candidate: float
) -> bool:
    """`accepts` for Python code, which cannot call a routine. −ln(1 − u) is exponentially distributed."""
    return bool(candidate <= current + temperature * random.exponential())
