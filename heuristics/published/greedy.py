"""`greedy`: the greedy rival in Xuan et al. (2019): their scouts' step, again and again on one sequence."""

from typing import Any

from flowshop.heuristics.published import bees
from flowshop.heuristics.published.harness import Run, another_iteration, run_algorithm
from flowshop.heuristics.published.judges import Judge
from flowshop.instances.compiled.jit import kernel
from flowshop.instances.engine import Task
from flowshop.instances.shop import Shop


def solve(shop: Shop, task: Task) -> None:
    run_algorithm(_greedy, "greedy", shop, task, bees.new_hive(shop.jobs, 1))


@kernel
def _greedy(judge: Judge, run: Run, p: Any, hive: bees.Hive) -> None:
    bees.scatter(judge, run, hive)
    while another_iteration(run):
        bees.greedy_step(judge, run, hive, 0)
