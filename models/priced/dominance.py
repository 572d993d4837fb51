"""A hash table of beginnings that the tree has met, to cut off those that one of them dominates.

It has a fixed size and forgets at random, which only costs time. Each thread has its own.
"""

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import WIDTH, at, put, rolled, row_of
from flowshop.models.priced.line import Line

# The words of an entry. The open jobs follow, and then the front.
STAMP, LAST, COST_LOW, COST_HIGH, OPEN_JOBS = range(5)  # a stamp names the tree that met it. 0 is for none
PROBES = 8  # neighbouring entries that a beginning may take. More keep more rivals, and are slower to read
MIXER = 0x2545F4914F6CDD1D  # a large odd number, to spread the keys


def empty_memory(line: Line, most_bytes: int) -> Array:
    """[entry, word]"""
    jobs, stages = line.processing.shape
    words = OPEN_JOBS + -(-jobs // WIDTH) + stages
    entries = min(most_bytes // (4 * words), jobs << jobs)
    return np.zeros(((1 << entries.bit_length() - 1) + PROBES, words), np.uint32)


@inline
def is_dominated(
    line: Line, seen: Array, stamp: int, open_jobs: Ints, last: int, front: Array, cost: int, open_rate: int
) -> bool:
    """May the beginning be cut off for a rival with the same jobs? If not, remember it.

    A rival that frees no machine later wins at no more cost, unless it is the very same state from an
    earlier tree. One that is late by some ticks must be cheaper by more than those can cost the open jobs.
    Where costs are linear, one that is early on all machines may be dearer by less than that saves.
    """
    blocks = len(open_jobs)
    last = last if line.has_setups else 0
    key = last
    for word in range(blocks):
        key = (key ^ (key >> 29) ^ open_jobs[word] << 10) * MIXER
    home = (key >> 32) & (len(seen) - PROBES - 1)
    place = home + (cost + at(front, 0) + (key >> 24)) % PROBES
    least = -line.longest if line.is_linear else 0
    for index in range(home, home + PROBES):
        entry = row_of(seen, index)
        if not at(entry, STAMP):
            place = index
            break
        differs = at(entry, LAST) ^ last
        for word in range(blocks):
            rolled()
            differs |= at(entry, OPEN_JOBS + word) ^ open_jobs[word]
        if differs:
            continue
        later = sooner = least  # the most by which the rival frees a machine later, and sooner
        for k in range(len(front)):
            rolled()
            difference = at(entry, OPEN_JOBS + blocks + k) - at(front, k)
            later = max(later, difference)
            sooner = max(sooner, -difference)
        saving = cost - (at(entry, COST_HIGH) << 32 | at(entry, COST_LOW))
        if later <= 0 <= saving and (saving or sooner or at(entry, STAMP) == stamp):
            return True
        if not line.has_lumps and saving > later * open_rate:
            return True
        if -saving >= sooner * open_rate:  # the rival is of no more use
            place = index
            break
    entry = row_of(seen, place)
    put(entry, STAMP, stamp)
    put(entry, LAST, last)
    put(entry, COST_LOW, cost)
    put(entry, COST_HIGH, cost >> 32)
    for word in range(blocks):
        put(entry, OPEN_JOBS + word, open_jobs[word])
    for k in range(len(front)):
        put(entry, OPEN_JOBS + blocks + k, at(front, k))
    return False
