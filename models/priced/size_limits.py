"""Which shops the priced tree takes. Imports no kernel, so that asking is free."""

from flowshop.instances import traits
from flowshop.instances.shop import Shop

MOST_JOBS = 600  # the work on a table grows with the cube of the jobs
MOST_ARC_ENTRIES = 12_000_000  # jobs² × stages. Four arrays of this size are kept, in 32 bits


def fits(shop: Shop) -> bool:
    """Can its tables be filled in seconds, and kept within their memory?"""
    stages = 1 if traits.fixed_gaps(shop) else shop.stages
    return shop.jobs <= MOST_JOBS and shop.jobs**2 * stages <= MOST_ARC_ENTRIES
