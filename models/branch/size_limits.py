"""Which tree of the branch and bound takes which shop. Imports no kernel, so that asking is free."""

from flowshop.instances import traits
from flowshop.instances.shop import Shop

TABLE_WORDS = 220_000_000  # of 16 bits, which keeps the tables and their scratch under 1 GB
INDEX_WORDS = 4  # for every two sets of jobs: where their rows begin
NARROW_HORIZON = 2**18  # the horizon overstates the times, so up to this they are taken to fit 16 bits
MOST_JOBS = 1000  # for two ends, whose stack grows with the square


def table_words(shop: Shop) -> int:
    """The size of the table of least tails, which has a row for each set and each job in it."""
    stages = 1 if traits.fixed_gaps(shop) else shop.stages
    largest = max(shop.horizon, shop.costs.ceiling(shop.horizon))
    if largest >= 2**31:
        words = 4
    elif largest >= NARROW_HORIZON or not shop.objective.is_last_end:
        words = 2
    else:
        words = 1
    return (shop.jobs * stages * words + INDEX_WORDS) << (shop.jobs - 1)


def by_subsets(shop: Shop) -> bool:
    """Do its tables fit? Where the one-machine bound sees all of the load, two ends are faster still."""
    return table_words(shop) <= TABLE_WORDS and not (traits.order_free_loads(shop) and by_two_ends(shop))


def by_two_ends(shop: Shop) -> bool:
    """Can the tree from both ends take it?"""
    return traits.heads_meet_tails(shop) and shop.jobs <= MOST_JOBS
