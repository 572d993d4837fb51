"""Which shops the enumeration is tried on, and how much work it may do before it gives up."""

from flowshop.instances import traits
from flowshop.instances.shop import Shop

MOST_JOBS = 10  # with one order. Beyond it the compiled provers are done sooner, even if they must be loaded
MOST_FREE_JOBS = 8  # where each stage has its own order
MOST_CELLS = 400  # jobs × machines
MOST_PAUSES = 2000  # of one machine, which are listed one by one

# Work counts nodes × jobs × machines, over all the beams.
WORK = 12_000_000  # some tenths of a second
# With free orders, a proof is unlikely beyond these sizes. The work then only buys a start for CP-SAT.
PROVABLE_FREE_JOBS = 6
PROVABLE_FREE_OPERATIONS = 25
WORK_FOR_A_START = 2_000_000


def fits(shop: Shop) -> bool:
    """Is it a shop of a few jobs?"""
    return (
        shop.jobs <= (MOST_JOBS if traits.one_order(shop) else MOST_FREE_JOBS)
        and shop.processing.size <= MOST_CELLS
        and all(calendar.pauses_before(shop.horizon) <= MOST_PAUSES for calendar in shop.calendars)
    )


def most_nodes(shop: Shop) -> int:
    is_provable = traits.one_order(shop) or (
        shop.jobs <= PROVABLE_FREE_JOBS and shop.visits.sum() <= PROVABLE_FREE_OPERATIONS
    )
    return (WORK if is_provable else WORK_FOR_A_START) // shop.processing.size
