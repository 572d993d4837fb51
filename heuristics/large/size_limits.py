"""Which shops count as large. Imports no kernel, so that asking is free."""

from flowshop.instances.shop import Shop

MOST_SMALL_JOBS = 800  # up to here, a search of the whole sequence makes enough steps in a few seconds


def is_large(shop: Shop) -> bool:
    return shop.jobs > MOST_SMALL_JOBS
