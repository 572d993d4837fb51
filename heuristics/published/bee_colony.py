"""The three operators of Xuan et al. (2019): IDABC's phases, and each on its own one of its rivals."""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.published import operators as op
from flowshop.heuristics.published.evaluators import WORST, Evaluator
from flowshop.heuristics.published.harness import Params, RunState
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.kernels.jit import kernel, routine

SHAKE_SWAPS = 2  # before each neighbourhood search, as in Algorithm 1
SWAP, INVERSION, STRETCH_INSERTION = range(3)  # its neighbourhoods, in the order in which they are tried
NEAR_ZERO = 1e-9  # keeps the fitness of a value of 0 finite
IN_DONORS_HEAD, IN_KEEPERS_TAIL = 1, 2  # the bits with which a crossover marks a job

# The paper's settings, which IDABC shares with its rivals.
POPULATION = 80  # Nump
CROSSOVER = 0.8  # CP
MUTATION = 0.5  # MP
INSERTION_SHARE = 0.2  # IT / n
CYCLES = 5  # of the MVNS

RIVALS = "own", "worst"  # the choices of `child_replaces`: the source that a child competes with
OWN, WORST_SOURCE = range(2)


class Colony(NamedTuple):
    """The population, whose sequences the paper calls food sources, and room to work on it."""

    sources: Ints  # [source, position]
    values: Ints  # [source]
    stalled: Ints  # [source]: iterations since it last improved
    fitness: Floats  # [source]
    parents: Ints  # [source, position]: as the roulette chose them
    children: Ints  # [2, position]
    trial: Ints  # [position]
    best: Ints  # [position]: of one neighbourhood search
    marks: Ints  # [job]: for the crossover


def new_colony(jobs: int, size: int) -> Colony:
    return Colony(
        sources=np.zeros((size, jobs), np.int64),
        values=np.zeros(size, np.int64),
        stalled=np.zeros(size, np.int64),
        fitness=np.zeros(size),
        parents=np.zeros((size, jobs), np.int64),
        children=np.zeros((2, jobs), np.int64),
        trial=np.zeros(jobs, np.int64),
        best=np.zeros(jobs, np.int64),
        marks=np.zeros(jobs, np.int64),
    )


@routine
def fill_at_random(evaluator: Evaluator, run: RunState, colony: Colony) -> None:
    """Give every source a random sequence. The first is valued even if the time is up."""
    for i in range(len(colony.values)):
        op.shuffle(colony.sources[i], run.random)
        colony.values[i] = WORST if i and run.stop[0] else op.evaluate(evaluator, run, colony.sources[i])


@routine
def update_fitness(colony: Colony) -> None:
    """A source's fitness is the inverse of its value."""
    for i in range(len(colony.values)):
        colony.fitness[i] = 1 / (colony.values[i] + NEAR_ZERO)


@routine
def replace_source(colony: Colony, i: int, order: Ints, found: int) -> None:
    """Put a sequence of value `found` in the place of source i, if it is better."""
    if op.replace_if_better(colony.sources, colony.values, i, order, found):
        colony.stalled[i] = 0


@routine
def genetic_phase(evaluator: Evaluator, run: RunState, params: Params, colony: Colony) -> None:
    """Section 3.3: roulette selection, single-point crossover and multi-insertion mutation."""
    size, jobs = colony.sources.shape
    update_fitness(colony)
    for i in range(size):
        copy(colony.sources[op.roulette(colony.fitness, run.random)], colony.parents[i])
    for i in range(size):
        if run.stop[0]:
            return
        if i % 2 == 0:
            a, b = colony.parents[i], colony.parents[(i + 1) % size]
            cut = 1 + below(run.random, jobs - 1) if uniform(run.random) <= params.crossover else 0
            cross(a, b, cut, colony.children[0], colony.marks)
            cross(b, a, cut, colony.children[1], colony.marks)
        child = colony.children[i % 2]
        rival = i if params.child_replaces == OWN else _worst(colony)
        if uniform(run.random) > params.mutation:
            replace_source(colony, rival, child, op.evaluate(evaluator, run, child))
            continue
        source, target = below(run.random, jobs), below(run.random, jobs)
        for step in range(max(1, int(params.insertion_share * jobs))):
            if not run.stop[0]:
                copy(child, colony.trial)
                move(colony.trial, source, (target + step) % jobs)
                replace_source(colony, rival, colony.trial, op.evaluate(evaluator, run, colony.trial))


@routine
def _worst(colony: Colony) -> int:
    """The first source with the highest value."""
    worst = 0
    for i in range(len(colony.values)):
        if colony.values[i] > colony.values[worst]:
            worst = i
    return worst


@kernel
def cross(keeper: Ints, donor: Ints, cut: int, child: Ints, marks: Ints) -> None:
    """Single-point crossover: the donor's jobs before the cut, and the keeper's from there on.

    A job that would be there twice gives way to the next of the keeper's first jobs that would be missing.
    """
    for t in range(len(child)):
        marks[keeper[t]] = 0 if t < cut else IN_KEEPERS_TAIL
    for t in range(cut):
        marks[donor[t]] |= IN_DONORS_HEAD
    spare = 0
    for t in range(len(child)):
        child[t] = keeper[t] if t >= cut else donor[t]
        if t < cut and marks[donor[t]] == IN_DONORS_HEAD | IN_KEEPERS_TAIL:
            while marks[keeper[spare]]:
                spare += 1
            child[t] = keeper[spare]
            spare += 1


@routine
def neighbourhood_search(evaluator: Evaluator, run: RunState, params: Params, colony: Colony, i: int) -> None:
    """Algorithm 1 (MVNS): two random swaps, then cycles through the three neighbourhoods."""
    copy(colony.sources[i], colony.best)
    for _ in range(SHAKE_SWAPS):
        op.swap_two(colony.best, run.random)
    least = op.evaluate(evaluator, run, colony.best)
    for _ in range(params.cycles):
        structure = SWAP
        while structure <= STRETCH_INSERTION and not run.stop[0]:
            copy(colony.best, colony.trial)
            if structure == SWAP:
                op.swap_two(colony.trial, run.random)
            elif structure == INVERSION:
                op.invert_stretch(colony.trial, run.random)
            else:
                op.stretch_insert(colony.trial, run.random)
            found = op.evaluate(evaluator, run, colony.trial)
            if found < least:
                least = found
                copy(colony.trial, colony.best)
            else:
                structure += 1
    replace_source(colony, i, colony.best, least)


@routine
def greedy_step(evaluator: Evaluator, run: RunState, colony: Colony, i: int) -> None:
    """Section 3.5: a random job goes to the best of its other positions, for better or worse."""
    colony.values[i] = op.reinsert(evaluator, run, colony.sources[i], below(run.random, len(run.best)), True)
    colony.stalled[i] = 0
