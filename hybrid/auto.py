"""`auto`: the search and the provers side by side, with the cores going to whichever closes the gap."""

import threading
from dataclasses import replace

from flowshop.hybrid import budgets
from flowshop.hybrid.balance import Balance
from flowshop.hybrid.provers import provers_for, share_of_cpsat
from flowshop.hybrid.runner import together
from flowshop.hybrid.strategies import run_cpsat, run_search, search, warm_up
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.cores import Cores, Side
from flowshop.instances.runtime.engine import EngineFunction
from flowshop.instances.shop import Shop
from flowshop.models import engines as models
from flowshop.models.enumeration import size_limits as enumeration_limits


def auto(shop: Shop, context: EngineContext) -> None:
    provers = provers_for(shop)
    cpsat_share = share_of_cpsat(shop)
    if enumeration_limits.fits(shop) and not context.iterations:
        _without_kernels(shop, context, cpsat_share)
        cpsat_share = 0
    if context.shared.closed:
        return
    if context.iterations or not (provers or cpsat_share):
        search(shop, context)
        return
    warm_up(shop, context)
    if cpsat_share and not context.over():
        run_cpsat(shop, context.part(cpsat_share))
    if not context.over():
        side_by_side(run_search, provers, shop, context)


def _without_kernels(shop: Shop, context: EngineContext, cpsat_share: float) -> None:
    """A shop of a few jobs is nearly always proven here, and then never waits for the compiler."""
    models.enumeration(shop, context.part(budgets.ENUMERATION_SHARE))
    if cpsat_share and not context.over():
        run_cpsat(shop, context.part(cpsat_share))


def side_by_side(
    searcher: EngineFunction, provers: list[EngineFunction], shop: Shop, context: EngineContext
) -> None:
    """Run the searcher beside one prover after the other, on cores that a `Balance` divides between them."""
    shared = context.shared
    patience = budgets.PATIENCE_SECONDS * (shop.jobs / budgets.PATIENCE_JOBS) ** budgets.PATIENCE_POWER
    balance = Balance(context.threads, shared.best.value, shared.bound, patience)
    cores = Cores(context.threads, balance.for_proof)
    provers_ended = threading.Event()

    def prove(shop: Shop, context: EngineContext) -> None:
        try:
            for prover in provers:
                if not context.over():
                    prover(shop, context)
        finally:
            provers_ended.set()

    def divide(_: Shop, context: EngineContext) -> None:
        before = shared.clock.seconds
        while not provers_ended.wait(budgets.BALANCE_SECONDS) and not context.over():
            now = shared.clock.seconds
            cores.allot(balance.update(now - before, shared.best.value, shared.bound, cores.proof_demand()))
            before = now
        cores.allot(for_proof=0)

    proving = replace(context, cores=cores, side=Side.PROOF)
    searching = replace(context, cores=cores, side=Side.SEARCH)
    together(shop, [(prove, proving), (searcher, searching), (divide, context)])
