"""The candidates for a beam's next level: dropping duplicates, and keeping the best."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import routine
from flowshop.instances.kernels.lanes import WIDTH, at, put

OPEN = 2**62  # the cutoff of a list that takes every candidate
OVERFILL = 3  # a list is trimmed at so many times its width: later is cheaper, but leaves the cutoff loose
COUNT, CUTOFF = 0, 1


class Shortlist(NamedTuple):
    state: Ints  # [COUNT or CUTOFF]: the number of candidates, and the score that a new one must beat
    scores: Ints  # lower is better
    codes: Ints  # the caller's name for a candidate
    signatures: Ints  # equal for candidates of which one is enough
    table: Array  # scratch: a hash table of places in the list
    ranked: Ints  # scratch: the scores again


def new_shortlist(width: int) -> Shortlist:
    """Room for `OVERFILL` times the width and a vector more. A caller trims before that is passed."""
    room = OVERFILL * width + WIDTH
    scores, codes, signatures, ranked = np.empty((4, room), np.int64)
    table = np.empty(2 << room.bit_length(), np.int32)
    return Shortlist(np.array([0, OPEN]), scores, codes, signatures, table, ranked)


@routine
def trim(shortlist: Shortlist, width: int) -> int:
    """Keep the best `width` at most, in their order, and tighten the cutoff. O(candidates).

    Returns how many different candidates there were.
    """
    scores, codes, signatures = shortlist.scores, shortlist.codes, shortlist.signatures
    different = kept = _drop_duplicates(shortlist)
    if different > width:
        for index in range(different):
            put(shortlist.ranked, index, at(scores, index))
        cutoff = _nth_least(shortlist.ranked, different, width - 1)
        ties = 0  # so many candidates with just that score may stay
        for index in range(width):
            ties += at(shortlist.ranked, index) == cutoff
        kept = 0
        for index in range(different):
            score = at(scores, index)
            put(scores, kept, score)
            put(codes, kept, at(codes, index))
            put(signatures, kept, at(signatures, index))
            ties -= score == cutoff
            kept += score < cutoff + (ties >= 0)
        put(shortlist.state, CUTOFF, cutoff)
    put(shortlist.state, COUNT, kept)
    return different


@routine
def _nth_least(values: Ints, count: int, rank: int) -> int:
    """Hoare's selection. Afterwards values[: rank + 1] are the least."""
    low = 0
    high = count - 1
    while low < high:
        pivot = at(values, (low + high) >> 1)
        left = low
        right = high
        while left <= right:
            while at(values, left) < pivot:
                left += 1
            while at(values, right) > pivot:
                right -= 1
            if left <= right:
                held = at(values, left)
                put(values, left, at(values, right))
                put(values, right, held)
                left += 1
                right -= 1
        if rank <= right:
            high = right
        elif rank >= left:
            low = left
        else:
            break
    return int(at(values, rank))


@routine
def _drop_duplicates(shortlist: Shortlist) -> int:
    """Keep the best candidate of each signature, by hashing, and return their number."""
    state, scores, codes, signatures, table, _ = shortlist
    count = at(state, COUNT)
    kept = 0
    mask = 1
    while mask < 2 * count:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        put(table, slot, -1)
    for index in range(count):
        signature = at(signatures, index)
        slot = signature & mask
        while at(table, slot) >= 0 and at(signatures, at(table, slot)) != signature:
            slot = (slot + 1) & mask
        place = at(table, slot)
        if place < 0:
            put(table, slot, kept)
            put(signatures, kept, signature)
            place = kept
            kept += 1
        elif at(scores, index) >= at(scores, place):
            continue
        put(codes, place, at(codes, index))
        put(scores, place, at(scores, index))
    return kept
