"""The three operators of Xuan et al. (2019): IDABC's phases, and each on its own one of its rivals."""

from typing import Any, NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.published import operators as op
from flowshop.heuristics.published.evaluators import WORST, Evaluator
from flowshop.heuristics.published.harness import Run
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.kernels.jit import kernel, routine


class Hive(NamedTuple):
    sources: Ints  # [source, position]
    values: Ints
    idle: Ints  # iterations since a source last improved
    fitness: Floats
    parents: Ints  # [source, position]: as the roulette chose them
    children: Ints  # [2, position]
    trial: Ints
    best: Ints
    taken: Ints  # [job]


def new_hive(jobs: int, size: int) -> Hive:
    (sources, parents), (values, idle) = np.zeros((2, size, jobs), np.int64), np.zeros((2, size), np.int64)
    return Hive(
        sources,
        values,
        idle,
        np.zeros(size),
        parents,
        np.zeros((2, jobs), np.int64),
        *np.zeros((3, jobs), np.int64),
    )


@routine
def scatter(evaluator: Evaluator, run: Run, hive: Hive) -> None:
    for i in range(len(hive.values)):
        op.shuffle(hive.sources[i], run.chance)
        hive.values[i] = WORST if i and run.stop[0] else op.evaluate(evaluator, run, hive.sources[i])


@routine
def update_fitness(hive: Hive) -> None:
    for i in range(len(hive.values)):
        hive.fitness[i] = 1 / (hive.values[i] + 1e-9)


@routine
def offer(hive: Hive, i: int, order: Ints, found: int) -> None:
    if op.replace_if_better(hive.sources, hive.values, i, order, found):
        hive.idle[i] = 0


@routine
def genetic_phase(evaluator: Evaluator, run: Run, p: Any, hive: Hive) -> None:
    """Section 3.3: roulette selection, single-point crossover and multi-insertion mutation."""
    size, jobs = hive.sources.shape
    update_fitness(hive)
    for i in range(size):
        copy(hive.sources[op.roulette(hive.fitness, run.chance)], hive.parents[i])
    for i in range(size):
        if run.stop[0]:
            return
        if i % 2 == 0:
            a, b = hive.parents[i], hive.parents[(i + 1) % size]
            cut = 1 + below(run.chance, jobs - 1) if uniform(run.chance) <= p.crossover else 0
            cross(a, b, cut, hive.children[0], hive.taken)
            cross(b, a, cut, hive.children[1], hive.taken)
        child = hive.children[i % 2]
        if uniform(run.chance) > p.mutation:
            offer(hive, i, child, op.evaluate(evaluator, run, child))
            continue
        source, target = below(run.chance, jobs), below(run.chance, jobs)
        for step in range(max(1, int(p.insertion_share * jobs))):
            if not run.stop[0]:
                copy(child, hive.trial)
                move(hive.trial, source, (target + step) % jobs)
                offer(hive, i, hive.trial, op.evaluate(evaluator, run, hive.trial))


@kernel
def cross(keeper: Ints, donor: Ints, cut: int, child: Ints, taken: Ints) -> None:
    """The keeper's jobs from the cut on, behind the donor's first ones. A job that would be there twice
    gives way to the next of the keeper's first jobs that would be missing."""
    for t in range(len(child)):
        taken[keeper[t]] = 0 if t < cut else 2
    for t in range(cut):
        taken[donor[t]] |= 1
    spare = 0
    for t in range(len(child)):
        child[t] = keeper[t] if t >= cut else donor[t]
        if t < cut and taken[donor[t]] == 3:
            while taken[keeper[spare]]:
                spare += 1
            child[t], spare = keeper[spare], spare + 1


@routine
def neighbourhood_search(evaluator: Evaluator, run: Run, p: Any, hive: Hive, i: int) -> None:
    """Algorithm 1 (MVNS): two random swaps, then cycles through the three neighbourhoods."""
    copy(hive.sources[i], hive.best)
    for _ in range(2):
        op.swap_two(hive.best, run.chance)
    least = op.evaluate(evaluator, run, hive.best)
    for _ in range(p.cycles):
        structure = 0
        while structure < 3 and not run.stop[0]:
            copy(hive.best, hive.trial)
            if structure == 0:
                op.swap_two(hive.trial, run.chance)
            elif structure == 1:
                op.invert_stretch(hive.trial, run.chance)
            else:
                op.stretch_insert(hive.trial, run.chance)
            found = op.evaluate(evaluator, run, hive.trial)
            if found < least:
                least = found
                copy(hive.trial, hive.best)
            else:
                structure += 1
    offer(hive, i, hive.best, least)


@routine
def greedy_step(evaluator: Evaluator, run: Run, hive: Hive, i: int) -> None:
    """Section 3.5: a random job goes to the best of its other positions, for better or worse."""
    hive.values[i] = op.reinsert(evaluator, run, hive.sources[i], below(run.chance, len(run.best)), True)
    hive.idle[i] = 0
