"""Which shops the search of the ends takes. Imports no kernel, so that asking is free."""

from flowshop.instances.shop import Shop

MOST_JOBS = 800  # a round of tuning cannot be interrupted, and takes time in the square of the jobs
MOST_STEPS = 6_000_000  # jobs² × stages. The tables take about 30 bytes for each


def fits(shop: Shop) -> bool:
    return 2 <= shop.jobs <= MOST_JOBS and shop.jobs**2 * shop.stages <= MOST_STEPS
