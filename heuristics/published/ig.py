"""`ig`: the iterated greedy with local search of Ruiz and Stützle (2007, 2008)."""

from dataclasses import dataclass

import numpy as np

from flowshop.heuristics.common.acceptance import accepts
from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below
from flowshop.heuristics.published import operators as op
from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Params, RunState, another_iteration, run_algorithm
from flowshop.heuristics.published.neh import priority_order
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.jit import kernel, routine
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.parameters import parameter
from flowshop.instances.shop import Shop


@dataclass(frozen=True)
class Parameters:
    removed: int = parameter(4, 1, 10**6)  # d
    temperature: float = parameter(0.5, 0, 10**9)  # T, in tenths of the mean processing time
    local_search: bool = parameter(True)


def solve(shop: Shop, context: EngineContext) -> None:
    trial, jobs = np.zeros((2, shop.jobs), np.int64)
    run_algorithm(_ig, "ig", shop, context, priority_order(shop), trial, jobs, _temperature_unit(shop))


def _temperature_unit(shop: Shop) -> float:
    """The paper's: a tenth of the mean processing time. If the value is not a time, of the mean lump."""
    return float((shop.least_processing if shop.objective.counts_time else shop.costs.lump).mean()) / 10


@kernel
def _ig(
    evaluator: Evaluator, run: RunState, params: Params, current: Ints, trial: Ints, jobs: Ints, unit: float
) -> None:
    """NEH on the order in `current`, and then the paper's loop. `trial` and `jobs` are scratch."""
    value = _local_search(evaluator, run, params, current, op.complete(evaluator, run, current, 1), jobs)
    size = len(current)
    removed = min(params.removed, size)
    while another_iteration(run):
        copy(current, trial)
        for count in range(removed):  # destruction
            move(trial, below(run.random, size - count), size - 1)
        found = op.complete(evaluator, run, trial, size - removed)  # construction
        found = _local_search(evaluator, run, params, trial, found, jobs)
        if accepts(run.random, params.temperature * unit, value, found):
            value = found
            copy(trial, current)


@routine
def _local_search(
    evaluator: Evaluator, run: RunState, params: Params, order: Ints, value: int, jobs: Ints
) -> int:
    """Put each job, in random order, at its best place, until a whole pass gains nothing."""
    improved = params.local_search != 0
    while improved:
        before = value
        op.shuffle(jobs, run.random)
        for job in jobs:
            position = 0
            while order[position] != job:
                position += 1
            if not run.stop[0]:
                value = op.reinsert(evaluator, run, order, position, False)
        improved = value < before
    return value
