"""Which tree of the branch and bound takes which shop. Imports no kernel, so that asking is free."""

from flowshop.instances import traits
from flowshop.instances.shop import Shop

TABLE_BYTES = 900_000_000  # a sum on 20 jobs and 20 machines fits, and the levels still have enough
SET_BYTES = 12  # beside its rows: where they begin, and its least ending
NARROW_HORIZON = 2**18  # the horizon overstates the times, so up to this they are likely to fit 16 bits
MOST_SUBSET_JOBS = 23  # a node of the subset tree holds no longer sequence
MOST_JOBS = 1000  # for two ends, whose stack grows with the square
MOST_PREFIX_JOBS = 16  # beyond so many, the weak bound of the tree over beginnings is not worth a core


def table_bytes(shop: Shop, entry_bytes: int) -> int:
    """The size of the subset tree's tables. That of the tails has a row for each set and each job in it."""
    stages = 1 if traits.fixed_gaps(shop) else shop.stages
    return (shop.jobs * stages * entry_bytes // 2 + SET_BYTES) << shop.jobs


def by_subsets(shop: Shop, entry_bytes: int | None = None) -> bool:
    """Do its tables fit? Without the size of an entry, which only the kernels know, it is a good guess."""
    if shop.jobs > MOST_SUBSET_JOBS:
        return False
    return table_bytes(shop, entry_bytes or _likely_entry_bytes(shop)) <= TABLE_BYTES


def by_two_ends(shop: Shop) -> bool:
    """Can the tree from both ends take it?"""
    return traits.heads_meet_tails(shop) and shop.jobs <= MOST_JOBS


def by_lags(shop: Shop) -> bool:
    """Is it a no-idle shop that the tree from both ends can take?"""
    has_setups = shop.has_setups or shop.initial_setups.any()
    return not traits.regular(shop) and by_two_ends(shop) and not has_setups


def _likely_entry_bytes(shop: Shop) -> int:
    largest = max(shop.horizon, shop.costs.ceiling(shop.horizon))
    if largest >= 2**31:
        return 8
    return 2 if largest < NARROW_HORIZON and shop.objective.is_last_end else 4
