"""`hbv`: the biogeography-based optimisation with variable neighbourhood search of Zhao et al. (2019).

It values every move in O(1), from the distances between jobs' ends in a no-wait shop. The last job of the
distances is the paper's virtual one. Algorithm numbers are the paper's.
"""

import math
from dataclasses import dataclass

import numpy as np

from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.published import operators as op
from flowshop.heuristics.published.evaluators import WORST, Evaluator
from flowshop.heuristics.published.harness import Params, RunState, another_iteration, run_algorithm
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline, program, routine
from flowshop.instances.kernels.lanes import at, row_of
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.parameters import parameter
from flowshop.instances.shop import Shop

BEST, WORST_HABITAT = range(2)  # the choices of `elite_replaces`, in their order
DRAWN, EVERY = range(2)  # of `vns_lengths`


@dataclass(frozen=True)
class Parameters:
    population_share: float = parameter(0.25, 0, 1)  # NP / n
    block_share: float = parameter(0.2, 0, 1)  # rmax / n
    mutation: float = parameter(0.005, 0, 1)  # pmutate
    removed: int = parameter(4, 0, 10**6)  # d, which the paper leaves open
    shakes: int = parameter(3, 0, 10**6)  # random insertions before the VNS, which it leaves open too
    vns: bool = parameter(True)
    self_improvement: bool = parameter(True)
    # Where the paper can be read in more than one way. docs/papers.md gives the reasons.
    losing_blocks: bool = parameter(True)
    elite_replaces: str = parameter("best", choices=("best", "worst"))
    vns_lengths: str = parameter("drawn", choices=("drawn", "every"))


def solve(shop: Shop, context: EngineContext) -> None:
    if context.over():
        return
    data = shared_permutation_data(shop, context.shared)
    distance = data.setups.reshape(shop.jobs + 1, -1)  # in a no-wait shop's data, the gaps between ends
    by_spread = np.argsort(-shop.processing.std(axis=1), kind="stable")
    run_algorithm(_hbv, "hbv", shop, context, distance, by_spread)


@program
def _hbv(evaluator: Evaluator, run: RunState, params: Params, distance: Array, by_spread: Ints) -> None:
    """Algorithm 7. The run holds the best sequence."""
    jobs = len(run.best)
    size = min(jobs, max(2, int(params.population_share * jobs)))  # migration takes two
    longest = max(1, int(params.block_share * jobs))
    habitats, changed = np.empty((size, jobs), np.int64), np.empty((size, jobs), np.int64)
    values = np.empty(size, np.int64)
    trial, places = np.empty(jobs, np.int64), np.empty(jobs, np.int64)
    immigration, emigration, mutation = np.empty(size), np.empty(size), np.empty(size)
    for rank in range(size):
        immigration[rank] = (1 + math.cos((size - 1 - rank) * math.pi / size)) / 2
        emigration[rank] = 1 - immigration[rank]
    op.fill_mutation_rates(mutation, immigration, emigration, params.mutation)

    op.shuffle(trial, run.random)
    for i in range(size):
        if run.stop[0] and i:
            return
        _construct(distance, habitats[i], trial[i], by_spread)
        values[i] = op.evaluate(evaluator, run, habitats[i])
    op.sort_members(habitats, values)

    while another_iteration(run):
        for i in range(size):
            if run.stop[0]:
                return
            copy(habitats[i], changed[i])
            if uniform(run.random) < immigration[i]:
                relink(distance, changed[i], habitats[op.roulette(emigration, run.random)], trial, places)
            elif params.self_improvement:
                move_best_block(
                    distance, changed[i], 1 + below(run.random, longest), not params.losing_blocks
                )
            if uniform(run.random) < mutation[i]:
                _destroy_and_rebuild(distance, changed[i], min(params.removed, jobs), run.random)
            values[i] = op.evaluate(evaluator, run, changed[i])
        habitats, changed = changed, habitats
        op.sort_members(habitats, values)
        if params.vns:
            _vns(evaluator, run, params, distance, trial, longest)
        if run.least[0] < values[0]:  # elitism, and the outcome of the VNS
            replaced = 0 if params.elite_replaces == BEST else size - 1
            op.replace_if_better(habitats, values, replaced, run.best, run.least[0])
            op.sort_members(habitats, values)
        else:
            copy(run.best, habitats[0])


@inline
def _between(distance: Array, order: Ints, a: int, b: int) -> int:
    """From the job at one position to that at another. Off either end stands the virtual job."""
    virtual = len(distance) - 1
    return int(
        at(row_of(distance, at(order, a) if a >= 0 else virtual), at(order, b) if b < len(order) else virtual)
    )


@routine
def _insert_last(distance: Array, order: Ints) -> None:
    """Move the last job to its best position."""
    last = len(order) - 1
    best, least = 0, WORST
    for t in range(last + 1):
        following = t if t < last else last + 1
        added = _between(distance, order, t - 1, last) + _between(distance, order, last, following)
        added -= _between(distance, order, t - 1, following)
        if added < least:
            best, least = t, added
    move(order, last, best)


@routine
def _construct(distance: Array, order: Ints, first: int, by_spread: Ints) -> None:
    """Algorithm 2: a given job, its nearest neighbour, and the rest as the modified NEH orders them."""
    second = first
    for job in range(len(order)):
        if job != first and (second == first or distance[first, job] < distance[first, second]):
            second = job
    order[0] = first
    order[min(1, len(order) - 1)] = second
    size = 2
    for job in by_spread:
        if job != first and job != second:
            order[size] = job
            size += 1
            _insert_last(distance, order[2:size])


@routine
def relink(distance: Array, order: Ints, guide: Ints, path: Ints, places: Ints) -> None:
    """Algorithm 3: swap toward the guide, and take the best sequence strictly between the two."""
    best, least = -1, WORST
    change = differing = 0
    for t in range(len(order)):
        differing += order[t] != guide[t]
    for replay in range(2):  # first the whole path, to find its best point, and then only as far as that
        copy(order, path)
        for t in range(len(path)):
            places[path[t]] = t
        for k in range(best + 1 if replay else len(path)):
            s = places[guide[k]]
            if s != k:
                differing -= 1 + (path[k] == guide[s])
                change -= _around(distance, path, k, s)
                path[k], path[s] = path[s], path[k]
                places[path[s]] = s
                change += _around(distance, path, k, s)
                if not replay and differing and change < least:
                    best, least = k, change
    copy(path, order)


@inline
def _around(distance: Array, order: Ints, a: int, b: int) -> int:
    """The distances that touch two positions a < b."""
    inner = _between(distance, order, a, a + 1) + _between(distance, order, b - 1, b) * (b > a + 1)
    return _between(distance, order, a - 1, a) + inner + _between(distance, order, b, b + 1)


@routine
def move_best_block(distance: Array, order: Ints, length: int, only_gains: bool) -> int:
    """Algorithm 4: the best move of a block of this length, even a losing one unless `only_gains`.

    Returns the change in the makespan, and takes O(jobs²).
    """
    jobs = len(order)
    source = target = 0
    least = 0 if only_gains else WORST
    for first in range(jobs - length + 1):
        last = first + length - 1
        saved = _between(distance, order, first - 1, first) + _between(distance, order, last, last + 1)
        saved -= _between(distance, order, first - 1, last + 1)
        for gap in range(jobs + 1):
            if gap < first or gap > last + 1:
                added = _between(distance, order, gap - 1, first) + _between(distance, order, last, gap)
                added -= _between(distance, order, gap - 1, gap)
                if added - saved < least:
                    source, target, least = first, gap, added - saved
    if target < source:
        op.swap_stretches(order, target, source, source + length)
    elif target > source:
        op.swap_stretches(order, source, source + length, target)
    return least


@routine
def _destroy_and_rebuild(distance: Array, order: Ints, removed: int, random: Array) -> None:
    """Algorithm 5."""
    for count in range(removed):
        move(order, below(random, len(order) - count), len(order) - 1)
    for size in range(len(order) - removed + 1, len(order) + 1):
        _insert_last(distance, order[:size])


@routine
def _vns(
    evaluator: Evaluator, run: RunState, params: Params, distance: Array, trial: Ints, longest: int
) -> None:
    """Algorithm 6. Each search goes on while it gains, and the run keeps what beats its best."""
    copy(run.best, trial)
    for _ in range(params.shakes):
        move(trial, below(run.random, len(trial)), below(run.random, len(trial)))
    if params.vns_lengths == EVERY:
        for length in range(1, longest + 1):
            while not run.stop[0] and move_best_block(distance, trial, length, True) < 0:
                pass
    else:
        for most in 1, longest:
            while not run.stop[0] and move_best_block(distance, trial, 1 + below(run.random, most), True) < 0:
                pass
    op.evaluate(evaluator, run, trial)
