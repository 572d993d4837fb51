"""`idabc`: the improved discrete artificial bee colony of Xuan, Zhang and Li (2019)."""

from dataclasses import dataclass

from flowshop.heuristics.published import bee_colony
from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Params, RunState, another_iteration, run_algorithm
from flowshop.heuristics.published.operators import roulette
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.parameters import parameter
from flowshop.instances.shop import Shop


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(bee_colony.POPULATION, 1, 1000)
    limit: int = parameter(8, 1, 10**9)  # a scout takes over a source that has stalled so long
    crossover: float = parameter(bee_colony.CROSSOVER, 0, 1)
    mutation: float = parameter(bee_colony.MUTATION, 0, 1)
    insertion_share: float = parameter(bee_colony.INSERTION_SHARE, 0, 1)
    cycles: int = parameter(bee_colony.CYCLES, 0, 10**6)
    child_replaces: str = parameter("worst", choices=bee_colony.RIVALS)  # which the paper leaves open


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(
        _idabc, "idabc", shop, context, bee_colony.new_colony(shop.jobs, context.parameters.population)
    )


@kernel
def _idabc(evaluator: Evaluator, run: RunState, params: Params, colony: bee_colony.Colony) -> None:
    """The steps of section 3.1."""
    bee_colony.fill_at_random(evaluator, run, colony)
    while another_iteration(run):
        for i in range(params.population):
            colony.stalled[i] += 1
        bee_colony.genetic_phase(evaluator, run, params, colony)  # employed bees
        bee_colony.update_fitness(colony)
        for _ in range(params.population):  # onlookers
            if not run.stop[0]:
                bee_colony.neighbourhood_search(
                    evaluator, run, params, colony, roulette(colony.fitness, run.random)
                )
        for i in range(params.population):  # scouts
            if colony.stalled[i] >= params.limit and not run.stop[0]:
                bee_colony.greedy_step(evaluator, run, colony, i)
