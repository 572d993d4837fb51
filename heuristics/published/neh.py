"""`neh`: the insertion heuristic of Nawaz, Enscore and Ham (1983), with Taillard's acceleration."""

from typing import Any

import numpy as np

from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Run, run_algorithm
from flowshop.heuristics.published.operators import complete
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.objectives import MAKESPAN, WEIGHTED_TARDINESS
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop


def solve(shop: Shop, context: EngineContext) -> None:
    if not context.worker:  # every thread would find the same
        run_algorithm(_neh, "neh", shop, context, priority_order(shop))


def priority_order(shop: Shop) -> Ints:
    """The longest job first. For the sums, the lowest due date or work over weight."""
    work = shop.least_processing.sum(axis=1)
    if shop.objective == MAKESPAN:
        return np.argsort(-work, kind="stable")
    return np.argsort(
        (shop.due if shop.objective == WEIGHTED_TARDINESS else work) / (shop.weight + 1e-30), kind="stable"
    )


@kernel
def _neh(evaluator: Evaluator, run: Run, _: Any, order: Ints) -> None:
    complete(evaluator, run, order, 1)
