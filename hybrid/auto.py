"""`auto`: the search and the prover that suits the shop, side by side."""

from dataclasses import replace
from typing import NamedTuple

from flowshop.hybrid import budgets
from flowshop.hybrid.runner import together
from flowshop.hybrid.strategies import run_cpsat, run_search, search, warm_up
from flowshop.instances import traits
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.engine import EngineFunction
from flowshop.instances.shop import Shop
from flowshop.models import engines as models
from flowshop.models.branch import size_limits
from flowshop.models.solvers import effort


class Prover(NamedTuple):
    run: EngineFunction
    share: budgets.ProverShare
    takes_all_threads: bool = False


def auto(shop: Shop, context: EngineContext) -> None:
    prover = None if context.iterations else _prover(shop)
    if not prover:
        search(shop, context)
        return
    warm_up(shop, context)
    if context.over():
        return
    alone = context.threads == 1 or prover.takes_all_threads

    def prove_then_search(shop: Shop, context: EngineContext) -> None:
        prover.run(shop, context.part(prover.share.alone if alone else prover.share.beside))
        if not context.over():
            run_search(shop, context)

    if alone:
        prove_then_search(shop, context)
    else:
        proving = replace(context, threads=1, worker=context.threads - 1)
        searching = replace(context, threads=context.threads - 1)
        together(shop, [(prove_then_search, proving), (run_search, searching)])


def _prover(shop: Shop) -> Prover | None:
    """The engine that may prove this shop or lift its bound. The likelier a proof, the more time it gets."""
    exact_tour = traits.fits_a_tour(shop)
    tour_from = budgets.TOUR_FROM_JOBS if exact_tour else budgets.TOUR_WITH_RELEASES_FROM_JOBS
    if models.subtours.takes(shop) and shop.jobs >= tour_from:
        return Prover(models.subtours, budgets.TOUR_PROOF) if shop.jobs <= budgets.TOUR_MOST_JOBS else None
    if models.branch.takes(shop) and (share := _share_of_branch(shop)):
        return Prover(models.branch, share)
    small = shop.jobs <= budgets.CPSAT_MOST_JOBS and shop.jobs * shop.stages <= budgets.CPSAT_MOST_OPERATIONS
    if small and effort.of_cpsat(shop).fits:
        share = budgets.LIKELY_PROOF if shop.jobs <= budgets.CPSAT_LIKELY_JOBS else budgets.POSSIBLE_PROOF
        return Prover(run_cpsat, share, takes_all_threads=True)
    if models.lagrangian.takes(shop):
        large = shop.jobs >= budgets.LARGE_SHOP_JOBS
        return Prover(models.lagrangian, budgets.LARGE_SHOP_BOUND if large else budgets.SMALL_SHOP_BOUND)
    return None


def _share_of_branch(shop: Shop) -> budgets.ProverShare | None:
    """None where no tree of the branch and bound is worth its time."""
    if not traits.regular(shop):
        return budgets.LIKELY_PROOF if shop.jobs <= budgets.PREFIX_TREE_MOST_JOBS else None
    if size_limits.by_subsets(shop):
        return budgets.LIKELY_PROOF
    if not (size_limits.by_two_ends(shop) and traits.order_free_loads(shop)):
        return None
    if shop.jobs <= budgets.TWO_ENDS_LIKELY_JOBS:
        return budgets.LIKELY_PROOF
    return (
        budgets.POSSIBLE_PROOF if shop.stages <= budgets.TWO_ENDS_POSSIBLE_STAGES else budgets.UNLIKELY_PROOF
    )
