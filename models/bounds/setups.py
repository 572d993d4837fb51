"""What setups cost at least, in the forms that the bounds need."""

import numpy as np

from flowshop.instances import limits
from flowshop.instances.arrays import INELIGIBLE, NEVER, Array, Ints
from flowshop.instances.shop import Shop

BLOCKING_ENTRIES = 10_000_000  # stages × jobs², or 80 MB. Beyond it, the bounds ignore blocking


def least_setups(shop: Shop) -> Ints:
    """[job, machine]: the cheapest setup into the job from another that the machine can run, or 0."""
    least = np.zeros((shop.jobs, shop.machines), np.int64)
    known: dict[tuple[int, bytes], Ints] = {}  # the machines of a stage mostly share their matrix and jobs
    for machine in np.flatnonzero(shop.setup_matrix >= 0).tolist():
        able = shop.processing[:, machine] != INELIGIBLE
        key = shop.setup_matrix.item(machine), able.tobytes()
        if key not in known:
            known[key] = _least_into(shop.setup_times[key[0]], shop.setup_index, able)
        least[:, machine] = known[key]
    return least


def _least_into(setups: Ints, index: Ints, able: Array) -> Ints:
    """[job]. It goes row by row, which needs no copy of the matrix. Rows are jobs, or families of them."""
    members = np.bincount(index[able], minlength=len(setups))
    least = np.full(len(setups), NEVER)
    for row in np.flatnonzero(members).tolist():
        own = least[row]
        np.minimum(least, setups[row], out=least)
        least[row] = own
    has_sibling = members[index] > able
    least = np.minimum(least[index], np.where(has_sibling, setups.diagonal()[index], NEVER))
    return np.where(least < NEVER, least, 0)


def has_tables(shop: Shop) -> bool:
    """Do its setups by pairs of jobs take no more memory than the largest that a file may hold?"""
    return len(shop.setup_times) * shop.jobs**2 <= limits.SETUP_TIMES


def effective_setups(shop: Shop) -> tuple[Ints, Ints]:
    """For a permutation shop that `has_tables`: the stages with setups, and theirs [stage, previous, next].

    With blocking, count a job as processed just before it leaves its machine. It cannot leave until the
    job before it has been through the next machine, and that wait acts as a setup.
    """
    blocking = [stage for stage in range(shop.stages) if shop.blocks(stage)]
    if not blocking or shop.stages * shop.jobs**2 > BLOCKING_ENTRIES:
        return np.flatnonzero(shop.setup_matrix >= 0), shop.setups
    setups = np.array([shop.setups_of(stage) for stage in range(shop.stages)])
    for k in blocking:
        wait = shop.setups_of(k + 1) + shop.processing[:, k + 1, None] - shop.processing[:, k]
        setups[k] = np.maximum(setups[k], wait)
    return np.arange(shop.stages), setups
