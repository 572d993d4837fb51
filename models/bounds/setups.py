"""What setups cost at least, in the forms that the bounds need."""

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.shop import Shop

BLOCKING_ENTRIES = 10_000_000  # stages × jobs², or 80 MB. Beyond it, the bounds ignore blocking


def least_setups(shop: Shop) -> Ints:
    """[job, machine]: the cheapest setup into the job from another that the machine can run, or 0."""
    least = np.zeros((shop.jobs, shop.machines), np.int64)
    if not shop.has_setups:
        return least
    others = ~np.eye(shop.jobs, dtype=bool)
    for machine in np.flatnonzero(shop.setup_matrix >= 0).tolist():
        able = others & (shop.processing[:, machine, None] != INELIGIBLE)
        cheapest = shop.setups_of(machine).min(axis=0, where=able, initial=NEVER)
        least[:, machine] = np.where(cheapest < NEVER, cheapest, 0)
    return least


def effective_setups(shop: Shop) -> tuple[Ints, Ints]:
    """For a permutation shop: the stages that have setups, and theirs as [stage, previous, next].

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
