"""Which engines may prove a shop or lift its bound, in the order in which `auto` runs them."""

from flowshop.hybrid import budgets
from flowshop.instances import traits
from flowshop.instances.runtime.clock import startup
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.engine import EngineFunction
from flowshop.instances.shop import Shop
from flowshop.models import engines as models
from flowshop.models.branch import size_limits
from flowshop.models.ends import size_limits as ends_limits
from flowshop.models.priced import size_limits as priced_limits
from flowshop.models.solvers import effort
from flowshop.models.time_indexed import size_limits as period_limits


def provers_for(shop: Shop) -> list[EngineFunction]:
    """Each runs until it has nothing more to give, and then the next begins."""
    if not traits.classic(shop):
        return _for_a_plant(shop)
    tour_from = budgets.TOUR_FROM_JOBS if traits.fits_a_tour(shop) else budgets.TOUR_WITH_RELEASES_FROM_JOBS
    if models.subtours.takes(shop) and shop.jobs >= tour_from:
        return [models.subtours] if shop.jobs <= budgets.TOUR_MOST_JOBS else []
    if _suits_branch(shop):
        return [_branch_with_ends(shop)]
    if _suits_ends(shop):
        return [models.ends]
    if models.priced.takes(shop) and priced_limits.fits(shop):
        return [models.priced, models.lagrangian]
    if traits.free_orders(shop) and _suits_time_indexed(shop):
        if models.lagrangian.takes(shop) and not period_limits.is_exact(shop):
            return [models.lagrangian, models.time_indexed]  # the first loses less to coarse periods
        return [models.time_indexed]
    if models.lagrangian.takes(shop):
        return [models.lagrangian]
    return []


def share_of_cpsat(shop: Shop) -> float:
    """CP-SAT gets the small shops that no prover of ours can finish."""
    small = shop.jobs <= budgets.CPSAT_MOST_JOBS and shop.jobs * shop.stages <= budgets.CPSAT_MOST_OPERATIONS
    if not small or _suits_branch(shop) or models.subtours.takes(shop) or not effort.of_cpsat(shop).fits:
        return 0
    if _time_indexed_beats_cpsat(shop):
        return 0
    if _stops_as_a_whole(shop) and shop.objective.is_last_end and shop.jobs > budgets.CPSAT_LIKELY_JOBS:
        return 0
    likely = shop.jobs <= budgets.CPSAT_LIKELY_JOBS
    return budgets.CPSAT_LIKELY_SHARE if likely else budgets.CPSAT_POSSIBLE_SHARE


def _for_a_plant(shop: Shop) -> list[EngineFunction]:
    """With calendars or skips. Its classic shop has the stronger provers, but may leave out a lot."""
    by_time: list[EngineFunction] = [models.time_indexed] if _suits_time_indexed(shop) else []
    if not traits.uncapped(shop) or not traits.has_common_stage(shop):
        return by_time
    if not by_time:
        return [_as_classic]
    loses_the_nights = (
        shop.costs.rate.any() and not shop.objective.is_last_end and not traits.always_working(shop)
    )
    if traits.free_orders(shop) or loses_the_nights:
        return by_time
    if _stops_as_a_whole(shop):
        return [_as_classic, *by_time]
    return [lambda shop, context: _as_classic(shop, context.part(budgets.CLASSIC_SHARE)), *by_time]


def _stops_as_a_whole(shop: Shop) -> bool:
    """Is it a permutation plant whose classic shop has all its stages and all its downtime?"""
    one_calendar = len(set(shop.calendars)) == 1 and not traits.always_working(shop)
    return traits.one_order(shop) and traits.full_routes(shop) and one_calendar


def _as_classic(shop: Shop, context: EngineContext) -> None:
    with startup:
        from flowshop.models.bounds.classic import ClassicShop
        from flowshop.models.bounds.earliest import earliest_times

    def prove(classic: Shop, own: EngineContext) -> None:
        _lifts(models.quick_bound, classic, own.part(*budgets.QUICK_BOUND))
        for prover in provers_for(classic):
            _lifts(prover, classic, own)

    ClassicShop(shop, earliest_times(shop)).run(prove, context)


def _suits_time_indexed(shop: Shop) -> bool:
    return models.time_indexed.takes(shop) and period_limits.suits(shop)


def _suits_branch(shop: Shop) -> bool:
    if not models.branch.takes(shop):
        return False
    if not traits.regular(shop):
        return size_limits.by_lags(shop) or shop.jobs <= size_limits.MOST_PREFIX_JOBS
    return size_limits.by_subsets(shop) or (size_limits.by_two_ends(shop) and traits.order_free_loads(shop))


def _time_indexed_beats_cpsat(shop: Shop) -> bool:
    """CP-SAT is the faster on tiny shops, and where deadlines and fixed times let it rule out a lot."""
    if not traits.free_orders(shop) or not traits.classic(shop):
        return False
    if not models.time_indexed.takes(shop) or shop.jobs < period_limits.PROVES_FROM_JOBS:
        return False
    if not shop.least_processing.all():  # our tree cannot order operations that take no time
        return False
    steady_sum = traits.adds_up(shop) and traits.convex_costs(shop)
    rules_out_little = shop.has_setups or shop.deteriorates or not shop.costs.date.any()
    return steady_sum and rules_out_little and period_limits.is_exact(shop)


def _suits_ends(shop: Shop) -> bool:
    return models.ends.takes(shop) and ends_limits.fits(shop)


def _branch_with_ends(shop: Shop) -> EngineFunction:
    """For a shop that suits `branch`: how much of the time `ends` gets."""
    if not _suits_ends(shop) or not traits.regular(shop) or shop.jobs < budgets.ENDS_FROM_JOBS:
        return models.branch
    if not size_limits.by_subsets(shop):
        return _branch_or_ends
    return models.branch if traits.order_free_loads(shop) else _ends_then_branch


def _ends_then_branch(shop: Shop, context: EngineContext) -> None:
    """The ends soon have a good bound, and often a proof. The tree over subsets finishes what they leave."""
    _lifts(models.ends, shop, context.part(*budgets.ENDS_BEFORE_SUBSETS))
    _lifts(models.branch, shop, context)


def _branch_or_ends(shop: Shop, context: EngineContext) -> None:
    """The tree is the likelier to finish a plain shop. The ends go on if their bound is out of its reach."""
    _lifts(models.branch, shop, context.part(*budgets.BRANCH_FIRST_TRIAL))
    ends_lead = _lifts(models.ends, shop, context.part(*budgets.ENDS_TRIAL))
    if ends_lead and not _lifts(models.branch, shop, context.part(*budgets.BRANCH_SECOND_TRIAL)):
        _lifts(models.ends, shop, context)
    _lifts(models.branch, shop, context)


def _lifts(prover: EngineFunction, shop: Shop, context: EngineContext) -> bool:
    """Run a prover, unless the time is up. Did it raise the bound?"""
    before = context.shared.bound
    if not context.over():
        prover(shop, context)
    return context.shared.bound > before
