"""Which changes to a sequence would put a job before one that the past has put ahead of it."""

from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.kernels.jit import inline, routine
from flowshop.instances.kernels.lanes import at, put, row_of


@routine
def bar_lanes(
    precedes: Array, order: Ints, source: int, length: int, low: int, used: int, energies: Ints
) -> None:
    """Give an endless energy to the lanes that break a precedence: of moves, or with length 0 of swaps."""
    if len(precedes) and length:
        _bar_moves(precedes, order, source, length, low, energies)
    elif len(precedes):
        _bar_swaps(precedes, order, source, low, used, energies)


@inline
def _bar_moves(precedes: Array, order: Ints, source: int, length: int, low: int, energies: Ints) -> None:
    """For the lanes of `trials.run_moves`, in O(jobs × length)."""
    first, last = 0, len(order)  # the positions of the rest behind which the block may stand
    for position in range(source, source + length):
        first = max(first, _last_predecessor(precedes, order, source, at(order, position)))
        last = min(last, _first_successor(precedes, order, source + length, at(order, position)) - length - 1)
    for lane in range(len(energies)):
        if not first <= low + lane <= last:
            put(energies, lane, NEVER)


@inline
def _bar_swaps(precedes: Array, order: Ints, source: int, low: int, used: int, energies: Ints) -> None:
    """For the lanes of `trials.run_swaps`, in O(jobs × lanes)."""
    stop = _first_successor(precedes, order, source + 1, at(order, source))
    for lane in range(used):
        position = low + lane
        if position >= stop or _last_predecessor(precedes, order, position, at(order, position)) >= source:
            put(energies, lane, NEVER)


@inline
def _last_predecessor(precedes: Array, order: Ints, stop: int, job: int) -> int:
    """Its position before `stop`, or 0, which is the dummy's."""
    position = stop - 1
    while position and not at(row_of(precedes, at(order, position)), job):
        position -= 1
    return position


@inline
def _first_successor(precedes: Array, order: Ints, first: int, job: int) -> int:
    """Its position from `first` on, or the one behind the last job."""
    position = first
    while position < len(order) and not at(row_of(precedes, job), at(order, position)):
        position += 1
    return position
