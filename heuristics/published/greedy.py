"""`greedy`: the greedy rival in Xuan et al. (2019): their scouts' step, again and again on one sequence."""

from typing import Any

from flowshop.heuristics.published import bees
from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Run, another_iteration, run_algorithm
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(_greedy, "greedy", shop, context, bees.new_hive(shop.jobs, 1))


@kernel
def _greedy(evaluator: Evaluator, run: Run, p: Any, hive: bees.Hive) -> None:
    bees.scatter(evaluator, run, hive)
    while another_iteration(run):
        bees.greedy_step(evaluator, run, hive, 0)
