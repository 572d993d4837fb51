"""What one end's walk notes for the other's: a lower bound on the excess of each set of jobs.

Sets share entries by a hash, and an entry holds the least excess among its sets. So a full ledger only
bounds less well. An entry is a byte that counts quanta below the threshold of the walk that wrote it.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import at, put
from flowshop.models.bounds.rounding import divide_up

UNUSED, WRITE, READ = range(3)
MOST_QUANTA = np.iinfo(np.uint8).max


class Ledger(NamedTuple):
    """A set's code is the exclusive or of its jobs' keys, and is the index of its entry."""

    use: int  # UNUSED, WRITE or READ
    keys: Ints  # [job]
    entries: Array  # [code]
    quantum: int
    threshold: int  # a node is written if its excess is below this, or looked up if it is not
    all_jobs: int  # their code

    def for_reading(self, most_excess: int) -> "Ledger":
        """For the other end, where the two parts of a sequence may have so much excess together."""
        return self._replace(use=READ, threshold=most_excess + 1 - self.threshold)


def new_ledger(jobs: int, size: int, least: int, threshold: int) -> Ledger:
    """An empty one for excesses from `least` to `threshold`. Its size is a power of two."""
    keys = np.random.default_rng(0).integers(size, size=jobs)
    quantum = max(1, divide_up(threshold - least, MOST_QUANTA))
    return Ledger(WRITE, keys, np.zeros(size, np.uint8), quantum, threshold, int(np.bitwise_xor.reduce(keys)))


def no_ledger(jobs: int) -> Ledger:
    """For a walk that neither writes nor reads."""
    return Ledger(UNUSED, np.zeros(jobs, np.int64), np.zeros(1, np.uint8), quantum=1, threshold=0, all_jobs=0)


@inline
def note(ledger: Ledger, code: int, excess: int) -> None:
    """Write a node's excess, rounded down, unless its entry has a lower one."""
    quanta = (ledger.threshold - excess + ledger.quantum - 1) // ledger.quantum
    put(ledger.entries, code, max(quanta, at(ledger.entries, code)))


@inline
def rules_out(ledger: Ledger, code: int, excess: int) -> bool:
    """Do a node's excess and that of all the other jobs come to too much?"""
    above = excess - ledger.threshold
    return bool(above >= 0 and above >= ledger.quantum * at(ledger.entries, code ^ ledger.all_jobs))
