"""`ga`: the genetic rival in Xuan et al. (2019), which is their employed bees on their own."""

from dataclasses import dataclass

from flowshop.heuristics.published import bee_colony
from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Params, RunState, another_iteration, run_algorithm
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.parameters import parameter
from flowshop.instances.shop import Shop


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(bee_colony.POPULATION, 1, 1000)
    crossover: float = parameter(bee_colony.CROSSOVER, 0, 1)
    mutation: float = parameter(bee_colony.MUTATION, 0, 1)
    insertion_share: float = parameter(bee_colony.INSERTION_SHARE, 0, 1)
    child_replaces: str = parameter("worst", choices=bee_colony.RIVALS)  # which the paper leaves open


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(_ga, "ga", shop, context, bee_colony.new_colony(shop.jobs, context.parameters.population))


@kernel
def _ga(evaluator: Evaluator, run: RunState, params: Params, colony: bee_colony.Colony) -> None:
    bee_colony.fill_at_random(evaluator, run, colony)
    while another_iteration(run):
        bee_colony.genetic_phase(evaluator, run, params, colony)
