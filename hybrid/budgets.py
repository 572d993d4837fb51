"""The numbers that decide who runs when, and for how long. A share is of the time that is then left."""

from typing import NamedTuple


class Budget(NamedTuple):
    share: float
    most_seconds: float


# A shop of a few jobs is enumerated first, which needs no compiler. That ends by itself within a moment.
ENUMERATION_SHARE = 0.5

# The quick bound. It gains little after a second or two, and the search needs the time.
QUICK_BOUND = Budget(share=0.1, most_seconds=2.0)
# For a tour the quick bound also gives the best start, so it is worth more.
QUICK_TOUR_BOUND = Budget(share=0.4, most_seconds=2.0)

# In a run this short, the simplest bounds could leave the search no time. So it has this share before them.
HURRIED = Budget(share=0.75, most_seconds=0.015)

# The short search that an exact engine starts from.
WARM_UP = Budget(share=0.05, most_seconds=1.0)
WARM_UP_SECONDS_PER_OPERATION = 4e-4  # so that a small shop is proven in milliseconds
# The bounds on job costs start their prices from a schedule. Its search gets this much of a warm-up's share.
SEARCH_BEFORE_BOUND = 0.4

# A function of the user's that makes the start. Most are quick, and hand over the rest.
OWN_START = 0.25

# The first objective's share of the time when a second breaks ties. A proof hands over the rest.
FIRST_OBJECTIVE = 0.65

# After replanning, the search for the nearest of the equally good plans.
NEAREST = Budget(share=0.12, most_seconds=2.0)
OLD_STARTS_SECONDS = 1e-4  # for each operation: what it then takes to give them their old starts

# For each operation: what it takes to time and check the last schedule, and to write the result.
CLOSING_SECONDS = 1e-5
MOST_CLOSING_SHARE = 0.6  # a limit that is too short for the shop is overrun, rather than not searched at all

# To make an engine compile its kernels, it runs for so long. A large shop needs more to get past its start.
REHEARSAL_SECONDS = 0.25
REHEARSAL_SECONDS_PER_OPERATION = 5e-5

# An engine that is later than this is left to end by itself.
GRACE_SECONDS = 0.25


# How `auto` divides its cores between the search and the proof.
BALANCE_SECONDS = 0.03  # from one decision to the next: a few slices of a kernel
RECENT_SHARE = 0.75  # a side's rate is taken over so much of its time. Less would miss a bound's last step
PROOF_TRIAL_SECONDS = 1.0  # over less, a prover's rate says little
FIRST_GAIN_SECONDS = 5.0  # on a large shop it fills its tables for long before it has anything to show
LEAST_SHARE = 0.1  # that a side keeps however slow it is, so that a later gain is seen
# Threads of the search do not add up: a further one gains only about so much of what the first does.
SECOND_SEARCH_WORTH = 0.1
# The search has stalled after so long without a gain on a shop of so many jobs. The time grows with that
# power of the jobs, since a large shop gains little while its search is hot, and most at the very end.
PATIENCE_SECONDS = 0.3
PATIENCE_JOBS = 20
PATIENCE_POWER = 5


# The tour model is for shops on which branch and bound is not done before HiGHS is even imported.
TOUR_FROM_JOBS = 13
TOUR_WITH_RELEASES_FROM_JOBS = 21  # a tour then only bounds, so branch and bound goes as far as it can
TOUR_MOST_JOBS = 3000  # its dense matrices of floats then take some hundred MB

# Shops that both `branch` and `ends` take. A trial's unfinished tree is lost, so trials are short.
ENDS_FROM_JOBS = 19  # with fewer, `branch` is done before the ends have tuned their prices
BRANCH_FIRST_TRIAL = Budget(share=0.05, most_seconds=1.0)  # most plain shops need no more
ENDS_TRIAL = Budget(share=0.2, most_seconds=2.0)
ENDS_BEFORE_SUBSETS = Budget(share=0.3, most_seconds=15.0)  # with large setups they prove far sooner
BRANCH_SECOND_TRIAL = Budget(share=0.15, most_seconds=6.0)

CLASSIC_SHARE = 0.4  # for a plant's classic shop, where that lacks stages or downtime and may be far too easy

# CP-SAT has threads of its own, which cannot be paused. So it runs alone, for a fixed share.
CPSAT_LIKELY_SHARE = 0.9
CPSAT_LIKELY_JOBS = 12  # up to here a proof is likely
CPSAT_POSSIBLE_SHARE = 0.3
CPSAT_MOST_JOBS = 20
CPSAT_MOST_OPERATIONS = 200
