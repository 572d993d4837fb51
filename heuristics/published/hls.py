"""`hls`: the hybrid local search of Wang, Li and Ma (2017). Algorithm numbers are the paper's."""

from dataclasses import dataclass

import numpy as np

from flowshop.heuristics.common.orders import copy
from flowshop.heuristics.common.random import below
from flowshop.heuristics.published import operators as op
from flowshop.heuristics.published.evaluators import WORST, Evaluator
from flowshop.heuristics.published.harness import Params, RunState, another_iteration, run_algorithm
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import program, routine
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.parameters import parameter
from flowshop.instances.shop import Shop

INSERTION, EXCHANGE, SWAP = range(3)  # the choices of `local_search`, in their order
ELITE_DIVISOR = 4  # the global search works on the best quarter of the population, as in Algorithm 2


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(20, 1, 1000)  # N
    global_rounds: int = parameter(4, 0, 10**6)  # GSNum_max
    mutation: float = parameter(0.3, 0, 1)  # MP
    update_tries: int = parameter(6, 0, 10**6)  # UpdateNum_max
    further_tries: int = parameter(15, 0, 10**6)  # FSNum_max
    neh_start: bool = parameter(True)
    heavy_global: bool = parameter(False)  # the heavy perturbation in the global search too
    local_search: str = parameter("insertion", choices=("insertion", "exchange", "swap"))
    # Where the paper can be read in more than one way. docs/papers.md gives the reasons.
    reset_counter: bool = parameter(False)


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(_hls, "hls", shop, context)


@program
def _hls(evaluator: Evaluator, run: RunState, params: Params) -> None:
    """Algorithm 1. The run remembers the best sequence, which is all that PotentialInd and s_best do."""
    jobs = len(run.best)
    members, values = np.empty((params.population, jobs), np.int64), np.empty(params.population, np.int64)
    trial, spare, positions = np.empty(jobs, np.int64), np.empty(jobs, np.int64), np.empty(jobs, np.int64)
    draws = np.empty(params.population, np.int64)
    for i in range(params.population):
        op.shuffle(members[i], run.random)
        values[i] = op.evaluate(evaluator, run, members[i])
    if params.neh_start:
        op.improve_by_neh(evaluator, run, members, values, trial)

    while another_iteration(run):
        _global_search(evaluator, run, params, members, values, trial, draws)
        for i in range(params.population):
            op.shuffle(positions, run.random)
            for position in positions[: 1 + params.further_tries]:  # the single search, then the further one
                if run.stop[0] or _local_search(
                    evaluator, run, params, members, values, i, position, trial, spare
                ):
                    break
            else:
                heavy_perturbation(members[i], run.random)
                values[i] = op.evaluate(evaluator, run, members[i])
            _update(members, values, members[i], values[i], params.update_tries, draws, run.random)


@routine
def _global_search(
    evaluator: Evaluator, run: RunState, params: Params, members: Ints, values: Ints, trial: Ints, draws: Ints
) -> None:
    """Algorithm 2."""
    op.sort_members(members, values)
    steps = 0  # the paper's j
    for _ in range(params.global_rounds):
        for i in range(max(1, params.population // ELITE_DIVISOR)):
            if params.reset_counter:
                steps = 0
            while steps < params.mutation * len(trial) and not run.stop[0]:
                copy(members[i], trial)
                if params.heavy_global:
                    heavy_perturbation(trial, run.random)
                else:
                    op.point_insert(trial, run.random)  # the light perturbation
                found = op.evaluate(evaluator, run, trial)
                _update(members, values, trial, found, params.population, draws, run.random)
                op.replace_if_better(members, values, i, trial, found)
                steps += 1
        op.sort_members(members, values)


@routine
def _update(
    members: Ints, values: Ints, order: Ints, found: int, tries: int, draws: Ints, random: Array
) -> None:
    """Algorithm 3 with all members as tries, and otherwise Algorithm 4."""
    worse = op.find_worse(values, found, tries, draws, random)
    if worse >= 0:
        op.replace_if_better(members, values, worse, order, found)


@routine
def heavy_perturbation(order: Ints, random: Array) -> None:
    """For three positions p1 < p2 < p3, exchange the jobs from p1 to p2 with those after p2 up to p3."""
    if len(order) >= 3:
        a, c = op.two_positions(len(order), random)
        b = below(random, len(order) - 2)
        b += b >= a  # skip the two that are taken
        b += b >= c
        op.swap_stretches(order, min(a, b), max(a, min(b, c)) + 1, max(b, c) + 1)


@routine
def _local_search(
    evaluator: Evaluator,
    run: RunState,
    params: Params,
    members: Ints,
    values: Ints,
    i: int,
    position: int,
    trial: Ints,
    best: Ints,
) -> bool:
    """Section 3.5, or one of the two rivals of section 4.6."""
    if params.local_search == INSERTION:
        return op.try_insertion(evaluator, run, members, values, i, position, trial)
    least = WORST
    adjacent = params.local_search == EXCHANGE
    for other in range(len(trial) - 1 if adjacent else len(trial)):
        partner = other + 1 if adjacent else position
        copy(members[i], trial)
        trial[other], trial[partner] = trial[partner], trial[other]
        found = WORST if run.stop[0] else op.evaluate(evaluator, run, trial)
        if found < least:
            least = found
            copy(trial, best)
    return op.replace_if_better(members, values, i, best, least)
