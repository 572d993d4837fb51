"""How the annealers over sequences and over lists draw the two positions of a move."""

from flowshop.heuristics.common.random import below, uniform
from flowshop.instances.arrays import Array
from flowshop.instances.kernels.jit import inline

# The makespan depends most on the first and last jobs, where machines wait for work or have run out of it.
END_SHARE = 0.5  # of the draws favour the ends
END_BIAS = 3  # the power of a uniform number: half of those draws fall in the outer eighth


@inline
def draw_position(state: Array, jobs: int, favour_ends: bool) -> int:
    """Any position, or more often one near either end."""
    position = below(state, jobs)
    if favour_ends and uniform(state) < END_SHARE:
        from_end = int(jobs / 2 * uniform(state) ** END_BIAS)
        position = from_end if coin(state) else jobs - 1 - from_end
    return position


@inline
def draw_nearby(state: Array, jobs: int, position: int, reach: int) -> int:
    """A position from 1 to `reach` places before or after this one, cut to the sequence."""
    distance = 1 + below(state, reach)
    direction = 2 * below(state, 2) - 1
    return max(0, min(jobs - 1, position + distance * direction))


@inline
def coin(state: Array) -> bool:
    """True half of the time."""
    return uniform(state) < 0.5
