"""`idabc`: the improved discrete artificial bee colony of Xuan, Zhang and Li (2019)."""

from dataclasses import dataclass
from typing import Any

from flowshop.heuristics.published import bees
from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Run, another_iteration, run_algorithm
from flowshop.heuristics.published.operators import roulette
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.parameters import parameter
from flowshop.instances.shop import Shop


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(80, 1, 1000)  # Nump
    limit: int = parameter(8, 1, 10**9)
    crossover: float = parameter(0.8, 0, 1)  # CP
    mutation: float = parameter(0.5, 0, 1)  # MP
    insertion_share: float = parameter(0.2, 0, 1)  # IT / n
    cycles: int = parameter(5, 0, 10**6)  # of the MVNS


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(_idabc, "idabc", shop, context, bees.new_hive(shop.jobs, context.parameters.population))


@kernel
def _idabc(evaluator: Evaluator, run: Run, p: Any, hive: bees.Hive) -> None:
    """The steps of section 3.1."""
    bees.scatter(evaluator, run, hive)
    while another_iteration(run):
        for i in range(p.population):
            hive.idle[i] += 1
        bees.genetic_phase(evaluator, run, p, hive)  # employed bees
        bees.update_fitness(hive)
        for _ in range(p.population):  # onlookers
            if not run.stop[0]:
                bees.neighbourhood_search(evaluator, run, p, hive, roulette(hive.fitness, run.chance))
        for i in range(p.population):  # scouts
            if hive.idle[i] >= p.limit and not run.stop[0]:
                bees.greedy_step(evaluator, run, hive, i)
