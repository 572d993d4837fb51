"""`idabc`: the improved discrete artificial bee colony of Xuan, Zhang and Li (2019)."""

from dataclasses import dataclass
from typing import Any

from flowshop.heuristics.published import bees
from flowshop.heuristics.published.harness import Run, another_iteration, run_algorithm
from flowshop.heuristics.published.judges import Judge
from flowshop.heuristics.published.operators import roulette
from flowshop.instances.compiled.jit import kernel
from flowshop.instances.engine import Task
from flowshop.instances.parameters import parameter
from flowshop.instances.shop import Shop


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(80, 1, 1000)  # Nump
    limit: int = parameter(8, 1, 10**9)
    crossover: float = parameter(0.8, 0, 1)  # CP
    mutation: float = parameter(0.5, 0, 1)  # MP
    insertion_share: float = parameter(0.2, 0, 1)  # IT / n
    cycles: int = parameter(5, 0, 10**6)  # of the MVNS


def solve(shop: Shop, task: Task) -> None:
    run_algorithm(_idabc, "idabc", shop, task, bees.new_hive(shop.jobs, task.parameters.population))


@kernel
def _idabc(judge: Judge, run: Run, p: Any, hive: bees.Hive) -> None:
    """The steps of section 3.1."""
    bees.scatter(judge, run, hive)
    while another_iteration(run):
        for i in range(p.population):
            hive.idle[i] += 1
        bees.genetic_phase(judge, run, p, hive)  # employed bees
        bees.update_fitness(hive)
        for _ in range(p.population):  # onlookers
            if not run.stop[0]:
                bees.neighbourhood_search(judge, run, p, hive, roulette(hive.fitness, run.chance))
        for i in range(p.population):  # scouts
            if hive.idle[i] >= p.limit and not run.stop[0]:
                bees.greedy_step(judge, run, hive, i)
