"""The plain methods: the quick bound, and then one engine."""

from dataclasses import replace

from flowshop.heuristics import engines as heuristics
from flowshop.heuristics.large.size_limits import is_large
from flowshop.hybrid import budgets
from flowshop.hybrid.runner import on_all_threads
from flowshop.instances import traits
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.engine import EngineFunction
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.shop import Shop
from flowshop.models import engines as models
from flowshop.models.solvers import effort

run_search = on_all_threads(heuristics.search)


def search(shop: Shop, context: EngineContext) -> None:
    """The quick bound and then the search. In a run of a few milliseconds the search goes first."""
    is_hurried = not context.iterations and context.seconds_left < budgets.HURRIED.most_seconds
    if is_hurried and not context.over():
        run_search(shop, context.part(budgets.HURRIED.share))
    quick_bound(shop, context)
    if not is_hurried and not context.over():
        run_search(shop, context)


def warm_started(exact: EngineFunction, shop: Shop, context: EngineContext) -> None:
    """Run an exact engine from a good schedule. Only the search before it counts iterations."""
    warm_up(shop, context)
    exact(shop, replace(context, iterations=None))


def published(algorithm: EngineFunction, shop: Shop, context: EngineContext) -> None:
    """Run a paper's algorithm, which must answer for itself: it gets no schedule from any other engine."""
    if not _bound_needs_a_schedule(shop):
        _bound_apart(shop, context.part(*budgets.QUICK_BOUND))
        on_all_threads(algorithm)(shop, context)
        return
    # With no time, only the simplest bounds come. The others follow once there is a good schedule.
    _bound_apart(shop, replace(context, deadline=0))
    share, most_seconds = budgets.QUICK_BOUND
    reserved = 0 if context.iterations else min(share * context.seconds_left, most_seconds)
    on_all_threads(algorithm)(shop, replace(context, deadline=context.deadline - reserved))
    if not context.over():
        _bound_apart(shop, context.part(1, most_seconds))


def quick_bound(shop: Shop, context: EngineContext) -> None:
    """It ends by itself after a fixed amount of work, which a run by iterations always waits for."""
    if (_bound_needs_a_schedule(shop) or is_large(shop)) and not context.iterations:
        _short_search(shop, context.part(budgets.SEARCH_BEFORE_BOUND))
    budget = budgets.QUICK_TOUR_BOUND if traits.bounded_by_a_tour(shop) else budgets.QUICK_BOUND
    (models.quick_bound if traits.uncapped(shop) else _bound_apart)(shop, context.part(*budget))


def warm_up(shop: Shop, context: EngineContext) -> None:
    """The quick bound and a short search, for an exact engine to start from."""
    quick_bound(shop, context)
    _short_search(shop, context)


def run_cpsat(shop: Shop, context: EngineContext) -> None:
    """Run CP-SAT, unless its model is too large. It is not even imported then."""
    if not context.shared.closed and effort.affordable(effort.of_cpsat(shop), shop, context, "cpsat"):
        models.cpsat(shop, context)


def run_milp(shop: Shop, context: EngineContext) -> None:
    """Run HiGHS, unless its model is too large. It is not even imported then."""
    if not context.shared.closed and effort.affordable(effort.of_milp(shop), shop, context, "milp"):
        models.milp(shop, context)


def _bound_needs_a_schedule(shop: Shop) -> bool:
    """The bounds on a sum start their prices from the best schedule, and aim their steps at its value."""
    return traits.adds_up(shop)


def _short_search(shop: Shop, context: EngineContext) -> None:
    share, most_seconds = budgets.WARM_UP
    enough = budgets.WARM_UP_SECONDS_PER_OPERATION * shop.jobs * shop.stages
    if not context.over():
        run_search(shop, context.part(share, min(most_seconds, enough)))


def _bound_apart(shop: Shop, context: EngineContext) -> None:
    """The quick bound, of which only the bounds count: the schedules that it comes across are dropped.

    A bound for the shop without its cap holds with the cap too.
    """
    shared = context.shared
    apart = SharedBest(
        shared.clock,
        shared.best,
        listener=lambda _, __, bound, source: shared.prove(bound, source),
        part_of=shared,
    )
    models.quick_bound(replace(shop, cap=None), replace(context, shared=apart))
