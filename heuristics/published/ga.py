"""`ga`: the genetic rival in Xuan et al. (2019), which is their employed bees on their own."""

from dataclasses import dataclass
from typing import Any

from flowshop.heuristics.published import bees
from flowshop.heuristics.published.harness import Run, another_iteration, run_algorithm
from flowshop.heuristics.published.judges import Judge
from flowshop.instances.compiled.jit import kernel
from flowshop.instances.engine import Task
from flowshop.instances.parameters import parameter
from flowshop.instances.shop import Shop


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(80, 1, 1000)  # Nump
    crossover: float = parameter(0.8, 0, 1)  # CP
    mutation: float = parameter(0.5, 0, 1)  # MP
    insertion_share: float = parameter(0.2, 0, 1)  # IT / n


def solve(shop: Shop, task: Task) -> None:
    run_algorithm(_ga, "ga", shop, task, bees.new_hive(shop.jobs, task.parameters.population))


@kernel
def _ga(judge: Judge, run: Run, p: Any, hive: bees.Hive) -> None:
    bees.scatter(judge, run, hive)
    while another_iteration(run):
        bees.genetic_phase(judge, run, p, hive)
