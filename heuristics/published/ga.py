"""`ga`: the genetic rival in Xuan et al. (2019), which is their employed bees on their own."""

from dataclasses import dataclass
from typing import Any

from flowshop.heuristics.published import bees
from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Run, another_iteration, run_algorithm
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.parameters import parameter
from flowshop.instances.shop import Shop


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(80, 1, 1000)  # Nump
    crossover: float = parameter(0.8, 0, 1)  # CP
    mutation: float = parameter(0.5, 0, 1)  # MP
    insertion_share: float = parameter(0.2, 0, 1)  # IT / n


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(_ga, "ga", shop, context, bees.new_hive(shop.jobs, context.parameters.population))


@kernel
def _ga(evaluator: Evaluator, run: Run, p: Any, hive: bees.Hive) -> None:
    bees.scatter(evaluator, run, hive)
    while another_iteration(run):
        bees.genetic_phase(evaluator, run, p, hive)
