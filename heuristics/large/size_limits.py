"""Which shops count as large. Imports no kernel, so that asking is free."""

from flowshop.instances import traits
from flowshop.instances.shop import Shop

MOST_SMALL_JOBS = 800  # up to here, a search of the whole sequence makes enough steps in a few seconds
MOST_SETUPS = 20_000_000  # jobs² × stages. A search of the whole sequence keeps up to three such tables


def is_large(shop: Shop) -> bool:
    return shop.jobs > MOST_SMALL_JOBS


def tables_fit(shop: Shop) -> bool:
    """Is there room for a permutation shop's setups by arc, as a search of the whole sequence needs them?"""
    if traits.fixed_gaps(shop):  # its gaps are the setups of a single stage
        return shop.jobs**2 <= MOST_SETUPS
    return not shop.has_setups or shop.jobs**2 * shop.stages <= MOST_SETUPS
