"""`auto`: the search and the prover that suits the shop, side by side on one board."""

from dataclasses import replace
from typing import NamedTuple

from flowshop.hybrid import strategies
from flowshop.hybrid.runner import engine, together
from flowshop.instances.engine import Engine, Task
from flowshop.instances.shop import Shop
from flowshop.instances.terms import BUFFERED, MAKESPAN, NO_IDLE, NO_WAIT
from flowshop.models import effort, reach

SMALL_JOBS = 30  # up to here the warm-up's schedule is about as good as any, so proving comes first


class Prover(NamedTuple):
    run: Engine
    share: float  # of the time left, after which its threads join the search
    parallel: bool = False


def auto(shop: Shop, task: Task) -> None:
    prover = _prover(shop)
    if task.iterations or not prover:
        strategies.search(shop, task)
        return
    strategies.warm_up(shop, task)
    if task.over():
        return

    def prove_then_search(shop: Shop, task: Task) -> None:
        prover.run(shop, task.part(prover.share))
        if not task.over():
            strategies.run_search(shop, task)

    if task.threads == 1 or prover.parallel:
        prover = prover._replace(share=prover.share * (0.9 if shop.jobs <= SMALL_JOBS else 0.5))
        prove_then_search(shop, task)
    else:
        proving, searching = (
            replace(task, threads=1, worker=task.threads - 1),
            replace(task, threads=task.threads - 1),
        )
        together(shop, [(prove_then_search, proving), (strategies.run_search, searching)])


def _prover(shop: Shop) -> Prover | None:
    """The engine with a chance to prove this shop or to lift its bound, if there is one."""
    makespan, operations = shop.objective == MAKESPAN, shop.jobs * shop.stages
    if shop.permutation and shop.flow != NO_IDLE:
        if (
            shop.flow == NO_WAIT
            and makespan
            and not (shop.jobs <= 20 and (shop.release.any() or shop.jobs <= 12))
        ):
            return Prover(engine("models.subtours:prove_tour"), 1.0) if shop.jobs <= 3000 else None
        if reach.by_subsets(shop):
            return Prover(strategies.run_branch, 1.0)
        if reach.by_two_ends(shop) and not shop.has_setups and shop.flow == BUFFERED:
            hopeful = shop.stages <= 10 or shop.jobs <= SMALL_JOBS
            return Prover(
                strategies.run_branch, 1.0 if hopeful and shop.jobs < 100 else 0.4 if hopeful else 0.1
            )
    if shop.jobs <= 20 and operations <= 200 and effort.of_cpsat(shop).fits:
        return Prover(strategies.run_cpsat, 1.0 if shop.jobs <= 14 else 0.5, parallel=True)
    return None if makespan else Prover(engine("models.sums:deepen"), 0.3 if shop.jobs < 100 else 0.1)
