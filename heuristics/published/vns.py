"""`vns`: the VNS rival in Xuan et al. (2019): their MVNS, again and again on one sequence."""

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
    cycles: int = parameter(5, 0, 10**6)


def solve(shop: Shop, task: Task) -> None:
    run_algorithm(_vns, "vns", shop, task, bees.new_hive(shop.jobs, 1))


@kernel
def _vns(judge: Judge, run: Run, p: Any, hive: bees.Hive) -> None:
    bees.scatter(judge, run, hive)
    while another_iteration(run):
        bees.neighbourhood_search(judge, run, p, hive, 0)
