"""`auto`: the search and the prover that suits the shop, side by side on one board."""

from dataclasses import replace
from typing import NamedTuple

from flowshop.hybrid.runner import engine, together
from flowshop.hybrid.strategies import run_branch, run_cpsat, run_search, search, warm_up
from flowshop.instances.engine import Engine, Task
from flowshop.instances.shop import Shop
from flowshop.instances.terms import BUFFERED, MAKESPAN, NO_IDLE, NO_WAIT
from flowshop.models import effort, reach


class Prover(NamedTuple):
    """The shares are of the time that is left, after which its threads join the search."""

    run: Engine
    beside: float  # while the search has the other threads
    alone: float  # while it has them all
    parallel: bool = False


def auto(shop: Shop, task: Task) -> None:
    prover = None if task.iterations else _prover(shop)
    if not prover:
        search(shop, task)
        return
    warm_up(shop, task)
    if task.over():
        return
    alone = task.threads == 1 or prover.parallel

    def prove_then_search(shop: Shop, task: Task) -> None:
        prover.run(shop, task.part(prover.alone if alone else prover.beside))
        if not task.over():
            run_search(shop, task)

    if alone:
        prove_then_search(shop, task)
    else:
        proving, searching = (
            replace(task, threads=1, worker=task.threads - 1),
            replace(task, threads=task.threads - 1),
        )
        together(shop, [(prove_then_search, proving), (run_search, searching)])


def _prover(shop: Shop) -> Prover | None:
    """The engine that may prove this shop or lift its bound. The likelier a proof, the more time it gets."""
    jobs, makespan = shop.jobs, shop.objective == MAKESPAN
    if shop.flow == NO_WAIT and makespan and jobs > (20 if shop.release.any() else 12):
        return Prover(engine("models.subtours:prove_tour"), 1, 0.8) if jobs <= 3000 else None
    if shop.flow == NO_IDLE:
        if jobs <= 16:
            return Prover(run_branch, 1, 0.9)
    elif shop.permutation and reach.by_subsets(shop):
        return Prover(run_branch, 1, 0.9)
    elif shop.permutation and reach.by_two_ends(shop) and not shop.has_setups and shop.flow == BUFFERED:
        if jobs <= 30:
            return Prover(run_branch, 1, 0.9)
        return Prover(run_branch, 0.7, 0.3) if shop.stages <= 10 else Prover(run_branch, 0.1, 0.05)
    if jobs <= 20 and jobs * shop.stages <= 200 and effort.of_cpsat(shop).fits:
        return Prover(run_cpsat, 0, 0.9 if jobs <= 12 else 0.3, parallel=True)
    if not makespan:
        return Prover(engine("models.sums:deepen"), *((0.5, 0.2) if jobs < 100 else (0.1, 0.03)))
    return None
