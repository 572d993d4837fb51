"""`ig`: the iterated greedy with local search of Ruiz and Stützle (2007, 2008)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.published import operators as op
from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Run, another_iteration, run_algorithm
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
    run_algorithm(
        _ig, "ig", shop, context, priority_order(shop), trial, jobs, float(shop.least_processing.mean()) / 10
    )


@kernel
def _ig(evaluator: Evaluator, run: Run, p: Any, current: Ints, trial: Ints, jobs: Ints, tenth: float) -> None:
    value = _local_search(evaluator, run, p, current, op.complete(evaluator, run, current, 1), jobs)
    size, removed = len(current), min(p.removed, len(current))
    while another_iteration(run):
        copy(current, trial)
        for count in range(removed):  # destruction
            move(trial, below(run.chance, size - count), size - 1)
        found = _local_search(
            evaluator, run, p, trial, op.complete(evaluator, run, trial, size - removed), jobs
        )
        if found <= value - p.temperature * tenth * math.log(1 - uniform(run.chance)):
            value = found
            copy(trial, current)


@routine
def _local_search(evaluator: Evaluator, run: Run, p: Any, order: Ints, value: int, jobs: Ints) -> int:
    """Put each job, in random order, at its best place, until a whole pass gains nothing."""
    improved = p.local_search != 0
    while improved:
        before = value
        op.shuffle(jobs, run.chance)
        for job in jobs:
            position = 0
            while order[position] != job:
                position += 1
            if not run.stop[0]:
                value = op.reinsert(evaluator, run, order, position, False)
        improved = value < before
    return value
