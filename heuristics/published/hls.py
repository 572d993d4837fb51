"""`hls`: the hybrid local search of Wang, Li and Ma (2017). Algorithm numbers are the paper's."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from flowshop.heuristics.common.orders import copy
from flowshop.heuristics.common.random import below
from flowshop.heuristics.published import operators as op
from flowshop.heuristics.published.evaluators import WORST, Evaluator
from flowshop.heuristics.published.harness import Run, another_iteration, run_algorithm
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import program, routine
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.parameters import parameter
from flowshop.instances.shop import Shop

INSERTION, EXCHANGE, SWAP = range(3)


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


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(_hls, "hls", shop, context)


@program
def _hls(evaluator: Evaluator, run: Run, p: Any) -> None:
    """Algorithm 1. The run remembers the best sequence, which is all that PotentialInd and s_best do."""
    jobs = len(run.best)
    members, values = np.empty((p.population, jobs), np.int64), np.empty(p.population, np.int64)
    trial, spare, positions = np.empty(jobs, np.int64), np.empty(jobs, np.int64), np.empty(jobs, np.int64)
    draws = np.empty(p.population, np.int64)
    for i in range(p.population):
        op.shuffle(members[i], run.chance)
        values[i] = op.evaluate(evaluator, run, members[i])
    if p.neh_start:
        op.improve_by_neh(evaluator, run, members, values, trial)

    while another_iteration(run):
        _global_search(evaluator, run, p, members, values, trial, draws)
        for i in range(p.population):
            op.shuffle(positions, run.chance)
            for position in positions[: 1 + p.further_tries]:  # the single search, then the further search
                if run.stop[0] or _local_search(
                    evaluator, run, p, members, values, i, position, trial, spare
                ):
                    break
            else:
                heavy_perturbation(members[i], run.chance)
                values[i] = op.evaluate(evaluator, run, members[i])
            _update(members, values, members[i], values[i], p.update_tries, draws, run.chance)


@routine
def _global_search(
    evaluator: Evaluator, run: Run, p: Any, members: Ints, values: Ints, trial: Ints, draws: Ints
) -> None:
    """Algorithm 2."""
    op.sort_members(members, values)
    for _ in range(p.global_rounds):
        for i in range(max(1, p.population // 4)):
            steps = 0
            while steps < p.mutation * len(trial) and not run.stop[0]:
                copy(members[i], trial)
                if p.heavy_global:
                    heavy_perturbation(trial, run.chance)
                else:
                    op.point_insert(trial, run.chance)  # the light perturbation
                found = op.evaluate(evaluator, run, trial)
                _update(members, values, trial, found, p.population, draws, run.chance)
                op.replace_if_better(members, values, i, trial, found)
                steps += 1
        op.sort_members(members, values)


@routine
def _update(
    members: Ints, values: Ints, order: Ints, found: int, tries: int, draws: Ints, chance: Array
) -> None:
    """Algorithm 3 with all members as tries, and otherwise Algorithm 4."""
    worse = op.find_worse(values, found, tries, draws, chance)
    if worse >= 0:
        op.replace_if_better(members, values, worse, order, found)


@routine
def heavy_perturbation(order: Ints, chance: Array) -> None:
    """For three positions p1 < p2 < p3, exchange the jobs from p1 to p2 with those after p2 up to p3."""
    if len(order) >= 3:
        a, c = op.two_positions(len(order), chance)
        b = below(chance, len(order) - 2)
        b += b >= a
        b += b >= c
        op.swap_stretches(order, min(a, b), max(a, min(b, c)) + 1, max(b, c) + 1)


@routine
def _local_search(
    evaluator: Evaluator,
    run: Run,
    p: Any,
    members: Ints,
    values: Ints,
    i: int,
    position: int,
    trial: Ints,
    best: Ints,
) -> bool:
    """Section 3.5, or one of the two rivals of section 4.6."""
    if p.local_search == INSERTION:
        return op.try_insertion(evaluator, run, members, values, i, position, trial)
    least = WORST
    for other in range(len(trial) - (p.local_search == EXCHANGE)):
        partner = other + 1 if p.local_search == EXCHANGE else position
        copy(members[i], trial)
        trial[other], trial[partner] = trial[partner], trial[other]
        found = WORST if run.stop[0] else op.evaluate(evaluator, run, trial)
        if found < least:
            least = found
            copy(trial, best)
    return op.replace_if_better(members, values, i, best, least)
