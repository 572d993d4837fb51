"""Which tree of the branch and bound takes which shop. Imports no kernel, so that asking is free."""

from flowshop.instances.flows import BUFFERED, NO_WAIT
from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.shop import Shop

TABLE_ENTRIES = 220_000_000  # of 16 bits; wider entries count for more
MOST_JOBS = 1000  # for two ends, whose stack grows with the square


def table_entries(shop: Shop) -> int:
    stages = 1 if shop.flow == NO_WAIT else shop.stages
    largest = shop.horizon * (1 if shop.objective == MAKESPAN else sum(shop.weight.tolist()))
    words = 4 if largest >= 2**31 else 2 if largest >= 2**18 or shop.objective != MAKESPAN else 1
    return (shop.jobs * stages * words + 4) << shop.jobs - 1


def by_subsets(shop: Shop) -> bool:
    plain = not shop.has_setups and shop.flow == BUFFERED
    return table_entries(shop) <= TABLE_ENTRIES and not (plain and by_two_ends(shop))


def by_two_ends(shop: Shop) -> bool:
    return shop.objective == MAKESPAN and not shop.deteriorates and shop.jobs <= MOST_JOBS
