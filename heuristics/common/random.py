"""Random numbers in kernels: SplitMix64, whose whole state is one word that the caller owns."""

import numpy as np

from flowshop.instances.arrays import Array
from flowshop.instances.kernels.jit import inline, routine


def new_state(random: np.random.Generator) -> Array:
    """The state comes first in 128 bytes, so that two threads never write to one cache line."""
    return random.integers(2**64, size=16, dtype=np.uint64)


@routine
def uniform(state: Array) -> float:
    """From 0 up to, but not including, 1."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    word = state[0]
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((word ^ word >> np.uint64(31)) >> np.uint64(11))) * 2.0**-53


@inline
def below(state: Array, count: int) -> int:
    """A whole number from 0 to count − 1."""
    return int(count * uniform(state))
