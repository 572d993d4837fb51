"""`greedy`: the greedy rival in Xuan et al. (2019): their scouts' step, again and again on one sequence."""

from flowshop.heuristics.published import bee_colony
from flowshop.heuristics.published.evaluators import Evaluator
from flowshop.heuristics.published.harness import Params, RunState, another_iteration, run_algorithm
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(_greedy, "greedy", shop, context, bee_colony.new_colony(shop.jobs, 1))


@kernel
def _greedy(evaluator: Evaluator, run: RunState, params: Params, colony: bee_colony.Colony) -> None:
    bee_colony.fill_at_random(evaluator, run, colony)
    while another_iteration(run):
        bee_colony.greedy_step(evaluator, run, colony, 0)
