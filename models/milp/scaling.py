"""The units in which HiGHS gets a MILP. They are powers of two, so scaling rounds nothing."""

from fractions import Fraction

from flowshop.instances.costs import Costs
from flowshop.instances.shop import Shop
from flowshop.models.solvers.highs import LARGEST_TRUSTED, shrink

# HiGHS's tolerances are absolute, so numbers far above these ask more digits of it than floats have.
LARGEST_TIME = 2**16
LARGEST_RATE = 2**8
LARGEST_LUMP = LARGEST_TIME * LARGEST_RATE


def is_trusted(shop: Shop, latest: int) -> bool:
    """Does HiGHS's bound count, for a model whose times reach `latest`? Scaling cannot widen this range."""
    all_costs = [shop.costs, shop.cap.costs] if shop.cap else [shop.costs]
    factors = [max(costs.rate.max(), costs.lump.max()) for costs in all_costs]
    return bool(max(latest, *factors) <= LARGEST_TRUSTED)


def time_unit(latest: int) -> Fraction:
    """The length of a tick, in a model whose times reach `latest`."""
    return shrink(latest, LARGEST_TIME)


def value_unit(costs: Costs, tick: Fraction) -> Fraction:
    """What a unit of these costs counts, in a model with that tick. For the greatest cost it is the tick."""
    for_lumps = shrink(int(costs.lump.max()), LARGEST_LUMP)
    if not costs.rate.any():
        return for_lumps
    return min(for_lumps, tick * shrink(int(costs.rate.max()), LARGEST_RATE))
