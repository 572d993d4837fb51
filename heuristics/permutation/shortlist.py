"""The candidates for a beam's next level: dropping duplicates, and keeping the best."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.jit import routine
from flowshop.instances.kernels.lanes import WIDTH, at, put

OPEN = 2**62  # the cutoff of a list that is not full
OVERFILL = 3  # a list is trimmed at so many times its width: later is cheaper, but leaves the cutoff loose


class Shortlist(NamedTuple):
    scores: Ints  # lower is better
    codes: Ints  # the caller's name for a candidate
    signatures: Ints  # equal for candidates of which one is enough
    table: Ints  # a hash table of places in the list


def new_shortlist(width: int) -> Shortlist:
    """Room for `OVERFILL` times the width and a vector more. A caller trims before that is passed."""
    room = OVERFILL * width + WIDTH
    scores, codes, signatures = np.empty((3, room), np.int64)
    return Shortlist(scores, codes, signatures, np.empty(1 << (4 * room).bit_length(), np.int64))


@routine
def trim(shortlist: Shortlist, count: int, width: int) -> tuple[int, int]:
    """Keep the best `width` at most, in O(count). Return their number, and the score to beat from now on."""
    count = _drop_duplicates(shortlist, count)
    if count <= width:
        return count, OPEN
    scores, codes, signatures, _ = shortlist
    low, high = 0, count - 1
    while low < high:  # Hoare's selection
        pivot = at(scores, (low + high) >> 1)
        left, right = low, high
        while left <= right:
            while at(scores, left) < pivot:
                left += 1
            while at(scores, right) > pivot:
                right -= 1
            if left <= right:
                for column in (scores, codes, signatures):
                    held = at(column, left)
                    put(column, left, at(column, right))
                    put(column, right, held)
                left, right = left + 1, right - 1
        if width - 1 <= right:
            high = right
        elif width - 1 >= left:
            low = left
        else:
            break
    return width, at(scores, width - 1)


@routine
def _drop_duplicates(shortlist: Shortlist, count: int) -> int:
    """Keep the best candidate of each signature, by hashing in O(count), and return their number."""
    scores, codes, signatures, table = shortlist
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
