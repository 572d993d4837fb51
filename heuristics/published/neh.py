"""`neh`: the insertion heuristic of Nawaz, Enscore and Ham (1983), with Taillard's acceleration."""

import numpy as np

from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Params, RunState, run_algorithm
from flowshop.heuristics.published.operators import complete
from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop

NEAR_ZERO = 1e-30  # in place of a weight of 0, which puts its job last


def solve(shop: Shop, context: EngineContext) -> None:
    if not context.worker:  # every thread would find the same
        run_algorithm(_neh, "neh", shop, context, priority_order(shop))


def priority_order(shop: Shop) -> Ints:
    """The order in which the jobs are inserted.

    For makespan the longest job comes first. Otherwise the lowest due date over weight does, or without due
    dates the least work over weight. A job's weight is what it costs to be one tick late.
    """
    work = shop.least_processing.sum(axis=1)
    if shop.objective.is_last_end:
        return np.argsort(-work, kind="stable")
    costs = shop.costs
    key = costs.date if shop.objective.counts_due_dates else work
    return np.argsort(key / (costs.rate + costs.lump + NEAR_ZERO), kind="stable")


@kernel
def _neh(evaluator: Evaluator, run: RunState, _: Params, order: Ints) -> None:
    complete(evaluator, run, order, 1)
