"""How finely the network divides time, and which shops it suits. Nothing heavy is imported here."""

from flowshop.instances.shop import Shop

MOST_JOBS = 1000  # a label has ten bits for a job
MOST_PERIODS = 4000  # so that a path's price fits its label
MOST_NODES = 4_000_000  # jobs × machines × periods, at about 150 bytes each
MOST_SETUPS = 10_000_000  # machines × jobs², at 4 bytes each
FINEST = 40  # periods in a mean operation. More would gain less than the slower steps lose
COARSEST = 3  # with fewer, rounding loses more than the setups gain


def grain_for(shop: Shop, span: int) -> int:
    """The ticks in a period, if the network is to cover so many ticks."""
    periods = max(1, min(MOST_PERIODS, MOST_NODES // (shop.jobs * shop.machines)))
    return 1 + max(span // periods, int(shop.least_processing.mean()) // FINEST)


def fits(shop: Shop) -> bool:
    """Do the tables fit in memory?"""
    return shop.jobs <= MOST_JOBS and shop.machines * shop.jobs**2 <= MOST_SETUPS


def suits(shop: Shop) -> bool:
    """Does it fit with periods that are fine enough? The span is guessed from the busiest stage."""
    if not fits(shop):
        return False
    work = shop.least_processing
    busiest = (work.sum(axis=0) // (shop.first_machine[1:] - shop.first_machine[:-1])).max()
    grain = grain_for(shop, int(shop.release.max() + busiest + work.sum(axis=1).max()))
    return grain == 1 or bool(COARSEST * grain <= work.mean())
