"""The numbers that decide who runs when, and for how long. A share is of the time that is then left."""

from typing import NamedTuple


class Budget(NamedTuple):
    share: float
    most_seconds: float


# The quick bound. It gains little after a second or two, and the search needs the time.
QUICK_BOUND = Budget(share=0.1, most_seconds=2.0)
# For a tour the quick bound also gives the best start, so it is worth more.
QUICK_TOUR_BOUND = Budget(share=0.4, most_seconds=2.0)

# The short search that an exact engine starts from.
WARM_UP = Budget(share=0.05, most_seconds=1.0)
WARM_UP_SECONDS_PER_OPERATION = 4e-4  # so that a small shop is proven in milliseconds
# The bounds on job costs start their prices from a schedule. Its search gets this much of a warm-up's share.
SEARCH_BEFORE_BOUND = 0.4

# The first objective's share of the time when a second breaks ties. A proof hands over the rest.
FIRST_OBJECTIVE = 0.65

# Timing and checking the last schedule is taken to last this many times as long as for the first.
CLOSING_MARGIN = 1.5
# An engine that is later than this is left to end by itself.
GRACE_SECONDS = 0.25


class ProverShare(NamedTuple):
    """How long `auto` lets a prover run. Then its threads join the search."""

    beside: float  # while the search has the other threads
    alone: float  # while it has them all


LIKELY_PROOF = ProverShare(beside=1.0, alone=0.9)
TOUR_PROOF = ProverShare(beside=1.0, alone=0.8)  # the search needs a little more on large tours
POSSIBLE_PROOF = ProverShare(beside=0.7, alone=0.3)
UNLIKELY_PROOF = ProverShare(beside=0.1, alone=0.05)
SMALL_SHOP_BOUND = ProverShare(beside=0.5, alone=0.2)
LARGE_SHOP_BOUND = ProverShare(beside=0.1, alone=0.03)  # the search is still gaining there

# The sizes at which `auto` changes its prover.
TOUR_FROM_JOBS = 13  # below this, branch and bound is done before HiGHS is imported
TOUR_WITH_RELEASES_FROM_JOBS = 21  # a tour then only bounds, so branch and bound goes as far as it can
TOUR_MOST_JOBS = 3000  # its dense matrices of floats then take some hundred MB
PREFIX_TREE_MOST_JOBS = 16
TWO_ENDS_LIKELY_JOBS = 30
TWO_ENDS_POSSIBLE_STAGES = 10  # the one-machine bound fades with more
CPSAT_LIKELY_JOBS = 12
CPSAT_MOST_JOBS = 20
CPSAT_MOST_OPERATIONS = 200
LARGE_SHOP_JOBS = 100
