"""Annealing within a window, for any objective, at a cost that does not depend on the jobs outside it.

    energy = the costs of the window's jobs + rate × max over k of (machine k's last end + tails[k])

The second term stands for all the jobs behind the window. A few of those stay in it at their places, so
that the setups and the idle time at the seam are exact.
"""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.acceptance import accepts
from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.permutation.precedences import bar_lanes
from flowshop.heuristics.permutation.trials import (
    Account,
    Timed,
    Trials,
    revalue,
    run_moves,
    run_swaps,
    tally,
    update_times,
)
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, at, present, put, row_of, spread
from flowshop.instances.kernels.permutation import BACK, PermutationData, join

SWAP_SHARE = 0.3  # of the steps try swaps, which leave the jobs between at their places
LONGER_BLOCK = 0.4  # the chance that a moving block takes in one more job


class Walk(NamedTuple):
    """The state of one window's annealing."""

    timed: Timed
    best: Ints  # like `timed.order`
    movable: int  # so many first jobs, from 3 to WIDTH. The others keep their places
    rate: float
    seams: Array  # [1, lane]: scratch
    barred: Ints  # [lane]: scratch
    random: Array


@kernel
def anneal(
    data: PermutationData, walk: Walk, trials: Trials, account: Account, hot: float, steps: int
) -> None:
    """Cool from `hot` to 0 in so many steps, each in O(window × stages), and keep the least energy's order.

    A step values a job or a block at all its places, or a job's swaps, and tries the best of those.
    """
    timed, state, movable = walk.timed, walk.random, walk.movable
    order, tails = timed.order, row_of(data.edges, BACK)
    changed = 1  # the first position whose times are out of date, or 0 for none
    energy = least = np.inf
    for step in range(steps + 1):
        if changed:
            update_times(data, timed, changed)
            seam = join(data, row_of(timed.heads, len(order) - 1), None, tails, 0)
            energy = revalue(data, timed, account, changed) + walk.rate * seam
            if energy <= least:
                least = energy
                copy(order, walk.best)
            changed = 0
        if step == steps:
            break

        length = 0
        if uniform(state) < SWAP_SHARE:
            source = 1 + below(state, movable - 2)
            low, used, unchanged = source + 2, movable - 1 - source, -1
            entries = run_swaps(data, timed, trials, source, low, used)
        else:
            length = 1
            while length < movable // 2 and uniform(state) < LONGER_BLOCK:
                length += 1
            low, used = 0, movable - length + 1
            source = 1 + below(state, used)
            unchanged = source - 1
            entries = run_moves(data, timed, trials, source, length, low, used)
        tally(data, timed, trials, account, entries)
        put(walk.seams, 0, join(data, trials.front, None, tails, spread(0, trials.front)))
        for lane in range(WIDTH):
            put(walk.barred, lane, int(lane == unchanged))
        if present(data.routes):
            bar_lanes(data.routes.precedes, order, source, length, low, used, walk.barred)

        lane, new_energy = _best_lane(walk, trials, used)
        if accepts(state, hot * (1 - step / steps), energy, new_energy):
            changed = _change(order, source, length, low + lane)


@inline
def _best_lane(walk: Walk, trials: Trials, used: int) -> tuple[int, float]:
    """The lane of least energy, and that energy. A random beginning breaks ties."""
    values, seams = row_of(trials.values, 0), row_of(walk.seams, 0)
    best, least = 0, np.inf
    first = below(walk.random, used)
    for step in range(first, first + used):
        lane = step - used * (step >= used)
        energy = at(values, lane) + walk.rate * at(seams, lane)
        if energy < least and not at(walk.barred, lane):
            best, least = lane, energy
    return best, least


@inline
def _change(order: Ints, source: int, length: int, place: int) -> int:
    """Move a block behind a place, or with length 0 swap two jobs. Returns the first changed position."""
    if not length:
        order[source], order[place] = order[place], order[source]
    for i in range(length):
        if place < source:
            move(order, source + i, place + 1 + i)
        else:
            move(order, source, place + length)
    return min(source, place + 1)
