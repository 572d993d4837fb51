"""The recurrences of a no-idle shop. `advance` and `join` in `permutation` hand over to them.

A machine that never idles runs its whole load in one piece, so its times are fixed by one delay. A row
holds each machine's load, and then its lag: by how much its delay must exceed that of the machine before
it, for every job to have arrived. Releases are the machine before the first. Lags can be negative, and a
row without jobs holds one that is too low to count.
"""

from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import Lanes, Row, at, maximum, put, rolled, where


@inline
def append(
    stages: int, before: Row, after: Row, setups: Row, processing: Row, release: Lanes, skip: Lanes
) -> Lanes:
    """lag[k] = max(lag[k], the job's end on k − 1 − its start on k), before any delay. O(stages)."""
    end = release
    for k in range(stages):
        rolled()
        start = at(before, k) + at(setups, k)
        lag = at(before, stages + k)
        put(after, stages + k, where(skip, lag, maximum(lag, end - start)))
        end = start + at(processing, k)
        put(after, k, where(skip, at(before, k), end))
    return end


@inline
def prepend(
    stages: int, before: Row, after: Row, setups: Row, processing: Row, release: Lanes, skip: Lanes
) -> Lanes:
    """The same for a tail: the new job's own lag, or the old lag as the new job shifts it. O(stages)."""
    own = load = release  # the job's time on the machine before, and the tail's load
    upstream = release - release  # what the job adds to the machine before: 0, in as many lanes
    for k in range(stages):
        rolled()
        added = at(processing, k) + at(setups, k)
        lag = at(before, stages + k)
        put(after, stages + k, where(skip, lag, maximum(own, lag + upstream - added)))
        own = at(processing, k)
        upstream = added
        load = at(before, k) + added
        put(after, k, where(skip, at(before, k), load))
    return load


@inline
def last_start(stages: int, heads: Row, setups: Row, tails: Row, zero: Lanes) -> Lanes:
    """When the tail starts on the last machine: delay[k] = max(0, delay[k − 1] + lag[k]). O(stages)."""
    delay = start = zero
    for k in range(stages):
        rolled()
        upstream = start
        start = at(heads, k) + at(setups, k)
        lag = maximum(at(heads, stages + k), upstream - start + at(tails, stages + k))
        delay = maximum(zero, delay + lag)
    return delay + start
