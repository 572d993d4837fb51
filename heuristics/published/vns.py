"""`vns`: the VNS rival in Xuan et al. (2019): their MVNS, again and again on one sequence."""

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
    cycles: int = parameter(5, 0, 10**6)


def solve(shop: Shop, context: EngineContext) -> None:
    run_algorithm(_vns, "vns", shop, context, bees.new_hive(shop.jobs, 1))


@kernel
def _vns(evaluator: Evaluator, run: Run, p: Any, hive: bees.Hive) -> None:
    bees.scatter(evaluator, run, hive)
    while another_iteration(run):
        bees.neighbourhood_search(evaluator, run, p, hive, 0)
