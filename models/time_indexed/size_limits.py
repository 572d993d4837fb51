"""How finely the network divides time, and which shops it suits. Nothing heavy is imported here."""

from flowshop.instances.shop import Shop

MOST_JOBS = 1000  # a label has ten bits for a job
MOST_PERIODS = 4000  # so that a path's price fits its label
MOST_NODES = 4_000_000  # jobs × machines × periods, at about 125 bytes each
MOST_SETUPS = 10_000_000  # machines × jobs², at 4 bytes each
PROVES_FROM_JOBS = 9  # with fewer, CP-SAT is as fast, and needs no compiling
STRETCH = 1.8  # setups, penalties and slower machines lengthen a stage's least work about so much
FINEST = 40  # periods in a mean operation. More would gain less than the slower steps lose
COARSEST = 12  # rounding takes up to grain − 1 ticks from an operation. A mean one must be so many times that


def grain_for(shop: Shop, span: int) -> int:
    """The ticks in a period, if the network is to cover so many ticks."""
    periods = max(1, min(MOST_PERIODS, MOST_NODES // (shop.jobs * shop.machines)))
    return 1 + max(span // periods, int(shop.least_processing.mean()) // FINEST)


def fits(shop: Shop) -> bool:
    """Do the tables fit in memory?"""
    return shop.jobs <= MOST_JOBS and shop.machines * shop.jobs**2 <= MOST_SETUPS


def suits(shop: Shop) -> bool:
    """Does it fit with periods that are fine enough?"""
    return fits(shop) and bool(COARSEST * (_likely_grain(shop) - 1) <= shop.least_processing.mean())


def is_exact(shop: Shop) -> bool:
    """Does it fit with periods of one tick?"""
    return fits(shop) and _likely_grain(shop) == 1


def _likely_grain(shop: Shop) -> int:
    """Before there is a schedule, its length is guessed from the busiest stage."""
    work = shop.least_processing
    busiest = (work.sum(axis=0) // (shop.first_machine[1:] - shop.first_machine[:-1])).max()
    return grain_for(shop, int(shop.release.max() + STRETCH * busiest + work.sum(axis=1).max()))
