"""`vns`: the VNS rival in Xuan et al. (2019): their MVNS, again and again on one sequence."""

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
    cycles: int = parameter(bee_colony.CYCLES, 0, 10**6)


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(_vns, "vns", shop, context, bee_colony.new_colony(shop.jobs, 1))


@kernel
def _vns(evaluator: Evaluator, run: RunState, params: Params, colony: bee_colony.Colony) -> None:
    bee_colony.fill_at_random(evaluator, run, colony)
    while another_iteration(run):
        bee_colony.neighbourhood_search(evaluator, run, params, colony, 0)
