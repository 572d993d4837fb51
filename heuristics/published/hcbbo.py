"""`hcbbo`: the hybrid chaotic biogeography-based optimisation of Wang and Li (2017).

A habitat is a vector of real keys, which stands for a sequence. Algorithm numbers are the paper's.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.orders import copy
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.published import operators as op
from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Params, RunState, another_iteration, run_algorithm
from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.jit import kernel, program, routine
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.parameters import parameter
from flowshop.instances.shop import Shop

LARGEST_KEY = 4.0  # keys start between 0 and this
SIGMA = 1e-4  # what Algorithm 4 adds to the largest key if the next is equal
LOGISTIC_GROWTH = 4  # the logistic map is fully chaotic at this value
INVERSE, SWAP, SEGMENT_INSERT, POINT_INSERT = range(4)  # the choices of `perturbation`, in their order
OF_JOBS, OF_POSITIONS = range(2)  # of `keys`
EACH_KEY, EACH_HABITAT = range(2)  # of `migration_draw`
REPLACE, COMPETE = range(2)  # of `perturbed_elites`


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(20, 2, 1000)  # NP
    elites: int = parameter(2, 1, 1000)  # NE
    further_tries: int = parameter(25, 0, 10**6)  # MaxLSNum
    restart_after: int = parameter(30, 0, 10**9)  # MaxReiterationNum
    mutation: float = parameter(0.05, 0, 1)  # MaxMP
    chaotic: bool = parameter(True)
    mutation_search: str = parameter("inverse", choices=("inverse", "swap"))
    perturbation: str = parameter(
        "point-insert", choices=("inverse", "swap", "segment-insert", "point-insert")
    )
    # Where the paper can be read in more than one way. docs/papers.md gives the reasons.
    keys: str = parameter("jobs", choices=("jobs", "positions"))
    migration_draw: str = parameter("key", choices=("key", "habitat"))
    losing_mutation: bool = parameter(True)
    perturbed_elites: str = parameter("replace", choices=("replace", "compete"))


class OpenHabitat(NamedTuple):
    """One habitat as a sequence, while a search works on it."""

    order: Ints  # [1, position]
    value: Ints  # [1]
    ranked: Floats  # its keys, from the largest down
    trial: Ints
    of_jobs: bool  # a key belongs to a job, and otherwise to a position


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(_hcbbo, "hcbbo", shop, context)


@program
def _hcbbo(evaluator: Evaluator, run: RunState, params: Params) -> None:
    """Algorithm 3. The second half of `elites` holds the best habitats while they compete for a place."""
    jobs = len(run.best)
    size = params.population
    count = min(params.elites, size)
    habitats, values = np.empty((size, jobs)), np.empty(size, np.int64)
    draws = np.empty(size, np.int64)
    elites, elite_values = np.empty((2 * count, jobs)), np.empty(2 * count, np.int64)
    work = OpenHabitat(
        order=np.empty((1, jobs), np.int64),
        value=np.empty(1, np.int64),
        ranked=np.empty(jobs),
        trial=np.empty(jobs, np.int64),
        of_jobs=params.keys == OF_JOBS,
    )
    immigration, emigration, mutation = np.empty(size), np.empty(size), np.empty(size)
    for rank in range(size):
        immigration[rank] = (rank + 1) / size
        emigration[rank] = 1 - immigration[rank]
    op.fill_mutation_rates(mutation, immigration, emigration, params.mutation)

    _start(evaluator, run, params, habitats, values, work)
    op.sort_members(habitats, values)
    for i in range(count):
        _assign(elites, elite_values, i, habitats[i], values[i])
    best = values[0]
    stalled = 0

    while another_iteration(run):
        _migrate(params, habitats, immigration, emigration, run.random)
        for i in range(size):
            values[i] = _mutate(evaluator, run, params, habitats[i], mutation[i], work)
        op.sort_members(habitats, values)
        for i in range(count):  # Algorithm 7
            _assign(elites, elite_values, count + i, habitats[i], values[i])
        op.sort_members(elites, elite_values)
        for i in range(count):
            elite_values[i] = _further_search(evaluator, run, params, elites[i], work)
        stalled = 0 if elite_values[0] < best else stalled + 1
        best = min(best, elite_values[0])
        if stalled > params.restart_after:
            stalled = 0
            for i in range(count):
                to_sequence(elites[i], work.of_jobs, work.order[0], work.ranked)
                _disturb(work.order[0], params.perturbation, run.random)
                elite_values[i] = op.evaluate(evaluator, run, work.order[0])
                to_keys(work.order[0], work.of_jobs, work.ranked, elites[i])
                if params.perturbed_elites == REPLACE:
                    _assign(habitats, values, i, elites[i], elite_values[i])
        for i in range(count):  # Algorithm 8
            worse = op.find_worse(values, elite_values[i], size, draws, run.random)
            if worse >= 0:
                _assign(habitats, values, worse, elites[i], elite_values[i])


@kernel
def to_sequence(keys: Floats, of_jobs: bool, order: Ints, ranked: Floats) -> None:
    """The largest-order-value rule, in O(jobs²).

    The jobs go by falling key, as the text has it. Or a position gets the rank of its key, as in Table 1.
    Leaves the keys in `ranked`, made distinct by the revision of Algorithm 4.
    """
    jobs = len(keys)
    for t in range(jobs):
        rank = 0
        for other in range(jobs):
            rank += (keys[other] > keys[t]) | ((keys[other] == keys[t]) & (other < t))
        if of_jobs:
            order[rank] = t
        else:
            order[t] = rank
        ranked[rank] = keys[t]
    for i in range(jobs - 1):
        if ranked[i] == ranked[i + 1]:
            ranked[i] += (ranked[i - 1] - ranked[i]) / jobs if i else SIGMA
        if i and ranked[i] >= ranked[i - 1]:  # floats have run out of room between the two
            ranked[i] = np.nextafter(ranked[i - 1], -np.inf)
    if jobs > 1 and ranked[-1] >= ranked[-2]:
        ranked[-1] = np.nextafter(ranked[-2], -np.inf)


@kernel
def to_keys(order: Ints, of_jobs: bool, ranked: Floats, keys: Floats) -> None:
    """The inverse: deal a habitat's own keys out so that they stand for this sequence."""
    for t in range(len(order)):
        if of_jobs:
            keys[order[t]] = ranked[t]
        else:
            keys[t] = ranked[order[t]]


@routine
def _start(
    evaluator: Evaluator, run: RunState, params: Params, habitats: Floats, values: Ints, work: OpenHabitat
) -> None:
    """Each habitat is the logistic map of the one before. Then NEH rebuilds random ones."""
    for i in range(len(values)):
        for t in range(habitats.shape[1]):
            before = habitats[i - 1, t] / LARGEST_KEY
            habitats[i, t] = LARGEST_KEY * (
                LOGISTIC_GROWTH * before * (1 - before) if i and params.chaotic else uniform(run.random)
            )
        values[i] = _open_habitat(evaluator, run, habitats[i], work)
    for _ in range(len(values)):
        i = below(run.random, len(values))
        _open_habitat(evaluator, run, habitats[i], work)
        copy(work.order[0], work.trial)
        op.replace_if_better(
            work.order, work.value, 0, work.trial, op.complete(evaluator, run, work.trial, 1)
        )
        values[i] = _close_habitat(work, habitats[i])


@routine
def _migrate(
    params: Params, habitats: Floats, immigration: Floats, emigration: Floats, random: Array
) -> None:
    """Algorithm 5."""
    for i in range(len(habitats)):
        draw = uniform(random)
        for t in range(habitats.shape[1]):
            if t and params.migration_draw == EACH_KEY:
                draw = uniform(random)
            if draw < immigration[i]:
                habitats[i, t] = habitats[op.roulette(emigration, random), t]


@routine
def _mutate(
    evaluator: Evaluator, run: RunState, params: Params, keys: Floats, rate: float, work: OpenHabitat
) -> int:
    """Algorithm 6."""
    jobs = len(keys)
    _open_habitat(evaluator, run, keys, work)
    if uniform(run.random) < rate:
        for _ in range(jobs * (jobs - 1)):
            if run.stop[0]:
                break
            copy(work.order[0], work.trial)
            _disturb(work.trial, params.mutation_search, run.random)
            op.replace_if_better(
                work.order, work.value, 0, work.trial, op.evaluate(evaluator, run, work.trial)
            )
    elif params.losing_mutation and not run.stop[0]:
        work.value[0] = op.reinsert(evaluator, run, work.order[0], below(run.random, jobs), True)
    elif not run.stop[0]:
        op.try_insertion(evaluator, run, work.order, work.value, 0, below(run.random, jobs), work.trial)
    return _close_habitat(work, keys)


@routine
def _further_search(
    evaluator: Evaluator, run: RunState, params: Params, keys: Floats, work: OpenHabitat
) -> int:
    """Try insertions of random jobs until one gains. Returns the habitat's value."""
    _open_habitat(evaluator, run, keys, work)
    for _ in range(params.further_tries):
        if run.stop[0] or op.try_insertion(
            evaluator, run, work.order, work.value, 0, below(run.random, len(keys)), work.trial
        ):
            break
    return _close_habitat(work, keys)


@routine
def _disturb(order: Ints, kind: int, random: Array) -> None:
    """Make one random move of this kind."""
    if kind == INVERSE:
        op.invert_stretch(order, random)
    elif kind == SWAP:
        op.swap_two(order, random)
    elif kind == SEGMENT_INSERT:
        op.stretch_insert(order, random)
    else:
        op.point_insert(order, random)


@routine
def _open_habitat(evaluator: Evaluator, run: RunState, keys: Floats, work: OpenHabitat) -> int:
    """Turn the keys into a sequence to work on. Returns its value."""
    to_sequence(keys, work.of_jobs, work.order[0], work.ranked)
    work.value[0] = op.evaluate(evaluator, run, work.order[0])
    return int(work.value[0])


@routine
def _close_habitat(work: OpenHabitat, keys: Floats) -> int:
    """Write the sequence back as keys. Returns its value."""
    to_keys(work.order[0], work.of_jobs, work.ranked, keys)
    return int(work.value[0])


@routine
def _assign(habitats: Floats, values: Ints, index: int, keys: Floats, value: int) -> None:
    """Put keys and their value in the place of one habitat."""
    values[index] = value
    for t in range(len(keys)):
        habitats[index, t] = keys[t]
