"""`ig`: the iterated greedy with local search of Ruiz and Stützle (2007, 2008)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowshop.heuristics.orders import copy, move
from flowshop.heuristics.published import operators as op
from flowshop.heuristics.published.harness import Run, another_iteration, run_algorithm
from flowshop.heuristics.published.judges import Judge
from flowshop.heuristics.published.neh import priority_order
from flowshop.instances.compiled.chance import below, uniform
from flowshop.instances.compiled.jit import kernel, routine
from flowshop.instances.engine import Task
from flowshop.instances.parameters import parameter
from flowshop.instances.shop import Ints, Shop


@dataclass(frozen=True)
class Parameters:
    removed: int = parameter(4, 1, 10**6)  # d
    temperature: float = parameter(0.5, 0, 10**9)  # T, in tenths of the mean processing time
    local_search: bool = parameter(True)


def solve(shop: Shop, task: Task) -> None:
    trial, jobs = np.zeros((2, shop.jobs), np.int64)
    run_algorithm(
        _ig, "ig", shop, task, priority_order(shop), trial, jobs, float(shop.least_processing.mean()) / 10
    )


@kernel
def _ig(judge: Judge, run: Run, p: Any, current: Ints, trial: Ints, jobs: Ints, tenth: float) -> None:
    value = _local_search(judge, run, p, current, op.complete(judge, run, current, 1), jobs)
    size, removed = len(current), min(p.removed, len(current))
    while another_iteration(run):
        copy(current, trial)
        for count in range(removed):  # destruction
            move(trial, below(run.chance, size - count), size - 1)
        found = _local_search(judge, run, p, trial, op.complete(judge, run, trial, size - removed), jobs)
        if found <= value - p.temperature * tenth * math.log(1 - uniform(run.chance)):
            value = found
            copy(trial, current)


@routine
def _local_search(judge: Judge, run: Run, p: Any, order: Ints, value: int, jobs: Ints) -> int:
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
                value = op.reinsert(judge, run, order, position, False)
        improved = value < before
    return value
